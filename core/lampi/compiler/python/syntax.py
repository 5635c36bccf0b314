"""Short ways to build Python's syntax trees, each with the position that `compile` insists on."""

from __future__ import annotations

import ast
from collections.abc import Sequence
from typing import Any

_AT: dict[str, Any] = {"lineno": 1, "col_offset": 0}
_LOAD, _STORE, _DELETE = ast.Load(), ast.Store(), ast.Del()


def name(identifier: str) -> ast.expr:
    return ast.Name(identifier, _LOAD, **_AT)


def literal(value: int | float | str | bytes | None) -> ast.expr:
    return ast.Constant(value, **_AT)


def tuple_of(items: Sequence[ast.expr]) -> ast.expr:
    return ast.Tuple(list(items), _LOAD, **_AT)


def list_of(items: Sequence[ast.expr]) -> ast.expr:
    return ast.List(list(items), _LOAD, **_AT)


def item(container: ast.expr, index: int) -> ast.expr:
    return ast.Subscript(container, literal(index), _LOAD, **_AT)


def attribute(owner: ast.expr, identifier: str) -> ast.expr:
    return ast.Attribute(owner, identifier, _LOAD, **_AT)


def call(function: ast.expr, *arguments: ast.expr) -> ast.expr:
    return ast.Call(function, list(arguments), [], **_AT)


def operate(operator: ast.operator | ast.cmpop | ast.unaryop, *operands: ast.expr) -> ast.expr:
    if isinstance(operator, ast.unaryop):
        return ast.UnaryOp(operator, operands[0], **_AT)
    if isinstance(operator, ast.cmpop):
        return ast.Compare(operands[0], [operator] * (len(operands) - 1), [*operands[1:]], **_AT)
    return ast.BinOp(operands[0], operator, operands[1], **_AT)


def same(left: ast.expr, right: ast.expr) -> ast.expr:
    return operate(ast.Is(), left, right)


def negation(test: ast.expr) -> ast.expr:
    return operate(ast.Not(), test)


def has_type(value: ast.expr, kind: type) -> ast.expr:
    """For a built-in type."""
    return same(call(name("type"), value), name(kind.__name__))


def all_of(tests: Sequence[ast.expr]) -> ast.expr:
    return ast.BoolOp(ast.And(), list(tests), **_AT) if len(tests) > 1 else tests[0]


def either(first: ast.expr, second: ast.expr) -> ast.expr:
    return ast.BoolOp(ast.Or(), [first, second], **_AT)


def choice(test: ast.expr, then: ast.expr, otherwise: ast.expr) -> ast.expr:
    return ast.IfExp(test, then, otherwise, **_AT)


def named(identifier: str, value: ast.expr) -> ast.expr:
    return ast.NamedExpr(ast.Name(identifier, _STORE, **_AT), value, **_AT)


def assign(identifier: str, value: ast.expr) -> ast.stmt:
    return ast.Assign([ast.Name(identifier, _STORE, **_AT)], value, **_AT)


def unpack(identifiers: Sequence[str], value: ast.expr) -> ast.stmt:
    targets: list[ast.expr] = [ast.Name(each, _STORE, **_AT) for each in identifiers]
    return ast.Assign([ast.Tuple(targets, _STORE, **_AT)], value, **_AT)


def set_items(container: str, indices: Sequence[int], value: ast.expr) -> ast.stmt:
    owner = name(container)
    return ast.Assign(
        [ast.Subscript(owner, literal(i), _STORE, **_AT) for i in indices], value, **_AT
    )


def delete(identifiers: Sequence[str]) -> ast.stmt:
    return ast.Delete([ast.Name(each, _DELETE, **_AT) for each in identifiers], **_AT)


def run(expression: ast.expr) -> ast.stmt:
    return ast.Expr(expression, **_AT)


def give(value: ast.expr) -> ast.stmt:
    return ast.Return(value, **_AT)


def when(test: ast.expr, then: list[ast.stmt], otherwise: Sequence[ast.stmt] = ()) -> ast.stmt:
    return ast.If(test, then, list(otherwise), **_AT)


def on_error(body: list[ast.stmt], action: ast.expr) -> ast.stmt:
    """`try: body`, `except: action; raise`"""
    handler = ast.ExceptHandler(None, None, [run(action), ast.Raise(**_AT)], **_AT)
    return ast.Try(body, [handler], [], [], **_AT)


def forever(body: list[ast.stmt]) -> ast.stmt:
    return ast.While(literal(True), body, [], **_AT)


def repeat() -> ast.stmt:
    return ast.Continue(**_AT)


def function(identifier: str, parameters: Sequence[str], body: list[ast.stmt]) -> ast.stmt:
    plain = [ast.arg(each, **_AT) for each in parameters]
    arguments = ast.arguments([], plain, None, [], [], None, [])
    return ast.FunctionDef(identifier, arguments, body, [], **_AT)
