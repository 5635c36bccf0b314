"""Ways to run one term on each engine, and in each mode of the compiled one."""

import lampi
from lampi.commands.cells import last_expression
from lampi.compiler.evaluate import Evaluation, evaluate
from lampi.compiler.lowering.direct import Direct
from lampi.compiler.lowering.general import General
from lampi.compiler.runtime.journal import Journal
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


def outcome(run):
    try:
        term = run()
    except LampiError as error:
        return f"{error.kind} error: {error.problem}"
    return term and show(term)


def on_machine(term, steps=None, limits=LIMITS):
    """None if it takes more steps than that."""

    def run():
        machine = Machine(term, limits, World(), run_action=True)
        machine.run(steps)
        return machine.result() if machine.done else None

    return outcome(run)


def compiled(term, limits=LIMITS):
    return outcome(lambda: evaluate(term, limits, World(), run_action=True))


def directly(term, limits=LIMITS):
    """Raises if direct code gives up, which `compiled` would hide."""
    return outcome(lambda: Evaluation(term, limits, Journal(World()), True).attempt(Direct))


def generally(term, limits=LIMITS):
    return outcome(lambda: Evaluation(term, limits, Journal(World()), True).attempt(General))
