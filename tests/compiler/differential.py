"""Compare native code with the machine on generated programs, each made from a seed.

    python -m tests.compiler.differential FIRST COUNT

Half of them run with a collection at every allocation.
"""

import faulthandler
import sys
from random import Random

from lampi.compiler import tiers
from tests.compiler.running import compiled, directly, on_machine, term_of
from tests.compiler.sources import EVERY, NUMERIC, Writer
from tests.generators import typed
from tests.generators.untyped import program

STEPS = 3000  # a program that takes more may never end, and is left out


def made_from(seed):
    """A term, and a way to run it that hides no gap unless the term may hold a mistake."""
    random = Random(seed)
    types = random.choice([NUMERIC, EVERY, EVERY])
    match seed % 5:
        case 0:
            return program(random, hazards=True), compiled
        case 1:
            return term_of(typed.program(seed).source), directly
        case 2:
            return term_of(Writer(random, types, mistakes=0.1).program(), typed=False), compiled
    return term_of(Writer(random, types).program(), typed=seed % 5 == 3), directly


def outcomes(seed):
    """The machine's and native code's. None if the machine takes too long."""
    term, run = made_from(seed)
    if (expected := on_machine(term, STEPS)) is None:
        return None
    before, tiers.MODE = tiers.MODE, "stress" if seed % 2 else "always"
    try:
        found = run(term)
        # A constant that failed ahead of need is left to the machine.
        return expected, compiled(term) if "?gap" in found and " error: " in expected else found
    finally:
        tiers.MODE = before


def main(first, count):
    compared = wrong = 0
    for seed in range(first, first + count):
        faulthandler.dump_traceback_later(120, exit=True)
        if found := outcomes(seed):
            compared += 1
            if found[0] != found[1]:
                wrong += 1
                print(f"\nseed {seed}: {found[0]!r} on the machine, but {found[1]!r}")
        print(f"\rto seed {seed}: {compared} compared, {wrong} differ", end="", flush=True)
    print()
    return wrong


if __name__ == "__main__":
    faulthandler.enable()
    sys.exit(bool(main(*map(int, sys.argv[1:]))))
