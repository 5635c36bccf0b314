"""The stepper, in real JupyterLab."""

import re

import pytest
from nbconvert import HTMLExporter
from playwright.sync_api import expect

from tests.browser.lab import Notebook
from tests.browser.stepper import OnPage
from tests.stepping.programs import DEFINITIONS

SHARING = "(λx. x + x) (1 + 2)"


@pytest.fixture(scope="module")
def step(notebook):
    notebook.run(DEFINITIONS.strip())
    return lambda expression: OnPage(notebook.run(f"%step {expression}"))


def test_next_and_back_change_the_diagram(step):
    stepper = step(SHARING)
    expect(stepper.counter).to_have_text("0 of 5")
    expect(stepper.cell.locator(".lampi-stand-in")).to_be_hidden()
    start = stepper.diagram.inner_html()
    stepper.move("Next", 2)
    expect(stepper.rule).to_have_text("primitive")
    expect(stepper.source).to_contain_text("3")
    expect(stepper.source.locator(".lampi-changed").first).to_be_visible()
    assert stepper.diagram.inner_html() != start
    stepper.move("Back", 2)
    expect(stepper.rule).to_have_text("start")
    assert stepper.diagram.inner_html() == start


def test_last_first_the_slider_and_play(step):
    stepper = step(SHARING)
    stepper.move("Last")
    expect(stepper.source).to_have_text("6")
    expect(stepper.button("Next")).to_be_disabled()
    stepper.move("First")
    for number in 1, 2, 3:
        stepper.root.get_by_role("slider").press("ArrowRight")
        expect(stepper.counter).to_have_text(f"{number} of 5")
    stepper.click("Play")
    expect(stepper.source).to_have_text("6")


def test_over_out_and_running_to_a_definition(step):
    stepper = step("fact 3 + length (sort [2, 1])")
    stepper.choose("Rules")
    stepper.move("Over")
    expect(stepper.source).to_have_text("6 + length (sort [2, 1])")
    stepper.move("First")
    stepper.move("Next", 2)
    stepper.move("Out")
    expect(stepper.source).to_contain_text("length (sort [2, 1])")
    stepper.click("More")
    stepper.part("name").locator("select").select_option("insert")
    stepper.move("Run to")
    expect(stepper.part("sentence")).to_contain_text("insert is replaced")


def test_a_function_folds_to_one_step_and_opens_again(step):
    stepper = step("fact 3 + 1")
    opened = stepper.counter.inner_text()
    stepper.click("More")
    stepper.part("name").locator("select").select_option("fact")
    stepper.move("Fold")
    expect(stepper.counter).to_have_text("0 of 2")
    stepper.move("Next")
    expect(stepper.source).to_have_text("6 + 1")
    stepper.move("First")
    stepper.move("Open")
    expect(stepper.counter).to_have_text(opened)
    stepper.switch("definitions")
    expect(stepper.part("definitions")).to_contain_text("def fact (n : Int) : Int = if n == 0")
    stepper.switch("definitions")


def test_the_switches_work_and_are_remembered(chromium, lab):
    with Notebook(chromium, lab) as notebook:
        stepper = OnPage(notebook.run("%step (λ(x : Int). x + x) (1 + 2)"))
        stepper.click("More")
        for name in "source", "type", "invariants", "plot":
            expect(stepper.part(name)).to_have_count(0)
            stepper.switch(name)
            expect(stepper.part(name)).to_be_visible()
        expect(stepper.part("type")).to_have_text(": Int")
        expect(stepper.part("invariants").locator("li")).to_have_count(7)
        expect(stepper.part("legend")).to_be_visible()
        stepper.switch("legend")
        expect(stepper.part("legend")).to_have_count(0)
        for label in "end pointers", "references":
            paths = stepper.diagram.locator("path").count()
            stepper.switch(label)
            expect(stepper.diagram.locator("path")).not_to_have_count(paths)
        stepper.switch("annotations")
        expect(stepper.part("source")).to_contain_text("Int")

        following = OnPage(notebook.run("%step 1 < 2"))
        expect(following.part("type")).to_have_text(": Bool")
        expect(following.part("legend")).to_have_count(0)


def test_a_stub_unfolds_at_a_click_and_the_diagram_zooms(step):
    stepper = step(f"[{', '.join(f'{n} + 1' for n in range(40))}]")
    stub = stepper.diagram.locator("[data-stub]").first
    unfolded = stepper.diagram.locator(f'[data-stub="{stub.get_attribute("data-stub")}"]')
    stub.click()
    expect(unfolded).to_have_count(0)
    stepper.click("More")
    stepper.click("Fold again")
    expect(unfolded.first).to_be_attached()
    stepper.click("Larger")
    expect(stepper.part("diagram").locator("> div")).to_have_attribute("style", re.compile("1.2"))
    scale = stepper.diagram.bounding_box()["width"] / float(stepper.diagram.get_attribute("width"))
    assert scale == pytest.approx(1.2, abs=0.01)
    stepper.click("Smaller")


def test_an_endless_run_can_be_stopped_or_interrupted(step, notebook):
    stepper = OnPage(notebook.run("%%set steps 1000000000\n%step spin 0"))
    for stop in lambda: stepper.click("Stop"), lambda: notebook.command("kernelmenu:interrupt"):
        stepper.click("Last")
        expect(stepper.counter).to_contain_text("running")
        stop()
        expect(stepper.counter).to_have_text(re.compile(r"[\d,]+ of [\d,]+\+"))
    expect(stepper.notice).to_have_text("Interrupted.")
    stepper.move("Back")


def test_the_step_limit_offers_to_go_on(notebook):
    stepper = OnPage(notebook.run("%%set steps 50\n%%untyped\n%step (λx. x x) (λx. x x)"))
    stepper.move("Last")
    expect(stepper.notice).to_contain_text("limit of 50 steps")
    stepper.move("Go on")
    expect(stepper.notice).to_contain_text("limit of 100 steps")


def test_effects_happen_once_and_read_line_has_a_box(step):
    stepper = step('do { name <- readLine; print ("<b>" ++ name ++ "&\\\\") }')
    stepper.click("Last")
    stepper.part("line").locator("input").fill('"Ada"')
    stepper.click("Enter")
    expect(stepper.part("line")).to_be_hidden()
    stepper.move("Last")
    expect(stepper.part("printed")).to_have_text('<b>"Ada"&\\')
    handle = stepper.root.get_by_role("slider")
    expect(handle).to_have_attribute("aria-valuenow", handle.get_attribute("aria-valuemax"))
    stepper.move("First")
    expect(stepper.part("printed")).to_have_count(0)
    stepper.move("Last")
    expect(stepper.part("printed")).to_have_text('<b>"Ada"&\\')


def test_an_error_is_the_last_frame_and_its_text_stays_text(step):
    stepper = step('1 + error "<b>&"')
    stepper.move("Last")
    expect(stepper.rule).to_have_text("error")
    for part in stepper.part("sentence"), stepper.source, stepper.diagram:
        expect(part).to_contain_text("<b>&")


def test_saving_a_diagram_a_page_and_a_state(step, notebook, blank_page):
    stepper = step(SHARING)
    stepper.move("Next", 2)
    stepper.click("More")
    (notebook.lab.folder / "frame-2.svg").write_text("mine")
    files = {"SVG": "frame-2-2.svg", "DOT": "frame-2.dot", "Page": "stepper.html"}
    files["PDF"] = "stepper.pdf"
    for label, name in files.items():
        stepper.click(label)
        expect(stepper.notice).to_contain_text(name)
    assert (notebook.lab.folder / "frame-2.svg").read_text() == "mine"
    assert (notebook.lab.folder / "frame-2-2.svg").read_text().startswith("<svg")
    assert "digraph" in (notebook.lab.folder / "frame-2.dot").read_text()
    assert (notebook.lab.folder / "stepper.pdf").read_bytes().startswith(b"%PDF")
    blank_page.goto((notebook.lab.folder / "stepper.html").as_uri())
    expect(OnPage(blank_page).counter).to_contain_text("5")
    blank_page.keyboard.press("ArrowRight")
    expect(blank_page.get_by_text("x is needed").filter(visible=True).first).to_be_visible()
    stepper.click("State")
    expect(stepper.notice).to_contain_text("%load")
    loaded = notebook.run(f"{stepper.notice.locator('code').inner_text()}\nstate")
    expect(loaded.locator(".jp-OutputArea-output").last).to_have_text("6 : Int")


def test_steppers_survive_a_reload_and_leave_pictures_when_the_kernel_goes(
    chromium, lab, blank_page
):
    with Notebook(chromium, lab) as notebook:
        first, second = (OnPage(notebook.run(f"%step {e}")) for e in (SHARING, "1 + 2 * 3"))
        first.move("Next", 2)
        first.click("More")
        first.click("Frame")
        kept = first.cell.locator(".jp-OutputArea-child").nth(2)
        expect(kept).to_contain_text("computes 1 + 2")
        notebook.save()

        notebook.open()
        second.move("Next")
        expect(second.counter).to_have_text("1 of 2")
        expect(first.counter).to_have_text("2 of 5")
        first.click("More")
        first.click("Frame")
        expect(first.notice).to_contain_text("run this cell again")

        notebook.command("notebook:run-all-cells")
        expect(first.counter).to_have_text("0 of 5")
        first.click("More")
        first.click("Frame")
        expect(kept).to_be_visible()
        saved = notebook.save()
        notebook.page.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
        expect(first.cell.locator(".lampi-stand-in")).to_be_visible()
        notebook.open()
        expect(first.cell.locator(".lampi-stand-in svg").first).to_be_visible()
        expect(first.cell.locator(".jp-OutputArea-child").first).to_be_hidden()
        expect(kept).to_be_visible()

    blank_page.route("http*://**", lambda route: route.abort())
    blank_page.set_content(HTMLExporter().from_notebook_node(saved)[0])
    expect(blank_page.locator(".lampi-stand-in svg").first).to_be_visible()
    assert "Error" not in blank_page.locator("main").inner_text()
