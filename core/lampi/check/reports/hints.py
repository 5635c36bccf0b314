"""The likely causes of a type error, each as a sentence of advice."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from lampi.check.reports.display import Computed, Display
from lampi.check.semantics.context import Context
from lampi.check.semantics.environment import lookup
from lampi.check.semantics.evaluation import force, instantiate, parameter
from lampi.check.semantics.failures import Mismatch, Unsupported
from lampi.check.semantics.reduction import CANONICAL, as_equation, stuck_matches, whnf
from lampi.check.semantics.state import OutOfFuel, State
from lampi.check.semantics.values import (
    Applied,
    Function,
    Meta,
    Others,
    Thunk,
    Value,
    Variable,
    as_variable,
    former,
    head_of,
    hole_of,
)
from lampi.errors import Span
from lampi.terms.core import (
    TYPE,
    Constructor,
    DataType,
    Definition,
    Lam,
    Prim,
    RecordType,
    Term,
    Var,
)
from lampi.terms.known import CHAR, DATA_TYPES, FLOAT, INT, LIST, NAT, REF, ST, STRING, WORLD
from lampi.terms.traverse import subterms
from lampi.wording import counted, excerpt

UNTYPED = "Terms that have no type, such as λx. x x, can still be run after %untyped."

_FUEL = 10_000
_KEPT_IN = "A reference cannot leave the runST that made it."
_CONVERSIONS: dict[tuple[object, object], str] = {
    (INT, FLOAT): "toFloat turns an Int into a Float.",
    (FLOAT, INT): "round, floor and ceiling turn a Float into an Int.",
    (NAT, INT): "toInt turns a Nat into an Int.",
    (INT, NAT): "toNat turns an Int into a Nat.",
    (INT, STRING): "show turns a value into a String.",
    (FLOAT, STRING): "show turns a value into a String.",
    (STRING, LIST): "A String is no list. chars gives its characters, and fromChars joins them.",
    (CHAR, STRING): "fromChars [c] is the String that holds the character c.",
}
_INSTEAD: dict[tuple[str | None, object], str] = {
    ("+", STRING): "++ joins strings.",
    ("+", LIST): "++ joins lists.",
    ("-", NAT): "A Nat is taken apart by matching on Zero and Succ.",
}


def earlier(state: State, term: Term, where: str) -> Iterator[str]:
    """A hint for each name in a type that has been given a new meaning since."""
    for part in subterms(term):
        if isinstance(part, Definition | DataType | Constructor):
            own = state.declaring.get(part.name)
            meanings = [own[0]] if own else [each.term for each in state.scope.meanings(part.name)]
            if meanings and part not in (meanings[0], getattr(meanings[0], "data", None)):
                start = f"The {part.name} in {where} is an earlier definition of that name"
                built_in = state.scope.from_prelude(part.name)
                if built_in and built_in.term is part:
                    yield f"{start}, the prelude's. Its functions and the syntax go on using it."
                else:
                    yield f"{start}. What used it keeps it until it is declared again."


def escaped(variable: Variable) -> str:
    if variable.name == "s" and not variable.annotated:
        return _KEPT_IN
    return "A type cannot depend on a variable that is bound later. Try writing it out."


def on_operand(context: Context, span: Span, failure: Unsupported) -> list[str]:
    symbol, head = failure.overload.symbol, head_of(force(context.state, failure.type))
    if (symbol, head) in _INSTEAD:
        return [_INSTEAD[symbol, head]]
    if failure.overload.others is Others.NUMBERS and isinstance(head, Variable | DataType):
        constraint = f"Num {Display(context).show(failure.type)}"
        if isinstance(head, Variable):
            return [f"A constraint is never inferred. Write {constraint} => in front of the type."]
        if not (head.opaque or head in DATA_TYPES):
            return [f"There is no instance Num for {head.name}. One would give it +, - and *."]
    return on_whole(context, span, failure.type, former(failure.overload.types[0]))


def on_argument(context: Context, function: Term) -> tuple[str, ...]:
    """Advice from the function that an argument of the wrong type was given to."""
    if isinstance(function, Prim) and function.primitive.name == "**":
        return ("** is a power of Floats. A dependent pair has the type (x : A) × B.",)
    if isinstance(function, Var):
        variable = lookup(context.env, function.index).head
        value = variable.value.term if isinstance(variable.value, Thunk) else None
        if isinstance(value, Lam) and isinstance(value.annotation, Meta):
            name = variable.name
            return (
                f"A local definition is not generalised, so {name} has one type in all its uses. "
                f"To use it at several, give it a signature, as in {name} : a -> a.",
            )
    return ()


def on_equations(
    context: Context, display: Display, found: Value, expected: Value
) -> Iterator[str]:
    """What the sides of the equations compute to, where that is not how they are written."""
    state = context.state
    types = [("the equation to prove", expected), ("the one found", found)]
    for which, type in types:
        equation = None
        with state.budget(_FUEL), suppress(OutOfFuel):
            equation = as_equation(state, type)
        if equation is None:
            return
        sides = equation.arguments[1:]
        left, right = computed = [display.show(side, Computed) for side in sides]
        written = [display.show(side) for side in sides]
        if "…" not in computed and computed != written and written[0] != written[1]:
            yield f"In {which}, the left side computes to {left}, and the right side to {right}."


def reversed_equation(span: Span) -> str:
    proof = excerpt(span, "…")
    if not (proof.isidentifier() or (proof[0], proof[-1]) == ("(", ")")):
        proof = f"({proof})"
    return f"This proves the equation from right to left. sym {proof} turns it round."


def on_parts(context: Context, display: Display, span: Span, failure: Mismatch) -> list[str]:
    """Advice from the innermost parts that differ."""
    state = context.state
    with state.budget(_FUEL), suppress(OutOfFuel):
        first, second = head_of(whnf(state, failure.found)), head_of(whnf(state, failure.expected))
        records = isinstance(first, RecordType) and isinstance(second, RecordType)
        if records and sorted(first.labels) == sorted(second.labels):
            return ["The order of the fields is part of a record type."]
        if {first, second} == {STRING, LIST}:
            return [_CONVERSIONS[STRING, LIST]]
        for part in failure.expected, failure.found:
            if variable := _stuck_on(state, part):
                stuck, name = display.show(part), display.name(variable)
                return [
                    f"{stuck} computes no further until it is known what {name} is, as in a match."
                ]
    return []


def _stuck_on(state: State, value: Value) -> Variable | None:
    """The variable that the match at the head of a call is waiting for."""
    cases = list(stuck_matches(state, value))
    return as_variable(whnf(state, cases[-1].scrutinee)) if cases else None


def on_whole(context: Context, span: Span, found: Value, expected: Value) -> list[str]:
    """Advice from the outermost shapes of the two types."""
    state = context.state
    with state.budget(_FUEL), suppress(OutOfFuel):
        (given, result), (wanted, goal) = _arity(state, found), _arity(state, expected)
        if given > wanted and (hole_of(result) or _head(result) is _head(goal)):
            return [f"{excerpt(span, 'It')} may be missing {counted(given - wanted, 'argument')}."]
        if not wanted and _head(goal) is TYPE and (given or _head(result) is not TYPE):
            return [f"A type is needed here, and {excerpt(span, 'this')} is a value."]
        if not (given or wanted):
            return _on_heads(state, result, goal)
    return []


def _on_heads(state: State, found: Value, expected: Value) -> list[str]:
    heads = _head(found), _head(expected)
    if heads in ((ST, ST), (REF, REF)):
        assert isinstance(found, Applied) and isinstance(expected, Applied)
        threads = [head_of(whnf(state, each.arguments[0])) for each in (found, expected)]
        if threads[0] is not threads[1] and isinstance(threads[1], Variable):
            return ["An IO action cannot run inside runST." if threads[0] is WORLD else _KEPT_IN]
    elif heads[0] is INT and getattr(heads[1], "name", None) == NAT.name and heads[1] is not NAT:
        return ["A number can be the prelude's Nat, but not one that is declared differently."]
    elif heads[0] is ST:
        return ["This is an action. Inside do, x <- action names its result."]
    elif heads[1] is ST and type(heads[0]) in CANONICAL:
        return ["An action is needed here. pure makes one from a value."]
    return [_CONVERSIONS[heads]] if heads in _CONVERSIONS else []


def _head(type: Value) -> object:
    """The head of a type in weak head form. For a number of open type, that is its default."""
    meta = hole_of(type)
    return (
        meta.overload.types[0] if meta and meta.overload and meta.overload.types else head_of(type)
    )


def _arity(state: State, type: Value) -> tuple[int, Value]:
    """How many explicit arguments a value of some type takes, and what it then gives."""
    count = 0
    while isinstance(type := whnf(state, type), Function) and type.lam.pi:
        state.spend()
        count += not type.lam.implicit
        type = instantiate(state, type, parameter(type).reference)
    return count, type
