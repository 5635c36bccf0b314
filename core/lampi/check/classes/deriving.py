"""Equality and order for a data type or a record, written out as source when first needed.

So they are checked, and they step, as if the user had written them:

    instance Equal a1 => Equal (Tree a1) where
      Leaf == Leaf = True
      Node x1 x2 x3 == Node y1 y2 y3 = x1 == y1 && x2 == y2 && x3 == y3
      _ == _ = False
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from lampi.check.classes.instances import Instance
from lampi.check.declarations.definitions import declare_group
from lampi.check.scope import Entry, Scope
from lampi.check.semantics.reduction import whnf
from lampi.check.semantics.state import State
from lampi.check.semantics.values import Value, head_of
from lampi.errors import LampiError, Source
from lampi.limits import Limits
from lampi.syntax import tree
from lampi.syntax.parser import parse
from lampi.terms import classes
from lampi.terms.core import (
    TYPE,
    Constructor,
    DataType,
    Definition,
    RecordType,
    telescope,
)
from lampi.terms.notation import is_symbol
from lampi.terms.traverse import free_indices

# The names that the source uses. A constructor that has one of them goes by another there.
_TAKEN = re.compile(r"Equal|Ord|Data|Int|True|False|EQ|compare|thenCompare|position|[axy]\d*|::")


@dataclass(eq=False)
class Underivable(Exception):
    reasons: list[str]


def derive(state: State, class_: DataType, type: Value) -> Definition | None:
    head = head_of(whnf(state, type))
    is_data = isinstance(head, DataType) and head.group and not classes.is_class(head)
    if class_.name not in ("Equal", "Ord") or not (is_data or isinstance(head, RecordType)):
        return None
    key = class_.name, head if is_data else head.labels
    if key not in state.scope.derived:
        scope = state.scope.without_names()
        lines = _data(class_.name, head, scope) if is_data else _record(class_.name, head.labels)
        try:
            state.scope.derived |= _declare(state, scope, key, "\n".join(lines))
        except LampiError as error:
            if error.kind != "type":
                raise
            raise Underivable(_reasons(head, error)) from None
    return state.scope.derived[key]


def _declare(state: State, scope: Scope, key: object, text: str) -> dict[object, Definition]:
    """The instance, along with those that were derived for it."""
    for item in parse(Source(text, "derived instance"), Limits(), scope):
        inner = State(scope, state.limits, state.span, state.limits.fuel + 100 * len(text))
        inner.unfinished = state.unfinished.copy()
        if isinstance(item, tree.Def):
            [(name, entry)] = declare_group(inner, [item]).entries.items()
            assert isinstance(entry.term, Definition)
            entry.term.prelude, entry.term.operator = True, name
            scope.bind(name, entry)
    assert isinstance(item, tree.Instance)
    instance = Instance(inner, item, prelude=True)
    inner.scope.derived[key] = instance.dictionary
    instance.check()
    return inner.scope.derived


def _reasons(head: object, error: LampiError) -> list[str]:
    start = f"{getattr(head, 'name', 'A record')} is compared field by field, but"
    lacking = re.match(r"There is no instance (.*), which", error.message)
    if lacking and not re.search(r"\bx\d", lacking[1]):  # such as `x1`, the field before it
        return [f"{start} there is no instance {lacking[1]}."]
    return [f"{start} the fields of two values may have different types."]


def _head(class_: str, type: str, compared: Sequence[int]) -> str:
    context = "".join(f"{class_} a{place} => " for place in compared)
    return f"instance {context}{class_} ({type}) where"


def _fieldwise(class_: str, pairs: Sequence[tuple[str, str]]) -> str:
    if class_ == "Equal":
        return " && ".join(f"{x} == {y}" for x, y in pairs) or "True"
    return " `thenCompare` ".join(f"compare {x} {y}" for x, y in pairs) or "EQ"


def _clause(class_: str, left: str, right: str, body: str) -> str:
    if class_ == "Equal":
        return f"  {left} == {right} = {body}"
    left, right = [f"({each})" if " " in each else each for each in (left, right)]
    return f"  compare {left} {right} = {body}"


def _record(class_: str, labels: Sequence[str]) -> Iterator[str]:
    """The types of the fields are bound first, or a label could hide one of their letters."""
    places = range(len(labels), 2 * len(labels))
    while any(f"a{place}" in labels for place in places):
        places = range(places.start + 1, places.stop + 1)
    fields = ", ".join(f"{label} : a{place}" for label, place in zip(labels, places, strict=True))
    yield _head(class_, f"Record {{ {fields} }}", places)
    yield _clause(class_, "x", "y", _fieldwise(class_, [(f"x.{n}", f"y.{n}") for n in labels]))


def _data(class_: str, data: DataType, scope: Scope) -> Iterator[str]:
    names = _bind(data, scope)
    binders = list(enumerate(telescope(data.type)[0], 1))
    type = " ".join(["Data", *[f"{{a{n}}}" if b.implicit else f"a{n}" for n, b in binders]])
    compared = [
        n for n, b in binders[: data.parameters] if b.annotation is TYPE and _holds(data, n)
    ]
    listed = [each for each in data.constructors if class_ == "Equal" or False in each.fields]
    is_whole = len(listed) == len(data.constructors) == 1
    if class_ == "Ord" and data.constructors and not is_whole:
        yield f"position : {type} -> Int"
        yield from [f"position ({_pattern(c, names[c], 'x')}) = {c.tag}" for c in data.constructors]
    yield _head(class_, type, compared)
    for each in listed:
        pairs = [(f"x{n}", f"y{n}") for n in range(1, each.fields.count(False) + 1)]
        left, right = [_pattern(each, names[each], letter) for letter in "xy"]
        yield _clause(class_, left, right, _fieldwise(class_, pairs))
    if not data.constructors:
        yield _clause(class_, "_", "_", _fieldwise(class_, []))
    elif not is_whole:
        yield "  _ == _ = False" if class_ == "Equal" else _BY_POSITION


_BY_POSITION = "  compare x y = compare (position x) (position y)"


def _bind(data: DataType, scope: Scope) -> dict[Constructor, str]:
    """Put a type and its constructors in scope, whatever their names have come to mean."""
    scope.bind("Data", Entry(data, data.type))
    names = {}
    for each in data.constructors:
        is_free = not (_TAKEN.fullmatch(each.name) or is_symbol(each.name) or each.name[-1] == "'")
        names[each] = each.name if is_free else f"C{each.tag}'"
        scope.bind(names[each], Entry(each, each.type))
    return names


def _pattern(constructor: Constructor, name: str, letter: str) -> str:
    fields = [f"{letter}{n}" for n in range(1, constructor.fields.count(False) + 1)]
    return " ".join([name, *fields])


def _holds(data: DataType, parameter: int) -> bool:
    """Whether the type of any field mentions a parameter, the first of which is 1."""
    return any(
        place - parameter in free_indices(field.annotation)
        for constructor in data.constructors
        for place, field in enumerate(telescope(constructor.type)[0])
        if field.annotation and not field.implicit
    )
