"""What is taken away on paper: a PDF for slides, and nbconvert's LaTeX."""

import shutil
import subprocess
import sys

import nbformat
import pytest
from nbclient import NotebookClient
from pypdfium2 import PdfDocument

from lampi import LampiError, Session
from lampi.cli import main
from lampi.draw.pages.calculations import show_worked
from lampi.draw.render.marked import plain
from lampi.host.pdf import pdf_of
from tests.draw.helpers import DOUBLE


def pages_of(pdf):
    return [page.get_textpage().get_text_range() for page in PdfDocument(pdf)]


def traced(program, folder, *flags):
    source, output = folder / "program.lampi", folder / "slides.PDF"
    source.write_text(program, "utf-8")
    assert main(["trace", str(source), "-o", str(output), *flags]) == 0
    return pages_of(output.read_bytes())


def test_a_page_for_each_frame(tmp_path):
    pages = traced(DOUBLE, tmp_path)
    assert [page.split(":")[0] for page in pages] == [f"{n} of 5" for n in range(6)]
    assert "×2 not yet" in pages[0] and "3 + 3" in pages[4]


def test_symbols_and_strings_come_out_as_written(tmp_path):
    string = r'"#panic() <b>&$x$ \\"'
    [page] = traced(f"(λ(x : Int). x, (A : Type) -> A, {string})", tmp_path)
    assert all(each in page for each in ["λx. x", "Π", "(A : Type) → A", string])


def test_with_no_typst_the_error_says_so(monkeypatch):
    monkeypatch.setitem(sys.modules, "typst", None)
    with pytest.raises(LampiError, match="needs the Python package typst"):
        pdf_of(["<svg/>"])


def test_lines_break_at_spaces_or_where_they_must():
    lines = plain("one two three\n\nabcdefghij").wrapped(7)
    assert [line.text for line in lines] == ["one two", "three", "", "abcdefg", "hij"]


AWKWARD = r"""(λα x₁. (α, x₁, "\\ {#$%&_^~}  -- << !` é 漢 →")) (1 + 2) (Type -> Type)"""


def latex_for(expression):
    [worked] = Session().outputs(f"%calc {expression}")
    return show_worked(worked.content).latex


def test_a_calculation_as_latex():
    assert latex_for("1 + 2 * 3").splitlines()[2:5] == [
        r"\>\texttt{1 + 2 * 3}\\",
        r"$=$\>\texttt{\symbol{123} 2 * 3 = 6 \symbol{125}}\\",
        r"\>\texttt{1 + \underline{6}}\\",
    ]
    latex = latex_for(AWKWARD)
    assert set(latex) - set(map(chr, range(128))) == {"é"}
    assert latex.count("{") == latex.count("}") and "--" not in latex


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not on PATH")
def test_that_latex_compiles(tmp_path):
    document = rf"\documentclass{{article}}\begin{{document}}{latex_for(AWKWARD)}\end{{document}}"
    (tmp_path / "calc.tex").write_text(document, "utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "calc.tex"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    [page] = pages_of((tmp_path / "calc.pdf").read_bytes())
    assert "λ" in page and "{#$%&" in page


def test_nbconverts_latex_has_diagrams(tmp_path):
    nbconvert = pytest.importorskip("nbconvert")
    commands = ["%stack", "%step", "%wind", "%stats"]
    cells = [nbformat.v4.new_code_cell(f"{command} {DOUBLE}") for command in commands]
    notebook = nbformat.v4.new_notebook(cells=cells)
    NotebookClient(notebook, kernel_name="lampi").execute(cwd=tmp_path)
    latex, resources = nbconvert.LatexExporter().from_notebook_node(notebook)
    assert not set(latex) & set("┌│└▁█")
    *diagrams, plot = [pages_of(pdf)[0] for pdf in resources["outputs"].values()]
    assert len(diagrams) == 3 and all("ends at top" in each for each in diagrams)
    assert "high-water mark" in plot
    assert all(name in latex for name in resources["outputs"])
