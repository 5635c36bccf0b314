"""`%assert` and `%test`. They run on the machine, which counts its steps, so neither can hang."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

from lampi import engines
from lampi.check import typed
from lampi.check.scope import Checked
from lampi.check.semantics.reduction import arity_and_result, whnf
from lampi.check.semantics.state import OutOfFuel, State
from lampi.check.semantics.values import Value, closed, head_of
from lampi.commands.context import Context
from lampi.commands.enumeration import Arguments, Enumeration, applied
from lampi.errors import LampiError, Span
from lampi.outputs import Display, Output, Progress
from lampi.printing import show
from lampi.syntax import tree
from lampi.terms.core import Branch, Definition, Hole, Lam, Match, Term, Var
from lampi.terms.known import BOOL, CONS, FALSE, TRUE
from lampi.wording import NAMELESS, counted

_STEPS_FACTOR = 10  # One run may take so many times the limit `steps`.
_TESTS_FACTOR = 3  # No further test starts once they have taken so many times it, together.
_MOST_TESTS = 500
_FUEL_SHARE = 10  # The search for arguments gets a tenth of the limit `fuel`.
_WIDTH = 1_000
_COMPARISONS = ("==", "/=", "<", "<=", ">", ">=")


class _Runner:
    def __init__(self, context: Context) -> None:
        self._context = context
        self.steps = 0  # of all its runs

    def value(self, term: Term) -> Term:
        limits = self._context.limits
        machine = engines.wind(term, limits, self._context.world, run_action=False, weak=False)
        try:
            machine.run(most := _STEPS_FACTOR * limits.steps)
            self.steps += machine.stats.steps
            if not machine.done:
                hint = f"If the work does end, raise the limit: %set steps {limits.steps * 2}"
                raise LampiError("runtime", f"It did not end within {most:,} steps.", hints=[hint])
            return machine.result()
        finally:
            machine.discard()

    def holds(self, term: Term, heading: str) -> bool:
        """Whatever is neither True nor False is an error that starts with `heading`."""
        try:
            value = self.value(term)
        except LampiError as error:
            failure = LampiError("runtime", f"{heading} {error.problem}", hints=error.hints)
            failure.culprit = error.culprit
            raise failure from None
        if value not in (TRUE, FALSE):
            problem = f"{heading} It gives neither True nor False."
            raise LampiError("runtime", problem, found=show(value, width=_WIDTH))
        return value is TRUE

    def sides(self, pair: Term) -> str:
        """The items of a list of two. Each is run alone, since the other may have no value."""
        lines, rest = "", _field(pair, 0)
        for label, side in ("left", _field(pair, 1)), ("right", _field(rest, 1)):
            try:
                text = show(self.value(side), width=_WIDTH)
            except LampiError as error:
                text = f"no value: {error.problem}"
            lines += f"\n{label:>7}: {text}"
        return lines


def _field(cons: Term, index: int) -> Term:
    return Match(cons, (Branch(CONS, ("x", "rest"), Var(index)),))


def _operands(node: tree.Expression) -> tree.Expression | None:
    """`[a, b]` for the comparison `a == b`, and `λx. [a, b]` for `λx. a == b`."""
    if isinstance(node, tree.Binary) and node.operator.symbol in _COMPARISONS:
        return tree.List(node.span, (node.left, node.right))
    if isinstance(node, tree.Lambda) and (body := _operands(node.body)):
        return replace(node, body=body)
    return None


def assert_true(context: Context, argument: Span) -> Iterable[Output]:
    node = context.parse(argument)
    checked, runner = context.elaborate(node), _Runner(context)
    _require_finished(checked, "The assertion fails.")
    if checked.type and not _is_bool(_state(context, argument), closed(checked.type)):
        raise LampiError("type", "%assert needs a Bool.", argument, "Bool", show(checked.type))
    if not runner.holds(checked.term, "The assertion fails."):
        problem = "The assertion fails. It gives False."
        if operands := _operands(node):
            with suppress(LampiError):  # A user's own operator may take two types.
                problem += runner.sides(context.elaborate(operands).term)
        raise LampiError("runtime", problem, argument)
    return ()


def test(context: Context, argument: Span) -> Iterator[Output]:
    """It checks even in untyped mode, since the types say what to try."""
    scope, limits, runner, count = context.scope, context.limits, _Runner(context), 0
    node = context.parse(argument)
    checked = typed.expression(node, scope, limits, run=False)
    yield from checked.notes
    _require_finished(checked, "The test fails.")
    for count, arguments in enumerate(_cases(context, checked, argument), start=1):
        context.progress(Progress("Testing", count, _MOST_TESTS))
        heading = _heading(count, checked.term, arguments)
        if not runner.holds(applied(checked.term, arguments), heading):
            problem = f"{heading} It gives False."
            if operands := _operands(node):
                with suppress(LampiError):
                    function = typed.expression(operands, scope, limits, run=False).term
                    problem += runner.sides(applied(function, arguments))
            raise LampiError("runtime", problem, argument)
        if count == _MOST_TESTS or runner.steps > _TESTS_FACTOR * limits.steps:
            break
    if not count:
        raise LampiError("runtime", "The test fails: no arguments of these types were found.")
    yield Display(f"Passed {counted(count, 'test')}.")


def _cases(context: Context, checked: Checked, span: Span) -> Iterator[Arguments]:
    assert checked.type is not None
    state, type = _state(context, span), closed(checked.type)
    with suppress(OutOfFuel):
        if not _is_bool(state, arity_and_result(state, type)[1]):
            problem = "%test needs a function that gives a Bool."
            raise LampiError("type", problem, span, "… → Bool", show(checked.type))
        yield from Enumeration(state).arguments(type)


def _is_bool(state: State, type: Value) -> bool:
    """A type that is still open may be Bool, and one that takes too long to find out is not."""
    with suppress(OutOfFuel):
        head = head_of(whnf(state, type))
        return head is BOOL or isinstance(head, Hole)
    return False


def _heading(count: int, function: Term, arguments: Arguments) -> str:
    """A type may not name its parameters, and then the function's own names are used."""
    code, shown = function.value if isinstance(function, Definition) else function, []
    for binder, value in arguments:
        name = code.name if isinstance(code, Lam) else binder.name
        code = code.body if isinstance(code, Lam) else None
        if not binder.implicit:
            shown.append(f"{name} = " * (name not in NAMELESS) + show(value, width=_WIDTH))
    return f"Test {count} fails" + (f", for {', '.join(shown)}." if shown else ".")


def _require_finished(checked: Checked, heading: str) -> None:
    for note in checked.notes:
        if note.kind in ("goal", "hole"):
            raise LampiError("runtime", f"{heading} It has an open {note.kind}.", note.span)


def _state(context: Context, span: Span) -> State:
    return State(context.scope, context.limits, span, context.limits.fuel // _FUEL_SHARE)
