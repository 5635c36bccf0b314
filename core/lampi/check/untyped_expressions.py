"""Surface expressions as core terms, with no checking."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from weakref import WeakValueDictionary

from lampi.check import untyped_operators as operators
from lampi.check import untyped_shapes as shapes
from lampi.check.scope import Note, Scope
from lampi.check.untyped_locals import Locals
from lampi.check.untyped_matches import MatchTranslator
from lampi.check.untyped_shapes import UNKNOWN, Parameter, Shape
from lampi.errors import LampiError
from lampi.syntax import tree
from lampi.terms import core, known
from lampi.terms.core import HOLE, TYPE, App, Definition, Lam, Prim, Term, apply
from lampi.terms.primitive import BIND
from lampi.terms.primitives import TABLE
from lampi.terms.traverse import free_indices, shift

# A free variable is the same wherever it occurs, as it is on paper.
_FREE_VARIABLES: WeakValueDictionary[str, Definition] = WeakValueDictionary()


@dataclass(frozen=True, slots=True)
class Bound:
    """One name of a binder, translated."""

    name: str
    annotation: Term | None
    implicit: bool = False


def abstract(binders: Sequence[Bound], body: Term, *, pi: bool) -> Term:
    for each in reversed(binders):
        annotation = each.annotation or (HOLE if pi else None)
        body = Lam(each.name, annotation, body, each.implicit, pi)
    return body


class Translator:
    """Translates one item. Its methods recurse by plain calls alone, as `deep_recursion` asks."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.locals = Locals()
        self.notes: list[Note] = []
        self.free: dict[str, tree.Node] = {}  # each free variable, where it first occurs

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
                return self._function((), None, node).value, self.shape((), None, node)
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
                return _tuple([self.value(item) for item in node.items])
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
        return MatchTranslator(self.value, self._evident, self.locals, self.scope).translate(node)

    def _name(self, node: tree.Name) -> tuple[Term, Shape]:
        if local := self.locals.lookup(node.name):
            return self.locals.variable(local), local.shape
        if entry := self.scope.lookup(node.name):
            return entry.term, shapes.of_name(entry.term)
        self.free.setdefault(node.name, node)
        return _FREE_VARIABLES.setdefault(node.name, Definition(node.name)), UNKNOWN

    def _type_of(self, node: tree.TypeOf) -> Term:
        if local := self.locals.lookup(node.name):
            return core.VarT(self.locals.variable(local).index)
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

    def shape(
        self,
        parameters: Sequence[tree.Binder],
        type: tree.Expression | None,
        value: tree.Expression,
    ) -> Shape:
        """The shape of a function, from its text alone, so that its own body can call it."""
        inner, _ = _leading_binders(value)
        found = [
            Parameter(name.name, binder.implicit, self._annotation(binder.type))
            for binder in (*parameters, *inner)
            for name in binder.names
        ]
        return shapes.taking(found, UNKNOWN if inner else self._annotation(type))

    def binding(self, node: tree.Binding) -> core.Binding:
        return self._function(node.parameters, node.type, node.value, node.name.name)

    def _function(
        self,
        parameters: Sequence[tree.Binder],
        type: tree.Expression | None,
        value: tree.Expression,
        name: str = "_",
    ) -> core.Binding:
        mark = self.locals.mark()
        outer = self.enter(parameters)
        annotation = abstract(outer, self.value(type), pi=True) if type else None
        wanted = self._annotation(type)
        binders, body = _leading_binders(value)
        inner = self.enter(binders)
        term = operators.coerce(self.value(body), wanted, self.scope)
        self.locals.leave(mark)
        return core.Binding(name, annotation, abstract(outer + inner, term, pi=False))

    def _statements(
        self, statements: Sequence[tree.Binding | tree.Bind], last: tree.Expression
    ) -> Term:
        """A `let` or a `do`: each binding or action is seen by those after it."""
        mark, translated = self.locals.mark(), []
        for each in statements:
            if isinstance(each, tree.Binding):
                translated.append(self.binding(each))
                shape = self.shape(each.parameters, each.type, each.value)
            else:
                annotation = self.value(each.type) if each.type else None
                translated.append(core.Binding(each.name.name, annotation, self.value(each.action)))
                shape = self._annotation(each.type)
            self.locals.bind(each.name.name, shape)
        term = self.value(last)
        self.locals.leave(mark)
        for each, made in zip(reversed(statements), reversed(translated), strict=True):
            if isinstance(each, tree.Binding):
                term = core.Let(made.name, made.annotation, made.value, term)
            else:
                bind = apply(Prim(BIND), *[HOLE] * BIND.implicit, implicit=True)
                term = apply(bind, made.value, Lam(made.name, made.annotation, term))
        return term

    def _enter_recursive(self, nodes: Sequence[tree.Binding]) -> list[core.Binding]:
        for each in nodes:
            self.locals.bind(each.name.name, self.shape(each.parameters, each.type, each.value))
        return [self.binding(each) for each in nodes]

    def _letrec(self, node: tree.Let) -> Term:
        mark = self.locals.mark()
        term = core.LetRec(tuple(self._enter_recursive(node.bindings)), self.value(node.body))
        self.locals.leave(mark)
        return term

    def _record(self, node: tree.Record) -> Term:
        mark = self.locals.mark()
        bindings = self._enter_recursive(node.fields)
        fields = [self.value(field.name) for field in node.fields]
        self.locals.leave(mark)
        head = App(core.Record(tuple([each.name for each in bindings])), HOLE, implicit=True)
        return _bind_fields(bindings, apply(head, *fields))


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


def _tuple(items: list[Term]) -> Term:
    term = items.pop() if items else known.UNIT_VALUE
    for item in reversed(items):
        term = known.construct(known.PAIR_VALUE, item, term)
    return term


def _bind_fields(bindings: list[core.Binding], record: Term) -> Term:
    """A letrec stays folded under an open binder, so fields that only look back get `let`s."""
    later = range(len(bindings), 0, -1)  # for each binding, the number that are not before it
    for each, count in zip(bindings, later, strict=True):
        used = free_indices(each.value) | free_indices(each.annotation or HOLE)
        if min(used, default=count) < count:
            return core.LetRec(tuple(bindings), record)
    for each, count in zip(reversed(bindings), reversed(later), strict=True):
        annotation = each.annotation and shift(each.annotation, -count)
        record = core.Let(each.name, annotation, shift(each.value, -count), record)
    return record
