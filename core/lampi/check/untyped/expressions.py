"""Surface expressions as core terms, with no checking."""

from __future__ import annotations

from collections.abc import Sequence
from weakref import WeakValueDictionary

from lampi.check import suspicious_names
from lampi.check.dependencies import FreeNames, components, needs_own_name
from lampi.check.scope import Note, Scope
from lampi.check.untyped import forms, operators, shapes
from lampi.check.untyped.forms import Bound, abstract
from lampi.check.untyped.locals import Locals
from lampi.check.untyped.matches import MatchTranslator
from lampi.check.untyped.shapes import UNKNOWN, Parameter, Shape
from lampi.errors import LampiError
from lampi.primitives.table import TABLE
from lampi.syntax import tree
from lampi.terms import core, known
from lampi.terms.core import HOLE, TYPE, App, Definition, Prim, Term
from lampi.terms.primitive import REF_CELL
from lampi.terms.traverse import shift

# A free variable is the same wherever it occurs, as it is on paper.
_FREE_VARIABLES: WeakValueDictionary[str, Definition] = WeakValueDictionary()


class Translator:
    """Translates one item. Its methods recurse by plain calls alone, as `deep_recursion` asks."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.locals = Locals()
        self.notes: list[Note] = []
        self.free: dict[str, tree.Node] = {}  # each free variable, where it first occurs
        self._free_names = FreeNames()

    def value(self, node: tree.Expression) -> Term:
        term, shape = self.callable(node)
        return shapes.expose(term, shape)

    def callable(self, node: tree.Expression) -> tuple[Term, Shape]:
        """A term that may still wait for implicit arguments, and its shape."""
        match node:
            case tree.Name():
                return self._name(node)
            case tree.Apply():
                return self._apply(node)
            case tree.Lambda(pi=False):
                return self._function(node)
            case tree.Literal():
                return core.Lit(node.value), Shape(data=known.SCALAR_TYPES[type(node.value)])
            case tree.Binary():
                return self._binary(node)
            case tree.Annotated():
                shape = self._annotation(node.type)
                return operators.coerce(self.value(node.value), shape, self.scope), shape
        return self._shapeless(node), UNKNOWN

    def _shapeless(self, node: tree.Expression) -> Term:
        match node:
            case tree.TypeOf():
                return self._type_of(node)
            case tree.Universe():
                return TYPE
            case tree.Hole():
                return self._hole(node)
            case tree.Operator():
                return operators.function(node.symbol)
            case tree.Negate():
                return App(Prim(TABLE["negate"]), self.value(node.operand))
            case tree.Lambda():
                return self.pi(node.binders, node.body)
            case tree.Let(recursive=True):
                return self._letrec(node)
            case tree.Let():
                return self._statements(node.bindings, node.body)
            case tree.Do():
                return self._statements(node.statements, node.last)
            case tree.Tuple():
                return forms.nested_pairs([self.value(item) for item in node.items])
            case tree.List():
                return known.make_list([self.value(item) for item in node.items])
            case tree.Record():
                return self._record(node)
            case tree.RecordType():
                binders = [tree.Binder(f.span, (f.name,), f.type, False) for f in node.fields]
                labels = tuple([field.name.name for field in node.fields])
                return App(core.RecordType(labels), self.pi(binders, tree.Universe(node.span)))
            case tree.Field():
                return core.Field(self.value(node.record), node.label.name)
            case tree.If():
                parts = [self.value(each) for each in (node.condition, node.then, node.otherwise)]
                return operators.choose(*parts)
        assert isinstance(node, tree.Match)
        self.notes += suspicious_names.in_arms(node.arms, self.scope.constructor, self.scope)
        return MatchTranslator(self.value, self._evident, self.locals, self.scope).translate(node)

    def _name(self, node: tree.Name) -> tuple[Term, Shape]:
        if local := self.locals.lookup(node.name):
            return self.locals.variable(local), local.shape
        if entry := self.scope.lookup(node.name):
            return entry.term, shapes.of_name(entry.term)
        if node.name == REF_CELL.name:  # so that a state that holds references reads back
            return forms.with_holes(REF_CELL), UNKNOWN
        self.free.setdefault(node.name, node)
        return _FREE_VARIABLES.setdefault(node.name, Definition(node.name)), UNKNOWN

    def _type_of(self, node: tree.TypeOf) -> Term:
        if local := self.locals.lookup(node.name):
            return HOLE if local.in_pattern else core.VarT(self.locals.variable(local).index)
        entry = self.scope.lookup(node.name)
        return entry.type if entry and entry.type else HOLE

    def _hole(self, node: tree.Hole) -> Term:
        if not node.name:
            return HOLE
        message = f"?{node.name} is still to be filled in. It has no type in untyped mode."
        self.notes.append(Note("goal", message, node.span))
        return core.Hole(node.name)

    def _evident(self, node: tree.Expression) -> Shape:
        """The data type of a scrutinee, if its annotation tells."""
        if isinstance(node, tree.Name) and (local := self.locals.lookup(node.name)):
            return Shape(data=local.shape.data)
        return self._annotation(node.type) if isinstance(node, tree.Annotated) else UNKNOWN

    def _annotation(self, node: tree.Expression | None) -> Shape:
        if not isinstance(node, tree.Name) or self.locals.lookup(node.name):
            return UNKNOWN
        entry = self.scope.lookup(node.name)
        return shapes.of_annotation(entry.term) if entry else UNKNOWN

    def _apply(self, node: tree.Apply) -> tuple[Term, Shape]:
        term, shape = self.callable(node.function)
        for argument in node.arguments:
            term, shape = _skip_implicits(term, shape, argument)
            if argument.implicit and not (shape.parameter and shape.parameter.implicit):
                continue  # Nothing waits for it, as unchecked values take none.
            wanted = shape.parameter.shape if shape.parameter else UNKNOWN
            value = operators.coerce(self.value(argument.value), wanted, self.scope)
            term, shape = App(term, shapes.conceal(value, wanted), argument.implicit), shape.after()
        return term, shape

    def _binary(self, node: tree.Binary) -> tuple[Term, Shape]:
        left, left_shape = self.callable(node.left)
        right, right_shape = self.callable(node.right)
        operands = shapes.expose(left, left_shape), shapes.expose(right, right_shape)
        evident = {shapes.result(left_shape), shapes.result(right_shape)}
        return operators.binary(node.operator.symbol, *operands, evident, self.scope)

    def enter(self, binders: Sequence[tree.Binder]) -> list[Bound]:
        """Go under some binders. The caller leaves them again."""
        entered = []
        for binder in binders:
            annotation = self.value(binder.type) if binder.type else None
            shape = self._annotation(binder.type)
            for place, name in enumerate(binder.names):
                shifted = annotation and shift(annotation, place)
                entered.append(Bound(name.name, shifted, binder.implicit))
                self.locals.bind(name.name, shape)
        return entered

    def pi(self, binders: Sequence[tree.Binder], body: tree.Expression) -> Term:
        mark = self.locals.mark()
        term = abstract(self.enter(binders), self.value(body), pi=True)
        self.locals.leave(mark)
        return term

    def shape(self, node: tree.Binding) -> Shape:
        """The shape of a binding, from its text alone, so that its own value can call it."""
        inner, _ = _leading_binders(node.value)
        result = UNKNOWN if inner else self._annotation(node.type)
        return self._taking([*node.parameters, *inner], result)

    def _taking(self, binders: Sequence[tree.Binder], result: Shape) -> Shape:
        parameters = [
            Parameter(name.name, binder.implicit, self._annotation(binder.type))
            for binder in binders
            for name in binder.names
        ]
        return shapes.taking(parameters, result)

    def _function(self, node: tree.Expression) -> tuple[Term, Shape]:
        """A run of λs, which may be empty, and the body under it."""
        binders, body = _leading_binders(node)
        mark, shape = self.locals.mark(), self._taking(binders, UNKNOWN)
        term = abstract(self.enter(binders), self.value(body), pi=False)
        self.locals.leave(mark)
        return term, shape

    def binding(self, node: tree.Binding) -> core.Binding:
        self.notes += suspicious_names.in_parameters(node.parameters, self.scope.constructor)
        mark = self.locals.mark()
        parameters = self.enter(node.parameters)
        annotation = abstract(parameters, self.value(node.type), pi=True) if node.type else None
        value = self._function(node.value)[0]
        value = operators.coerce(value, self._annotation(node.type), self.scope)
        self.locals.leave(mark)
        return core.Binding(node.name.name, annotation, abstract(parameters, value, pi=False))

    def _enter(self, node: tree.Binding | tree.Bind) -> core.Binding:
        """Go under a binding that does not see itself, or under the result of an action."""
        if isinstance(node, tree.Binding):
            binding, shape = self.binding(node), self.shape(node)
        else:
            annotation = self.value(node.type) if node.type else None
            binding = core.Binding(node.name.name, annotation, self.value(node.action))
            shape = self._annotation(node.type)
        self.locals.bind(binding.name, shape)
        return binding

    def _enter_recursive(self, nodes: Sequence[tree.Binding]) -> list[core.Binding]:
        for each in nodes:
            self.locals.bind(each.name.name, self.shape(each))
        return [self.binding(each) for each in nodes]

    def _statements(
        self, statements: Sequence[tree.Binding | tree.Bind], last: tree.Expression
    ) -> Term:
        """A `let` or a `do`."""
        mark = self.locals.mark()
        entered = [(each, self._enter(each)) for each in statements]
        term = self.value(last)
        self.locals.leave(mark)
        for each, binding in reversed(entered):
            term = (
                forms.let(binding, term)
                if isinstance(each, tree.Binding)
                else forms.bind(binding, term)
            )
        return term

    def _letrec(self, node: tree.Let) -> Term:
        mark = self.locals.mark()
        term = core.LetRec(tuple(self._enter_recursive(node.bindings)), self.value(node.body))
        self.locals.leave(mark)
        return term

    def _record(self, node: tree.Record) -> Term:
        """A field that others mention is bound by a `let`, or by a `letrec` if it is on a cycle."""
        fields = {field.name.name: field for field in node.fields}
        mentions = {field: self._mentions(field, fields) for field in node.fields}
        mentioned = {field for others in mentions.values() for field in others}
        mark, layers = self.locals.mark(), []
        for group in components(mentions):
            if len(group) > 1 or group[0] in mentions[group[0]]:
                layers.append((self._enter_recursive(group), True))
            elif group[0] in mentioned:
                layers.append(([self._enter(group[0])], False))
        term: Term = App(core.Record(tuple(fields)), HOLE, implicit=True)
        for field in node.fields:
            if field in mentioned:
                term = App(term, self.value(field.name))
            else:
                term = App(term, shapes.expose(self.binding(field).value, self.shape(field)))
        self.locals.leave(mark)
        for bindings, recursive in reversed(layers):
            term = core.LetRec(tuple(bindings), term) if recursive else forms.let(bindings[0], term)
        return term

    def _mentions(self, field: tree.Binding, fields: dict[str, tree.Binding]) -> list[tree.Binding]:
        names, label = self._free_names.of(field), field.name.name
        if needs_own_name(field) and (self.locals.lookup(label) or self.scope.lookup(label)):
            names.discard(label)
        return [fields[name] for name in sorted(names) if name in fields]


def _leading_binders(value: tree.Expression) -> tuple[list[tree.Binder], tree.Expression]:
    binders: list[tree.Binder] = []
    while isinstance(value, tree.Lambda) and not value.pi:
        binders += value.binders
        value = value.body
    return binders, value


def _skip_implicits(term: Term, shape: Shape, argument: tree.Argument) -> tuple[Term, Shape]:
    """Give a hole to each implicit parameter before the one that `argument` is for."""
    start = shape
    while shape.parameter and shape.parameter.implicit:
        if argument.implicit and argument.name in (None, shape.parameter.name):
            return term, shape
        term, shape = App(term, HOLE, implicit=True), shape.after()
    if argument.name and shape is not start:
        problem = f"There is no implicit parameter {argument.name} here."
        raise LampiError("type", problem, argument.span)
    return term, shape
