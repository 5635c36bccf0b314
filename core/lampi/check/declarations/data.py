"""The rules for `data` declarations."""

from __future__ import annotations

from collections.abc import Sequence

from lampi.check.expressions.functions import Parameter, bind, function_type, pis
from lampi.check.expressions.rules import check_type
from lampi.check.holes.constraints import decided, settle, try_to_expect
from lampi.check.reports import messages
from lampi.check.reports.display import Display
from lampi.check.scope import Entry
from lampi.check.semantics.context import Context
from lampi.check.semantics.evaluation import domain, instantiate
from lampi.check.semantics.finishing import Finisher, Holes
from lampi.check.semantics.occurrences import open_holes
from lampi.check.semantics.reduction import whnf
from lampi.check.semantics.state import State
from lampi.check.semantics.values import UNIVERSE, Applied, Function, Role, Value, closed, head_of
from lampi.errors import LampiError
from lampi.syntax import tree
from lampi.terms.core import TYPE, Constructor, DataType, Lam, Term, Universe


class Declaration:
    """A data type whose own type is checked, so that its constructors can mention it."""

    def __init__(self, context: Context, node: tree.Data) -> None:
        self.node = node
        self._inner, self._parameters = bind(context, node.parameters)
        indices = check_type(self._inner, node.type) if node.type else TYPE
        self._require_universe(self._inner.value(indices))
        self.data = DataType(node.name.name, pis(self._parameters, indices), len(self._parameters))
        context.state.declaring[node.name.name] = self.data, closed(self.data.type)
        context.state.unfinished.add(self.data)

    def _require_universe(self, kind: Value) -> None:
        context, _, result = _open(self._inner, kind)
        if not try_to_expect(context, self.node.span, result, UNIVERSE):
            problem = f"The type of {self.node.name.name} must end in Type."
            span = (self.node.type or self.node).span
            raise LampiError("type", problem, span, "Type", Display(context).show(result))

    def check_constructors(self) -> None:
        for tag, node in enumerate(self.node.constructors):
            context, fields, result = _open(self._inner, self._written_type(node))
            self._require_own_type(context, node, result)
            type = context.quote(whnf(context.state, result))
            for field in reversed(fields):
                type = Lam(field.name, field.annotation, type, field.implicit, pi=True)
            type = pis([each._replace(implicit=True) for each in self._parameters], type)
            implicits = tuple([field.implicit for field in fields])
            self.data.constructors += (
                Constructor(node.name.name, self.data, tag, type, implicits),
            )

    def _own_type(self) -> Applied:
        """The data type at its parameters."""
        arguments = tuple([each.reference for each in self._inner.variables()])
        return Applied(self.data, arguments, tuple([each.implicit for each in self._parameters]))

    def _written_type(self, node: tree.Constructor) -> Value:
        inner = self._inner
        if node.result:
            return inner.value(function_type(inner, node.fields, node.result))
        if self.node.type and not isinstance(self.node.type, tree.Universe):
            problem = f"{self.data.name} has indices, so {node.name.name} must state its type."
            hint = f"Write where in place of =, and then | {node.name.name} : …"
            raise LampiError("type", problem, node.span, hints=[hint])
        return inner.value(function_type(inner, node.fields, self._own_type()))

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


def _open(context: Context, type: Value) -> tuple[Context, list[Parameter], Value]:
    """Go under all the Πs that a type starts with, whether or not a definition hides them."""
    parameters = []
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
    for declaration in declarations:
        declaration.check_constructors()
    settle(state)
    for data in group:
        data.group = group
        _default_kinds(state, data.type)
        data.type = complete(state, data.type, data.name)
        for constructor in data.constructors:
            constructor.type = complete(state, constructor.type, constructor.name)
    return group


def _default_kinds(state: State, type: Term) -> None:
    """A parameter that is given no type, and never used, is a Type."""
    for meta in open_holes(state, type):
        if meta.role is Role.INFERRED and isinstance(head_of(whnf(state, meta.type)), Universe):
            state.assign(meta, TYPE)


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
