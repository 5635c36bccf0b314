"""The stepper in a lecture room: on a projector of 1280×720, and worked with a remote."""

import re
from functools import partial

import pytest
from playwright.sync_api import expect

from tests.browser.lab import Notebook
from tests.browser.stepper import OnPage
from tests.draw.helpers import DOUBLE, LECTURES, page_of

ON_SCREEN = ["insertion sort", "sieve", "tree", "fibs"]
PARTS = ["next", "more", "slider", "sentence", "lines", "diagram", "legend"]
GEOMETRY = """(root, parts) => {
  const find = (name) => root.querySelector(`.lampi-stepper-${name}`);
  const edges = (element) => {
    const { left, top, right, bottom } = element.getBoundingClientRect();
    return [left, top, right, bottom].map(Math.round);
  };
  const size = (element) =>
    parseFloat(getComputedStyle(element).fontSize) * (element.getScreenCTM?.().a ?? 1);
  const texts = [...root.querySelectorAll("*")].filter(
    (each) => each.checkVisibility() && [...each.childNodes].some((node) => node.data?.trim()),
  );
  const next = root.querySelector("svg .next");
  const scrolls = (each) =>
    each.scrollHeight > each.clientHeight + 1 || each.scrollWidth > each.clientWidth + 1;
  return {
    places: Object.fromEntries(parts.map((name) => [name, edges(find(name))])),
    screen: edges(root.closest(".jp-WindowedPanel-outer") ?? document.documentElement),
    next: next && edges(next),
    scale: Number(find("diagram").querySelector("svg").getScreenCTM().a.toFixed(2)),
    smallest: Math.min(...texts.map(size)),
    scrolling: parts.filter((name) => name !== "slider" && scrolls(find(name))),
  };
}"""


def geometry(stepper):
    return stepper.root.evaluate(GEOMETRY, PARTS)


def within(inner, outer):
    return all(outer[side] <= inner[side] and inner[side + 2] <= outer[side + 2] for side in (0, 1))


@pytest.fixture(scope="module")
def room(chromium, lab):
    with Notebook(chromium, lab, height=720) as notebook:
        expect(notebook.page.locator("#filebrowser")).to_be_visible()
        yield notebook


def step(notebook, program):
    *definitions, expression = program.strip().split("\n")
    return OnPage(notebook.run("\n".join([*definitions, f"%step {expression}"])))


@pytest.fixture(params=["JupyterLab", "Notebook 7", "the exported page"], scope="module")
def anywhere(request, chromium, lab, tmp_path_factory):
    """Opens the stepper of a program."""
    if request.param == "JupyterLab":
        yield partial(step, request.getfixturevalue("room"))
    elif request.param == "Notebook 7":
        with Notebook(chromium, lab, height=720, app="notebook") as notebook:
            expect(notebook.page.locator(".jp-LabShell")).to_have_count(0)
            yield partial(step, notebook)
    else:
        with chromium.new_context() as context:
            yield partial(exported, context.new_page(), tmp_path_factory.mktemp("page"))


def exported(page, folder, program):
    (folder / "page.html").write_text(page_of(program), "utf-8")
    page.goto((folder / "page.html").as_uri())
    stepper = OnPage(page)
    expect(stepper.counter).to_contain_text("0 of")
    return stepper


@pytest.mark.parametrize(
    ("lecture", "pace"), [*((each, "Equations") for each in ON_SCREEN), ("insertion sort", "Rules")]
)
def test_every_frame_keeps_its_place_and_its_scale_on_the_screen(room, lecture, pace):
    stepper = step(room, LECTURES[lecture])
    stepper.choose(pace)
    stepper.move("Next")
    first, frames = geometry(stepper), 1
    assert all(within(place, first["screen"]) for place in first["places"].values())
    while stepper.button("Next").is_enabled() and frames < 60:
        now = geometry(stepper)
        assert (now["places"], now["scale"], now["scrolling"]) == (first["places"], 1, [])
        assert within(now["next"], now["places"]["diagram"])
        assert now["smallest"] > 11.95
        stepper.press("PageDown")
        frames += 1
    assert frames >= 8


def test_a_remote_works_to_the_last_frame_and_back(anywhere):
    stepper = anywhere(DOUBLE)
    expect(stepper.cell.locator(".lampi-stand-in")).to_be_hidden()
    stepper.move("Next")
    forward = ["ArrowRight", "PageDown", "ArrowDown", "PageDown"]
    backward = ["PageUp", "ArrowLeft", "ArrowUp", "Home"]
    for key, number in zip(forward + backward, [2, 3, 4, 5, 4, 3, 2, 0], strict=True):
        stepper.press(key)
        expect(stepper.counter).to_have_text(f"{number} of 5")
    expect(stepper.root).to_be_in_viewport(ratio=0.999)
    stepper.root.get_by_role("slider", name="Frame").focus()
    stepper.press("PageDown")
    expect(stepper.counter).to_have_text("1 of 5")


def test_full_screen_fills_the_screen_and_still_steps(anywhere):
    stepper = anywhere(DOUBLE)
    page = stepper.root.page
    stepper.click("Full screen")
    page.wait_for_function("document.fullscreenElement")
    assert stepper.root.bounding_box() == {"x": 0, "y": 0, "width": 1280, "height": 720}
    stepper.press("PageDown")
    assert geometry(stepper)["scale"] > 1.2
    page.keyboard.press("f")
    page.wait_for_function("!document.fullscreenElement")


def test_a_calculation_at_three_paces(anywhere):
    stepper = anywhere(LECTURES["insertion sort"])
    expect(stepper.button("Equations")).to_have_attribute("aria-pressed", "true")
    stepper.move("Next", 2)
    expect(stepper.part("before").locator(".lampi-rewritten")).to_have_text("isort [1, 2]")
    expect(stepper.part("reason")).to_have_text("= { isort (x :: xs) = insert x (isort xs) }")
    expect(stepper.part("sentence")).to_contain_text("insert must know whether its list is empty")
    expect(stepper.diagram).to_contain_text("insert 1 (isort [2])")
    for key in "231":
        stepper.press(key)
        expect(stepper.source).to_have_text("head (insert 3 (insert 1 (isort [2])))")
    expect(stepper.counter).to_have_text("2 of 8")


def test_predicting_hides_the_next_step_until_it_is_picked(anywhere):
    stepper = anywhere(LECTURES["insertion sort"])
    stepper.choose("Predict")
    try:
        questions, telling = stepper.part("question"), stepper.diagram.get_by_text("▶ next")
        expect(telling).to_be_hidden()
        stepper.click("Next")
        stepper.click("head (isort [3, 1, 2])")
        expect(questions.first).to_contain_text("✗")
        expect(telling).to_be_visible()
        stepper.click("isort (x :: xs) = insert x (isort xs)")
        expect(questions.last).to_contain_text("✓")
        stepper.press("PageDown")
        expect(stepper.counter).to_have_text("1 of 8")
        expect(telling).to_be_hidden()
        stepper.source.locator(".lampi-next").first.click()
        expect(questions.first).to_contain_text("✓")
    finally:
        stepper.click("Predict")
    expect(stepper.part("questions")).to_be_hidden()


def test_presentation_mode_scales_everything(room):
    stepper = step(room, DOUBLE)
    before = geometry(stepper)
    room.command("application:toggle-presentation-mode")
    try:
        after = geometry(stepper)
    finally:
        room.command("application:toggle-presentation-mode")
    assert after["scale"] > 1.2 and after["smallest"] > 1.2 * before["smallest"]


def test_a_diagram_too_large_for_its_room_scrolls_to_the_next_step(room):
    stepper = step(room, LECTURES["insertion sort"])
    for _ in range(10):
        stepper.root.press("+")
    try:
        stepper.move("Next", 4)
        now = geometry(stepper)
        assert "diagram" in now["scrolling"] and within(now["next"], now["places"]["diagram"])
    finally:
        for _ in range(10):
            stepper.root.press("-")
        stepper.move("First")


def test_every_control_has_a_name(room):
    stepper = step(room, LECTURES["insertion sort"])
    stepper.click("More")
    for role in "button", "slider", "checkbox", "combobox":
        controls = stepper.root.get_by_role(role).all()
        assert controls
        for control in controls:
            expect(control).to_have_accessible_name(re.compile(r"^\w"))
    expect(stepper.part("caption")).to_have_attribute("aria-live", "polite")
