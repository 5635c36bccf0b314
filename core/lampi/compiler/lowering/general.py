"""Lowering for the general mode, which also runs open terms, types and unchecked mistakes.

Every λ takes one argument and remembers its source, and whatever can get stuck goes through
run-time support. Nothing is inlined, so a function reads back in the user's own names.
"""

from __future__ import annotations

from collections.abc import Sequence

from lampi.compiler.lowering.lower import Binder, Bindings, Lowering
from lampi.compiler.passes import ir
from lampi.compiler.passes.ir import Const, Construct, Expression, Support, Variable
from lampi.compiler.runtime import effects, neutral
from lampi.compiler.runtime.closures import later
from lampi.compiler.runtime.data import Head, build, signature
from lampi.compiler.runtime.neutral import NEUTRAL, Member, link, spine_entries, unlink
from lampi.compiler.runtime.thunks import RUN, Value
from lampi.terms import core
from lampi.terms.core import Term
from lampi.terms.failures import describe, not_a_function


def _apply_pi(value: Value, argument: Value, implicit: bool) -> Value:
    return later(value[2], argument, implicit)


def _apply_type(value: Value, argument: Value, implicit: bool) -> Value:
    _, head, arguments = value
    if isinstance(head, core.Universe) and not RUN.get().under_binder:
        raise not_a_function(describe(head))
    return _TYPE, head, (arguments, argument, implicit)


def _apply_partial(value: Value, argument: Value, implicit: bool) -> Value:
    _, head, earlier = value
    arguments = [each for each, _ in unlink(earlier)] + [argument]
    erased, arity = signature(head)
    if len(arguments) < arity:
        return _PARTIAL, head, (earlier, argument, implicit)
    if isinstance(head, core.Prim) and not head.primitive.action:
        return effects.perform((head, *arguments[erased:]))
    return build(head, arguments[erased:])


_PI = spine_entries(_apply_pi)  # (_PI, the Π's term, its codomain as a function, its domain)
_TYPE = spine_entries(_apply_type)  # (_TYPE, a type constructor, its arguments)
_PARTIAL = spine_entries(_apply_partial)  # (_PARTIAL, a head, too few arguments)
_NONE = Const(None)


class General(Lowering):
    general = True

    def inert(self, term: Term) -> Expression:
        if isinstance(term, core.DataType | core.RecordType | core.Universe):
            return Const((_TYPE, term, None))
        return Const(neutral.neutral(term))

    def definition(self, term: core.Definition) -> Expression:
        procedure = self.of_definition(term)
        return Construct(NEUTRAL, [Const(term), _NONE, procedure]) if term.group else procedure

    def recursive(self, variables: list[Variable], binders: list[Binder]) -> Bindings:
        """A member is folded, and knows its whole group so that it can be read back."""
        group = Variable()
        names = tuple(variable.name or "_" for variable in variables)
        bindings: Bindings = [(group, Construct(None, variables))]
        for place, (variable, binder) in enumerate(zip(variables, binders, strict=True)):
            binder.value = folded = Variable()
            head = Construct(Member(names, place), [group])
            bindings.append((folded, Construct(NEUTRAL, [head, _NONE, variable])))
        return bindings

    def function(self, term: core.Lam) -> Expression:
        parameter = Variable()
        function = ir.Lambda([parameter], self.lower_bound(parameter, term), term)
        if not term.pi:
            return function
        return Construct(_PI, [Const(term), function, self.lower(term.annotation or core.HOLE)])

    def apply(self, function: Expression, applications: Sequence[core.App]) -> Expression:
        for each in applications:
            function = ir.Apply(function, [self.lower(each.argument)], each.implicit)
        return function

    def match(self, term: core.Match) -> Expression:
        data = Variable()
        arms = [self.arm(branch, branch.constructor) for branch in term.branches]
        branches = ir.Lambda([data], ir.Case(data, arms, self.default(term)))
        return Support(neutral.match, [Const(term), self.lower(term.scrutinee), branches])

    def field(self, record: Expression, term: core.Field) -> Expression:
        return Support(neutral.select, [Const(term), record])

    def primitive(self, head: core.Prim, arguments: list[Expression]) -> Expression:
        return Support(effects.perform, [Construct(head, arguments)])

    def unsaturated(self, head: Head, erased: int, arguments: list[Expression]) -> Expression:
        partial: Expression = Const((_PARTIAL, head, link(erased, [])))
        hidden = head.fields if isinstance(head, core.Constructor) else [False] * len(arguments)
        for argument, implicit in zip(arguments, hidden, strict=False):
            partial = ir.Apply(partial, [argument], implicit)
        return partial
