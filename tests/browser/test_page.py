"""The exported stepper, opened from a file with no network."""

import pytest
from playwright.sync_api import expect

from lampi.draw.pages.stepper import page
from lampi.stepping.frames import frames
from tests.draw.helpers import DOUBLE, wound


@pytest.fixture
def opened(blank_page, tmp_path):
    """Opens a program's page. It may ask for nothing but itself, and no script may fail."""
    problems = []
    blank_page.on("pageerror", problems.append)
    blank_page.on("request", lambda asked: asked.is_navigation_request() or problems.append(asked))

    def open_page(program, typed=True):
        path = tmp_path / "page.html"
        path.write_text(page(frames(wound(program, typed=typed), 10_000), program), "utf-8")
        blank_page.goto(path.as_uri())
        expect(blank_page.locator("#rule")).to_have_text("start")
        return blank_page

    yield open_page
    assert problems == []


def test_keys_buttons_and_the_slider_move_through_the_run(opened):
    page = opened(DOUBLE)
    counter = page.locator("#counter")
    moves = {"End": 5, "ArrowLeft": 4, "Home": 0, "ArrowRight": 1}
    for key, number in moves.items():
        page.keyboard.press(key)
        expect(counter).to_have_text(f"step {number} of 5")
    expect(page.locator("#view svg")).to_contain_text("evaluating")
    expect(page.locator("#view .lampi-next")).to_have_text("1 + 2")
    page.click("#out")
    expect(page.locator("#view svg")).to_contain_text("evaluated")
    page.locator("#slider").fill("4")
    expect(page.locator("#view pre")).to_have_text("3 + 3")
    page.keyboard.press("Space")
    expect(page.locator("#view pre")).to_have_text("6")
    expect(page.locator("#play")).to_have_text("Play")


def test_over_finishes_a_call(opened):
    page = opened("def double (n : Int) : Int = n + n\n10 * double (1 + 2)")
    page.keyboard.press("ArrowDown")
    expect(page.locator("#view pre")).to_have_text("10 * 6")


def test_the_switches(opened):
    page = opened(DOUBLE)
    for key, kind in (("e", "end"), ("r", "reference")):
        line = page.locator(f"#view path.{kind}").first
        expect(line).to_be_visible()
        page.keyboard.press(key)
        expect(line).to_be_hidden()
    page.keyboard.press("a")
    expect(page.locator("#view pre")).to_contain_text("x : Int")


def test_output_and_errors_appear_at_their_step_as_text(opened):
    page = opened('do { print "<b>&</script>"; print (error "<b>no</b>") }')
    expect(page.locator("#printed")).to_be_empty()
    page.keyboard.press("End")
    expect(page.locator("#printed")).to_have_text("<b>&</script>")
    expect(page.locator("#sentence")).to_have_text("error <b>no</b>")


def test_an_endless_run_is_cut_and_stays_small(opened):
    page = opened("(λx. x x) (λx. x x)", typed=False)
    expect(page.locator("#remark")).to_contain_text("only its first 300 steps")
    assert len(page.content()) < 150_000
