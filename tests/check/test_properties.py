"""Generated programs keep their types when they run, and mutated ones never crash the checker."""

import re
from contextlib import suppress
from pathlib import Path
from random import Random

import pytest
from hypothesis import given, settings

from lampi import LampiError, Session
from lampi.printing import show
from lampi.terms import core
from lampi.terms.traverse import subterms
from tests.check.checking import accept, check, last
from tests.generators.typed import program, programs

VALUES = core.App, core.Constructor, core.Record, core.Lit, core.Numeral
LECTURES = sorted((Path(__file__).parents[1] / "programs/accepted").glob("*.lampi"))


def is_value(term):
    head, applications = core.spine(term)
    fields = [each.argument for each in applications if not each.implicit]
    return isinstance(head, VALUES) and all(map(is_value, fields))


@settings(derandomize=True, database=None, deadline=None, max_examples=80)
@given(programs())
def test_a_well_typed_term_runs_to_a_value_of_its_type(generated):
    checked = last(generated.source)
    assert all(type(node).__module__ == core.__name__ for node in subterms(checked.term))
    value = Session("machine").context.evaluate(checked)
    assert is_value(value), show(value)
    # The checker's own evaluator must reach the same value.
    accept(f"(Refl : Eq {{{generated.type}}} {generated.source} ({show(value)}))")


@pytest.mark.parametrize("seed", range(40))
def test_an_elaborated_term_checks_again(seed):
    """The seeds are fixed: a match prints with no type, and a rare dependent one needs it."""
    generated = program(seed, depth=3)
    written = show(last(generated.source).term, annotations=True, implicits=True)
    check(f"({written} : {generated.type})")


def mutate(source, random):
    """Replace, drop or add a few words, so that most results still parse."""
    tokens = re.findall(r"\w[\w']*|\W", re.sub(r"--.*", "", source))
    places = [place for place, token in enumerate(tokens) if token[0].isalnum()]
    for _ in range(random.randint(1, 3)):
        place, other = random.choice(places), tokens[random.choice(places)]
        choices = [other, other, other, "_", "?g", "", f"{tokens[place]} {other}", "Type", "1"]
        tokens[place] = random.choice(choices)
    return "".join(tokens)


def test_a_mutated_lecture_gives_a_result_or_an_error():
    random, errors = Random(0), 0
    for _ in range(60):
        try:
            check(mutate(random.choice(LECTURES).read_text("utf-8"), random), fuel=20_000)
        except LampiError as error:
            errors += error.kind == "type" and error.span is not None
    assert errors > 10


def test_a_mutated_term_that_still_checks_never_goes_wrong():
    random, session, accepted = Random(0), Session("machine"), 0
    for seed in range(400):
        source = mutate(program(seed, depth=2).source, random)
        with suppress(LampiError):
            check(source, fuel=20_000)
            accepted += 1
            runs(session, source)
    assert accepted > 20


def runs(session, source):
    """A mutation may bring in a loop, but no other run-time error."""
    try:
        machine = session.machine(source)
        for _ in range(5_000):
            if not machine.step():
                break
    except LampiError as error:
        assert "needs itself" in error.message, f"{source}\n{error}"
