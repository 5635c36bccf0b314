"""The tour, as a newcomer meets it in JupyterLab."""

import shutil

from playwright.sync_api import expect

from notebooks.rebuild import HELPERS, LESSONS
from tests.browser.lab import Notebook
from tests.browser.stepper import OnPage
from tests.notebooks.reading import as_built


def test_the_tour_reads_untrusted_then_steps_and_runs_to_its_end(chromium, lab):
    tour = LESSONS[0]
    as_built(tour)
    for path in tour, *HELPERS:
        shutil.copy(path, lab.folder)
    with Notebook(chromium, lab, tour.name) as notebook:
        first = notebook.cells.first
        expect(first.locator(".cm-content")).to_have_text("%step (λx. x + x) (1 + 2)")
        expect(first.locator(".jp-OutputArea img")).to_be_in_viewport()

        notebook.command("notebook:clear-all-cell-outputs")
        notebook.command("notebook:run-all-cells")
        expect(notebook.cells.filter(has_text="is not ready to be marked")).to_have_count(2)

        stepper = OnPage(first)
        stepper.move("Last")
        expect(stepper.source).to_have_text("6")

        exercise, check = notebook.cells.nth(-4), notebook.cells.nth(-3)
        for answer, verdict in (4, "hint: The sum 1 + 2"), (3, "✓ Correct."):
            exercise.locator(".cm-content").fill(f"additions = {answer}")
            notebook.page.keyboard.press("Shift+Enter")
            notebook.page.keyboard.press("Shift+Enter")  # which runs the folded check
            expect(check.locator(".jp-OutputArea")).to_contain_text(verdict)
