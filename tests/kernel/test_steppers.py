"""The life of steppers in a real kernel, and the kernel's health after long use."""

import random
import time
from concurrent.futures import ThreadPoolExecutor

import nbformat
import psutil
import pytest
from nbclient import NotebookClient

from tests.kernel.client import PATIENCE, WIDGET, started_kernel
from tests.stepping.programs import DEFINITIONS


def click(kernel, widgets, label):
    (button,) = (each for each in widgets if kernel.widgets[each].get("description") == label)
    return kernel.tell_widget(button, {"method": "custom", "content": {"event": "click"}})


def opened(run):
    return [content["comm_id"] for content in run.of("comm_open")]


def test_a_stepper_is_freed_when_its_cell_is_run_again_or_deleted(kernel):
    before = set(kernel.widgets)
    first, other = (opened(kernel.run("%step 1 + 2", cell=cell)) for cell in "ab")
    assert set(kernel.widgets) == {*before, *first, *other}
    kernel.run("1", cell="a")
    assert set(kernel.widgets) == {*before, *other}
    kernel.run("1", cell="c", deleted=["b"])
    assert set(kernel.widgets) == before


def test_a_client_without_widgets_still_gets_the_steps_as_text(kernel):
    widget, picture = kernel.run("%step (λx. x + x) (1 + 2)").displays[-2:]
    assert WIDGET in widget and "(λx. x + x) (1 + 2)" in widget["text/plain"]
    assert "3 + 3, which is 6" in picture["text/plain"]


def shown(kernel, widgets, part):
    states = (kernel.widgets[each] for each in widgets)
    (state,) = (each for each in states if f"lampi-stepper-{part}" in each.get("_dom_classes", ()))
    return state["value"]


@pytest.mark.parametrize("allow_stdin", [True, False])
def test_a_script_can_work_two_steppers_of_the_same_code(kernel, allow_stdin):
    runs = [kernel.run("%step (λx. x + x) (1 + 2)", allow_stdin=allow_stdin) for _ in range(2)]
    assert all(any(WIDGET in each["data"] for each in run.of("display_data")) for run in runs)
    first, second = map(opened, runs)
    click(kernel, first, "Next")
    click(kernel, second, "Over")
    assert [shown(kernel, each, "counter") for each in (first, second)] == ["1 of 5", "2 of 5"]


def test_only_the_latest_steppers_that_are_in_no_cell_stay_alive(kernel):
    oldest, *later = (opened(kernel.run("%step 1")) for _ in range(33))
    assert not kernel.widgets.keys() & oldest
    assert all(kernel.widgets.keys() >= set(each) for each in later)


def test_a_batch_run_ends_with_a_picture_and_no_widget_and_runs_no_effect(tmp_path):
    cell = nbformat.v4.new_code_cell('%step writeFile "made" ""')
    notebook = nbformat.v4.new_notebook(cells=[cell])
    NotebookClient(notebook, kernel_name="lampi").execute(cwd=tmp_path)
    (output,) = notebook.cells[0].outputs
    assert sorted(output.data) == ["application/pdf", "text/html", "text/plain"]
    assert "<svg" in output.data["text/html"]
    assert not (tmp_path / "made").exists()


def test_an_interrupt_ends_a_program_that_a_step_runs(kernel):
    widgets = opened(kernel.run('%step exec ["sleep", "600"] ""'))
    process = psutil.Process(kernel.manager.provisioner.pid)

    def interrupt_when_it_runs():
        deadline = time.monotonic() + PATIENCE
        while not process.children() and time.monotonic() < deadline:
            time.sleep(0.05)
        time.sleep(0.2)
        kernel.manager.interrupt_kernel()

    with ThreadPoolExecutor() as pool:
        pool.submit(interrupt_when_it_runs)
        click(kernel, widgets, "Next")
    assert "Interrupted" in shown(kernel, widgets, "notice")
    assert process.children() == []


def test_a_thousand_cells_with_steppers_and_interrupts_leave_the_kernel_right(tmp_path):
    chance, memory = random.Random(0), []
    with started_kernel(tmp_path) as kernel:
        process = psutil.Process(kernel.manager.provisioner.pid)
        kernel.run(DEFINITIONS)
        for n in range(1000):
            if n % 10 == 0:
                run = kernel.run(f"%step fact {n % 7} + {n}", cell=f"stepper {n % 100}")
                per_stepper = len(opened(run))
                click(kernel, opened(run), "Last")
                states = (kernel.widgets[each] for each in opened(run))
                assert any("Done." in str(state.get("value")) for state in states)
            elif n % 10 == 5:
                work = chance.choice(["1", "%step take 9 fibs", "%engine\n%stack fact 3", "%who"])
                engine = chance.choice(["machine", "compiled"])
                code = f"%%engine {engine}\ndef spare = {n}\n{work}\nspin 0"
                run = kernel.start(code, cell="interrupted")
                kernel.wait(run, lambda run=run: run.of("execute_input"))
                time.sleep(chance.random() ** 2 / 10)
                kernel.manager.interrupt_kernel()
                assert kernel.finish(run).reply["ename"] == "KeyboardInterrupt", run.error
            else:
                run = kernel.run(f"def latest = {n}\nlatest + fact 5 + sum (take 5 fibs)")
                assert run.results == [f"{n + 127} : Int"], run.error
            memory.append(process.memory_info().rss)
        assert len(kernel.widgets) < 12 * per_stepper  # eleven cells have held one
    assert min(memory[-50:]) - max(memory[250:300]) < 25 * 2**20


def test_a_stepper_marks_an_earlier_definition_after_its_cell_is_over(kernel):
    kernel.run("def inner x = x + 1\ndef outer x = inner x\ndef inner x = 0")
    widgets = opened(kernel.run("%step outer 1"))
    click(kernel, widgets, "Next")
    assert all("inner†" in shown(kernel, widgets, part) for part in ("caption", "picture"))
