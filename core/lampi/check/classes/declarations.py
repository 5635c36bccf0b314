"""The rule for `class`: a data type of dictionaries, and a function to select each method."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from lampi.check.declarations.definitions import declare_group
from lampi.check.expressions import bindings
from lampi.check.expressions.functions import Parameter, lambdas, pis
from lampi.check.expressions.rules import check
from lampi.check.holes.constraints import settle
from lampi.check.rechecking import recheck
from lampi.check.reports import goals
from lampi.check.scope import Declared, Entry, Scope
from lampi.check.semantics.context import Context
from lampi.check.semantics.evaluation import domain, instantiate
from lampi.check.semantics.finishing import Finisher, Holes
from lampi.check.semantics.reduction import whnf
from lampi.check.semantics.state import State
from lampi.check.semantics.values import Applied, Function, Value, closed
from lampi.errors import LampiError
from lampi.syntax import tree
from lampi.terms import classes
from lampi.terms.core import Branch, DataType, Definition, Lam, Match, Term, Var, apply
from lampi.wording import listing, suggestions


def declare_class(state: State, node: tree.Class, prelude: bool) -> Declared:
    """A default is a function of a dictionary, which each instance will copy for its own."""
    data = _dictionaries(state, node)
    state.declaring.clear()
    state.scope = Scope(state.scope)
    own = Entry(data, data.type, doc=node.doc, span=node.span)
    state.scope.bind(data.name, own)

    header = Header(state, data.type)
    variables = [each.reference for each in header.context.variables()]
    constraint = Applied(data, (*variables,), tuple([each.implicit for each in header.written]))
    header.bind(classes.constraint_name(data.name), header.context.quote(constraint))
    fields, types, count = Fields(state, constraint), {}, classes.superclass_count(data)
    for _ in range(count):
        fields.give(header.context.value(fields.selection(header.context, Var(0))))
    for method in node.methods:
        name = method.name.name
        selector = header.define(name, fields.type, prelude)
        selector.value = header.close(fields.selection(header.context, Var(0)))
        doc = method.doc or node.doc
        state.scope.bind(name, Entry(selector, selector.type, True, doc, node.span))
        types[name] = fields.type
        fields.give(header.context.value(header.passed_to(selector)))

    require_methods(data, node.defaults)
    bodies = {each.name.name: header.body(each, types[each.name.name]) for each in node.defaults}
    settle(state)
    recheck(state)
    defaults = {name: header.close(body) for name, body in bodies.items()}
    entries = {**state.scope.own(), data.name: replace(own, defaults=defaults)}
    return Declared(entries, goals.notes(state, header.holes))


def _dictionaries(state: State, node: tree.Class) -> DataType:
    """The type of a method may mention those before it, as a law does."""
    bindings.distinct([node.name, *[each.name for each in node.methods]])
    for each in node.superclasses:
        if isinstance(each, tree.Apply) and each.function.span.text == node.name.name:
            raise LampiError("type", "A class cannot be its own superclass.", each.span)
    fields = [
        *[tree.Binder(each.span, (), each, False, constraint=True) for each in node.superclasses],
        *[tree.Binder(each.span, (each.name,), each.type, False) for each in node.methods],
    ]
    name = classes.constructor_name(node.name.name, [each.name.name for each in node.methods])
    constructor = tree.Constructor(node.span, tree.Name(node.name.span, name), (*fields,), None, "")
    written = tree.Data(node.span, node.name, node.parameters, None, (constructor,), node.doc)
    data = declare_group(state, [written]).entries[node.name.name].term
    assert isinstance(data, DataType)
    if any(data.constructors[0].fields):
        problem = f"The types of the methods of {data.name} leave something open."
        hint = "Give each of their letters a type, as in {n : Nat} -> …"
        raise LampiError("type", problem, node.name.span, hints=[hint])
    return data


def require_methods(data: DataType, written: Sequence[tree.Binding]) -> None:
    methods = classes.methods(data)
    for each in written:
        if each.name.name not in methods:
            hints = suggestions(each.name.name, methods) or [
                f"Its methods are {listing(methods)}." if methods else "It has no methods."
            ]
            problem = f"{each.name.name} is no method of the class {data.name}."
            raise LampiError("scope", problem, each.name.span, hints=hints)


class Header:
    """The parameters of a class or an instance. Each definition in it takes them implicitly."""

    def __init__(self, state: State, type: Term) -> None:
        self.context, self.holes = Context(state), Holes()
        self.written: list[Lam] = []
        self._parameters: list[Parameter] = []
        while isinstance(type, Lam) and type.annotation:
            self.written.append(type)
            self.bind(type.name, type.annotation)
            type = type.body
        self.result = self.context.value(type)

    def bind(self, name: str, type: Term) -> None:
        self._parameters.append(Parameter(name, self.finish(type), True))
        self.context = self.context.bind(name, self.context.value(type))

    def finish(self, term: Term) -> Term:
        return Finisher(self.holes).finish(term, self.context.size)

    def around(self, body: Term) -> Term:
        return lambdas(self._parameters, body)

    def close(self, body: Term) -> Term:
        return self.around(self.finish(body))

    def define(self, name: str, type: Value, prelude: bool) -> Definition:
        """It has no value yet. It prints as its name, whatever else has that name."""
        whole = pis(self._parameters, self.finish(self.context.quote(type)))
        return Definition(name, whole, prelude=prelude, operator=name)

    def passed_to(self, function: Term) -> Term:
        variables = [self.context.term(each) for each in self.context.variables()]
        return apply(function, *variables, implicit=True)

    def body(self, method: tree.Binding, type: Value) -> Term:
        return check(self.context, bindings.as_expression(method), type)


class Fields:
    """Walks along the fields of a class at some arguments. A type may mention earlier fields."""

    def __init__(self, state: State, constraint: Applied) -> None:
        self._state, self._constructor = state, constraint.head.constructors[0]
        self._rest = closed(self._constructor.type)
        self._place = -len(constraint.arguments)
        for argument in constraint.arguments:
            self.give(argument)

    def _next(self) -> Function:
        function = whnf(self._state, self._rest)
        assert isinstance(function, Function)
        return function

    @property
    def type(self) -> Value:
        return domain(self._next())

    def give(self, value: Value) -> None:
        self._rest = instantiate(self._state, self._next(), value)
        self._place += 1

    def selection(self, context: Context, dictionary: Term) -> Term:
        """The term that takes the next field from a dictionary."""
        names = ["_"] * len(self._constructor.fields)
        names[self._place] = classes.constraint_name("method")  # so that no step tells of it
        branch = Branch(self._constructor, tuple(names), Var(len(names) - 1 - self._place))
        return Match(dictionary, (branch,), None, context.quote(self.type))
