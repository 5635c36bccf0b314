"""Patterns in one form: constructors told from variables, and notation turned into constructors."""

from __future__ import annotations

from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from lampi.errors import LampiError, Span
from lampi.syntax import tree
from lampi.syntax.free_names import pattern_names
from lampi.terms import known
from lampi.terms.core import Constructor, DataType, telescope
from lampi.terms.notation import is_symbol
from lampi.wording import counted

# A notation stands for the constructor on the left, or for one of these in a type that has it.
_NOTATIONS = {
    known.NIL: ("Nil", "VNil"),
    known.CONS: ("Cons", "VCons", "::"),
    known.PAIR_VALUE: ("MkPair", "Exists"),
    known.ZERO: ("FZero", "FZ"),
    known.SUCC: ("FSucc", "FS"),
}


# The prelude's constructors that a program may have used as variables before there were any.
_NEWER = ("LT", "EQ", "GT", "Yes", "No", "CodePoint")


def newer_constructors(arms: Sequence[tree.Arm], is_own: Callable[[str], bool]) -> set[str]:
    """Those that stand alone in the arms of a `match`, where a variable could."""
    written = pattern_names(*[each for arm in arms if arm.form == "arm" for each in arm.patterns])
    alone = {p.name for p in written if isinstance(p, tree.NamePattern) and not p.arguments}
    return {name for name in alone if name in _NEWER and not is_own(name)}


class Argument(NamedTuple):
    pattern: Pattern
    implicit: bool = False
    name: str | None = None


@dataclass(frozen=True, slots=True, eq=False)
class Shaped:
    """A constructor and its arguments. The type of the subject may yet choose a namesake."""

    span: Span
    constructor: Constructor
    arguments: Sequence[Argument] = ()
    names: tuple[str, ...] = ()  # given to the whole by `name@`
    is_notation: bool = False

    def fields(self) -> list[Pattern]:
        """A pattern for every field, the implicit ones too."""
        constructor, given = self.constructor, list(reversed(self.arguments))
        declared = list(zip(field_names(constructor), constructor.fields, strict=True))
        fields: list[Pattern] = []
        for name, implicit in declared:
            if given and given[-1].implicit == implicit and given[-1].name in (None, name):
                fields.append(given.pop().pattern)
            elif implicit:
                fields.append(WILDCARD)
        if given or len(fields) < len(declared):
            count = counted(constructor.fields.count(False), "explicit field")
            problem = f"This pattern does not fit {constructor.name}, which has {count}."
            form = [f"{{{name}}}" if implicit else "_" for name, implicit in declared]
            raise LampiError("type", problem, self.span, " ".join([constructor.name, *form]))
        return fields


@dataclass(frozen=True, slots=True, eq=False)
class Equal:
    """A number or a string."""

    span: Span
    value: int | float | str
    names: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Anything:
    """A variable, or with no names `_`."""

    names: tuple[str, ...] = ()


Pattern = Shaped | Equal | Anything
WILDCARD = Anything()


def counterpart(notation: Constructor, data: object) -> Constructor | None:
    """What `[]`, `::`, a tuple or a numeral stands for in some type, such as Vec, Sigma or Fin."""
    for each in data.constructors if isinstance(data, DataType) else ():
        alike = each.name in _NOTATIONS.get(notation, ())
        if each is notation or (alike and each.fields.count(False) == len(notation.fields)):
            return each
    return None


def field_names(constructor: Constructor) -> list[str]:
    binders, _ = telescope(constructor.type)
    return [each.name for each in binders[constructor.data.parameters :]]


class Resolver:
    """Resolves the patterns of one arm. `hints` gives advice on a name that is no constructor."""

    def __init__(
        self,
        constructor: Callable[[str], Constructor | None],
        hints: Callable[[str], list[str]] = lambda name: [],
        variables: Container[str] = (),
    ) -> None:
        self._variables = variables  # though there are constructors of those names
        self._constructor = constructor
        self._hints = hints
        self._bound: set[str] = set()

    def arguments(self, written: Sequence[tree.PatternArgument]) -> list[Argument]:
        return [Argument(self.resolve(each.pattern), each.implicit, each.name) for each in written]

    def resolve(self, pattern: tree.Pattern) -> Pattern:
        span = pattern.span
        match pattern:
            case tree.Literal():
                return Equal(span, pattern.value)
            case tree.Character():
                return Shaped(span, known.CODE_POINT, [Argument(Equal(span, ord(pattern.value)))])
            case tree.NamePattern():
                constructor = self._constructor(pattern.name)
                if constructor and (pattern.arguments or pattern.name not in self._variables):
                    return Shaped(span, constructor, self.arguments(pattern.arguments))
                if pattern.arguments:
                    raise self._no_constructor(pattern)
                return Anything(self._bind(pattern))
            case tree.AsPattern():
                names, inner = self._bind(pattern), self.resolve(pattern.pattern)
                return replace(inner, names=(*names, *inner.names))
            case tree.TuplePattern():
                items = [self.resolve(item) for item in pattern.items]
                last = items.pop() if items else Shaped(span, known.UNIT_VALUE)
                return _nest(span, known.PAIR_VALUE, items, last)
            case tree.ListPattern():
                items = [self.resolve(item) for item in pattern.items]
                last = self.resolve(pattern.tail) if pattern.tail else notation(span, known.NIL)
                return _nest(span, known.CONS, items, last)

    def _bind(self, pattern: tree.NamePattern | tree.AsPattern) -> tuple[str, ...]:
        name = pattern.name
        if name == "_":
            return ()
        if name in self._bound:
            raise LampiError("scope", f"This pattern binds {name} twice.", pattern.span)
        self._bound.add(name)
        return (name,)

    def _no_constructor(self, pattern: tree.NamePattern) -> LampiError:
        name, hints = pattern.name, self._hints(pattern.name)
        if name == "+":
            hints = ["A pattern does not compute. A Nat is taken apart as Succ n."]
        elif name == "calc":
            hints = ["A chain that stands alone needs parentheses: (calc a = b)."]
        elif name == "S":
            hints = ["The constructors of Nat are Zero and Succ."]
        elif is_symbol(name) or name.islower():
            hints = ["A pattern is made of constructors. To test anything else, use a guard."]
        return LampiError("scope", f"There is no constructor {name}.", pattern.span, hints=hints)


def notation(span: Span, constructor: Constructor, *fields: Pattern) -> Shaped:
    return Shaped(span, constructor, [Argument(each) for each in fields], is_notation=True)


def _nest(span: Span, constructor: Constructor, items: list[Pattern], last: Pattern) -> Pattern:
    for item in reversed(items):
        last = notation(span, constructor, item, last)
    return last
