"""Highlighting, Tab and Shift-Tab, in real JupyterLab and in nbconvert's HTML."""

import nbformat
import pytest
from nbconvert import HTMLExporter
from playwright.sync_api import expect

from lampi.terms.notation import KEYWORDS

SAMPLE = """\
-- Twice <b>over</b>.
def twice {A : Type} (f : A → A) = λx. f (f x) {- a {- nested -} note -} + 42
data 𝔹 = Yes | No
%step twice ?goal "if -- text" plain
"""
COLOURS = """root => {
  const colours = {};
  const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
  while (walker.nextNode()) {
    const text = walker.currentNode;
    colours[text.data.trim()] = getComputedStyle(text.parentElement).color;
  }
  return colours;
}"""


@pytest.fixture(scope="module", autouse=True)
def definitions(notebook):
    notebook.run(
        '-- Says <b>hello</b> & "more".\ndef greeting : String = "hi"\ndef greater : Int = 2\n'
        "def point = record { across = 1, down = 2.5 }"
    )


def assert_highlighted(editor):
    expect(editor.locator("span", has_text="42").first).to_be_visible()
    colours = editor.evaluate(COLOURS)
    kinds = ["def", "42", '"if -- text"', "-- Twice <b>over</b>.", "%step", "𝔹"]
    assert len({colours[text] for text in kinds}) == len(kinds)
    assert colours["λ"] == colours["data"] == colours["def"]
    assert colours["{- a {- nested -} note -}"] == colours["-- Twice <b>over</b>."]


def test_cells_are_highlighted(notebook):
    assert_highlighted(notebook.type(SAMPLE).locator(".cm-content"))


def test_the_editor_knows_every_keyword(notebook):
    editor = notebook.type(" 1 ".join(KEYWORDS)).locator(".cm-content")
    expect(editor.locator("span", has_text="nomatch")).to_be_visible()
    colours = editor.evaluate(COLOURS)
    assert {colours[word] for word in KEYWORDS} == {colours["def"]}


def test_equations_are_highlighted(notebook):
    source = 'infixl 6 <+>\nclass Shape a where\nf : Int\nf \'"\' = "text" `div` x + 1'
    editor = notebook.type(source).locator(".cm-content")
    expect(editor.locator("span", has_text="text")).to_be_visible()
    colours = editor.evaluate(COLOURS)
    assert colours["infixl"] == colours["class"] == colours["where"] != colours["x"]
    assert colours["'\"'"] == colours['"text"'] != colours["`div`"] == colours["+"]


def test_files_are_highlighted(notebook):
    (notebook.lab.folder / "sample.lampi").write_text(SAMPLE, "utf-8")
    notebook.command("docmanager:open", path="sample.lampi")
    assert_highlighted(notebook.page.locator(".jp-FileEditor .cm-content"))
    notebook.command("docmanager:open", path=notebook.path.name)


def test_nbconvert_highlights(notebook, blank_page):
    metadata = {"language_info": notebook.save().metadata.language_info}
    cells = [nbformat.v4.new_code_cell(SAMPLE)]
    html, _ = HTMLExporter().from_notebook_node(
        nbformat.v4.new_notebook(cells=cells, metadata=metadata)
    )
    blank_page.route("**/*", lambda route: route.abort())
    blank_page.set_content(html)
    colours = blank_page.locator(".highlight").evaluate(COLOURS)
    assert colours["λ"] == colours["def"] != colours["plain"]
    assert len({colours[text] for text in ["def", '"if -- text"', "-- Twice <b>over</b>."]}) == 3


@pytest.mark.parametrize(("typed", "completed"), [("(𝔹, 𝔹) \\lambda", "(𝔹, 𝔹) λ"), ("𝔹\\_1", "𝔹₁")])
def test_one_tab_makes_a_symbol(notebook, typed, completed):
    editor = notebook.type(typed).locator(".cm-content")
    notebook.page.keyboard.press("Tab")
    expect(editor).to_have_text(completed)


def test_a_list_that_typing_narrows_to_one_symbol_waits_to_be_accepted(notebook):
    editor = notebook.type("\\l").locator(".cm-content")
    items = notebook.page.locator(".jp-Completer-item:visible")
    notebook.page.keyboard.press("Tab")
    expect(items.first).to_be_visible()
    notebook.page.keyboard.type("ambda")
    expect(editor).to_have_text("\\lambda")
    notebook.page.keyboard.press("Tab")
    expect(editor).to_have_text("λ")


@pytest.mark.parametrize(
    ("typed", "completed"), [("𝔹 point.ac", "𝔹 point.across"), ("%whn", "%whnf")]
)
def test_tab_completes(notebook, typed, completed):
    editor = notebook.type(typed).locator(".cm-content")
    notebook.page.keyboard.press("Tab")
    expect(notebook.page.locator(".jp-Completer-item:visible")).to_have_count(1)
    notebook.page.keyboard.press("Tab")
    expect(editor).to_have_text(completed)


def test_tab_lists_names_with_their_types(notebook):
    editor = notebook.type("𝔹 𝔹 gre").locator(".cm-content")
    notebook.page.keyboard.press("Tab")
    items = notebook.page.locator(".jp-Completer-item")
    note = "item => getComputedStyle(item, '::after').content"
    assert "Int" in items.filter(has_text="greater").evaluate(note)
    assert "String" in items.filter(has_text="greeting").evaluate(note)
    items.filter(has_text="greeting").click()
    expect(editor).to_have_text("𝔹 𝔹 greeting")


def test_shift_tab_shows_type_doc_and_definition(notebook):
    notebook.type("𝔹𝔹𝔹𝔹 greeting greater")
    for _ in " greater":
        notebook.page.keyboard.press("ArrowLeft")
    notebook.page.keyboard.press("Shift+Tab")
    tooltip = notebook.page.locator(".jp-Tooltip")
    for text in ["greeting : String", 'Says <b>hello</b> & "more".', 'String = "hi"']:
        expect(tooltip).to_contain_text(text)
    notebook.page.keyboard.press("Escape")


def test_split_rewrites_the_cell_in_place(notebook):
    cell = notebook.run("size : [a] -> Nat\nsize xs = ?g\n%split ?g xs")
    lines = ["size : [a] -> Nat", "size [] = ?g1", "size (x :: xs) = ?g2"]
    expect(cell.locator(".cm-line")).to_have_text(lines)
