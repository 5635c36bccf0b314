"""The `lampi` command, as a real process."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pexpect
import pytest

LAMPI = [sys.executable, "-m", "lampi"]
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
FOREVER = "def spin (n : Int) : Int = spin n\n"


def lampi(*arguments, input="", **environment):
    done = subprocess.run(
        [*LAMPI, *arguments], input=input, env=os.environ | environment, timeout=60, **PIPES
    )
    assert "Traceback" not in done.stderr
    return done.returncode, done.stdout, done.stderr


def test_run_a_file_that_imports_and_acts(engine):
    Path("lib").mkdir()
    Path("lib/two.lampi").write_text("def two = 2")
    Path("lib/main.lampi").write_text('import "two.lampi"\ntwo\ndo { s <- readLine; print s }\n()')
    printed = "2 : Int\nhello\n() : Unit\n"
    assert lampi("run", "lib/main.lampi", "--engine", engine, input="hello\n") == (0, printed, "")


def test_pipes_carry_utf8_whatever_the_locale():
    found = lampi("run", "--untyped", "-", input="λx. x x", PYTHONIOENCODING="ascii", LC_ALL="C")
    assert found == (0, "λx. x x\n", "")


def test_an_error_ends_the_run():
    status, printed, errors = lampi("run", "-", input="1\ndiv 1 0\n2")
    assert (status, printed) == (1, "1 : Int\n")
    assert errors.startswith("runtime error at <stdin>, line 2, column 1\n")


@pytest.mark.parametrize(
    "call", ["", "walk -", "run", "run absent.lampi", "run - --engine fast", "trace -"]
)
def test_a_wrong_call(call):
    status, _, errors = lampi(*call.split())
    assert status == 2 and "usage: lampi" in errors


@pytest.mark.parametrize(
    ("source", "status", "words"),
    [
        (FOREVER + 'spin 0\nprint "no"\n%step spin 0\n%untyped\nλx. x x', 0, ""),
        ("def a : Int = ?todo\n1", 1, "still open: 1"),
        ("%type λx : ?. x", 0, "hole"),
        ("def proof : Eq 1 2 = _", 1, "open"),
        ('%time 1 + "a"', 1, "type error"),
    ],
)
def test_check_runs_nothing(source, status, words):
    found, printed, errors = lampi("check", "-", input=source)
    assert (found, printed) == (status, "") and words in errors


def test_trace_writes_a_page_for_the_last_expression():
    source = FOREVER + "spin 0\n(λx. x + x) 21"
    assert lampi("trace", "-", "-o", "out.html", input=source) == (0, "", "")
    assert "42" in Path("out.html").read_text("utf-8")
    status, _, errors = lampi("trace", "-", "-o", "absent/out.html", input="1")
    assert status == 1 and "absent/out.html" in errors


def test_pictures_are_text_in_the_shell():
    commands = ["step", "stack", "wind", "trace", "stats"]
    source = "".join(f"%{name} (λx. x + x) 21\n" for name in commands)
    status, printed, _ = lampi("run", "-", input=source)
    assert status == 0 and "42" in printed and "<" + "svg" not in printed


def start(source):
    Path("main.lampi").write_text(source)
    process = subprocess.Popen([*LAMPI, "run", "main.lampi"], **PIPES)
    assert process.stdout.readline() == "y\n"
    return process


def test_a_closed_pipe_is_quiet():
    with start('def yes : IO Unit = do { print "y"; yes }\nyes') as process:
        process.stdout.close()
        assert (process.wait(60), process.stderr.read()) == (141, "")


def test_an_interrupt():
    with start(FOREVER + 'print "y"\nspin 0') as process:
        process.send_signal(signal.SIGINT)
        assert (process.wait(60), process.stderr.readline()) == (130, "Interrupted.\n")
        assert "Traceback" not in process.stderr.read()


def test_the_repl_reads_a_pipe_and_goes_on_after_errors():
    status, printed, errors = lampi("repl", input="def a =\n  1\nnobody\n(a +\n1)\n[a")
    assert (status, printed) == (0, "2 : Int\n")
    assert "scope error" in errors and "syntax error" in errors


def test_the_repl_in_a_terminal():
    environment = os.environ | {"TERM": "dumb", "PYTHONIOENCODING": "ascii"}
    terminal = pexpect.spawn(LAMPI[0], [*LAMPI[1:], "repl"], env=environment, timeout=60)

    def enter(line, answer):
        terminal.expect_exact(["lampi> ", "     | "])
        terminal.sendline(line)
        terminal.expect_exact(answer)

    for line in "def swap (b : Bool) = match b with", "  | True => 0", "  | False => 1", "":
        enter(line, "\n")
    enter("swa\t False", "1 : Int")
    enter("swap", "Bool -> Int")
    enter(FOREVER.strip(), "\n")
    enter('do { print ("go" ++ "ing"); print (show (spin 0)) }', "going")
    terminal.sendintr()
    terminal.expect_exact("Interrupted.")
    enter("swap True", "0 : Int")
    terminal.expect_exact("lampi> ")
    terminal.sendeof()
    terminal.expect(pexpect.EOF)
    assert terminal.wait() == 0
