"""Evaluate a closed term with compiled code: directly if that can be done, else generally."""

from __future__ import annotations

from lampi.compiler.lowering.direct import Direct
from lampi.compiler.lowering.general import General
from lampi.compiler.lowering.lower import Lowering
from lampi.compiler.pipeline import compile_procedure, link
from lampi.compiler.runtime.effects import is_action, run_actions
from lampi.compiler.runtime.journal import Journal
from lampi.compiler.runtime.neutral import need
from lampi.compiler.runtime.readback import Reader
from lampi.compiler.runtime.room import Room
from lampi.compiler.runtime.thunks import RUN, Run, Unsupported, Value
from lampi.limits import Limits, deep_recursion
from lampi.terms.core import Definition, Lam, Match, Term
from lampi.terms.world import World

# Direct code does not test that what it applies or takes apart is a tuple of the right sort.
_GIVING_UP = (Unsupported, TypeError, IndexError, AttributeError, KeyError)
_FRAMES_PER_NESTING = 60


def evaluate(
    term: Term, limits: Limits, world: World, *, run_action: bool = False, exact: bool = False
) -> Term:
    """The normal form of a closed term. If `exact`, implicit fields are normalised too."""
    journal = Journal(world)
    try:
        return attempt(Direct, term, limits, journal, run_action, exact)
    except _GIVING_UP:
        journal.rewind()
    return attempt(General, term, limits, journal, run_action, exact)


def attempt(
    mode: type[Lowering],
    term: Term,
    limits: Limits,
    journal: Journal,
    run_action: bool = False,
    exact: bool = False,
) -> Term:
    room = Room(limits)

    def start(term: Term) -> Value:
        main = mode.of_term(term)
        with deep_recursion(limits, "nesting", limits.nesting * _FRAMES_PER_NESTING):
            compile_procedure(main, mode.general)
        return link(main, room.namespace())

    def work() -> Term:
        program = [start(term)]  # a list, so that whoever consumes the value can take it away
        if performs := run_action and is_action(need(program[0])):
            program.append(run_actions(program, io=True)[0])
        reader = Reader(exact=exact)
        result = reader.read(program.pop())
        if reader.cut_short and not performs and isinstance(result, Lam | Match):
            # It has no normal form, and what was written is equal to it.
            return term.value or term if isinstance(term, Definition) else term
        return result

    token = RUN.set(Run(limits, mode.general, journal.call, start))
    try:
        return room.run(work)
    finally:
        RUN.reset(token)
