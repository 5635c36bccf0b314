"""A calculation as HTML and LaTeX, and three of them side by side."""

from __future__ import annotations

from lampi.draw.pages.states import Rendering, figure
from lampi.draw.pages.tables import table
from lampi.draw.render import theme
from lampi.draw.render.latex import latex_of
from lampi.draw.render.marked import Mark, Marked, marked, plain
from lampi.draw.render.markup import escape, portable, styled
from lampi.draw.render.plot import Curve, space_plot
from lampi.stepping.calculation import Calculation
from lampi.stepping.comparison import HEADINGS, Comparison, Run

_LATEX_COLUMNS = 62  # of typewriter text, in the narrowest of LaTeX's standard classes
_PLOT_LABEL = "The contexts alive under each strategy, over steps"
_LOOKS = (theme.REFERENCE, "none"), (theme.NEXT, "6 3"), (theme.CHANGED, "2 3")


def show_worked(worked: Calculation | Comparison) -> Rendering:
    if isinstance(worked, Comparison):
        return _comparison(worked)
    latex = _latex(worked)
    to_copy = f"<details><summary>LaTeX</summary>{plain(latex).block}</details>"
    html = f'<div class="lampi-scroll">{_html(worked)}</div>{to_copy}'
    return Rendering(str(worked), styled(html), latex=latex)


def _rows(calculation: Calculation) -> list[tuple[str, Marked]]:
    """Each with what stands in its margin."""
    rows = []
    for line in calculation.lines:
        rows += [("=", plain(f"{{ {line.reason} }}", Mark.NOTE))] * bool(line.reason)
        rows.append((" ", marked(line.text, line.marks)))
    return rows + [(" ", plain(calculation.ending, Mark.NOTE))] * bool(calculation.ending)


def _html(calculation: Calculation) -> str:
    return "".join(
        f'<pre class="lampi-source lampi-hanging">{margin} {text.spans}</pre>'
        for margin, text in _rows(calculation)
    )


def _latex(calculation: Calculation) -> str:
    """`tabbing` needs no package, and breaks across pages."""
    rows = [
        rf"{'$=$' * (margin == '=' and not place)}\>{latex_of(part)}"
        for margin, text in _rows(calculation)
        for place, part in enumerate(text.wrapped(_LATEX_COLUMNS))
    ]
    body = "\\\\\n".join(rows)
    return f"{{\\frenchspacing\\begin{{tabbing}}\n$=$ \\=\\kill\n{body}\n\\end{{tabbing}}}}"


def _comparison(comparison: Comparison) -> Rendering:
    runs = comparison.runs
    counts = table(HEADINGS, [list(map(escape, run.cells)) for run in runs], "lampi-counts", "left")
    columns = "".join(
        f"<div><b>by {run.strategy}</b>{_html(run.calculation)}</div>" for run in runs
    )
    plot = space_plot(list(map(_curve, runs, _LOOKS)), "contexts alive", _PLOT_LABEL)
    abreast = f'<div class="lampi-scroll lampi-abreast">{columns}</div>'
    html = counts + abreast + portable(plot, _PLOT_LABEL)
    printed = figure("", [plot], plain(str(comparison)))
    return Rendering(str(comparison), styled(html), printed)


def _curve(run: Run, look: tuple[theme.Colour, str]) -> Curve:
    return Curve(f"by {run.strategy}", run.contexts or [(0, 0)], *look)
