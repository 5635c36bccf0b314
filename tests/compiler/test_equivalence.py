"""The engines give the same answers, errors included, on generated programs."""

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from lampi.compiler.python import scopes
from lampi.terms.core import Lit
from lampi.terms.known import make_list
from tests.compiler.differential import STEPS, outcomes
from tests.compiler.running import compiled, directly, on_machine, term_of
from tests.compiler.sources import EVERY, NUMERIC, Writer
from tests.generators.typed import programs as typed_programs
from tests.generators.untyped import programs, pure_terms

MIXED = ["(Int, {})", "({}, Int)", "let y = {} in (y, λ(x : Int). y)", "seq ({}) Int"]
randoms = st.randoms(use_true_random=True)


def seeded(examples):
    return settings(derandomize=True, database=None, deadline=None, max_examples=examples)


def expected(term):
    answer = on_machine(term, STEPS)
    assume(answer is not None)
    return answer


@seeded(100)
@given(pure_terms())
def test_pure_terms_have_the_same_normal_form(term):
    """Alone it is never compiled, so it is put beside data."""
    term = make_list([Lit(1), term])
    assert expected(term) == compiled(term)


@seeded(300)
@given(programs(hazards=True))
def test_unchecked_programs_give_the_same_answer_or_error(term):
    assert expected(term) == compiled(term)


@seeded(100)
@given(typed_programs(4))
def test_checked_programs_give_the_same_data(program):
    term = term_of(program.source)
    assert expected(term) == directly(term)


@seeded(100)
@given(randoms, st.sampled_from([NUMERIC, EVERY]), st.booleans())
def test_failing_and_endless_arguments_are_needed_in_the_same_order(random, types, typed):
    term = term_of(Writer(random, types).program(), typed)
    assert expected(term) == directly(term)


@seeded(100)
@given(randoms, st.sampled_from([NUMERIC, EVERY]))
def test_mistakes_of_type_are_met_in_the_same_order(random, types):
    term = term_of(Writer(random, types, mistakes=0.1).program(), typed=False)
    assert expected(term) == compiled(term)


@seeded(100)
@given(randoms, st.sampled_from(MIXED))
def test_data_beside_what_is_no_data_is_the_same(random, shape):
    *definitions, call = Writer(random, EVERY).program().splitlines()
    term = term_of("\n".join([*definitions, shape.format(call)]))
    assert expected(term) == compiled(term)


@seeded(40)
@given(randoms)
def test_variables_are_found_through_links_as_well_as_captures(random):
    term = term_of(Writer(random, EVERY).program())
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(scopes, "_WIDE", 1)
        assert expected(term) == directly(term)


@pytest.mark.parametrize("first", range(0, 100, 25))
def test_native_code_changes_no_answer(first):
    found = [each for each in map(outcomes, range(first, first + 25)) if each]
    assert len(found) > 15
    assert [each for each in found if each[0] != each[1]] == []
