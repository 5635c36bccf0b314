"""`lampi run --checkpoint` in real processes."""

import subprocess

import pytest

from lampi import LampiError, Session
from lampi.commands.checkpoints import run_with_checkpoints
from lampi.errors import Source
from lampi.outputs import Notice, Result
from lampi.store import keys
from tests.store import edits
from tests.store.helpers import files, lampi, run_elsewhere, wait_until

COUNTER = """
import os, time

def note(n):
    with open("log", "a") as log:
        print(n, file=log)
    while n == 2900 and os.path.exists("hold"):
        time.sleep(0.05)
    return n
"""
PROGRAM = """
foreign note : Int -> Int = "counter:note"
note 0
sum (map note (range 1 3000))
"""


@pytest.fixture
def killed(store, tmp_path, monkeypatch):
    """The command of a run that was killed near its end."""
    monkeypatch.chdir(tmp_path)
    log = tmp_path / "log"
    for name, text in {"counter.py": COUNTER, "main.lampi": PROGRAM, "hold": "", "log": ""}.items():
        (tmp_path / name).write_text(text)
    command = lampi("run", "--checkpoint", "--interval", "0.01", "main.lampi")
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as first:
        try:
            wait_until(lambda: "2900" in log.read_text())
        finally:
            first.kill()
    (tmp_path / "hold").unlink()
    log.write_text("")
    return command


def test_the_same_command_goes_on_after_a_kill(killed, store, tmp_path):
    again = subprocess.run(killed, capture_output=True, text=True)
    assert again.stdout == "0 : Int\n4501500 : Int\n"
    assert "Resumed" in again.stderr
    assert min(map(int, (tmp_path / "log").read_text().split())) > 1000
    assert files(store) == []


def unfinished_run(expression):
    """The value of an expression, and whether it was resumed. An error keeps its checkpoint."""
    source, outputs = Source(f"{expression}\ndiv 1 0"), []
    with pytest.raises(LampiError, match="zero"):
        outputs.extend(run_with_checkpoints(Session().context, source, 1))
    [result] = [each for each in outputs if isinstance(each, Result)]
    return result.value, Notice("Resumed from a checkpoint.") in outputs


@pytest.mark.parametrize("layout", edits.LAYOUTS)
def test_an_edit_to_python_code_starts_it_afresh(store, tmp_path, monkeypatch, layout):
    monkeypatch.chdir(tmp_path)
    for factor, expected in (2, ("10", False)), (2, ("10", True)), (3, ("15", False)):
        edits.write(layout, factor)
        assert unfinished_run(f"{edits.DECLARATION}f 5") == expected


def test_an_edit_counts_though_another_folder_has_a_file_of_that_name(store, tmp_path, monkeypatch):
    for folder in "first", "second":
        (tmp_path / folder).mkdir()
        test_an_edit_to_python_code_starts_it_afresh(
            folder, tmp_path / folder, monkeypatch, "helper of a helper"
        )
        monkeypatch.setenv("LAMPI_STORE", str(tmp_path / "another store"))


def test_another_lampi_starts_afresh(store, monkeypatch):
    assert [unfinished_run("6 * 7") for _ in "ab"] == [("42", False), ("42", True)]
    monkeypatch.setattr(keys, "lampi_version", lambda: b"another")
    assert unfinished_run("6 * 7") == ("42", False)


def test_a_damaged_checkpoint_is_named(killed, store):
    for path in files(store):
        path.write_bytes(path.read_bytes()[:-3])
    again = subprocess.run(killed, capture_output=True, text=True)
    assert again.returncode == 1 and "damaged" in again.stderr
    assert any(str(path) in again.stderr for path in files(store))


@pytest.mark.parametrize("effect", ['print "x"', '%time print "x"', '%untyped\nid (print "x")'])
def test_a_program_with_effects_is_refused_before_anything_runs(store, effect):
    done = run_elsewhere(f"1 + 1\n{effect}", "--checkpoint")
    assert (done.returncode, done.stdout) == (1, "")
    assert "effects, such as print" in done.stderr


def test_references_are_no_effect_and_errors_come_in_their_turn(store):
    done = run_elsewhere("runST (do { r <- newRef 1; readRef r })\n1 + True", "--checkpoint")
    assert done.stdout == "1 : Int\n" and "type error" in done.stderr


@pytest.mark.parametrize("flags", [["--parallel"], ["--engine", "compiled"], ["--interval", "0"]])
def test_wrong_calls(store, flags):
    assert run_elsewhere("1", "--checkpoint", *flags).returncode == 2
