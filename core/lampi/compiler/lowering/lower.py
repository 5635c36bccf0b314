"""Core term → intermediate form: the part that the direct and the general mode share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field

from lampi.compiler.passes import ir
from lampi.compiler.passes.ir import Const, Expression, Procedure, Variable
from lampi.compiler.runtime.data import Head, constructor_value, numeral, signature
from lampi.compiler.runtime.thunks import record_tag
from lampi.terms import core
from lampi.terms.core import Term
from lampi.terms.graphs import components
from lampi.terms.traverse import children, free_indices

_WORTH_SHARING = 48  # nodes; a smaller sub-term is simply lowered again

Input = tuple[int, bool]
"""An index that points outside the term being lowered, and whether its annotation is meant."""


@dataclass(slots=True)
class Binder:
    value: Expression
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


class Lowering(ABC):
    """Lowers one term. The class itself names a mode, and keys what is compiled in that mode."""

    general: bool

    def __init__(self, sharing: Sharing) -> None:
        self.sharing = sharing
        self.scope: list[Binder] = []
        self.inputs: dict[Input, Variable] = {}

    @classmethod
    def of_term(cls, term: Term, name: str | None = None, recursive: bool = False) -> Procedure:
        return Procedure(lambda: cls(Sharing(_shared_nodes(term))).lower(term), name, recursive)

    @classmethod
    def of_definition(cls, definition: core.Definition) -> Procedure:
        if cls not in definition.derived:
            assert definition.value is not None
            made = cls.of_term(definition.value, definition.name, bool(definition.group))
            definition.derived[cls] = made
        procedure: Procedure = definition.derived[cls]
        return procedure

    def lower(self, term: Term) -> Expression:
        if term not in self.sharing.nodes:
            return self._node(term)
        if term not in self.sharing.done:
            inner = type(self)(self.sharing)
            body = inner._node(term)
            # A parameter more keeps it a function: each place does its own work, as in a tree.
            code = ir.Lambda([*inner.inputs.values(), Variable()], body)
            made = body if isinstance(body, Const) else Procedure(lambda: code)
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

    def arm(self, branch: core.Branch, tag: object) -> ir.Arm:
        variables = [Variable() for _ in branch.names]
        binders = [Binder(variable) for variable in variables]
        body = self.lower_under(binders, branch.body)
        types = [(each.type, self.inert(core.HOLE)) for each in binders if each.type]
        return ir.Arm(tag, variables, ir.under(types, body))

    def default(self, term: core.Match) -> Expression | None:
        return self.lower(term.default) if term.default else None

    def _node(self, term: Term) -> Expression:
        match term:
            case core.Var() | core.VarT():
                return self._variable(term.index, isinstance(term, core.VarT))
            case core.Lit():
                return Const(term.value)
            case core.App() | core.Constructor() | core.Record() | core.Prim():
                return self._application(term)
            case core.Lam():
                return self.function(term)
            case core.Definition() if term.value is not None:
                return self.definition(term)
            case core.Match():
                return self.match(term)
            case core.Let():
                variable = Variable(term.name)
                return ir.Let(variable, self.lower(term.value), self.lower_bound(variable, term))
            case core.LetRec():
                return self._letrec(term)
            case core.Field():
                return self.field(self.lower(term.record), term)
            case core.Numeral():
                return ir.Support(numeral, [Const(term.value)]) if term.value else Const(numeral(0))
        return self.inert(term)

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
            return self.applied(head, applications)
        erased, arity = signature(head)
        given = [self.lower(each.argument) for each in applications[erased:arity]]
        if len(applications) < arity:
            return self.unsaturated(head, min(erased, len(applications)), given)
        return self.apply(self.saturated(head, given), applications[arity:])

    def saturated(self, head: Head, arguments: list[Expression]) -> Expression:
        if isinstance(head, core.Record):
            return ir.construct(record_tag(head.labels), arguments)
        if isinstance(head, core.Constructor):
            return ir.construct(head, arguments) if arguments else Const(constructor_value(head))
        if head.primitive.action:
            return ir.construct(head.primitive, arguments)
        return self.primitive(head, arguments)

    def _letrec(self, term: core.LetRec) -> Expression:
        """Split the bindings into groups that truly need each other, and plain lets."""
        count = len(term.bindings)
        variables = [Variable(binding.name) for binding in term.bindings]
        uses = [
            [count - 1 - index for index in free_indices(binding.value) if index < count]
            for binding in term.bindings
        ]
        groups = [sorted(group) for group in components(range(count), uses.__getitem__)]
        cyclic = [group for group in groups if len(group) > 1 or group[0] in uses[group[0]]]
        binders = [Binder(variable) for variable in variables]
        extras = {
            group[0]: self.recursive([variables[at] for at in group], [binders[at] for at in group])
            for group in cyclic
        }
        self.scope += binders
        values = [self.lower(binding.value) for binding in term.bindings]
        body = self.lower(term.body)
        types = self._letrec_types(term, binders)
        del self.scope[len(self.scope) - count :]
        bound = list(zip(variables, values, strict=True))
        if types:
            return _letrec([*bound, *types, *(b for extra in extras.values() for b in extra)], body)
        for group in reversed(groups):
            if group[0] in extras:
                body = _letrec([*(bound[at] for at in group), *extras[group[0]]], body)
            else:
                body = ir.under([bound[group[0]]], body)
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

    def applied(self, head: Term, applications: Sequence[core.App]) -> Expression:
        return self.apply(self.lower(head), applications)

    def definition(self, term: core.Definition) -> Expression:
        return self.of_definition(term)

    def recursive(self, variables: list[Variable], binders: list[Binder]) -> Bindings:
        """Set how a recursive group's members are mentioned, and give any bindings that needs."""
        return []

    @abstractmethod
    def inert(self, term: Term) -> Expression:
        """A type constructor, a hole or an assumed name."""

    @abstractmethod
    def function(self, term: core.Lam) -> Expression: ...

    @abstractmethod
    def apply(self, function: Expression, applications: Sequence[core.App]) -> Expression: ...

    @abstractmethod
    def match(self, term: core.Match) -> Expression: ...

    @abstractmethod
    def field(self, record: Expression, term: core.Field) -> Expression: ...

    @abstractmethod
    def primitive(self, head: core.Prim, arguments: list[Expression]) -> Expression:
        """A primitive that is no action, with all its explicit arguments."""

    @abstractmethod
    def unsaturated(self, head: Head, erased: int, arguments: list[Expression]) -> Expression:
        """A head that has had `erased` arguments that it ignores, and then too few others."""


Bindings = list[tuple[Variable, Expression]]


def _letrec(bindings: Bindings, body: Expression) -> Expression:
    return ir.LetRec([each[0] for each in bindings], [each[1] for each in bindings], body)
