"""Lowering for the direct mode, which runs closed programs to data as fast as it can.

Types, holes and assumed names are all erased to one opaque value. Code that looks at it, or at
an operand of the wrong type, gives up, and the general mode takes over.
"""

from __future__ import annotations

from collections.abc import Sequence

from lampi.compiler.lowering.lower import Lowering
from lampi.compiler.passes import ir
from lampi.compiler.passes.ir import Const, Expression, Variable
from lampi.compiler.passes.operators import operand_kind
from lampi.compiler.runtime import effects
from lampi.compiler.runtime.data import Head, signature
from lampi.compiler.runtime.thunks import OPAQUE, Value
from lampi.terms import core
from lampi.terms.core import Term
from lampi.terms.known import BOOL, TRUE
from lampi.terms.primitive import SEQ, Passing


class Direct(Lowering):
    general = False

    def inert(self, term: Term) -> Expression:
        return Const(OPAQUE)

    def function(self, term: core.Lam) -> Expression:
        if term.pi:
            return self.inert(term)
        parameter = Variable()
        return ir.Lambda([parameter], self.lower_bound(parameter, term))

    def applied(self, head: Term, applications: Sequence[core.App]) -> Expression:
        function = self.lower(head)
        if isinstance(function, Const) and function.value is OPAQUE:
            return function
        return self.apply(function, applications)

    def apply(self, function: Expression, applications: Sequence[core.App]) -> Expression:
        return ir.apply(function, [self.lower(each.argument) for each in applications])

    def match(self, term: core.Match) -> Expression:
        arms = []
        for branch in term.branches:
            tag = branch.constructor
            arms.append(self.arm(branch, tag is TRUE if tag.data is BOOL else tag))
        return ir.Case(self.lower(term.scrutinee), arms, self.default(term), term.type is not None)

    def field(self, record: Expression, term: core.Field) -> Expression:
        variable = Variable()
        selected = ir.Support(_select, [variable, Const(term.label)])
        return ir.Let(variable, record, ir.Case(variable, [], selected))

    def primitive(self, head: core.Prim, arguments: list[Expression]) -> Expression:
        if head.primitive.passing is Passing.SCALARS:
            return ir.Operate(head.primitive, operand_kind(head), arguments)
        if head.primitive is SEQ:
            return ir.Case(arguments[0], [], arguments[1])
        return ir.Support(effects.perform, [ir.Construct(head, arguments)])

    def unsaturated(self, head: Head, erased: int, arguments: list[Expression]) -> Expression:
        """A λ for the missing arguments. Those given are bound outside it, to stay shared."""
        ignored, arity = signature(head)
        given = [(Variable(), argument) for argument in arguments]
        missing = [Variable() for _ in range(arity - erased - len(arguments))]
        fields: list[Expression] = [*(each[0] for each in given), *missing[ignored - erased :]]
        return ir.under(given, ir.Lambda(missing, self.saturated(head, fields)))


def _select(record: Value, label: str, _: object) -> Value:
    """A field of a record that has been forced. On anything else it raises, as direct code may."""
    if type(record) is list:
        record = record[0]
    return record[record[0].places[label]]
