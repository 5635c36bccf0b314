"""The rules for `data` declarations.

The holes that are left in a constructor's type become implicit fields. Those left in the data
type's own become implicit parameters or indices, and its constructors are then checked again.
"""

from __future__ import annotations

from collections.abc import Sequence

from lampi.check.declarations.generalisation import Generalisation, find_holes
from lampi.check.expressions.bindings import Signature
from lampi.check.expressions.functions import Parameter, bind, pis
from lampi.check.expressions.rules import check_type
from lampi.check.expressions.signatures import quantify
from lampi.check.holes.constraints import decided, settle, try_to_expect
from lampi.check.rechecking import recheck
from lampi.check.reports import messages
from lampi.check.reports.display import Display
from lampi.check.scope import Entry
from lampi.check.semantics.context import Context
from lampi.check.semantics.evaluation import domain, force, instantiate
from lampi.check.semantics.finishing import Finisher, Holes
from lampi.check.semantics.occurrences import open_holes
from lampi.check.semantics.reduction import whnf
from lampi.check.semantics.state import State
from lampi.check.semantics.values import (
    UNIVERSE,
    Applied,
    Function,
    Meta,
    Role,
    Value,
    closed,
    head_of,
    hole_of,
)
from lampi.errors import LampiError
from lampi.syntax import tree
from lampi.terms.core import TYPE, App, Constructor, DataType, Lam, Term, Universe
from lampi.terms.traverse import subterms


class Declaration:
    """A data type whose own type is checked, so that its constructors can mention it."""

    def __init__(self, context: Context, node: tree.Data) -> None:
        self.node = node
        self._outer = context
        head = tree.Lambda(node.span, node.parameters, tree.Universe(node.span), pi=True)
        self._inner, self._parameters = quantify(
            context, head, lambda letters: bind(context, [*letters, *node.parameters])
        )
        self._indices = _telescope(self._inner, (), node.type or tree.Universe(node.span))
        self._require_universe()
        self.data = DataType(node.name.name, TYPE)
        self._signatures: list[Signature] = []  # of the constructors
        self._announce()
        context.state.unfinished.add(self.data)

    def _announce(self) -> None:
        data = self.data
        data.type = pis(self._parameters, _arrows(self._indices.parameters, self._indices.result))
        data.parameters = len(self._parameters)
        self._outer.state.declaring[data.name] = data, closed(data.type)

    def _require_universe(self) -> None:
        context, _, result = _open(self._indices)
        if not try_to_expect(context, self.node.span, result, UNIVERSE):
            problem = f"The type of {self.node.name.name} must end in Type."
            span = (self.node.type or self.node).span
            raise LampiError("type", problem, span, "Type", Display(context).show(result))

    def has_open_indices(self) -> bool:
        """Whether all its holes are in its indices, and are for constructors to differ in."""
        state = self._outer.state
        if open_holes(state, pis(self._parameters, TYPE)) or not open_holes(state, self.data.type):
            return False
        settle(state)
        return not _unknown_kinds(state, self.data.type)

    def generalise(self) -> bool:
        """Bind the holes in its own type. Were there any, and could that be done?"""
        if not open_holes(self._outer.state, self.data.type):
            return False
        context, indices, _ = _open(self._indices)
        count = len(self._parameters)
        signature = Signature(context, [*self._parameters, *indices], TYPE)
        general = Generalisation(context.state, signature, front=count)
        if (bound := _bound(context.state, general)) is None:
            return False
        count += sum(each.place < count for each in general.added.values())
        self._parameters, indices = bound[0][:count], bound[0][count:]
        self._inner = _under(self._outer, self._parameters)
        self._indices = Signature(_under(self._inner, indices), indices, TYPE)
        self._announce()
        return True

    def check_constructors(self) -> None:
        self.data.constructors, self._signatures = (), []
        parameters = [each._replace(implicit=True) for each in self._parameters]
        for tag, node in enumerate(self.node.constructors):
            context, fields, result = _open(self._written_type(node))
            self._require_own_type(context, node, result)
            own = context.quote(whnf(context.state, result))
            self._signatures.append(Signature(context, [*parameters, *fields], own))
            self.data.constructors += (Constructor(node.name.name, self.data, tag, TYPE, ()),)
            self._give_type(self.data.constructors[-1], [*parameters, *fields], own)

    def _give_type(self, constructor: Constructor, binders: list[Parameter], type: Term) -> None:
        parameters, fields = binders[: self.data.parameters], binders[self.data.parameters :]
        constructor.type = pis(parameters, _arrows(fields, type))
        constructor.fields = tuple([field.implicit for field in fields])

    def complete(self) -> None:
        state, data = self._outer.state, self.data
        data.type = complete(state, data.type, data.name)
        for constructor, signature in zip(data.constructors, self._signatures, strict=True):
            general = Generalisation(state, signature, front=data.parameters)
            if open_holes(state, constructor.type) and (bound := _bound(state, general)):
                self._give_type(constructor, *bound)
            constructor.type = complete(state, constructor.type, constructor.name)

    def _own_type(self) -> Applied:
        """The data type at its parameters."""
        arguments = tuple([each.reference for each in self._inner.variables()])
        return Applied(self.data, arguments, tuple([each.implicit for each in self._parameters]))

    def _written_type(self, node: tree.Constructor) -> Signature:
        inner = self._inner
        if node.result:
            return _telescope(inner, node.fields, node.result)
        if self.node.type and not isinstance(self.node.type, tree.Universe):
            problem = f"{self.data.name} has indices, so {node.name.name} must state its type."
            hint = f"Write where in place of =, and then | {node.name.name} : …"
            raise LampiError("type", problem, node.span, hints=[hint])
        context, fields = bind(inner, node.fields)
        return Signature(context, fields, context.quote(self._own_type()))

    def _require_own_type(self, context: Context, node: tree.Constructor, result: Value) -> None:
        span, form = (node.result or node).span, decided(context.state, result)
        if not isinstance(form, Applied) or form.head is not self.data:
            problem = f"The type of the constructor {node.name.name} must end in {self.data.name}."
            raise LampiError("type", problem, span, self.data.name, Display(context).show(result))
        for given, own in zip(form.arguments, self._inner.variables(), strict=False):
            if not try_to_expect(context, span, given, own.reference):
                problem = (
                    f"{own.name} is a parameter of {self.data.name}, "
                    "so every constructor must leave it as it is."
                )
                hint = "What differs between constructors is an index. It goes after the colon."
                raise LampiError(
                    "type", problem, span, own.name, Display(context).show(given), [hint]
                )


def _telescope(
    context: Context, binders: Sequence[tree.Binder], type: tree.Expression
) -> Signature:
    """A function type with its binders still in scope, so that its holes can be put among them."""
    while isinstance(type, tree.Lambda) and type.pi:
        binders, type = [*binders, *type.binders], type.body
    inner, parameters = bind(context, binders)
    if not isinstance(type, tree.Scheme):
        return Signature(inner, parameters, check_type(inner, type))
    rest = quantify(inner, type.type, lambda letters: _telescope(inner, letters, type.type))
    return Signature(rest.inner, [*parameters, *rest.parameters], rest.result)


def _under(context: Context, parameters: Sequence[Parameter]) -> Context:
    for each in parameters:
        context = context.bind(each.name, context.value(each.annotation))
    return context


def _arrows(parameters: Sequence[Parameter], type: Term) -> Term:
    """As `pis`, but a binder with no name stays without one."""
    for name, annotation, implicit in reversed(parameters):
        type = Lam(name, annotation, type, implicit, pi=True)
    return type


def _open(written: Signature) -> tuple[Context, list[Parameter], Value]:
    """Go under the further Πs that a definition may hide in a result."""
    context, parameters = written.inner, written.parameters.copy()
    type = context.value(written.result)
    while isinstance(function := decided(context.state, type), Function):
        context.state.spend()
        name, implicit = function.lam.name, function.lam.implicit
        parameters.append(Parameter(name, context.quote(domain(function)), implicit))
        context = context.bind(name, domain(function))
        type = instantiate(context.state, function, context.newest.reference)
    return context, parameters, type


def finish(state: State, declarations: Sequence[Declaration]) -> tuple[DataType, ...]:
    """Check the constructors of the data types of one declaration, and complete them."""
    group = tuple([each.data for each in declarations])
    # A type that another signature has mentioned already cannot be given more arguments.
    free = [each for each in declarations if each.data not in state.used]
    for each in free:
        if each.has_open_indices():
            each.generalise()
    written = state.written.copy()
    _check_constructors(state, declarations)
    for data in group:
        for meta in _unknown_kinds(state, data.type):
            if meta.role is Role.INFERRED:  # such as that of a parameter that is never used
                state.assign(meta, TYPE)
    changed = [each for each in free if each.generalise()]
    if changed:
        state.written = [each for each in state.written if each in written]
        _check_constructors(state, declarations)
    for each in declarations:
        each.data.group = group
        each.complete()
    return group


def _check_constructors(state: State, declarations: Sequence[Declaration]) -> None:
    for declaration in declarations:
        declaration.check_constructors()
    settle(state)
    recheck(state)


def _unknown_kinds(state: State, type: Term) -> list[Meta]:
    """The holes in a type that stand for types, and that no function is polymorphic in."""
    holes = Holes()
    parts = subterms(Finisher(holes).finish(type)) if open_holes(state, type) else ()
    passed = {part.argument for part in parts if isinstance(part, App) and part.implicit}
    return [
        meta
        for meta, term in holes.terms.items()
        if term not in passed and isinstance(head_of(whnf(state, meta.type)), Universe)
    ]


def _bound(state: State, general: Generalisation) -> tuple[list[Parameter], Term] | None:
    """A signature with its holes bound, which are then no longer to be reported as open."""
    find_holes(state, [general])
    state.written = [
        each
        for each in state.written
        if hole_of(force(state, each[0].reference)) not in general.added
    ]
    return general.bound()


def complete(state: State, type: Term, name: str) -> Term:
    """A finished type that is allowed no open hole."""
    for meta in open_holes(state, type):
        problem = f"The type of {name} must be complete, but nothing solves a hole in it."
        raise messages.wrong(Context(state), meta.span, problem, closed(type))
    return Finisher(Holes()).finish(type)


def entries(node: tree.Data, data: DataType) -> dict[str, Entry]:
    found = {node.name.name: Entry(data, data.type, doc=node.doc, span=node.span)}
    constructors = {constructor.name: constructor for constructor in data.constructors}
    for written in node.constructors:
        constructor, doc = constructors[written.name.name], written.doc or node.doc
        found[written.name.name] = Entry(constructor, constructor.type, doc=doc, span=node.span)
    return found
