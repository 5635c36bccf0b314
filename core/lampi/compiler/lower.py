"""Core term → intermediate form.

Types, holes and assumed names are all erased to one opaque value, which code can only pass on.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from lampi.compiler import ir
from lampi.compiler.ir import OPAQUE, Const, Expression, Head, Procedure, Service, Variable
from lampi.compiler.ir.operators import operand_kind
from lampi.terms import core
from lampi.terms.blame import blamed_inside, can_fail
from lampi.terms.constants import bind_constants
from lampi.terms.core import Definition, Term
from lampi.terms.graphs import components
from lampi.terms.known import BOOL, TRUE, ZERO
from lampi.terms.polymorphic import share, shared_value
from lampi.terms.primitive import SEQ, Passing
from lampi.terms.traverse import children, free_indices

_WORTH_SHARING = 48  # nodes; a smaller sub-term is simply lowered again
_ZERO = Const((ZERO,))

Input = tuple[int, bool]
"""An index that points outside the term being lowered, and whether its annotation is meant."""


@dataclass(slots=True)
class Binder:
    value: Variable
    type: Variable | None = None  # made when some `'x` asks for it


@dataclass(slots=True)
class Sharing:
    """The large sub-terms with several parents, each lowered once to a procedure of its inputs."""

    nodes: set[Term]
    done: dict[Term, tuple[Procedure | Const, list[Input]]] = field(default_factory=dict)


def _shared_nodes(root: Term) -> set[Term]:
    sizes: dict[Term, int] = {}
    shared = set()

    def measure(term: Term) -> int:
        if term not in sizes:
            total = 1
            for child, _ in children(term):
                total += measure(child)
            sizes[term] = min(total, _WORTH_SHARING)
        elif sizes[term] == _WORTH_SHARING:
            shared.add(term)
        return sizes[term]

    measure(root)
    return shared


def of_term(term: Term) -> Procedure:
    """A procedure for a closed term, which is lowered when the passes first ask for it."""
    return Procedure(lambda: _lower(share(term), None))


def of_definition(definition: Definition, outside: Definition | None = None) -> Procedure:
    """A prelude definition that can fail has one for each definition that it is blamed on."""
    blamed = blamed_inside(definition, outside)
    if blamed not in (None, definition) and not _is_copied(definition):
        blamed = None
    made: dict[object, Procedure] = (blamed or definition).derived
    if (key := (Procedure, definition)) not in made:
        recursive = bool(definition.group)
        made[key] = Procedure(lambda: _lower(shared_value(definition), blamed), blamed, recursive)
    return made[key]


def _is_copied(definition: Definition) -> bool:
    """One that is or needs a constant is shared by all, as it is on the machine."""
    if _is_copied not in definition.derived:
        definition.derived[_is_copied] = can_fail(definition) and not bind_constants(definition)[1]
    copied: bool = definition.derived[_is_copied]
    return copied


def _lower(term: Term, blamed: Definition | None) -> Expression:
    return _Lowering(Sharing(_shared_nodes(term)), blamed).lower(term)


class _Lowering:
    def __init__(self, sharing: Sharing, blamed: Definition | None) -> None:
        self.sharing, self.blamed = sharing, blamed
        self.scope: list[Binder] = []
        self.inputs: dict[Input, Variable] = {}

    def lower(self, term: Term) -> Expression:
        if term not in self.sharing.nodes:
            return self._node(term)
        if term not in self.sharing.done:
            inner = _Lowering(self.sharing, self.blamed)
            body = inner._node(term)
            # A parameter more keeps it a function: each place does its own work, as in a tree.
            code = ir.Lambda([*inner.inputs.values(), Variable()], body)
            made = body if isinstance(body, Const) else Procedure(lambda: code, self.blamed)
            self.sharing.done[term] = made, list(inner.inputs)
        procedure, inputs = self.sharing.done[term]
        if isinstance(procedure, Const):
            return procedure
        return ir.Apply(procedure, [*[self._variable(*each) for each in inputs], Const(0)])

    def lower_under(self, binders: Sequence[Binder], term: Term) -> Expression:
        self.scope += binders
        lowered = self.lower(term)
        del self.scope[len(self.scope) - len(binders) :]
        return lowered

    def lower_bound(self, variable: Variable, binder: core.Lam | core.Let) -> Expression:
        """The body of a λ or a let."""
        bound = Binder(variable)
        body = self.lower_under([bound], binder.body)
        if bound.type is None:
            return body
        return ir.Let(bound.type, self.lower(binder.annotation or core.HOLE), body)

    def _arm(self, branch: core.Branch) -> ir.Arm:
        variables = [Variable() for _ in branch.names]
        binders = [Binder(variable) for variable in variables]
        body = self.lower_under(binders, branch.body)
        types = [(each.type, Const(OPAQUE)) for each in binders if each.type]
        tag = branch.constructor
        return ir.Arm(tag is TRUE if tag.data is BOOL else tag, variables, ir.under(types, body))

    def _node(self, term: Term) -> Expression:
        match term:
            case core.Var() | core.VarT():
                return self._variable(term.index, isinstance(term, core.VarT))
            case core.Lit():
                return Const(term.value)
            case core.App() | core.Constructor() | core.Record() | core.Prim():
                return self._application(term)
            case core.Lam(pi=False):
                variable = Variable()
                return ir.Lambda([variable], self.lower_bound(variable, term))
            case core.Definition() if term.value is not None:
                return of_definition(term, self.blamed)
            case core.Match():
                arms = [self._arm(branch) for branch in term.branches]
                default = self.lower(term.default) if term.default else None
                return ir.Case(self.lower(term.scrutinee), arms, default, term.type is not None)
            case core.Let():
                variable = Variable()
                return ir.Let(variable, self.lower(term.value), self.lower_bound(variable, term))
            case core.LetRec():
                return self._letrec(term)
            case core.Field():
                variable = Variable()
                selected = ir.Support(Service.SELECT, [variable, Const(term.label)])
                return ir.Let(variable, self.lower(term.record), ir.Case(variable, [], selected))
            case core.Numeral():
                return ir.Support(Service.NUMERAL, [Const(term.value)]) if term.value else _ZERO
        return Const(OPAQUE)

    def _variable(self, index: int, annotation: bool) -> Expression:
        if index >= len(self.scope):
            return self.inputs.setdefault((index - len(self.scope), annotation), Variable())
        binder = self.scope[-1 - index]
        if not annotation:
            return binder.value
        binder.type = binder.type or Variable()
        return binder.type

    def _application(self, term: Term) -> Expression:
        """Arguments that a head never looks at, such as its type parameters, are not lowered."""
        head, applications = core.spine(term)
        if not isinstance(head, core.Constructor | core.Record | core.Prim):
            return self._apply(self.lower(head), applications)
        erased, arity = ir.arity_of(head)
        given = [self.lower(each.argument) for each in applications[erased:arity]]
        if len(applications) < arity:
            return _unsaturated(head, min(erased, len(applications)), given, self.blamed)
        return self._apply(_saturated(head, given, self.blamed), applications[arity:])

    def _apply(self, function: Expression, applications: Sequence[core.App]) -> Expression:
        if isinstance(function, Const) and function.value is OPAQUE:
            return function
        return ir.apply(function, [self.lower(each.argument) for each in applications])

    def _letrec(self, term: core.LetRec) -> Expression:
        """Split the bindings into groups that truly need each other, and plain lets."""
        count = len(term.bindings)
        variables = [Variable() for _ in term.bindings]
        uses = [
            [count - 1 - index for index in free_indices(binding.value) if index < count]
            for binding in term.bindings
        ]
        binders = [Binder(variable) for variable in variables]
        self.scope += binders
        values = [self.lower(binding.value) for binding in term.bindings]
        body = self.lower(term.body)
        types = self._letrec_types(term, binders)
        del self.scope[len(self.scope) - count :]
        bound = list(zip(variables, values, strict=True))
        if types:
            return _letrec([*bound, *types], body)
        for group in reversed(list(components(range(count), uses.__getitem__))):
            members = [bound[at] for at in sorted(group)]
            cyclic = len(group) > 1 or group[0] in uses[group[0]]
            body = _letrec(members, body) if cyclic else ir.under(members, body)
        return body

    def _letrec_types(self, term: core.LetRec, binders: list[Binder]) -> Bindings:
        """The annotations that some `'x` asks for. One may ask for another."""
        types: dict[Variable, Expression] = {}
        while wanted := [
            (binder.type, binding.annotation or core.HOLE)
            for binder, binding in zip(binders, term.bindings, strict=True)
            if binder.type and binder.type not in types
        ]:
            types |= {variable: self.lower(annotation) for variable, annotation in wanted}
        return list(types.items())


def _saturated(head: Head, arguments: list[Expression], blamed: Definition | None) -> Expression:
    if isinstance(head, core.Record):
        return ir.construct(ir.record_tag(head.labels), arguments)
    if isinstance(head, core.Constructor):
        return Const(head is TRUE) if head.data is BOOL else ir.construct(head, arguments)
    primitive = head.primitive
    if primitive.passing is Passing.SCALARS:
        return ir.Operate(primitive, operand_kind(head), arguments, blamed)
    if primitive is SEQ:
        return ir.Case(arguments[0], [], arguments[1])
    tag = ir.Request(primitive, blamed) if primitive.passing is Passing.TERMS else primitive
    call = ir.construct(tag, arguments)
    return call if primitive.action else ir.perform(call)


def _unsaturated(
    head: Head, erased: int, arguments: list[Expression], blamed: Definition | None
) -> Expression:
    """A λ for what a head still lacks, after `erased` arguments that it ignores and these others.

    Those given are bound outside it, to stay shared.
    """
    ignored, arity = ir.arity_of(head)
    given = [(Variable(), argument) for argument in arguments]
    missing = [Variable() for _ in range(arity - erased - len(arguments))]
    fields: list[Expression] = [*(each[0] for each in given), *missing[ignored - erased :]]
    return ir.under(given, ir.Lambda(missing, _saturated(head, fields, blamed)))


Bindings = list[tuple[Variable, Expression]]


def _letrec(bindings: Bindings, body: Expression) -> Expression:
    return ir.LetRec([each[0] for each in bindings], [each[1] for each in bindings], body)
