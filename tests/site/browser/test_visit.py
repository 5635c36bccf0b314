"""A student's visit. The tests share one notebook and run in order, since a page takes seconds."""

import pytest
from playwright.sync_api import expect

from tests.browser.stepper import OnPage

OMEGA = "%untyped (λx. x x) (λx. x x)"


@pytest.fixture(scope="module")
def notebook(visitor):
    opened = visitor.notebook("extra/empty.ipynb")
    opened.gives('import "shapes.lampi"\ndef area (n : Int) : Int = n * n\narea side', "144 : Int")
    return opened


def test_highlighting_and_completion(notebook):
    cell = notebook.type("def big : Int = are")
    expect(cell.locator(".cm-line span").first).to_have_text("def")
    notebook.page.keyboard.press("Tab")
    expect(notebook.page.locator(".jp-Completer-item").first).to_contain_text("area")
    notebook.page.keyboard.press("Escape")


def test_stop_keeps_the_definitions(notebook):
    cell = notebook.run(OMEGA, wait=False)
    expect(cell).to_contain_text("interrupt to stop")
    notebook.command("kernelmenu:interrupt")
    expect(cell).to_contain_text("Every definition is kept.")
    notebook.gives("area 3", "9 : Int")


def test_deep_recursion(notebook):
    notebook.gives("foldr (+) 0 (range 1 50000)", "1250025000 : Int")
    notebook.gives("def deep (n : Int) : Int = 1 + deep (n + 1)\ndeep 0", "limit error")


def test_what_a_browser_cannot_do(notebook):
    notebook.gives('exec ["ls"] ""', "needs an installed lampi")


def test_read_line(notebook):
    cell = notebook.run("readLine", wait=False)
    cell.locator(".jp-Stdin input").fill("λ")
    notebook.page.keyboard.press("Enter")
    expect(cell).to_contain_text('"λ" : String')


def test_a_stepper_and_its_link(notebook, visitor):
    stepper = OnPage(notebook.run("%step area side"))
    stepper.move("Next", 2)
    stepper.move("Last")
    expect(stepper.source).to_contain_text("144")
    stepper.click("More")
    stepper.click("Link")
    expect(stepper.notice).to_contain_text("Copied")
    link = notebook.page.evaluate("navigator.clipboard.readText()")
    assert link.startswith(f"{visitor.url}repl/index.html?kernel=lampi&code=")
    with visitor.open(link) as page:
        opened = OnPage(page.locator(".jp-CodeCell").first)
        opened.move("Last")
        expect(opened.source).to_contain_text("144")


def test_a_link_reaches_python_and_saved_work_only_if_allowed(notebook, visitor):
    notebook.gives('do { writeFile "mine.txt" "my work"; pure 1 }', "1 : Int")
    refused = {
        'readFile "extra/mine.txt"': "No such file",
        'foreign origin : String = "js:origin"\norigin': "may not call Python",
        'writeFile "../lib/new.py" ""': "may not write",
        'do { writeFile "extra/mine.txt" "lost"; pure 2 }': "2 : Int",
        'writeFile "fsspec.py" "raise SystemExit"\n%save 1\n3': "3 : Int",
        'import "extra/shapes.lampi"\nside': "12 : Int",
    }
    with visitor.link(next(iter(refused))) as page:
        outputs = page.locator(".jp-CodeCell .jp-OutputArea")
        for place, (code, answer) in enumerate(refused.items()):
            if place:
                page.locator(".jp-CodeConsole-promptCell .cm-content").fill(code)
                page.keyboard.press("Shift+Enter")
            expect(outputs.nth(place)).to_contain_text(answer)
        page.on("dialog", lambda question: question.accept())
        page.get_by_role("button", name="Allow").click()
        expect(outputs.first).to_contain_text('"my work" : String')


def test_a_crash_restarts_the_kernel_and_says_so(notebook):
    cell = notebook.run('foreign fall : Int -> Int = "abyss:fall"\nfall 0', wait=False)
    expect(cell).to_contain_text("limit error")
    expect(cell).to_contain_text("The kernel restarted")
    notebook.page.locator(".jp-Dialog").get_by_role("button").last.click()
    notebook.gives('readFile "mine.txt"', '"my work"')


def test_an_edit_that_is_made_during_a_save_is_saved_too(notebook):
    context = "jupyterapp.shell.currentWidget.context"
    notebook.page.evaluate(
        f"""async () => {{
          const saving = {context}.save();
          await new Promise((resume) => setTimeout(resume));
          {context}.model.cells.get(0).sharedModel.setSource("-- late");
          await saving;
        }}"""
    )
    notebook.page.wait_for_function(f"!{context}.model.dirty")
    read = f"jupyterapp.serviceManager.contents.get({context}.path, {{ content: true }})"
    saved = notebook.page.evaluate(read)
    assert "-- late" in str(saved["content"])


def test_edits_survive_a_reload(notebook):
    notebook.type("-- my answer")
    notebook.page.wait_for_function("!jupyterapp.shell.currentWidget.context.model.dirty")
    notebook.page.reload()
    notebook.page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.model?.toString().includes('-- my answer')"
    )
