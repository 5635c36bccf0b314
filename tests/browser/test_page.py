"""The exported stepper, opened from a file with no network."""

import pytest
from playwright.sync_api import expect

from tests.browser.stepper import OnPage
from tests.draw.helpers import DOUBLE, page_of


@pytest.fixture
def opened(blank_page, tmp_path):
    """Opens a program's page. It may ask for nothing but itself, and no script may fail."""
    problems = []
    blank_page.on("pageerror", problems.append)
    blank_page.on("request", lambda asked: asked.is_navigation_request() or problems.append(asked))

    def open_page(program, typed=True):
        path = tmp_path / "page.html"
        path.write_text(page_of(program, typed=typed), "utf-8")
        blank_page.goto(path.as_uri())
        stepper = OnPage(blank_page)
        expect(stepper.counter).to_contain_text("0 of")
        return stepper

    yield open_page
    assert problems == []


def test_buttons_and_the_slider_move_through_the_run(opened):
    stepper = opened(DOUBLE)
    stepper.move("Next")
    expect(stepper.diagram).to_contain_text("evaluating")
    expect(stepper.source.locator(".lampi-next")).to_have_text("1 + 2")
    stepper.move("Out")
    expect(stepper.diagram).to_contain_text("evaluated")
    stepper.part("slider").fill("4")
    expect(stepper.source).to_have_text("3 + 3")
    stepper.part("slider").press("Space")
    expect(stepper.source).to_have_text("6")
    expect(stepper.button("Play")).to_be_disabled()


def test_over_finishes_a_call(opened):
    stepper = opened("def double (n : Int) : Int = n + n\n10 * double (1 + 2)")
    stepper.root.press("Shift+ArrowDown")
    expect(stepper.source).to_have_text("10 * 6")


def test_the_switches(opened):
    stepper = opened(DOUBLE)
    for key, kind in (("e", "end"), ("r", "reference")):
        line = stepper.diagram.locator(f"path.{kind}").first
        expect(line).not_to_have_css("display", "none")
        stepper.root.press(key)
        expect(line).to_have_css("display", "none")
    stepper.click("More")
    expect(stepper.part("source")).to_be_hidden()
    stepper.switch("source")
    stepper.root.press("a")
    expect(stepper.part("source")).to_be_visible()
    expect(stepper.part("source")).to_contain_text("x : Int")


def test_it_carries_the_definitions_that_it_uses(opened):
    stepper = opened("data T = T\nunused = 1\ntwice x = [x, x]\nmap twice [T]")
    definitions = stepper.part("definitions")
    expect(definitions).to_be_visible()
    expect(definitions).to_contain_text("data T = T twice x = [x, x]")
    expect(definitions).to_contain_text("map")
    expect(definitions).not_to_contain_text("unused")


def test_output_and_errors_appear_at_their_step_as_text(opened):
    stepper = opened('do { print "<b>&</script>"; print (error "<b>no</b>") }')
    expect(stepper.part("printed")).to_have_count(0)
    stepper.move("Last")
    expect(stepper.part("printed")).to_have_text("<b>&</script>")
    expect(stepper.part("sentence")).to_contain_text("<b>no</b>")


def test_an_endless_run_is_cut_and_stays_small(opened, blank_page):
    stepper = opened("%set steps 1000\n(λx. x x) (λx. x x)", typed=False)
    stepper.move("Last")
    expect(stepper.notice).to_contain_text("only its first 300 frames")
    assert len(blank_page.content()) < 900_000
