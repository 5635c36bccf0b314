"""The Python side of primitives: what `runtime.objects.operate` calls, and what it gets."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any, NamedTuple

from lampi.compiler.ir import SCALARS, Operate, arity_of, record_tag
from lampi.compiler.ir.operators import OPERATORS
from lampi.compiler.native.heap import HEAP
from lampi.compiler.native.layout import SLACK, SMALL, SUSPENDED, header, opening
from lampi.compiler.native.system import routine
from lampi.compiler.python.runtime.effects import scalar_function
from lampi.compiler.python.runtime.thunks import Unsupported
from lampi.terms.core import Constructor, Lit, Numeral, Record, Term, spine
from lampi.terms.known import BOOL, TRUE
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
    # Python's own operator is far quicker. It means the same on operands of one of these types,
    # if the last is not 0. Unless `any_size`, one must be small, or a product may be too long.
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
                    return checked(*map(flat, operands))
        return function(*operands)

    name = node.primitive.name
    if node.primitive not in OPERATORS or name not in _BUILT_IN:
        return Operation(len(node.operands), checked)
    plain = [kind for kind in OPERATORS[node.primitive].kinds if kind in kinds]
    plain = [kind for kind in plain if len(plain) <= 2 or kind in (int, str)]
    return Operation(2, checked, _BUILT_IN[name], plain[0], plain[-1], int(name != "*"))


def flat(value: Any) -> Any:
    if type(value) is not Rope:
        return value
    if len(value.parts) > 1:
        HEAP.get().charge(len(value))
    return value.flatten()


def raw(tag: object, fields: int) -> list[tuple[int]]:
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
            words = [*raw(_tag(head), len(fields)), *[done[each] for each in fields]]
            done[node] = tuple(words) if len(words) > 1 else words[0]
    return done[term]


def _tag(head: Constructor | Record) -> object:
    if isinstance(head, Record):
        return record_tag(head.labels)
    return head is TRUE if head.data is BOOL else head
