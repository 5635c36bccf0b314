"""The commands for settings and questions, and the notices about redefinitions."""

import re

import pytest

from lampi import Session
from lampi.commands import table
from lampi.limits import MEANINGS
from tests.session.helpers import failure, shown, values


def test_type_runs_nothing(session):
    assert shown(session, "%type div 1 0\n:t 1 < 2") == ["div 1 0 : Int", "1 < 2 : Bool"]


def test_the_type_of_a_name_is_as_declared(session):
    assert shown(session, "%type id") == ["id : {A : Type} → A → A"]


def test_type_checks_even_in_untyped_mode():
    assert shown(Session(typed=False), "%type 1 + 1\n1") == ["1 + 1 : Int", "1"]


def test_whnf_stops_at_the_constructor(session, capsys):
    assert values(session, "%whnf (λx. Just x) 1") != []
    assert "div 1 0" in values(session, "%whnf if True then Just (div 1 0) else Nothing")[0]
    session.run('%whnf print "not run"')
    assert capsys.readouterr().out == ""


def test_time(session):
    result, time = shown(session, "%time 1 + 1")
    assert result == "2 : Int" and re.fullmatch(r"Time: .*s \(CPU .*s\)", time)
    *results, time = shown(session, "%%time\ndef a = 1\na\na + 1")
    assert results == ["1 : Int", "2 : Int"] and time.startswith("Time")


def test_a_cell_command_takes_each_expression(session):
    assert shown(session, '%%type\ndef a = 1\na\n"b"') == ["a : Int", '"b" : String']


def test_who_and_reset(session):
    session.run("def a = 1\ndata T = C\n%untyped\ndef w x = x x\n%typed\ndef map = 2")
    assert shown(session, "%who") == ["a : Int\nT : Type\nC : T\nw  (unchecked)\nmap : Int"]
    assert shown(session, "%reset\n%who") == ["You have defined nothing yet."]
    assert values(session, "map id [1]") == ["[1]"]


def test_modes(session):
    assert shown(session, "%untyped\n1") + shown(session, "2\n%typed\n3") == ["1", "2", "3 : Int"]


@pytest.mark.parametrize("cell", ["%%untyped\ndef w x = x x\nw id", "%untyped (λx. x x) id"])
def test_a_mode_for_one_cell(session, cell):
    assert shown(session, cell) == ["λx. x"]
    assert shown(session, "1") == ["1 : Int"]


def test_a_setting_for_one_cell_ends_with_its_error(session):
    failure(session, "%%untyped\n3 4")
    failure(session, "%%engine machine\ndiv 1 0")
    assert shown(session, "1\n%engine") == ["1 : Int", "auto"]


def test_engine(session):
    assert shown(session, "%engine machine\n%engine") == ["machine"]
    assert shown(session, "%%engine compiled\n%engine") == ["compiled"]


def test_set_shows_every_limit(session):
    [listing] = shown(session, "%set")
    assert [row.split()[0] for row in listing.splitlines()] == list(MEANINGS)
    assert "1,234" in shown(session, "%set items = 1_234\n%set items")[0]


def test_set_changes_a_limit(engine):
    session = Session(engine)
    assert values(session, "%%set items 2\nrange 1 9") == ["[1, 2, …]"]
    assert values(session, "range 1 3\n%set items 1\nrange 1 3") == ["[1, 2, 3]", "[1, …]"]


def test_set_holds_for_the_rest_of_its_cell(session):
    assert failure(session, "%set nesting 3\n[[[[[[1]]]]]]").kind == "limit"
    assert values(session, "%set nesting 100\n[[[[[[1]]]]]]") == ["[[[[[[1]]]]]]"]


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ("%stepp 1", "Did you mean %step"),
        ("%help tpye", "Did you mean %type"),
        ("%type", "needs an expression"),
        ("%who me", "takes nothing"),
        ("%%who\n1", "does not take a whole cell"),
        ("%engine fast", "machine or compiled"),
        ("%%type\ndef a = 1", "needs an expression"),
        ("%%engine", "first line"),
        ("%%set items\n1", "first line"),
        ("%set item 3", "Did you mean items?"),
        ("%set items 0", "whole number"),
        ("%set items -1", "whole number"),
        ("%set items many", "whole number"),
        ("%set items " + "9" * 5000, "whole number"),
        ("%set source 1", "from 100"),
        ("%set items 1 fuel 2", "one limit"),
    ],
    ids=lambda text: text[:20],
)
def test_a_wrong_command(session, cell, words):
    error = failure(session, cell)
    assert error.kind == "syntax" and words in error.message and error.span


@pytest.mark.parametrize("command", table.COMMANDS.values(), ids=table.COMMANDS)
def test_every_command_exists_and_has_help(session, command):
    assert callable(table.load(command.function))
    assert callable(table.load(command.cell_function or command.function))
    assert command.help in shown(session, "%help")[0]
    assert command.help in shown(session, f"%help %{command.name}")[0]


@pytest.mark.parametrize("mode", ["%typed", "%untyped"])
def test_a_redefinition_names_who_still_uses_the_old_one(session, mode):
    session.run(f"{mode}\ndef a = 1\ndef b = a + 1\ndef c = a\ndef d = 4")
    [notice] = shown(session, "def a = 2")
    assert "b and c still use the old a" in notice
    assert values(session, "b") == ["2"]


def test_shadowing_the_prelude_is_a_redefinition(session):
    [notice] = shown(session, "def n = length [1]\ndef length = 0\ndef sum = 0")
    assert "n still uses the old length" in notice


def test_a_changed_data_type_gets_one_notice(session):
    session.run("data T = A | B\ndef f t = match t with | A => 1 | B => 2")
    [notice] = shown(session, "data T = B | A")
    assert "f still uses the old T" in notice


@pytest.mark.parametrize(
    "again", ["def a = 2\ndef b = a", "def a = 1", "def b = 3", "data T = C", "def f n = f (n + 1)"]
)
def test_no_notice_when_nothing_is_left_behind(session, again):
    session.run("def a = 1\ndef b = a\ndata T = C\ndef c = C\ndef f n = f n")
    assert shown(session, again) == []


def test_redefining_a_function_that_is_mutual_with_data(session):
    cell = "mutual\n  data U = N | P (a : U) (El a)\n  def El (u : U) : Type = Int"
    session.run(f"{cell}\ndef z = El N")
    assert shown(session, cell) == []
    changed = cell.replace("Int", "Bool")
    assert any("z still uses the old El" in notice for notice in shown(session, changed))


def test_a_long_list_of_users_is_cut(session):
    session.run("def a = 1\n" + "\n".join(f"def user{n} = a" for n in range(30)))
    assert "user7 and 22 more still use" in shown(session, "def a = 2")[0]
