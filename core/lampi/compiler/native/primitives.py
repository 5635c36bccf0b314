"""The Python side of primitives: what `runtime.objects.operate` calls, and what it gets."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any, NamedTuple

from lampi.compiler.ir import SCALARS, Operate, Request, arity_of, record_tag
from lampi.compiler.ir.operators import OPERATORS
from lampi.compiler.native.heap import HEAP
from lampi.compiler.native.layout import SLACK, SMALL, SUSPENDED, header, opening
from lampi.compiler.native.system import routine
from lampi.compiler.python.runtime.effects import call_world, scalar_function
from lampi.compiler.python.runtime.thunks import Unsupported
from lampi.errors import LampiError
from lampi.primitives.marshal import SCALAR_SHAPES, ListOf, MaybeOf, OnValues, Shape
from lampi.terms.blame import blame
from lampi.terms.core import Constructor, Lit, Numeral, Record, Term, spine
from lampi.terms.known import BOOL, CONS, JUST, NIL, NOTHING, TRUE
from lampi.terms.rope import Rope

_MOST_FIELDS = SLACK // 16

_BUILT_IN = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "div": operator.floordiv,
    "mod": operator.mod,
    "==": operator.eq,
    "/=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}

Spelling = Any
"""A value as `runtime.objects.from_python` takes it."""


class Operation(NamedTuple):
    """In memory this is a row of words: the numbers as they are, and the objects' addresses."""

    operands: int
    checked: Callable[..., Spelling]
    # Python's own operator is far quicker. It means the same on two operands of one of these
    # types, if the second is not 0. A product must also have a small factor, or it may be too long.
    quick: object = None
    usual: type | None = None
    other: type | None = None
    any_size: int = 1


def scalar_operation(node: Operate) -> Operation:
    function = scalar_function(node.primitive, node.blamed)
    kinds = (node.kind,) if node.kind in SCALARS else SCALARS
    takes_ropes = node.primitive.on_ropes is not None

    def checked(*operands: Any) -> Spelling:
        for operand in operands:
            if type(operand) not in kinds:
                if type(operand) is not Rope or operand.kind not in kinds:
                    raise Unsupported
                if not takes_ropes:
                    return checked(*map(_flat, operands))
        return function(*operands)

    name = node.primitive.name
    if node.primitive not in OPERATORS or name not in _BUILT_IN:
        return Operation(len(node.operands), checked)
    plain = [kind for kind in OPERATORS[node.primitive].kinds if kind in kinds]
    plain = [kind for kind in plain if len(plain) <= 2 or kind in (int, str)]
    return Operation(2, checked, _BUILT_IN[name], plain[0], plain[-1], int(name != "*"))


def _flat(value: Any) -> Any:
    if type(value) is not Rope:
        return value
    if len(value.parts) > 1:
        HEAP.get().charge(len(value))
    return value.flatten()


def direct_operation(request: Request) -> Operation | None:
    """A way to call a built-in function of terms without stopping, for when it is given scalars.

    With several arguments it must want scalars, so that they may all be forced first.
    """
    primitive = request.primitive
    if primitive.action or primitive.foreign or not 0 < primitive.explicit <= 3:
        return None

    def by_terms(*arguments: Any) -> Spelling:
        return spell(call_world(request, [_flat(each) for each in arguments]))

    on_values = primitive.function
    if not isinstance(on_values, OnValues):
        return Operation(1, by_terms) if primitive.explicit == 1 else None
    kinds = tuple(SCALAR_SHAPES.get(shape) for shape in on_values.parameters)
    if None in kinds:
        return None
    function, speller = on_values.function, _speller(on_values.result)

    def by_values(*arguments: Any) -> Spelling:
        if speller is None or tuple(map(type, arguments)) != kinds:
            return by_terms(*arguments)
        try:
            return speller(function(*arguments))
        except LampiError as error:
            blame(error, request.blamed)
            raise

    return Operation(len(kinds), by_values)


def _speller(shape: Shape) -> Callable[[Any], Spelling] | None:
    """Spells the commonest results without making their terms first."""
    nil, cons, nothing, just = (_raw(c, len(c.fields))[0] for c in (NIL, CONS, NOTHING, JUST))

    def listed(items: list[Any]) -> Spelling:
        rest: Spelling = nil
        for item in reversed(items):
            rest = cons, item, rest
        return rest

    if isinstance(shape, ListOf) and shape.item in SCALAR_SHAPES:
        return listed
    if isinstance(shape, MaybeOf) and shape.content in SCALAR_SHAPES:
        return lambda value: nothing if value is None else (just, value)
    return (lambda value: value) if shape in SCALAR_SHAPES else None


def _raw(tag: object, fields: int) -> list[tuple[int]]:
    return [(word,) for word in opening(tag, fields)]


def spell(term: Term) -> Spelling:
    """The data that a primitive has given. Its parts are spelled before it, with no recursion."""
    if isinstance(term, Lit):
        return term.held
    done: dict[Term, Spelling] = {}
    todo = [term]
    while todo:
        head, applications = spine(node := todo.pop())
        if isinstance(node, Lit):
            done[node] = node.held
        elif isinstance(node, Numeral) and node.value in SMALL:
            done[node] = (header(SUSPENDED, 3),), (routine("numeral"),), node.value
        elif not isinstance(head, Constructor | Record):
            raise Unsupported
        else:
            erased, arity = arity_of(head)
            if len(applications) != arity or arity > _MOST_FIELDS:
                raise Unsupported
            fields = [each.argument for each in applications[erased:]]
            if missing := [each for each in fields if each not in done]:
                todo += [node, *missing]
                continue
            words = [*_raw(_tag(head), len(fields)), *[done[each] for each in fields]]
            done[node] = tuple(words) if len(words) > 1 else words[0]
    return done[term]


def _tag(head: Constructor | Record) -> object:
    if isinstance(head, Record):
        return record_tag(head.labels)
    return head is TRUE if head.data is BOOL else head
