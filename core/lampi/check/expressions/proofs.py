"""The rules for `rewrite` and `calc`, the two notations for reasoning with equations."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from lampi.check.expressions.rules import check, checks, infer_value
from lampi.check.expressions.sequences import from_prelude
from lampi.check.holes.abstraction import Abstractor
from lampi.check.holes.congruence import same_call
from lampi.check.holes.constraints import decided, expect, guess_since, once_known, wake
from lampi.check.holes.unification import Unifier, convertible
from lampi.check.reports import messages
from lampi.check.reports.display import Computed, Display
from lampi.check.semantics.context import Context
from lampi.check.semantics.evaluation import force
from lampi.check.semantics.occurrences import open_holes
from lampi.check.semantics.reduction import as_equation
from lampi.check.semantics.state import State
from lampi.check.semantics.values import Applied, Function, Value, hole_of
from lampi.errors import LampiError
from lampi.syntax import tree
from lampi.terms.core import Branch, Match, Term, apply
from lampi.wording import excerpt


@checks(tree.Rewrite)
def _rewrite(context: Context, node: tree.Rewrite, expected: Value) -> Term:
    """The proof is matched against `Refl`, so the body is reached only if the sides are equal."""
    state = context.state
    guess_since(state, 0)  # What is rewritten must be known now.
    start = len(state.problems)
    if hole_of(decided(state, expected)):
        problem = "rewrite changes the type that is expected, but none is known here."
        error = LampiError("type", problem, node.span, hints=["Give the definition a type."])
        resume = partial(_rewrite, context, node, expected)
        return once_known(context, node.span, expected, resume, lambda: error)
    proof, found = infer_value(context, node.proof)
    guess_since(state, start)
    form = decided(state, found)
    if (equation := as_equation(state, form)) is None:
        problem = f"rewrite needs the proof of an equation, and {excerpt(node.proof.span, 'this')}"
        hints = ["Give it its arguments."] if isinstance(form, Function) else []
        raise messages.wrong(context, node.proof.span, f"{problem} is none.", found, hints)
    _, left, right = equation.arguments
    goal = _replaced(context, expected, left, right, solving=bool(open_holes(state, proof)))
    if goal is None:
        raise _not_found(context, node, expected, left, right)
    wake(state)
    # The new goal may be well typed only in here. Facts of its own have outer holes rechecked.
    with state.assuming(replace(state.facts)):
        branch = Branch(equation.head.constructors[0], (), check(context, node.body, goal))
    return Match(proof, (branch,), None, context.quote(expected))


def _replaced(context: Context, goal: Value, old: Value, new: Value, solving: bool) -> Value | None:
    """`goal` with `new` for every `old`, if it has any."""
    state = context.state
    quoter = Abstractor(state, context.env, partial(_matches if solving else convertible, state))
    quoter.replacements.append((old, new))
    term = quoter.quote(goal, context.size)
    return context.value(term) if quoter.count else None


def _matches(state: State, part: Value, old: Value) -> bool:
    """The holes in a lemma's left side are solved by the first call that has its shape."""
    part, old = force(state, part), force(state, old)
    if isinstance(part, Applied) and isinstance(old, Applied) and same_call(state, part, old):
        unifier, mark = Unifier(state), len(state.trail)
        if unifier.attempt(unifier.arguments, part, old) and not unifier.waiting:
            return True
        state.undo(mark)
    return convertible(state, part, old)


def _not_found(
    context: Context, node: tree.Rewrite, goal: Value, left: Value, right: Value
) -> LampiError:
    display = Display(context)
    written, computed = display.show(goal), display.show(goal, Computed)
    problem = f"There is no {display.show(left)} to rewrite in the goal.\n  the goal: {written}"
    if computed not in (written, "…"):
        problem += f"\n  which computes to {computed}"
    hints = []
    if _replaced(context, goal, right, left, solving=False):
        hints = [f"It has {display.show(right)}. To rewrite from right to left, use sym."]
    return LampiError("type", problem, node.proof.span, hints=hints)


@checks(tree.Calc)
def _calc(context: Context, node: tree.Calc, expected: Value) -> Term:
    """The links are joined by `trans`. One with no proof is `Refl`."""
    state, span = context.state, node.span
    equality, refl, trans = [from_prelude(context, span, name) for name in ("Eq", "Refl", "trans")]
    goal = as_equation(state, decided(state, expected))
    type = goal.arguments[0] if goal else context.unknown_type(span)

    def equation(left: Term, right: Term) -> Value:
        sides = context.value(left), context.value(right)
        return Applied(equality, (type, *sides), (True, False, False))

    first = last = check(context, node.first, type)
    if goal:
        problem = "The chain does not start at the left side of the equation to prove."
        expect(context, node.first.span, context.value(first), goal.arguments[1], problem)
    chain = None
    for link in node.links:
        before, last = last, check(context, link.side, type)
        if link.proof:
            proof = check(context, link.proof, equation(before, last))
        else:
            problem = "This link does not hold by computation. Give it a proof: = { p } …"
            expect(context, link.span, equation(before, before), equation(before, last), problem)
            proof = apply(refl, context.quote(type), before, implicit=True)
        if chain:
            ends = apply(trans, context.quote(type), first, before, last, implicit=True)
            proof = apply(ends, chain, proof)
        chain = proof
    problem = "The chain does not prove the equation that is expected here."
    expect(
        context,
        node.links[-1].side.span if goal else span,
        equation(first, last),
        expected,
        problem,
    )
    assert chain
    return chain
