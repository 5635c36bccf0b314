"""Finding the instance for a constraint, as soon as its types are known well enough."""

from __future__ import annotations

from collections.abc import Iterator

from lampi.check.classes.declarations import Fields
from lampi.check.classes.deriving import Underivable, derive
from lampi.check.classes.instances import ANY, head_name
from lampi.check.expressions.methods import DEFAULTS
from lampi.check.expressions.rules import Typed, Wanted, checks
from lampi.check.holes.choices import default_of, narrow
from lampi.check.holes.constraints import expect
from lampi.check.holes.unification import Unifier
from lampi.check.reports.display import Display
from lampi.check.semantics.context import Context
from lampi.check.semantics.evaluation import domain, force, instantiate
from lampi.check.semantics.occurrences import open_holes
from lampi.check.semantics.reduction import blocker, whnf
from lampi.check.semantics.state import Problem
from lampi.check.semantics.values import (
    Applied,
    Function,
    Meta,
    Others,
    Overload,
    Role,
    Value,
    Variable,
    closed,
    head_of,
    hole_of,
)
from lampi.errors import LampiError, Span
from lampi.terms import classes
from lampi.terms.core import App, Definition, Term
from lampi.terms.known import STRING
from lampi.wording import excerpt

_DEEPEST = 200
_CONSTRUCTOR = Overload((), others=Others.ALL)


@checks(Wanted)
def _wanted(context: Context, node: Wanted, constraint: Value) -> Term:
    return _Search(context, node.span, constraint).start()


class _Search(Problem):
    """The candidates are the constraints in scope, then the instances from the latest to the
    earliest, then a derived one. The first that fits is taken, unless an earlier may yet fit."""

    __slots__ = ("constraint", "context", "depth", "parent", "placeholder", "span", "why_not")
    is_default = True

    def __init__(
        self, context: Context, span: Span, constraint: Value, parent: _Search | None = None
    ) -> None:
        super().__init__(context.state)
        goal = force(context.state, constraint)
        assert isinstance(goal, Applied)
        self.context, self.span, self.constraint, self.parent = context, span, goal, parent
        self.depth: int = parent.depth + 1 if parent else 0
        self.placeholder = context.hole(span, goal, role=Role.POSTPONED)
        self.placeholder.problem = self
        self.why_not: list[str] = []

    def start(self) -> Term:
        if self.depth > _DEEPEST:
            root = self._chain()[-1]
            problem = f"The search for an instance {root._shown()} does not end."
            hint = "The constraints of an instance should be on smaller types than its own."
            raise LampiError("type", problem, self.span, hints=[hint])
        self._give_defaults()
        self.context.state.problems.append(self)
        self.retry()
        return self.placeholder

    def _types(self) -> list[Value]:
        given = zip(self.constraint.arguments, self.constraint.implicits, strict=True)
        return [argument for argument, implicit in given if not implicit]

    def _give_defaults(self) -> None:
        """A hole under a class is a type or a type constructor, never a λ: see `unification`."""
        state, data = self.context.state, self.constraint.head
        overload = DEFAULTS.get(data.name) if self._is_built_in() else None
        for type in self._types():
            meta = hole_of(force(state, type))
            if meta and (overload or isinstance(whnf(state, meta.type), Function)):
                narrow(self.context, type, overload or _CONSTRUCTOR)

    def _is_built_in(self) -> bool:
        entry = self.context.state.scope.from_prelude(self.constraint.head.name)
        return entry is not None and entry.term is self.constraint.head

    def _holes(self) -> list[Meta]:
        return list(open_holes(self.context.state, self.context.quote(self.constraint)))

    def retry(self, last_chance: bool = False) -> None:
        state = self.context.state
        blockers = [blocker(whnf(state, each)) for each in self._types()]
        possible = []
        for candidate in [] if all(blockers) else self._candidates(any_head=bool(blockers[0])):
            if (fits := self._fits(candidate)) is not False:
                possible.append(candidate)
            if fits:
                possible = [candidate] if last_chance else possible
                break
        if len(possible) == 1:
            self._take(possible[0])
        elif possible or all(blockers):
            for meta in self._holes():
                meta.waiting += [self] * (self not in meta.waiting)
        else:
            raise self._missing()

    def _candidates(self, any_head: bool) -> Iterator[Typed]:
        state, data = self.context.state, self.constraint.head
        if state.constrained:
            for variable in reversed(self.context.variables()):
                if classes.is_constraint(variable.name):
                    yield from self._with_superclasses(self.context.term(variable), variable.type)
        heads = [None] if any_head else dict.fromkeys([head_name(state, self.constraint), ANY])
        for head in heads:
            for entry in state.scope.instances(data.name, head):
                assert entry.type is not None
                yield entry.term, closed(entry.type)
        try:
            if self._is_built_in() and (derived := derive(state, data, self._types()[0])):
                assert derived.type is not None
                yield derived, closed(derived.type)
        except Underivable as failure:
            self.why_not = failure.reasons

    def _with_superclasses(self, dictionary: Term, type: Value) -> Iterator[Typed]:
        constraint = force(self.context.state, type)
        if not (isinstance(constraint, Applied) and classes.is_class(constraint.head)):
            return
        if constraint.head is self.constraint.head:
            yield dictionary, constraint
            return
        fields = Fields(self.context.state, constraint)
        for _ in range(classes.superclass_count(constraint.head)):
            inherited = fields.selection(self.context, dictionary)
            yield from self._with_superclasses(inherited, fields.type)
            fields.give(self.context.value(inherited))

    def _open(self, candidate: Typed) -> tuple[Term, Value, list[_Search]]:
        """A candidate with holes for its parameters, and the searches that it would need."""
        context, (term, type), needs = self.context, candidate, []
        while isinstance(function := force(context.state, type), Function):
            if classes.is_constraint(function.lam.name):
                needs.append(_Search(context, self.span, domain(function), self))
                meta = needs[-1].placeholder
            else:
                meta = context.hole(self.span, domain(function))
            term, type = App(term, meta, True), instantiate(context.state, function, meta.reference)
        return term, type, needs

    def _fits(self, candidate: Typed) -> bool | None:
        """None if that depends on what the holes in the constraint turn out to be."""
        state, holes = self.context.state, self._holes()
        mark, ready, unifier = len(state.trail), len(state.ready), Unifier(state)
        fits = unifier.succeeds(self._open(candidate)[1], self.constraint)
        is_sure = not unifier.waiting and all(hole_of(force(state, h.reference)) for h in holes)
        state.undo(mark)
        del state.ready[ready:]
        return None if fits and not is_sure else fits

    def _take(self, candidate: Typed) -> None:
        self.done = True
        self.context.state.spend()
        if isinstance(candidate[0], Definition) and not self._is_built_in():
            self.context.state.mentioned[candidate[0]] = None
        term, type, needs = self._open(candidate)
        self.context.state.assign(self.placeholder, term)
        expect(self.context, self.span, type, self.constraint)
        for each in needs:
            each.start()

    def insist(self) -> bool:
        for meta in self._holes():
            if meta.overload and meta.overload.types:
                default = default_of(self.context, self.span, meta.overload)
                expect(self.context, self.span, default, meta.reference)
                return True
        self.retry(last_chance=True)
        return self.done

    def _chain(self) -> list[_Search]:
        chain = [self]
        while parent := chain[-1].parent:
            chain.append(parent)
        return chain

    def _shown(self) -> str:
        return Display(self.context).show(self.constraint)

    def failure(self) -> LampiError | None:
        if any(meta.role is Role.GOAL for meta, _, _ in self.context.state.written):
            return None
        problem = (
            f"{excerpt(self.span)} needs an instance {self._shown()}, "
            "but nothing here tells for which type."
        )
        name = self.constraint.head.name
        hints = [
            "Give it a type: (e : Int).",
            f"A constraint is never inferred. A signature can state it: f : {name} a => …",
        ]
        return LampiError("type", problem, self.span, hints=hints)

    def _missing(self) -> LampiError:
        state, chain, data = self.context.state, self._chain(), self.constraint.head
        if data.name == "Monad" and self.parent and self.parent.constraint.head.name == "Functor":
            return self.parent._missing()  # Every Monad is a Functor, but that was a last resort.
        shown, head = self._shown(), head_of(whnf(state, self._types()[0]))
        problem = f"There is no instance {shown}, which {excerpt(self.span, 'this')} needs"
        problem += f" for {chain[-1]._shown()}." if self.parent else "."
        if isinstance(head, Variable):
            hint = f"A constraint is never inferred. Write {shown} => in front of the type."
        elif head is None and data.name in ("Equal", "Ord"):
            hint = "Functions cannot be compared."
        elif head is STRING and data.name == "Num":
            hint = "This gives a number, where a String is expected. show turns it into one."
        else:
            hint = f"To declare one, write: instance {shown} where …"
        return LampiError("type", problem, self.span, hints=[*self.why_not, hint])
