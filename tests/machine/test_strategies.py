"""By name and by value: laws 1 to 3, what each runs, and the commands that choose and compare."""

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from lampi import LampiError, Session
from lampi.machine.machine import Machine
from lampi.machine.stacks import all_stacks, context
from lampi.terms.traverse import same
from tests.machine.reference import normal_form
from tests.machine.test_laws import attempt, states, terms

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=100)
strategies = st.sampled_from(["name", "value"])


@seeded
@given(terms, strategies)
def test_invariants_and_counts_hold_after_every_step(term, strategy):
    machine = Machine(term, strategy=strategy)
    assert same(machine.term(), term)
    for _ in states(machine, limit=80):
        machine.check()
        stacks = [stack for stack, _ in all_stacks(machine.root)]
        assert machine.stats.live_stacks == len(stacks)
        assert machine.stats.live_contexts == sum(len(list(context(each))) for each in stacks)


@seeded
@given(terms, strategies)
def test_every_state_and_the_result_have_the_same_normal_form(term, strategy):
    assume(expected := normal_form(term, fuel=2_000))
    for machine in states(Machine(term, strategy=strategy), limit=50):
        assert normal_form(machine.term()) == expected
    if machine.done:
        assert normal_form(machine.result()) == expected
    assert machine.done or machine.stats.steps == 50 or strategy == "value"


@seeded
@given(terms, strategies, st.integers(0, 20))
def test_a_clone_takes_the_same_steps(term, strategy, start):
    *_, machine = states(Machine(term, strategy=strategy), limit=start)
    twin = machine.clone()
    assert [attempt(twin) for _ in range(30)] == [attempt(machine) for _ in range(30)]


def compared(source):
    *_, output = Session().outputs(source)
    return {run.strategy: run for run in output.content.runs}


@pytest.mark.parametrize(
    ("expression", "primitives"),
    [
        ("(λx. x * x) (1 + 2)", [2, 3, 2]),
        ("const 1 (2 + 3)", [0, 0, 1]),
        ("let x = 1 + 1 in 5", [0, 0, 1]),
        ("fst (1, 2 + 3)", [0, 0, 1]),
        ("if True then 1 else 2 + 3", [0, 0, 0]),
        ("const 1 (λx. x + (2 + 3))", [0, 0, 0]),
        ("runST (do { r <- newRef (1 + 1); a <- readRef r; pure (a + a) })", [2, 3, 2]),
    ],
)
def test_each_strategy_runs_its_own_number_of_primitives(expression, primitives):
    runs = compared(f"%compare {expression}").values()
    assert [run.primitives for run in runs] == primitives
    assert len({run.result for run in runs}) == 1


def test_a_run_that_fails_or_does_not_end_says_so():
    runs = compared("%set steps 500\nspin n = spin (n + 1)\n%compare const 1 (spin 0 : Int)")
    endless = "no end within the limit of 500 steps"
    assert [run.result for run in runs.values()] == ["1", "1", endless]
    assert "needs itself" in compared("ones = 1 :: ones\n%compare head ones")["value"].result


def test_the_leak_of_a_lazy_left_fold_shows():
    count = "count z 0 = z\ncount z n = count (z + 1) (n - 1)\n"
    runs = compared(f"%set steps 5000\n{count}%compare count 0 100")
    assert runs["need"].peak_contexts > 100 > 10 > runs["value"].peak_contexts
    assert max(alive for _, alive in runs["need"].contexts) > 90


def test_compare_refuses_to_repeat_an_effect(capsys):
    with pytest.raises(LampiError, match="several times"):
        compared('%compare print "a"')
    assert not capsys.readouterr().out


def test_the_strategy_reaches_what_shows_an_evaluation_and_nothing_else():
    session = Session(engine="machine")
    session.run("%strategy value")
    results = session.run("const 1 (div 1 0)\n%whnf const 1 (div 1 0)")
    assert [each.value for each in results] == ["1", "1"]
    for command in ("calc", "trace", "stats"):
        with pytest.raises(LampiError, match="zero"):
            list(session.outputs(f"%{command} const 1 (div 1 0)"))
    with pytest.raises(LampiError, match="zero"):
        session.machine("const 1 (div 1 0)").run()


def test_a_strategy_for_one_cell_ends_with_it():
    session = Session()
    assert [str(each) for each in session.outputs("%%strategy name\n%strategy")] == ["name"]
    assert [str(each) for each in session.outputs("%strategy")] == ["need"]
    with pytest.raises(LampiError, match="no strategy valeu") as caught:
        session.run("%strategy valeu")
    assert "value" in caught.value.hints[0]
