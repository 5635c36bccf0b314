"""Quoting a value with some of its parts replaced, as a motive and a `rewrite` need."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

from lampi.check.semantics.environment import Env
from lampi.check.semantics.evaluation import apply, force
from lampi.check.semantics.failures import Escape
from lampi.check.semantics.quotation import Quoter
from lampi.check.semantics.reduction import unfold
from lampi.check.semantics.state import OutOfFuel, State
from lampi.check.semantics.values import Applied, Forced, Value
from lampi.terms.core import Term

_SEARCH_FUEL = 50_000  # A call may unfold for ever, so the search inside it gives up after this.


class Abstractor(Quoter):
    """Puts `new` for every part that is `equal` to `old`, for each pair of `replacements`.

    A call stays as it is written, unless it shows such a part only once it has been unfolded.
    """

    __slots__ = ("_equal", "_results", "_searching", "count", "replacements")

    def __init__(self, state: State, base: Env, equal: Callable[[Value, Value], bool]) -> None:
        super().__init__(state, base)
        self.replacements: list[tuple[Value, Value]] = []
        self.count = 0  # is above zero once anything has been replaced
        self._equal = equal
        self._results: dict[tuple[Value, int], tuple[Term, bool]] = {}
        self._searching = False

    def reuses(self, env: Env) -> bool:
        return False

    def quote(self, value: Value, depth: int) -> Term:
        before, key = self.count, (force(self.state, value), depth)
        if key not in self._results:
            self._results[key] = self._replaced(*key), self.count > before
        term, changed = self._results[key]
        self.count += changed
        return term

    def _replaced(self, value: Forced, depth: int) -> Term:
        if new := self._replacement(value):
            self.count += 1
            plain = Quoter(self.state, self.base)
            plain.levels = self.levels
            return plain.quote(new, depth)
        before = self.count
        term = super().quote(value, depth)
        if self.count > before or not isinstance(value, Applied):
            return term
        inside = self._search(value, depth)
        return inside if inside and self.count > before else term

    def _replacement(self, value: Forced) -> Value | None:
        for old, new in self.replacements:
            if self._equal(value, old):
                return new
            old = force(self.state, old)
            if isinstance(value, Applied) and isinstance(old, Applied) and value.head is old.head:
                # The part to replace may be a function, which is given more arguments here.
                count = len(old.arguments)
                start = Applied(value.head, value.arguments[:count], value.implicits[:count])
                if count < len(value.arguments) and self._equal(start, old):
                    return apply(self.state, new, value.arguments[count:], value.implicits[count:])
        return None

    def _search(self, call: Applied, depth: int) -> Term | None:
        if self._searching:
            return self._unfolded(call, depth)
        self._searching, before = True, self.count
        try:
            with self.state.budget(_SEARCH_FUEL), suppress(OutOfFuel, Escape):
                return self._unfolded(call, depth)
            self.count = before
            return None
        finally:
            self._searching = False

    def _unfolded(self, call: Applied, depth: int) -> Term | None:
        """What a call unfolds to; or the match that it is stuck at, if the scrutinee changes."""
        if result := unfold(self.state, call):
            return self.quote(result, depth)
        before, case = self.count, call.step and call.step.case
        if not case:
            return None
        self.quote(case.head.scrutinee, depth)
        return self.quote(case, depth) if self.count > before else None
