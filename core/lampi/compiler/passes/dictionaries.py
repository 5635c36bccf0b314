"""Make classes cost nothing where the instance is known.

An instance is a constant whose fields are functions: a dictionary. Each field becomes a procedure
of its own, so the simplifier can take it out. A function that is given dictionaries gets one copy
for them, in which it does so.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeGuard

from lampi.compiler import ir
from lampi.compiler.ir import Const, Construct, Expression, Lambda, Procedure
from lampi.terms.core import Constructor

_DEEPEST = 4  # instances made from instances, which polymorphic recursion could do for ever


def split(constant: Procedure, code: Expression) -> Expression:
    """The simplified code of a procedure, with a procedure for each field if it is a dictionary."""
    if not isinstance(code, Construct) or not _holds_functions(code):
        return code

    def named(field: Expression) -> Expression:
        if isinstance(field, Const | Procedure):
            return field
        recursive = any(node is constant for node in ir.walk(field))
        return Procedure(lambda: field, constant.blamed, recursive, depth=constant.depth)

    return Construct(code.tag, [named(field) for field in code.fields])


def is_dictionary(code: Expression | None) -> TypeGuard[Construct]:
    """Whether this is such code, once it is split, so that its fields can be used anywhere."""
    return _is_product(code) and all(isinstance(field, Const | Procedure) for field in code.fields)


def copy_for(
    procedure: Procedure, code: Lambda, fixed: Sequence[Const | Procedure | None]
) -> Procedure | None:
    """`procedure` without the parameters that are `fixed` to dictionaries and erased types."""
    dictionaries = [each for each in fixed if isinstance(each, Procedure)]
    if not dictionaries or (depth := 1 + max(each.depth for each in dictionaries)) > _DEEPEST:
        return None
    bound = [(p, each) for p, each in zip(code.parameters, fixed, strict=False) if each]
    rest = [p for at, p in enumerate(code.parameters) if at >= len(fixed) or not fixed[at]]
    if not rest and not _holds_functions(code.body):  # as a constant it could hold much memory
        return None
    key = procedure, *[ir.OPAQUE if isinstance(each, Const) else each for each in fixed]
    body = ir.abstract(rest, ir.under(bound, code.body))
    copy = Procedure(lambda: body, procedure.blamed, procedure.recursive, depth=depth)
    return dictionaries[-1].copies.setdefault(key, copy)


def _is_product(code: Expression | None) -> TypeGuard[Construct]:
    tag = code.tag if isinstance(code, Construct) else None
    return isinstance(tag, Constructor) and len(tag.data.constructors) == 1


def _holds_functions(code: Expression) -> bool:
    while isinstance(code, ir.Let):
        code = code.body
    return _is_product(code) and any(
        isinstance(field, Lambda) or (isinstance(field, Procedure) and field.arity)
        for field in code.fields
    )
