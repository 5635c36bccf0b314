"""Pictures in JupyterLab's two themes, in an untrusted notebook, and in nbconvert's HTML."""

import nbformat
import pytest
from nbconvert import HTMLExporter
from playwright.sync_api import expect

from tests.browser.lab import Notebook

TEXT = '"<b>&\\\\ $x$"'
CELLS = [f"%stack (λx. x ++ x) {TEXT}", "%wind (λx. x + 1) 2", "%trace 1 + 2", "%stats 1 + 2"]
BRIGHTNESS = """(element) => {
  const context = new OffscreenCanvas(1, 1).getContext("2d");
  context.fillStyle = getComputedStyle(element).fill;
  context.fillRect(0, 0, 1, 1);
  return context.getImageData(0, 0, 1, 1).data[1];
}"""


@pytest.fixture(scope="module")
def saved(notebook):
    for cell in CELLS:
        notebook.run(cell)
    return notebook.save()


def check_diagram(page, *, dark):
    diagram = page.locator(".lampi-columns svg.lampi").first
    expect(diagram).to_be_visible()
    expect(page.locator(".lampi-untrusted img").first).to_be_hidden()
    ink = diagram.get_by_text(TEXT, exact=True).evaluate(BRIGHTNESS)
    paper = diagram.locator("rect").first.evaluate(BRIGHTNESS)
    assert (ink - paper if dark else paper - ink) > 200


def check_slides(page):
    slides = page.locator(".lampi-slides")
    back, forward = {"x": 20, "y": 12}, {"x": 100, "y": 12}
    for button in (forward, forward, forward, back):
        slides.click(position=button)
    expect(slides.get_by_text("λx pairs with")).to_be_visible()
    expect(slides.locator("[data-picture]:visible")).to_have_attribute("data-picture", "2")


def test_pictures_follow_the_theme(notebook, saved):
    check_diagram(notebook.page, dark=False)
    notebook.theme("Dark")
    try:
        check_diagram(notebook.page, dark=True)
    finally:
        notebook.theme("Light")


def test_winding_goes_token_by_token(notebook, saved):
    check_slides(notebook.page)


def test_an_untrusted_notebook_shows_images(chromium, lab, saved):
    foreign = nbformat.from_dict(saved)
    foreign.metadata["title"] = "From someone else"  # so that the signature no longer fits
    for cell in foreign.cells:
        cell.metadata.pop("trusted", None)
    nbformat.write(foreign, lab.folder / "untrusted.ipynb")
    with Notebook(chromium, lab, "untrusted.ipynb") as opened:
        images = opened.page.locator(".jp-OutputArea-output img")
        expect(images).to_have_count(4)
        for image in images.all():
            expect(image).to_be_visible()
            assert image.evaluate("image => image.naturalWidth") > 50
        output = opened.page.locator(".jp-OutputArea-output").first
        assert output.inner_text().strip() == f"(λx. x ++ x) {TEXT}"


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_nbconvert_needs_no_kernel(blank_page, saved, theme):
    html, _ = HTMLExporter(theme=theme).from_notebook_node(saved)
    blank_page.route("**/*", lambda route: route.abort())
    blank_page.set_content(html)
    check_diagram(blank_page, dark=theme == "dark")
    check_slides(blank_page)
