"""Ways to run one term: on each engine, and by compiled code with no help from the machine."""

import lampi
from lampi.commands.cells import last_expression
from lampi.compiler.evaluate import Evaluation
from lampi.engines import run_compiled
from lampi.errors import LampiError, Source
from lampi.limits import Limits
from lampi.machine.machine import Machine
from lampi.printing import show
from lampi.terms.world import World

LIMITS = Limits()


def term_of(text, typed=True):
    """The core term of a program's last expression."""
    context = lampi.Session(typed=typed).context
    return last_expression(context, Source(text))[0].term


def outcome(work):
    try:
        term = work()
    except LampiError as error:
        return error.with_details(f"{error.kind} error: {error.problem}")
    return term and show(term)


def on_machine(term, steps=None, limits=LIMITS):
    """None if it takes more steps than that."""

    def work():
        machine = Machine(term, limits, World(), run_action=True)
        machine.run(steps)
        return machine.result() if machine.done else None

    return outcome(work)


def compiled(term, limits=LIMITS):
    return outcome(lambda: run_compiled(term, limits, World(), run_action=True))


def directly(term, limits=LIMITS):
    """Shows `?gap` where compiled code gives up, which `compiled` would hide."""
    evaluation = Evaluation(term, limits, World())
    return outcome(lambda: evaluation.run(run_action=True, past_gaps=True).term)
