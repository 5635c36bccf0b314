"""Chooses the names that a term prints with: the user's own, unless one would capture another.

The printer first notes when each scope opens and closes and when each name is used, on one clock.
A binder captures a name just if a use of that name falls within its scope.
"""

from __future__ import annotations

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from itertools import count

from lampi.terms.notation import RESERVED

_NAME = re.compile(r"(?!\d)[^\x00-&(-/:-@\[-^`{-\x7f]+")
_BEFORE_ALL = -1


class Binder:
    """A name in the printed text. That of a global or a record's label is `fixed`."""

    def __init__(self, name: str, fixed: bool = False) -> None:
        self.name = name if fixed or (_NAME.fullmatch(name) and name not in RESERVED) else "_"
        self.fixed = fixed
        self.start = self.end = _BEFORE_ALL
        self.uses: list[int] = []
        self.hidden_use = False  # by something that is not printed
        self.type_used = False  # by `'x`
        self.clashes = False  # a label would capture it
        self.wanted: list[Binder] | None = None  # a list that it joins when first used
        self.aliases: dict[Binder, Binder] = {}  # for a label, the fixed names that it hides
        self.halves: list[Binder] = []  # if it is bound by a pattern such as `(a, b)`
        self.selects: tuple[Binder, int] | None = None  # it is only one of another's halves

    def __len__(self) -> int:
        """Its width in print, near enough to choose line breaks by."""
        return len(self.name)

    @property
    def invisible(self) -> bool:
        """Whether it serves only what is not printed."""
        return self.hidden_use and not (self.uses or self.halves)

    @property
    def shown(self) -> Binder:
        return self.selects[0].shown.halves[self.selects[1]] if self.selects else self

    @property
    def family(self) -> list[Binder]:
        return [self, *[each for half in self.halves for each in half.family]]


class Pattern:
    """A binder as it stands before `=`. It names a pair that is used whole: `p@(a, b)`."""

    def __init__(self, binder: Binder) -> None:
        self._binder = binder

    def __len__(self) -> int:
        return len(self.name)

    @property
    def name(self) -> str:
        binder = self._binder
        if not binder.halves:
            return binder.name
        first, second = (Pattern(each).name for each in binder.halves)
        second = second[1:-1] if second.startswith("(") else second
        return f"{binder.name}@" * bool(binder.uses) + f"({first}, {second})"


class Names:
    """The binders of one printed term."""

    def __init__(self, enclosing: Sequence[str]) -> None:
        self.bound: list[Binder] = []  # by de Bruijn level, inside the term
        self._enclosing = enclosing
        self._clock = count()
        self._globals: dict[str, Binder] = {}
        self._opened: list[Binder] = []
        self._labels: dict[str, list[Binder]] = defaultdict(list)

    def open(self, binders: Sequence[Binder]) -> None:
        """Start the scope of some names in the text. Variables see only those in `bound`."""
        start, binders = next(self._clock), _with_halves(binders)
        for binder in binders:
            binder.start = start
            if binder.fixed:
                self._labels[binder.name].append(binder)
        self._opened += binders

    def close(self, binders: Sequence[Binder]) -> None:
        for binder in _with_halves(binders):
            binder.end = next(self._clock)
            if binder.fixed:
                self._labels[binder.name].pop()

    def enter(self, binders: Sequence[Binder]) -> None:
        self.open(binders)
        self.bound += binders

    def leave(self, binders: Sequence[Binder]) -> None:
        self.close(binders)
        del self.bound[len(self.bound) - len(binders) :]

    def variable(self, index: int) -> Binder:
        """Use a variable, and get the binder whose name it prints as."""
        outside = index - len(self.bound)
        if outside < 0:
            return self.use(self.bound[-1 - index].shown)
        known = outside < len(self._enclosing)
        return self.constant(self._enclosing[-1 - outside] if known else f"#{outside}")

    def constant(self, name: str) -> Binder:
        """Use a name from outside the term."""
        if name not in self._globals:
            self._globals[name] = Binder(name, fixed=True)
        return self.use(self._globals[name])

    def use(self, binder: Binder) -> Binder:
        if not binder.uses and binder.wanted is not None:
            binder.wanted.append(binder)
        binder.uses.append(next(self._clock))
        labels = self._labels.get(binder.name)
        if not labels or labels[-1].start <= binder.start:
            return binder
        if not binder.fixed:
            binder.clashes = True
            return binder
        # Neither can be renamed, so a `let` around the record gives the outer one a second name.
        label = labels[bisect_right(labels, binder.start, key=lambda each: each.start)]
        if binder not in label.aliases:
            label.aliases[binder] = alias = Binder(binder.name)
            alias.clashes = True
            self._opened.append(alias)
        return label.aliases[binder]

    def settle(self) -> None:
        """Rename what must be renamed, once every use is known."""
        taken = {*self._enclosing, *self._globals, *[binder.name for binder in self._opened]}
        suffixes: dict[str, int] = defaultdict(int)
        holders: dict[str, list[Binder]] = defaultdict(list)
        for binder in self._opened:
            around = holders[binder.name]
            while around and around[-1].end < binder.start:
                around.pop()
            if binder.name == "_" and not binder.fixed:
                clashes = bool(binder.uses)
            else:
                holder = around[-1] if around else self._globals.get(binder.name)
                clashes = binder.clashes or (not binder.fixed and _captures(binder, holder))
            if clashes:
                binder.name = _fresh(binder.name, taken, suffixes)
            else:
                around.append(binder)


def _with_halves(binders: Sequence[Binder]) -> list[Binder]:
    return [each for binder in binders if not binder.selects for each in binder.family]


def _captures(binder: Binder, holder: Binder | None) -> bool:
    """Whether `binder` may not share the name of `holder`, the nearest binder to have it."""
    if holder is None:
        return False
    after = bisect_right(holder.uses, binder.start)
    used_within = after < len(holder.uses) and holder.uses[after] < binder.end
    return used_within or holder.start == binder.start


def _fresh(hint: str, taken: set[str], suffixes: dict[str, int]) -> str:
    name = base = "x" if hint == "_" else hint.rstrip("0123456789")
    while name in taken or (name == base and hint != "_"):
        suffixes[base] += 1
        name = f"{base}{suffixes[base]}"
    taken.add(name)
    return name
