"""Running cells in a real kernel."""

import os
import sys
import time

import psutil
import pytest

from tests.kernel.client import PATIENCE, started_kernel

SPIN = "def spin (n : Int) : Int = if n < 0 then n else spin (mod (n + 1) 1000)"


def interrupt(kernel, run):
    kernel.manager.interrupt_kernel()
    kernel.finish(run)
    assert run.reply["ename"] == "KeyboardInterrupt"
    assert "Traceback" not in run.error


def test_kernel_info_offers_no_subshells(kernel):
    info = kernel.channels.kernel_info(reply=True, timeout=PATIENCE)["content"]
    assert info["supported_features"] == []
    assert info["language_info"]["mimetype"] == "text/x-lampi"
    assert info["language_info"]["pygments_lexer"] == "lampi"


def test_outputs_come_in_the_order_of_the_cell(kernel):
    run = kernel.run('1\nprint "two"\n3', allow_stdin=False)
    kinds = [m["msg_type"] for m in run.messages if m["msg_type"] in ("stream", "execute_result")]
    assert kinds == ["execute_result", "stream", "execute_result"]
    assert (run.results, run.stream("stdout")) == (["1 : Int", "3 : Int"], "two\n")


def test_an_error_is_located_and_what_came_before_it_stays(kernel):
    run = kernel.run("def before = 7\nbefore + missing")
    assert (run.reply["status"], run.reply["ename"]) == ("error", "scope error")
    assert "line 2, column 10" in run.error
    assert "Traceback" not in run.error
    assert kernel.run("before").results == ["7 : Int"]


def test_a_goal_is_shown_and_the_cell_goes_on(kernel):
    run = kernel.run("def unfinished (n : Int) : Bool = ?what\n5", allow_stdin=False)
    assert "?what" in run.displays[0]["text/plain"]
    assert run.results == ["5 : Int"]


@pytest.mark.parametrize("engine", ["machine", "compiled"])
def test_long_work_shows_progress_and_an_interrupt_keeps_every_definition(kernel, engine):
    run = kernel.start(f"%%engine {engine}\n{SPIN}\ndef kept = 42\nspin 0")
    kernel.wait(run, lambda: run.displays)
    assert "<progress" in run.displays[0]["text/html"]
    interrupt(kernel, run)
    assert "<progress" not in run.displays[-1]["text/html"]
    assert kernel.run("kept + spin (-1)").results == ["41 : Int"]


def test_an_interrupt_at_the_very_start_is_not_lost(kernel):
    run = kernel.start(f"{SPIN}\nspin 0")
    kernel.wait(run, lambda: run.of("execute_input"))
    interrupt(kernel, run)


STRIKE = """
import signal, sys, threading

def strike(_):
    'Interrupt the next wait for an Event, just as it has taken its lock.'
    def watch(frame, event, _):
        if event == "c_return" and frame.f_code is threading.Condition.__enter__.__code__:
            sys.setprofile(None)
            signal.raise_signal(signal.SIGINT)
    sys.setswitchinterval(1)
    sys.setprofile(watch)
    return 0
"""


def test_an_interrupt_while_output_is_flushed_does_not_stop_all_output(tmp_path):
    (tmp_path / "striker.py").write_text(STRIKE)
    with started_kernel(tmp_path) as kernel:
        kernel.run('foreign strike : Int -> Int = "striker:strike"')
        for _ in range(10):
            run = kernel.run("%%engine machine\nstrike 0", allow_stdin=False)
            assert run.reply["ename"] == "KeyboardInterrupt"
        assert kernel.run("1").results == ["1 : Int"]


def test_an_interrupt_while_idle_does_not_touch_the_next_cell(kernel):
    kernel.manager.interrupt_kernel()
    time.sleep(0.2)
    assert kernel.run("1").results == ["1 : Int"]


def test_read_line_uses_the_input_box(kernel):
    run = kernel.start('do { print "Name?"; name <- readLine; print ("Hello, " ++ name) }')
    kernel.channels.get_stdin_msg(timeout=PATIENCE)
    kernel.wait(run, lambda: run.stream("stdout") == "Name?\n")
    kernel.channels.input("𝔹 <b>")
    assert kernel.finish(run).stream("stdout") == "Name?\nHello, 𝔹 <b>\n"


def test_read_line_can_be_interrupted(kernel):
    run = kernel.start("def asked = 1\nreadLine")
    kernel.channels.get_stdin_msg(timeout=PATIENCE)
    interrupt(kernel, run)
    assert kernel.run("asked").results == ["1 : Int"]


def test_read_line_without_an_input_box_is_an_error(kernel):
    assert "input box" in kernel.run("readLine", allow_stdin=False).error


def test_an_interrupt_during_exec_leaves_no_child(kernel, folder):
    (folder / "nap.py").write_text(
        "import signal, time\nsignal.signal(signal.SIGINT, signal.SIG_IGN)\n"
        "open('napping', 'w').close()\ntime.sleep(600)"
    )
    run = kernel.start(f'exec ["{sys.executable}", "nap.py"] ""')
    kernel.wait(run, lambda: run.displays and (folder / "napping").exists())
    (child,) = psutil.Process(kernel.manager.provisioner.pid).children()
    interrupt(kernel, run)
    assert not child.is_running()


def test_output_streams_while_the_cell_runs(kernel):
    run = kernel.start(f'{SPIN}\ndo {{ print "early"; print (show (spin 0)) }}')
    kernel.wait(run, lambda: run.stream("stdout") == "early\n")
    interrupt(kernel, run)


def test_a_flood_is_cut_and_the_result_still_comes(kernel):
    flood = (
        "def flood (n : Int) : IO Int ="
        ' if n == 0 then pure 7 else do { print "0123456789"; flood (n - 1) }'
    )
    run = kernel.run(f"{flood}\nflood 30000")
    assert len(run.stream("stdout")) == 200_000
    assert run.stream("stderr").count("%set output") == 1
    assert run.results == ["7 : Int"]
    assert kernel.run('print "again"').stream("stdout") == "again\n"


def test_a_flood_of_results_takes_few_messages(kernel):
    run = kernel.run("\n".join(map(str, range(1500))))
    assert len(run.messages) < 500
    assert [*run.results, *run.stream("stdout").splitlines()] == [f"{n} : Int" for n in range(1500)]


def test_a_huge_result_is_cut(kernel):
    run = kernel.run(f'%%set output 50\n"{"x" * 500}"')
    assert run.results == [
        f'"{"x" * 48}… : String\n[Output cut after 50 characters. For more: %set output 100]'
    ]


def test_foreign_code_beside_the_notebook_cannot_end_the_kernel(kernel, folder):
    (folder / "leaving.py").write_text("def leave(n):\n    print('bye')\n    raise SystemExit(n)")
    run = kernel.run('foreign leave : Int -> Int = "leaving:leave"\nleave 3')
    assert (run.reply["ename"], run.stream("stdout")) == ("runtime error", "bye\n")
    assert kernel.run("2").results == ["2 : Int"]


def test_files_beside_the_notebook_hide_no_module_and_no_venv_need_be_active(tmp_path):
    for name in "core", "random", "lark", "lampi", "graphviz":
        (tmp_path / f"{name}.py").write_text("raise RuntimeError('imported by mistake')")
    with started_kernel(tmp_path, env=os.environ | {"PATH": str(tmp_path)}) as kernel:
        run = kernel.run("1 + 1\n%stack 1 + 1")
    assert (run.reply["status"], run.results) == ("ok", ["2 : Int"])


def test_parallel_work_shows_a_bar_that_counts_tasks(kernel):
    run = kernel.start(f"{SPIN}\n%parallel parMap spin [-1, 0, 1]")
    kernel.wait(run, lambda: any("max=" in each.get("text/html", "") for each in run.displays))
    interrupt(kernel, run)
    assert kernel.run("spin (-2)").results == ["-2 : Int"]


def test_split_rewrites_its_cell(kernel):
    run = kernel.run("-- mine\nflipped : Bool -> Bool\nflipped b = ?g\n%split ?g b")
    declaration = "flipped : Bool -> Bool\nflipped True = ?g1\nflipped False = ?g2"
    assert run.reply["payload"] == [
        {"source": "set_next_input", "text": f"-- mine\n{declaration}", "replace": True}
    ]
    assert run.displays[-1] == {"text/plain": declaration}
    assert kernel.run("1").reply["payload"] == []
