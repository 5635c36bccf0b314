"""The life of steppers in a real kernel, and the kernel's health after long use."""

import random
import time

import psutil

from tests.kernel.client import WIDGET, started_kernel
from tests.stepping.programs import DEFINITIONS


def click(kernel, widgets, label):
    (button,) = (each for each in widgets if kernel.widgets[each].get("description") == label)
    return kernel.tell_widget(button, {"method": "custom", "content": {"event": "click"}})


def opened(run):
    return [content["comm_id"] for content in run.of("comm_open")]


def test_a_stepper_is_freed_when_its_cell_is_run_again_or_deleted(kernel):
    first, other = (opened(kernel.run("%step 1 + 2", cell=cell)) for cell in "ab")
    first += opened(click(kernel, first, "More"))
    assert set(kernel.widgets) == {*first, *other}
    kernel.run("1", cell="a")
    assert set(kernel.widgets) == set(other)
    kernel.run("1", cell="c", deleted=["b"])
    assert kernel.widgets == {}


def test_a_client_without_widgets_still_gets_the_steps_as_text(kernel):
    widget, picture = kernel.run("%step (λx. x + x) (1 + 2)").displays[-2:]
    assert WIDGET in widget and "(λx. x + x) (1 + 2)" in widget["text/plain"]
    assert "3 + 3, which is 6" in picture["text/plain"]


def test_a_batch_run_gets_a_picture_and_no_widget_and_runs_no_effect(kernel, folder):
    run = kernel.run('%step writeFile "made" ""', allow_stdin=False)
    assert opened(run) == []
    assert [sorted(display) for display in run.displays] == [["text/html", "text/plain"]]
    assert not (folder / "made").exists()


def test_a_thousand_cells_with_steppers_and_interrupts_leave_the_kernel_right(tmp_path):
    chance, memory = random.Random(0), []
    with started_kernel(tmp_path) as kernel:
        process = psutil.Process(kernel.manager.provisioner.pid)
        kernel.run(DEFINITIONS)
        for n in range(1000):
            if n % 10 == 0:
                run = kernel.run(f"%step fact {n % 7} + {n}", cell=f"stepper {n % 100}")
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
        assert len(kernel.widgets) < 500
    assert min(memory[-50:]) - max(memory[250:300]) < 25 * 2**20
