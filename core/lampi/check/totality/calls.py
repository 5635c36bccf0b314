"""The call graph of some terms: who calls whom, and what each call does to sizes.

A function has a node for each way in which it is used: with so many arguments, for this field of
its result, or with that function as an argument. So in `size (Node kids) = sum (map size kids)`
there is a node for `map size`, which calls `size` with a part of its list. A function that goes
where we cannot follow is taken to be called there, with arguments of any size.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from functools import partial

from lampi.check.semantics.environment import EMPTY, Env, extend, latest, lookup, size
from lampi.check.totality import sizes
from lampi.check.totality.selections import Step, eliminations, fields_of, is_selector, label_of
from lampi.check.totality.size_change import Call, Node
from lampi.check.totality.sizes import Built, Part, Shapes, Size
from lampi.terms import classes, core
from lampi.terms.core import App, Definition, Field, Lam, Let, LetRec, Match, Term, Var
from lampi.terms.traverse import children, free_indices

# These keep the number of nodes finite. What lies beyond them is not followed.
_MOST_DEPTH = 8
_SPARE_USES = 6  # past the λs that a function starts with


@dataclass(frozen=True, slots=True)
class _Place:
    """Where a term stands. `env` holds a name and a `_Value` for each binder."""

    node: Node
    env: Env
    shapes: Shapes
    bounded: frozenset[Part] = frozenset()  # the Ints that a test has found to be above a literal

    def bind(self, names: Iterable[str], values: Iterable[_Value]) -> _Place:
        env = self.env
        for entry in zip(names, values, strict=True):
            env = extend(env, entry)
        return replace(self, env=env)

    def value(self, index: int) -> _Value:
        value: _Value = lookup(self.env, index)[1]
        return value

    def size(self, variable: Var) -> Part:
        return value if isinstance(value := self.value(variable.index), Part) else Part()

    def names(self) -> list[str]:
        return [name for name, _ in latest(self.env, size(self.env))]


@dataclass(slots=True, eq=False)
class _Function:
    """Code that may lead to a recursive call. It has a name only if it may be recursive itself."""

    name: str
    term: Term
    place: _Place


_Value = Size | _Function
_Uses = tuple[_Value | str, ...]  # what is done with a term: arguments, and labels of fields


def call_graph(
    group: Collection[Definition], terms: Iterable[Term], spend: Callable[[int], None]
) -> list[Node]:
    """For terms in which only the `group`, and what a `letrec` binds, can be recursive."""
    walker = _Walker(group, spend)
    for term in terms:
        walker.walk(term, walker.outside)
    while walker.unvisited:
        walker.walk(*walker.unvisited.popleft())
    return list(walker.nodes.values())


class _Walker:
    def __init__(self, group: Collection[Definition], spend: Callable[[int], None]) -> None:
        self.nodes: dict[object, Node] = {}
        self.unvisited = deque[tuple[Term, _Place, _Uses]]()
        self.outside = _Place(Node("", [], []), EMPTY, {})
        self._group = group
        self._spend = spend
        self._definitions: dict[Definition, _Function] = {}
        self._recursive: dict[Term, bool] = {}

    def walk(self, term: Term, at: _Place, uses: _Uses = ()) -> Size:
        """Record the calls that a term makes when it is used so, and give the result's size."""
        self._spend(1)
        head, steps = eliminations(term)
        has_size = isinstance(head, Var | core.Constructor | core.Numeral) or is_selector(head)
        if not (has_size or _functions(uses) or self._may_recurse(term, at)):
            return sizes.counted_down(term, at.size, at.bounded)
        start, labels = fields_of(head)
        is_selected = bool(labels) and len(steps) + len(uses) > start + len(labels)
        uses = (*[self._use(step, at, is_selected) for step in steps], *uses)
        if _functions(uses):  # Which instance it is tells what `f <$> xs` does with `f`.
            uses = (*map(partial(_instance, at), steps, uses), *uses[len(steps) :])
        if is_selected and (label := uses[count := start + len(labels)]) in labels:
            field = uses[start + labels.index(label)]
            assert not isinstance(field, str)
            return self._apply(field, uses[count + 1 :], term, at)
        match head:
            case Var() | core.VarT():
                return self._apply(at.value(head.index), uses, term, at)
            case Definition() if head.value and is_selector(head):
                return self.walk(head.value, replace(at, env=EMPTY), uses)
            case Definition() if head.value and (head in self._group or _functions(uses)):
                if head in self._group:
                    uses = self._lose(uses, term, at)
                function = _Function(head.name, head.value, self.outside)
                return self._apply(self._definitions.setdefault(head, function), uses, term, at)
            case core.Constructor() if len(uses) == head.arity:
                fields = self._lose(uses, term, at)[head.data.parameters :]
                return Built(head, tuple([each for each in fields if not isinstance(each, str)]))
            case core.Numeral():
                return sizes.numeral(head.value)
            case Lam():
                return self._lambda(head, at, uses)
            case Let():
                self._annotation(head.annotation, at)
                inner = at.bind([head.name], [self._argument(head.value, at)])
                return self.walk(head.body, inner, uses)
            case LetRec():
                return self.walk(head.body, self._letrec(head, at), uses)
            case Match():
                self._match(head, at, uses)
                return Part()
        self._lose(uses, term, at)
        return Part()

    def _annotation(self, type: Term | None, at: _Place) -> None:
        if type and self._may_recurse(type, at):
            self.walk(type, at)

    def _use(self, step: Step, at: _Place, lazily: bool) -> _Value | str:
        if isinstance(step, App):
            return self._argument(step.argument, at, lazily)
        self._annotation(step.type, at)
        return label_of(step)

    def _argument(self, term: Term, at: _Place, lazily: bool = False) -> _Value:
        """A function is looked into where it is used. Anything else counts as evaluated here."""
        if isinstance(term, Var):
            value = at.value(term.index)
            # A recursive name is wrapped, so that an error shows it as it was written here.
            return _Function("", term, at) if isinstance(value, _Function) and value.name else value
        if lazily or (self._may_recurse(term, at) and _is_function(term, at)):
            return _Function("", term, at)
        return self.walk(term, at)

    def _lambda(self, lam: Lam, at: _Place, uses: _Uses) -> Size:
        self._annotation(lam.annotation, at)
        argument = uses[0] if uses and not isinstance(uses[0], str) else Part()
        if isinstance(argument, Part) and not (argument.name or lam.implicit):
            argument.name = lam.name
        result = self.walk(lam.body, at.bind([lam.name], [argument]), uses[1:])
        return result if uses else Part()

    def _letrec(self, letrec: LetRec, at: _Place) -> _Place:
        functions = [_Function(each.name, each.value, at) for each in letrec.bindings]
        inner = at.bind([each.name for each in functions], functions)
        for function in functions:
            function.place = inner
        for function, binding in zip(functions, letrec.bindings, strict=True):
            self._annotation(binding.annotation, inner)
            self._node(function, ())  # Even one that is never used must end.
        return inner

    def _match(self, match: Match, at: _Place, uses: _Uses) -> None:
        self._annotation(match.type, at)
        subject = self.walk(match.scrutinee, at)
        for branch in match.branches:
            shape = sizes.take_apart(subject, branch.constructor, at.shapes)
            inner = at.bind(branch.names, shape.fields)
            if isinstance(subject, Part):
                inner = replace(inner, shapes={**at.shapes, subject: shape})
            if number := sizes.bounded_by(match.scrutinee, branch.constructor, at.size):
                inner = replace(inner, bounded=at.bounded | {number})
            self.walk(branch.body, inner, uses)
        if match.default:
            self.walk(match.default, at, uses)

    def _apply(self, value: _Value, uses: _Uses, term: Term, at: _Place) -> Size:
        if isinstance(value, _Function):
            self._call(value, uses, term, at)
            return Part()
        for use in self._lose(uses, term, at):
            value = sizes.after(value, use)
        return value

    def _lose(self, uses: _Uses, term: Term, at: _Place) -> tuple[Size | str, ...]:
        """Lose track of the functions among some uses."""
        return tuple(
            [self._apply(u, (), term, at) if isinstance(u, _Function) else u for u in uses]
        )

    def _call(self, function: _Function, uses: _Uses, term: Term, at: _Place) -> None:
        most = len(core.telescope(function.term)[0]) + _SPARE_USES
        self._lose(uses[most:], term, at)
        uses = uses[:most]
        if any(each.place.node.depth > _MOST_DEPTH for each in _functions(uses)):
            uses = self._lose(uses, term, at)
        callee = self._node(function, uses)
        given = dict(zip(callee.parameters, [u for u in uses if isinstance(u, Size)], strict=True))
        self._spend(len(at.node.variables) * len(callee.variables))
        compare = sizes.Comparison(at.shapes)
        arcs = [
            (old, new, change)
            for old in at.node.variables
            for new in callee.variables
            if (change := compare.change(old, given.get(new, new)))
        ]
        at.node.calls.append(Call(callee, frozenset(arcs), term, at.names))

    def _node(self, function: _Function, uses: _Uses) -> Node:
        key = function, *[None if isinstance(use, Size) else use for use in uses]
        if key not in self.nodes:
            general = tuple([Part() if isinstance(use, Size) else use for use in uses])
            parameters = [use for use in general if isinstance(use, Part)]
            around = [each.place.node for each in (function, *_functions(uses))]
            outer = dict.fromkeys(variable for node in around for variable in node.variables)
            depth = 1 + max(node.depth for node in around)
            node = self.nodes[key] = Node(function.name, [*outer, *parameters], parameters, depth)
            self.unvisited.append((function.term, replace(function.place, node=node), general))
        return self.nodes[key]

    def _may_recurse(self, term: Term, at: _Place) -> bool:
        return self._is_recursive(term) or any(
            isinstance(at.value(index), _Function) for index in free_indices(term)
        )

    def _is_recursive(self, term: Term) -> bool:
        if term not in self._recursive:
            inside = [self._is_recursive(child) for child, _ in children(term)]
            self._recursive[term] = isinstance(term, LetRec) or term in self._group or any(inside)
        return self._recursive[term]


def _instance(at: _Place, step: Step, use: _Value | str) -> _Value | str:
    """A use again, but as something to look into if it is an instance of a class."""
    if isinstance(step, App) and isinstance(use, Part):
        head = core.spine(step.argument)[0]
        if isinstance(head, Definition) and classes.is_instance(head):
            return _Function("", step.argument, at)
    return use


def _functions(uses: _Uses) -> list[_Function]:
    return [use for use in uses if isinstance(use, _Function)]


def _is_function(term: Term, at: _Place) -> bool:
    """Whether a term looks like a function, or a record or an instance. It is safe to err."""
    head, arguments = core.spine(term)
    while isinstance(head, Var) and isinstance(function := at.value(head.index), _Function):
        head, at = function.term, function.place
        if function.name:
            break
    if isinstance(head, Definition) and head.value:
        head = head.value
    count = len(arguments)
    while isinstance(head, Let | LetRec) or (count and isinstance(head, Lam)):
        count, head = count - isinstance(head, Lam), head.body
    head = core.spine(head)[0]
    is_dictionary = isinstance(head, core.Constructor) and classes.is_class(head.data)
    is_field = isinstance(head, Field | Match) and bool(label_of(head))
    return not count and (is_dictionary or is_field or isinstance(head, Lam | core.Record))
