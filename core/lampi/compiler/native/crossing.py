"""Calls of built-in functions on text, characters and lists of them, which do not stop the code.

To stop, and have Python read an argument as a term, takes a hundred times as long. So each argument
is first made a scalar: a Char its number, and a list a Python list, behind a handle.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from typing import Any

from lampi.compiler import ir
from lampi.compiler.ir import Arm, Case, Const, Expression, Procedure, Request, Variable
from lampi.compiler.ir.plans import plan_strictly
from lampi.compiler.native.primitives import Operation, Spelling, flat, raw, spell
from lampi.compiler.python.runtime.effects import call_world
from lampi.compiler.python.runtime.run import RUN
from lampi.compiler.python.runtime.thunks import Unsupported
from lampi.errors import LampiError
from lampi.primitives.marshal import CHAR, SCALAR_SHAPES, ListOf, MaybeOf, OnValues, Shape
from lampi.primitives.table import TABLE
from lampi.terms.blame import blame
from lampi.terms.known import CODE_POINT, CONS, JUST, NIL, NOTHING
from lampi.terms.notation import is_code_point

_NIL, _CONS, _NOTHING, _JUST, _CODE_POINT = (
    raw(each, len(each.fields))[0] for each in (NIL, CONS, NOTHING, JUST, CODE_POINT)
)


def on_values(request: Request, arguments: Sequence[Expression]) -> Expression | None:
    """What a request comes to, if it is for such a function."""
    built_in = request.primitive.function
    if not isinstance(built_in, OnValues):
        return None
    readers, speller = list(map(_reader, built_in.parameters)), _speller(built_in.result)

    def call(*values: Any) -> Spelling:
        try:
            return speller(built_in.function(*map(operator.call, readers, values)))
        except LampiError as error:
            blame(error, request.blamed)
            raise

    # A text has few different characters, so their answers are worth keeping.
    checked = lru_cache(1024, typed=True)(call) if built_in.parameters == [CHAR] else call
    scalars = list(map(_as_scalar, built_in.parameters, arguments))
    return _operate(Operation(len(scalars), checked), *scalars)


def on_scalar(request: Request) -> Operation | None:
    """`show` takes any term, but need not stop for a scalar."""
    if request.primitive is not TABLE["show"]:
        return None

    def by_terms(value: Any) -> Spelling:
        return spell(call_world(request, [flat(value)]))

    return Operation(1, by_terms, quick=str, usual=int, any_size=0)


def _operate(operation: Operation, *operands: Expression) -> Expression:
    return ir.perform(ir.Construct(operation, operands))


def _as_scalar(shape: Shape, value: Expression) -> Expression:
    if isinstance(shape, ListOf):
        empty = _operate(Operation(1, lambda _: []), Const(0))
        return ir.Call(_gatherer(shape.item), [value, empty])
    return Case(value, [Arm(CODE_POINT, [code := Variable()], code)]) if shape is CHAR else value


@cache
def _gatherer(item: Shape) -> Procedure:
    """gather xs done = match xs with | [] => done | x :: rest => gather rest (push done x)"""
    gather, (items, done, first, rest) = Procedure(recursive=True), (Variable() for _ in range(4))
    more = _operate(Operation(2, _push), done, _as_scalar(item, first))
    arms = [Arm(CONS, [first, rest], ir.Call(gather, [rest, more])), Arm(NIL, [], done)]
    plan_strictly(gather, [items, done], Case(items, arms), order=(1, 0))
    return gather


def _push(items: list[Any], item: Any) -> list[Any]:
    # `readback` counts an item and its cell as two stacks each.
    if 4 * len(items) >= (limits := RUN.get().limits).stacks:
        raise limits.exceeded("stacks")
    items.append(item)
    return items


def _reader(shape: Shape) -> Callable[[Any], Any]:
    """The argument that such a scalar stands for. The machine reports one of the wrong kind."""
    if isinstance(shape, ListOf):
        item = _reader(shape.item)
        return lambda items: list(map(item, items))
    kind = SCALAR_SHAPES.get(shape)

    def read(value: Any) -> Any:
        if type(value) is kind or type(value := flat(value)) is kind:
            return value
        if shape is CHAR and type(value) is int and is_code_point(value):
            return chr(value)
        raise Unsupported

    return read


def _speller(shape: Shape) -> Callable[[Any], Spelling]:
    if isinstance(shape, MaybeOf):
        content = _speller(shape.content)
        return lambda value: _NOTHING if value is None else (_JUST, content(value))
    if not isinstance(shape, ListOf):
        return (lambda text: (_CODE_POINT, ord(text))) if shape is CHAR else (lambda value: value)
    item = _speller(shape.item)

    def listed(items: list[Any]) -> Spelling:
        rest: Spelling = _NIL
        for each in map(item, reversed(items)):
            rest = _CONS, each, rest
        return rest

    return listed
