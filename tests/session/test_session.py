"""The Python API, and what a session keeps when a cell fails or is interrupted."""

import pickle

import pytest

import lampi
from lampi import LampiError, Result, Session
from lampi.check.scope import Note
from tests.session.helpers import failure, shown, values


def test_the_api_is_small():
    assert dir(lampi) == ["LampiError", "Result", "Session"]
    assert not hasattr(lampi, "Sessions")


def test_one_result_for_each_expression(engine):
    results = Session(engine).run('def two = 2\ntwo + 1\n"a"')
    assert results == [Result("3", "Int"), Result('"a"', "String")]
    assert str(results[0]) == "3 : Int"


def test_untyped_results_have_no_type():
    [result] = Session(typed=False).run("1 + 1")
    assert (result.type, str(result)) == (None, "2")


@pytest.mark.parametrize("text", ["", "\n\n", "-- a note", "{- a note -}"])
def test_an_empty_cell(session, text):
    assert session.run(text) == []


def test_an_unknown_engine():
    with pytest.raises(LampiError, match="no engine fast"):
        Session("fast")


def test_sessions_share_nothing():
    first, second = Session(), Session()
    first.run("def id = 1\n%set items 2\n%untyped")
    assert shown(second, "id [1, 2, 3]") == ["[1, 2, 3] : List Int"]


def test_the_store_is_named_by_argument_before_environment(monkeypatch, tmp_path):
    monkeypatch.setenv("LAMPI_STORE", "memory://objects")
    assert Session().context.store == "memory://objects"
    assert Session(store=tmp_path).context.store == str(tmp_path)


@pytest.mark.parametrize("wrong", ["1 +", "nobody", '1 + "a"', "div 1 0", "%nothing", '"open'])
def test_what_stands_before_an_error_stays(session, wrong):
    assert failure(session, f"def before = 1\n{wrong}\ndef after = 2").line == 2
    assert values(session, "before") == ["1"]
    assert failure(session, "after").kind == "scope"


def test_a_failed_redefinition_leaves_the_old_one(session):
    failure(session, 'def a = 1\ndef a : Int = "one"')
    assert values(session, "a") == ["1"]


def test_a_run_time_error_is_placed_at_its_expression(engine):
    error = failure(Session(engine), "def half n = div 1 n\n\n%time half 0")
    assert (error.kind, error.line) == ("runtime", 3)
    assert "half 0" in str(error)
    assert str(pickle.loads(pickle.dumps(error))) == str(error)


def test_outputs_come_as_they_are_asked_for(session, capsys):
    outputs = session.outputs('1\nprint "later"')
    assert (next(outputs), capsys.readouterr().out) == (Result("1", "Int"), "")
    assert (len(list(outputs)), capsys.readouterr().out) == (1, "later\n")


@pytest.mark.parametrize("typed", [True, False])
def test_only_the_unit_of_an_action_is_silent(typed):
    results = Session(typed=typed).run('def hi = print "hi"\nhi\n()\ndo { hi; pure 1 }')
    assert [(r.value, r.silent) for r in results] == [("()", True), ("()", False), ("1", False)]


def test_a_goal_is_reported_and_the_cell_goes_on(session):
    goal, result = session.outputs("def f (count : Int) : String = ?todo\n1 + 1")
    assert isinstance(goal, Note) and goal.kind == "goal"
    assert "String" in goal.message and "count : Int" in goal.message
    assert result == Result("2", "Int")


def test_run_prints_goals_to_standard_error(session, capsys):
    assert session.run("def a : Int = ?todo") == []
    printed = capsys.readouterr()
    assert (printed.out, "?todo" in printed.err) == ("", True)


def raising(error):
    def function(_):
        raise error

    return function


def test_an_interrupt_keeps_definitions_and_poisons_nothing(engine):
    session, calls = Session(engine), []

    def once(number):
        calls.append(number)
        if len(calls) == 1:
            raise KeyboardInterrupt
        return number

    session.define("once", "Int -> Int", once)
    with pytest.raises(KeyboardInterrupt):
        session.run("def slow = 1 + once 2\n%%untyped\nslow")
    assert (session.context.state.interrupted is not None) == (engine == "machine")
    assert shown(session, "slow") == ["3 : Int"]


@pytest.mark.parametrize("error", [MemoryError, RecursionError])
def test_running_out_of_room_is_a_limit(session, error):
    session.context.evaluator = lambda context, checked: raising(error)(checked)
    assert failure(session, "1").kind == "limit"


def test_progress_is_reported(session):
    seen = []
    session.context.progress = seen.append
    session.run("1 + 1")
    assert [each.activity for each in seen] == ["Checking", "Evaluating"]


def test_define(engine):
    session = Session(engine)
    session.define("sorted", "List Int -> List Int", sorted)
    assert shown(session, "sorted [3, 1, 2]") == ["[1, 2, 3] : List Int"]
    session.define("broken", "Int -> Int", raising(ValueError("no luck")))
    assert "no luck" in failure(session, "broken 1").message


@pytest.mark.parametrize(
    ("name", "type", "kind"),
    [
        ("a b", "Int", "syntax"),
        ("", "Int", "syntax"),
        ("f", "Int ->", "syntax"),
        ("f", "T", "scope"),
    ],
)
def test_define_refuses(session, name, type, kind):
    with pytest.raises(LampiError) as caught:
        session.define(name, type, abs)
    assert caught.value.kind == kind


def test_a_machine_is_wound_and_not_yet_run(session):
    machine = session.machine("(λx. x + x) (1 + 2)")
    assert machine.stats.steps == 0 and "1 + 2" in machine.source()
    assert "<svg" in machine.svg()
    while step := machine.step():
        assert step.rule and step.explanation
        machine.check()
    assert machine.source() == "6" and machine.stats.steps > 0


def test_a_machine_after_declarations(session, capsys):
    machine = session.machine('def n = 4\nprint "unused"\nn * n')
    machine.run()
    assert (machine.source(), capsys.readouterr().out) == ("16", "")


def test_a_machine_needs_an_expression(session):
    with pytest.raises(LampiError, match="no expression"):
        session.machine("def n = 4")


def test_a_machine_places_its_errors(session):
    with pytest.raises(LampiError) as caught:
        session.machine("\ndiv 1 0").run()
    assert (caught.value.kind, caught.value.line) == ("runtime", 2)


def test_a_saved_state_is_finished_by_another_session(tmp_path):
    machine = Session(store=tmp_path).machine("double x = x + x\ndouble (1 + 2)")
    while machine.step().rule != "primitive":
        pass
    other = Session(store=tmp_path)
    rest = other.machine(f"%load {machine.save()} as rest\nrest")
    assert [step.rule for step in iter(rest.step, None)].count("primitive") == 1
    assert rest.source() == "6"
