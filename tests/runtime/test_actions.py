"""IO actions on real files and real programs."""

import io
import os
import shutil
import signal
import struct
import subprocess
import sys
import threading
import time
from pathlib import Path

import psutil
import pytest

from lampi.primitives import actions
from tests.runtime.running import ENGINES, failure, value


def test_actions_run_in_order_until_one_fails(session, capsys):
    failure(session, 'do { print "a"; print "λ"; readFile "absent"; print "c" }')
    assert capsys.readouterr().out == "a\nλ\n"


def test_an_action_that_is_only_named_or_forced_is_not_run(session, capsys):
    assert value(session, 'do { let a = print "a"; seq a (pure 1) }') == "1"
    assert capsys.readouterr().out == ""


def test_read_line(session, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.StringIO("one\r\n\nlast"))
    assert value(session, "mapM id (replicate 3 readLine)") == '["one", "", "last"]'
    assert "end of the input" in failure(session, "readLine")


@pytest.mark.parametrize("errors", ["strict", "surrogateescape"])
def test_input_that_is_not_text(session, monkeypatch, errors):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"caf\xe9\n"), "utf-8", errors))
    assert "not UTF-8" in failure(session, "readLine")


def test_files_keep_every_byte(session, folder):
    session.run(r'do { writeFile "t" "λ\r\n"; writeBytes "b" (bytes [0, 255]) }')
    assert (folder / "t").read_bytes() == "λ\r\n".encode()
    assert value(session, 'readFile "t"') == r'"λ\r\n"'
    assert value(session, 'readBytes "b"') == "bytes [0, 255]"


WIDE = ["utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]


@pytest.mark.parametrize("encoding", ["utf-8", *WIDE])
def test_files_as_people_save_them(session, folder, encoding):
    (folder / "t").write_text("\ufeffcafé 🐑", encoding)
    assert value(session, 'readFile "t"') == '"café 🐑"'
    (folder / "t").write_bytes("\ufeffa\nb".encode(encoding) + b"\xff")
    assert f"not {encoding.upper()} text: its line 2" in failure(session, 'readFile "t"')


@pytest.mark.parametrize("encoding", WIDE)
@pytest.mark.parametrize("text", ["a", "x,y\r\n1,2\r\n", "café", "привет", "中中中\n"])
def test_wide_text_with_no_mark_is_refused(session, folder, encoding, text):
    (folder / "t").write_text(text, encoding)
    assert "no byte-order mark" in failure(session, 'readFile "t"')


@pytest.mark.parametrize("text", ["", "\n\n", "a\tb\t", "ab\0c", "one\0two\0"])
def test_other_text_is_not_taken_for_wide(session, folder, text):
    (folder / "t").write_text(text)
    assert value(session, 'do { t <- readFile "t"; pure (stringLength t) }') == str(len(text))


def test_file_errors_name_the_file_and_the_cause(session, folder):
    (folder / "old.csv").write_bytes(b"a\ncaf\xe9\n")
    assert '"old.csv" is not UTF-8 text: its line 2' in failure(session, 'readFile "old.csv"')
    assert "directory" in failure(session, 'readFile "."')
    assert '"no/where"' in failure(session, 'writeFile "no/where" ""')


def test_an_error_in_the_text_leaves_the_old_file(session, folder):
    (folder / "t").write_text("old")
    failure(session, 'writeFile "t" (error "no")')
    assert (folder / "t").read_text() == "old"


def test_input_and_output_past_the_limit(session, folder, monkeypatch):
    monkeypatch.setattr(actions, "MOST_BYTES", 2**20)
    (folder / "large").write_bytes(bytes(2**20 + 1))
    assert "1 MiB" in failure(session, 'readBytes "large"', "limit")
    assert "1 MiB" in failure(session, 'exec ["yes"] ""', "limit")
    assert not any(child.name() == "yes" for child in psutil.Process().children())


def test_exec_has_no_shell(session, folder):
    assert value(session, 'exec ["echo", "$HOME *; > x"] ""') == r'"$HOME *; > x\n"'
    assert "no shell" in failure(session, 'exec ["echo hi"] ""')
    assert not list(folder.iterdir())


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ('["sh", "-c", "echo out; echo broken >&2; exit 3"]', ["status 3", "broken"]),
        ('["sh", "-c", "kill -TERM $$"]', ["signal 15"]),
        ('["no-such-program"]', ["no-such-program"]),
        ("[]", ["empty"]),
        (r'["printf", "\\377"]', ["not UTF-8", "0xFF"]),
    ],
)
def test_exec_failures(session, command, words):
    message = failure(session, f'exec {command} ""')
    assert all(word in message for word in words), message


@pytest.mark.parametrize(("script", "length"), [("tee /dev/stderr", 3_000_000), ("true", 0)])
def test_exec_does_not_deadlock_on_full_pipes(session, folder, script, length):
    (folder / "large").write_text("x" * 3_000_000)
    source = f'do {{ a <- readFile "large"; b <- exec ["sh", "-c", "{script}"] a; pure (size b) }}'
    assert value(session, f"def size = stringLength\n{source}") == str(length)


def _gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def _wait_until(condition):
    deadline = time.monotonic() + 30
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.01)
    return condition()


def test_an_interrupt_ends_the_program_and_all_it_started(session, folder):
    """One descendant is an orphan, and one has a session of its own."""
    (folder / "family.sh").write_text(
        "trap '' INT TERM\n"
        "(sleep 60 & echo $! >> pids)\n"
        f'\'{sys.executable}\' -c \'import os, time; os.setsid(); open("ready", "w"); '
        "time.sleep(60)' &\n"
        "echo $! $$ >> pids; touch listed; wait\n"
    )

    def interrupt():
        if _wait_until(lambda: (folder / "ready").exists() and (folder / "listed").exists()):
            os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        session.run('def kept = 1\nexec ["sh", "family.sh"] ""')
    pids = [int(word) for word in (folder / "pids").read_text().split()]
    assert len(pids) == 3
    assert _wait_until(lambda: all(map(_gone, pids)))
    assert value(session, "kept") == "1"


@pytest.mark.parametrize("engine", ENGINES)
def test_the_pendulum_example(engine, folder):
    shutil.copytree(Path(__file__).parents[2] / "examples/pendulum", folder, dirs_exist_ok=True)
    command = [sys.executable, "-m", "lampi", "run", "gravity.lampi", "--engine", engine]
    output = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout
    assert output.startswith("g = 9.79 m/s²\n")
    samples = list(struct.iter_unpack("<Hd", (folder / "residuals.bin").read_bytes()))
    assert [length for length, _ in samples] == [200, 400, 600, 800, 1000, 1200]
    assert sum(residual for _, residual in samples) == pytest.approx(0, abs=1e-9)
    assert all(f"{length} mm: {residual:.4f}\n" in output for length, residual in samples)
