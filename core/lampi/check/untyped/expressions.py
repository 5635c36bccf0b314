"""Surface expressions as core terms, with no checking."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial, reduce
from weakref import WeakValueDictionary

from lampi.check import suspicious_names
from lampi.check.scope import Note, Scope
from lampi.check.untyped import forms, operators, records, shapes
from lampi.check.untyped.evident import Evident, leading_binders
from lampi.check.untyped.forms import Bound, abstract
from lampi.check.untyped.locals import Locals
from lampi.check.untyped.matches import MatchTranslator
from lampi.check.untyped.shapes import UNKNOWN, Shape
from lampi.errors import LampiError
from lampi.primitives.table import TABLE
from lampi.syntax import tree
from lampi.syntax.free_names import LETTER, FreeNames
from lampi.syntax.sugar.parts import applied, call
from lampi.terms import core, known
from lampi.terms.core import HOLE, TYPE, App, Definition, Layer, Prim, Term, wrap
from lampi.terms.primitive import REF_CELL
from lampi.terms.traverse import shift

# A free variable is the same wherever it occurs, as it is on paper.
_FREE_VARIABLES: WeakValueDictionary[str, Definition] = WeakValueDictionary()
_ON_PAPER = ("succ", "pred")  # They stay free, as they are in `two succ zero`.


class Translator:
    """Translates one item. Its methods recurse by plain calls alone, as `deep_recursion` asks."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.locals = Locals()
        self.evident = Evident(scope, self.locals)
        self.notes: list[Note] = []
        self.free: dict[str, tree.Node] = {}  # each free variable, where it first occurs
        self.free_names = FreeNames()

    def value(self, node: tree.Expression) -> Term:
        term, shape = self.callable(node)
        return shapes.expose(term, shape)

    def callable(self, node: tree.Expression) -> tuple[Term, Shape]:
        """A term that may still wait for implicit arguments, and its shape."""
        match node:
            case tree.Name():
                return self._name(node)
            case tree.PreludeName():
                term = self.scope.required(node.name, node.span).term
                return term, shapes.of_name(term)
            case tree.Operator() if node.symbol == "$" or self._is_own(node.symbol):
                return self._name(tree.Name(node.span, node.symbol))
            case tree.Apply():
                return self._apply(node)
            case tree.Cases():
                return self._cases(node, UNKNOWN), UNKNOWN
            case tree.Update():
                return records.update(self, node)
            case tree.Record():
                return records.record(self, node), self.evident.labels(node)
            case tree.Lambda(pi=False):
                return self._function(node)
            case tree.Literal():
                return core.Lit(node.value), Shape(data=known.SCALAR_TYPES[type(node.value)])
            case tree.Binary():
                return self._binary(node)
            case tree.Annotated():
                shape = self.evident.annotation(node.type)
                return operators.coerce(self.value(node.value), shape, self.scope), shape
        return self._shapeless(node), UNKNOWN

    def _shapeless(self, node: tree.Expression) -> Term:
        match node:
            case tree.TypeOf():
                return self._type_of(node)
            case tree.Character():
                if self.locals.lookup(name := f"{node.value}'") or self.scope.knows(name):
                    return self._type_of(tree.TypeOf(node.span, name))
                return known.character(node.value)
            case tree.Scheme():
                return self._scheme(node)
            case tree.Part():
                return self.value(call(node.span, "fst" if node.first else "snd", node.pair))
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
            case tree.Let():
                return self._let(node)
            case tree.Do():
                return self._do(node)
            case tree.Tuple():
                return known.make_tuple([self.value(item) for item in node.items])
            case tree.List():
                return known.make_list([self.value(item) for item in node.items])
            case tree.RecordType():
                binders = [tree.Binder(f.span, (f.name,), f.type, False) for f in node.fields]
                labels = tuple([field.name.name for field in node.fields])
                return App(core.RecordType(labels), self.pi(binders, tree.Universe(node.span)))
            case tree.Field():
                return core.Field(self.value(node.record), node.label.name)
            case tree.If():
                parts = [self.value(each) for each in (node.condition, node.then, node.otherwise)]
                return operators.choose(*parts)
            case tree.Rewrite():  # It changes only a type.
                self.value(node.proof)
                return self.value(node.body)
            case tree.Calc():
                proofs = [each.proof or tree.PreludeName(each.span, "Refl") for each in node.links]
                return self.value(reduce(partial(call, node.span, "trans"), proofs))
        assert isinstance(node, tree.Match)
        self.notes += suspicious_names.in_arms(node.arms, self.scope.constructor, self.scope)
        return MatchTranslator(self).translate(node)

    def _cases(self, node: tree.Cases, shape: Shape) -> Term:
        self.notes += suspicious_names.in_arms(node.arms, self.scope.constructor, self.scope)
        parameters = []
        for each in node.arms[0].patterns:
            if not each.implicit:
                parameters.append(shape.parameter.shape if shape.parameter else UNKNOWN)
                shape = shape.after()
        return operators.coerce_result(
            MatchTranslator(self).function(node, parameters), len(parameters), shape, self.scope
        )

    def _scheme(self, node: tree.Scheme) -> Term:
        """Its letters are free variables, and worth no warning."""
        known_before = set(self.free)
        term = self.value(node.type)
        for name in self.free.keys() - known_before:
            if LETTER.fullmatch(name):
                del self.free[name]
        return term

    def _is_own(self, name: str) -> bool:
        return name != "::" and (bool(self.locals.lookup(name)) or self.scope.is_own(name))

    def _name(self, node: tree.Name) -> tuple[Term, Shape]:
        if local := self.locals.lookup(node.name):
            return self.locals.variable(local), local.shape
        is_free = node.name in _ON_PAPER and not self.scope.is_own(node.name)
        if entry := None if is_free else self.scope.lookup(node.name):
            return operators.with_instances(node, entry, self.scope)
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
        if self._is_own(symbol := node.operator.symbol):
            return self._apply(call(node.span, node.operator, node.left, node.right))
        if symbol == "$":
            return self._apply(applied(node))
        left, left_shape = self.callable(node.left)
        right, right_shape = self.callable(node.right)
        operands = shapes.expose(left, left_shape), shapes.expose(right, right_shape)
        evident = {shapes.result(left_shape), shapes.result(right_shape)}
        return operators.binary(symbol, *operands, evident, self.scope)

    def enter(self, binders: Sequence[tree.Binder]) -> list[Bound]:
        """Go under some binders. The caller leaves them again."""
        entered = []
        for binder in binders:
            annotation = self.value(binder.type) if binder.type else None
            shape = self.evident.annotation(binder.type)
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

    def _function(self, node: tree.Expression) -> tuple[Term, Shape]:
        """A run of λs, which may be empty, and the body under it."""
        binders, body = leading_binders(node)
        mark, shape = self.locals.mark(), self.evident.taking(binders, UNKNOWN)
        term = abstract(self.enter(binders), self.value(body), pi=False)
        self.locals.leave(mark)
        return term, shape

    def binding(self, node: tree.Binding) -> core.Binding:
        self.notes += suspicious_names.in_parameters(node.parameters, self.scope.constructor)
        mark = self.locals.mark()
        parameters = self.enter(node.parameters)
        annotation = abstract(parameters, self.value(node.type), pi=True) if node.type else None
        if isinstance(node.value, tree.Cases):
            value = self._cases(node.value, self.evident.annotation(node.type))
        else:
            value = self._function(node.value)[0]
            value = operators.coerce(value, self.evident.annotation(node.type), self.scope)
        self.locals.leave(mark)
        return core.Binding(node.name.name, annotation, abstract(parameters, value, pi=False))

    def enter_binding(self, node: tree.Binding | tree.Bind) -> core.Binding:
        """Go under a binding that does not see itself, or under the result of an action."""
        if isinstance(node, tree.Binding):
            binding, shape = self.binding(node), self.evident.binding(node)
        else:
            annotation = self.value(node.type) if node.type else None
            binding = core.Binding(node.name.name, annotation, self.value(node.action))
            shape = self.evident.annotation(node.type)
        self.locals.bind(binding.name, shape)
        return binding

    def enter_recursive(self, nodes: Sequence[tree.Binding]) -> Layer:
        for each in nodes:
            self.locals.bind(each.name.name, self.evident.binding(each))
        return tuple([self.binding(each) for each in nodes])

    def enter_group(self, node: tree.Let | tree.Group) -> list[Layer]:
        if node.recursive:
            return [self.enter_recursive(node.bindings)]
        return [self.enter_binding(each) for each in node.bindings]

    def _let(self, node: tree.Let) -> Term:
        mark = self.locals.mark()
        term = wrap(self.enter_group(node), self.value(node.body))
        self.locals.leave(mark)
        return term

    def _do(self, node: tree.Do) -> Term:
        mark = self.locals.mark()
        entered = [(each, self.enter_binding(each)) for each in node.statements]
        term = self.value(node.last)
        self.locals.leave(mark)
        for each, binding in reversed(entered):
            is_let = isinstance(each, tree.Binding)
            term = wrap([binding], term) if is_let else forms.bind(binding, term)
        return term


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
