"""Calculations: their lines and reasons, and that every line has the value of the first."""

import tomllib
from itertools import islice
from pathlib import Path

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from lampi import LampiError, Session
from lampi.commands.cells import last_expression
from lampi.errors import Source
from lampi.limits import Limits
from lampi.machine.machine import Machine
from lampi.machine.state import STRATEGIES
from lampi.stepping.calculation import lines
from tests.generators.untyped import programs, pure_terms
from tests.machine.reference import normal_form
from tests.stepping.generated import programs_by_equations

CASES = [
    case
    for name in ("calculations", "blackboard")
    for case in tomllib.loads(Path(__file__).with_name(f"{name}.toml").read_text("utf-8"))["case"]
]
seeded = settings(derandomize=True, database=None, deadline=None)


def shown(source, session=None):
    return "\n".join(map(str, (session or Session()).outputs(source)))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_case(case):
    session = Session(engine="machine", typed=not case.get("untyped"))
    if "calculation" not in case:
        output = shown(case["source"], session)
        assert all(text in output for text in case.get("shows", []) + case.get("values", []))
        return
    found = list(islice(session.calculation(case["source"]), 200))
    sources, wanted = [line.source for line in found], case["calculation"]
    assert [line for line in dict.fromkeys(sources) if line in wanted] == wanted
    assert sources[-1] == wanted[-1] and len(found) - 1 <= case["steps"]
    assert not found[0].reason and all(line.reason for line in found[1:])
    for field, texts in (("reason", case.get("reasons", [])), ("why", case.get("whys", []))):
        told = "\n".join(getattr(line, field) for line in found)
        assert [text for text in texts if text not in told] == []
    assert not any("match " in source for source in sources)
    assert len({session.run(source)[0].value for source in sources}) == 1


@settings(seeded, max_examples=60)
@given(st.one_of(pure_terms(), programs()), st.sampled_from(STRATEGIES))
def test_every_line_of_a_generated_term_reads_back_to_its_value(term, strategy):
    assume(expected := normal_form(term, fuel=2_000))
    context = Session(typed=False).context
    machine = Machine(term, Limits(steps=150), strategy=strategy)
    try:
        for line in islice(lines(machine, whole=True), 12):
            assert normal_form(read(context, line.text)) == expected, line.text
    except LampiError as error:  # by value, it may run what is never needed
        assert error.kind == "limit" or (strategy, error.kind) == ("value", "runtime")


def read(context, text):
    return last_expression(context, Source(text))[0].term


@settings(seeded, max_examples=12)
@given(programs_by_equations, st.booleans())
def test_every_line_of_a_program_by_equations_reads_back_to_its_value(program, typed):
    definitions, expression = program
    session = Session(engine="machine", typed=typed)
    shown(definitions, session)
    value = shown(expression, session)
    for strategy in STRATEGIES:
        for line in islice(session.calculation(f"%strategy {strategy}\n{expression}"), 15):
            assert shown(line.source, session).split(" : ")[0] == value.split(" : ")[0]


def test_lines_come_one_at_a_time():
    found = Session().calculation("from n = n :: from (n + 1)\nlength (from 0)")
    assert len(list(islice(found, 30))) == 30


def test_an_error_follows_the_lines_that_led_to_it():
    found = Session().calculation("half n = div n 0\n1 + half 4")
    assert [line.source for line in islice(found, 2)] == ["1 + half 4", "1 + div 4 0"]
    with pytest.raises(LampiError, match="zero"):
        next(found)
    outputs = Session().outputs("%calc 1 + head []")
    assert '1 + error "The empty list has no head."' in str(next(outputs))
    with pytest.raises(LampiError, match="no head"):
        next(outputs)


def test_an_endless_calculation_says_that_it_goes_on():
    assert shown("spin n = spin n\n%calc (spin 0 : Int)").endswith("%step follows it.")


def test_a_run_that_shows_no_line_stops_at_the_limit():
    with pytest.raises(LampiError, match="%set steps"):
        shown("%set steps 300\n%strategy name\n%calc letrec x : Int = x in x")


def test_a_guard_at_work_follows_as_a_comment():
    text = shown("f n | even n = 0\n    | otherwise = 1\n%calc f 3")
    assert "  f 3   -- testing mod 3 2 == 0\n" in text
    assert "= { f n | otherwise = 1, since 1 == 0 is False }" in text


def test_a_guard_on_half_of_a_pair_is_the_comment():
    text = shown("f n | a > 1 = b\n    | otherwise = a\n  where (a, b) = id (n + 1, n)\n%calc f 1")
    assert "  f 1   -- testing 1 + 1 > 1\n" in text


def test_a_pattern_takes_no_half_of_what_is_no_pair():
    found = Session(typed=False).calculation("let (a, b) = id (Just 3) in a + b")
    assert [line.source for line in islice(found, 2)][1] == "let (a, b) = Just 3 in a + b"


def test_a_local_function_is_written_out_once():
    text = shown("f xs = go xs where\n  go [] = 0\n  go (_ :: ys) = go ys\n%calc f [1]")
    assert "letrec go [] = 0; go (_ :: ys) = go ys in go [1]" in text
    assert "\n  go []\n" in text


def test_the_work_in_an_action_that_is_run_twice_is_written_once():
    source = "let x = 1 + 2; a = do { pure 0; pure x } in (do { a; a } : IO Int)"
    sources = [line.source for line in Session().calculation(source)]
    assert {each.count("1 + 2") for each in sources} == {1, 0}


def test_clauses_with_very_many_ways_through_them_still_step():
    tested = [["Just (Just 1)" if j in (i, i + 3) else "_" for j in range(15)] for i in range(12)]
    clauses = [f"f {' '.join(f'({each})' for each in row)} = 0" for row in [*tested, ["_"] * 15]]
    source = "\n".join([*clauses, "f" + " (id Nothing)" * 15])
    _, line = islice(Session(typed=False).calculation(source), 2)
    assert line.why == "f must know whether its first Maybe is Nothing or Just"


def test_a_function_is_folded_to_one_step_and_opened_again():
    session = Session()
    folded = shown("%fold sum, map\n%calc 1 + sum [1, 2]", session).splitlines()
    assert folded[:3] == ["  1 + sum [1, 2]", "= { sum, folded to one step }", "  1 + 3"]
    assert shown("%fold", session) == "map sum"
    assert "foldl" in shown("%open sum\n%calc 1 + sum [1, 2]", session)
    assert shown("%open\n%fold", session) == "No function is folded."


def test_a_stored_function_steps_by_equations_put_together_from_its_matches(tmp_path):
    source = "len : [Int] -> Int\nlen [] = 0\nlen (_ :: xs) = 1 + len xs\n%save len"
    [saved] = Session(store=tmp_path).run(source)
    found = list(Session(store=tmp_path).calculation(f"%load {saved.value} as len\nlen [7]"))
    assert [line.source for line in found][-3:] == ["1 + len []", "1 + 0", "1"]
    assert "len [] = 0" in [line.reason for line in found]


def test_a_deep_line_takes_no_python_stack():
    *_, last = islice(Session().calculation(f"id {[0] * 1200}"), 2)
    assert last.source == str([0] * 1200)


def test_the_guards_of_a_folded_function_are_folded_too():
    assert shown("%fold filter\n%calc filter even [2]").splitlines()[2] == "  2 :: filter even []"


def test_an_error_names_the_definition_that_it_came_in():
    with pytest.raises(LampiError) as caught:
        shown("half n = div n 0\n%calc half 4")
    assert "in half" in str(caught.value)
