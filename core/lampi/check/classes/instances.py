"""The rule for `instance`: a definition for each method, and a dictionary that holds them."""

from __future__ import annotations

from collections.abc import Sequence

from lampi.check.classes.declarations import Fields, Header, require_methods
from lampi.check.declarations.definitions import assume
from lampi.check.expressions.functions import require_class
from lampi.check.expressions.rules import instance_of
from lampi.check.holes.constraints import settle
from lampi.check.rechecking import recheck
from lampi.check.reports import goals
from lampi.check.scope import Declared, Entry, Scope
from lampi.check.semantics import ranks
from lampi.check.semantics.evaluation import force, instantiate, parameter
from lampi.check.semantics.reduction import whnf
from lampi.check.semantics.state import State
from lampi.check.semantics.values import Applied, Function, Moved, Value, closed
from lampi.errors import LampiError
from lampi.printing import show
from lampi.syntax import tree
from lampi.syntax.sugar.parts import call
from lampi.terms import classes, naming
from lampi.terms.core import (
    App,
    Constructor,
    Definition,
    Lam,
    Prim,
    Term,
    Var,
    apply,
)
from lampi.terms.graphs import in_order
from lampi.terms.reach import set_groups, uses_among
from lampi.terms.traverse import rewrite
from lampi.wording import listing

ANY = ""  # the head of an instance that is for every type


def head_name(state: State, constraint: Applied) -> str:
    """What an instance is filed under: the outermost type constructor of its first argument."""
    type = whnf(state, constraint.arguments[constraint.implicits.index(False)])
    while isinstance(type, Function) and not type.lam.pi:  # such as IO, which is `λA. ST World A`
        type = whnf(state, instantiate(state, type, parameter(type).reference))
    if isinstance(type, Function):
        return "->"
    return classes.instance_key(type.head)


def declare_instance(state: State, node: tree.Instance, prelude: bool) -> Declared:
    instance = Instance(state, node, prelude)
    state.scope.bind(instance.dictionary.name, instance.entry)
    instance.check()
    return Declared(state.scope.own(), goals.notes(state, instance.header.holes))


class Instance:
    """Its dictionary is made before its methods are checked, so that they can use it."""

    def __init__(self, state: State, node: tree.Instance, prelude: bool) -> None:
        self._state, self._node, self._prelude = state, node, prelude
        state.scope = Scope(state.scope)
        self.header = Header(state, _type(state, node))
        constraint = force(state, self.header.result)
        assert isinstance(constraint, Applied)
        self._constraint, self._data = constraint, constraint.head
        self.dictionary = self.header.define(self._name(constraint), constraint, prelude)
        self._methods: dict[Definition, Value] = {}  # with their types
        self.dictionary.value = self._dictionary()
        state.unfinished |= {self.dictionary, *self._methods}
        filed = self._data.name, head_name(state, constraint)
        self.entry = Entry(self.dictionary, self.dictionary.type, True, node.doc, node.span, filed)

    def _name(self, constraint: Value) -> str:
        context = self.header.context
        names = [each.name for each in context.variables()]
        with naming.in_force(None):
            return f"instance {show(self.header.finish(context.quote(constraint)), names)}"

    def _dictionary(self) -> Term:
        state, header, context = self._state, self.header, self.header.context
        types = [context.quote(each) for each in self._constraint.arguments]
        term = apply(self._data.constructors[0], *types, implicit=True)
        fields = Fields(state, self._constraint)
        for _ in range(classes.superclass_count(self._data)):
            inherited = instance_of(context, self._node.type.span, fields.type)
            term = App(term, inherited)
            fields.give(inherited.reference)
        settle(state)
        for name in classes.methods(self._data):
            method = header.define(name, fields.type, self._prelude)
            state.scope.tell_fixity(name, Entry(method, method.type))
            self._methods[method] = fields.type
            term = App(term, header.passed_to(method))
            fields.give(context.value(term.argument))
        return header.close(term)

    def check(self) -> None:
        state, header, node = self._state, self.header, self._node
        known_before = set(state.scope.derived.values())
        require_methods(self._data, node.methods)
        written = {each.name.name: each for each in node.methods}
        written |= self._fill_in([each for each in self._methods if each.name not in written])
        bodies = {}
        for method, type in self._methods.items():
            if binding := written.get(method.name):
                method.span = None if self._prelude else binding.span
                bodies[method] = header.body(binding, type)
                state.define(method, closed(header.around(bodies[method])))
        settle(state)
        recheck(state)
        for method, body in bodies.items():
            method.value = header.close(body)
        own = [self.dictionary, *self._methods]
        for each in own:
            each.derived[classes.parts] = own
        _skip_aliases([m for m in self._methods if _may_be_alias(written.get(m.name))], own)
        # What was derived for the sake of this instance may use it in turn.
        derived = [each for each in state.scope.derived.values() if each not in known_before]
        _group([*own, *[part for each in derived for part in each.derived[classes.parts]]])
        state.unfinished -= {*own}

    def _fill_in(self, omitted: Sequence[Definition]) -> dict[str, tree.Binding]:
        """Give the methods that are left out their defaults. An instance of Num may lack some:
        they are errors only if they are called, and this gives their code."""
        scope, data, context = self._state.scope, self._data, self.header.context
        entry, built_in = scope.lookup(data.name), scope.from_prelude(data.name)
        is_built_in = built_in is not None and built_in.term is data
        entry = built_in if is_built_in else entry
        defaults = entry.defaults if entry and entry.term is data else {}
        types = [context.quote(each) for each in self._constraint.arguments]
        arguments = (*types, self.header.passed_to(self.dictionary))
        for method in omitted:
            if default := defaults.get(method.name):
                for _ in arguments:
                    assert isinstance(default, Lam)
                    default = default.body
                method.value = self.header.close(Moved(default, context.size, arguments))
        missing = [[each] for each in omitted if each.value is None]
        if is_built_in:  # There, defaults that need each other would never end.
            missing += [group for group in in_order(uses_among(omitted)) if len(group) > 1]
        span = self._node.type.span
        if is_built_in and data.name == "Num":
            problem = f"The {self.dictionary.name} does not define "
            return {
                name: tree.Binding(span, tree.Name(span, name), (), None, call(span, "error", text))
                for name in [each.name for group in missing for each in group]
                for text in [tree.Literal(span, f"{problem}{name}.")]
            }
        if missing:
            wanted = [listing([each.name for each in group], "or") for group in missing]
            problem = f"This instance must define {', and '.join(wanted)}."
            raise LampiError("type", problem, span)
        return {}


def _type(state: State, node: tree.Instance) -> Term:
    head = node.type.type
    while isinstance(head, tree.Lambda) and all(each.implicit for each in head.binders):
        head = head.body
    require_class(state, head)
    name = tree.Name(node.span, "instance")
    [entry] = assume(state, tree.Assume(node.span, (name,), node.type, "")).entries.values()
    assert entry.type is not None
    return entry.type


def _group(definitions: list[Definition]) -> None:
    for each in set_groups(definitions):
        ranks.enrol(each)


def _may_be_alias(method: tree.Binding | None) -> bool:
    """An annotation leaves no trace in the term, but `%total` must still get to see the method."""
    return not method or (not method.type and isinstance(method.value, tree.Name | tree.Operator))


def _skip_aliases(candidates: Sequence[Definition], definitions: Sequence[Definition]) -> None:
    """After `fmap = map`, a use of the method is a use of `map`."""
    aliases: dict[Term, Term] = {}
    for each in candidates:
        name = _named(each.value)
        if name and (name := aliases.get(name, name)) is not each:
            aliases = {old: name if new is each else new for old, new in aliases.items()}
            aliases[each] = name
    for each in definitions if aliases else ():
        each.value = each.value and rewrite(each.value, lambda term, _: aliases.get(term))


def _named(value: Term | None) -> Term | None:
    """The `f` of `λ{a} {b}. f {a} {b}`."""
    count = 0
    while isinstance(value, Lam) and value.implicit and not value.pi:
        value, count = value.body, count + 1
    for index in range(count):
        match value:
            case App(function, Var(found), implicit=True) if found == index:
                value = function
            case _:
                return None
    return value if isinstance(value, Definition | Prim | Constructor) else None
