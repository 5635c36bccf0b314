"""Runs the course in real kernels, and writes the outputs back. It is `make notebooks`.

The notebooks are their own source. A code cell can say more in its metadata:

- `shows` lists regular expressions that its plain output must match. They hold what the prose
  says of it, so a change in lampi cannot silently make a lesson untrue.
- The tag `raises-exception` marks a cell that must fail. No other may.
- The tag `varies` marks an output whose numbers depend on the computer.
- The tags `exercise` and `check` mark cells that are run, but stored with no output: it would give
  the hint away.
"""

from __future__ import annotations

import argparse
import hashlib
import json
import os
import re
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
from nbclient import NotebookClient
from nbformat import NotebookNode
from traitlets.config import Config

COURSE = Path(__file__).resolve().parent
LESSONS = sorted(COURSE.glob("[0-9][0-9]-*.ipynb"))
SOLUTIONS = sorted(COURSE.glob("solutions/*.ipynb"))
HELPERS = [COURSE / name for name in ("course.lampi", "course.py", "project.py", "my_machine.py")]

_CELL_SECONDS = 600
_FOR_LATEX = ("application/pdf", "text/latex")  # Not stored: they would double a lesson's size.
_COLOUR = re.compile(r"\x1b\[[\d;]*m")
_QUANTITY = re.compile(r"\d[\d.,]*( \w+)?")


def read(path: Path) -> NotebookNode:
    notebook: NotebookNode = nbformat.read(path, as_version=4)
    return notebook


def code_cells(notebook: NotebookNode) -> list[NotebookNode]:
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def has_tag(cell: NotebookNode, tag: str) -> bool:
    return tag in cell.metadata.get("tags", ())


def text_of(cell: NotebookNode) -> str:
    """All that a cell shows, as plain text."""
    return "\n".join(map(_plain, cell.outputs))


def _plain(output: NotebookNode) -> str:
    if output.output_type == "error":
        return _COLOUR.sub("", "\n".join(output.traceback))
    return str(output.text if output.output_type == "stream" else output.data["text/plain"])


def run(path: Path) -> NotebookNode:
    """The notebook with fresh outputs. It runs with a folder and a store that are thrown away."""
    notebook = read(path)
    with TemporaryDirectory() as scratch:
        for helper in HELPERS:
            shutil.copy(helper, scratch)
        folder = Path(scratch, "solutions" if path in SOLUTIONS else "")
        folder.mkdir(exist_ok=True)
        # Sockets in the folder: a free TCP port may be taken before the kernel binds it.
        sockets = {"transport": "ipc", "ip": str(Path(scratch, "kernel"))}
        client = NotebookClient(
            notebook,
            config=Config({"KernelManager": sockets}),
            timeout=_CELL_SECONDS,
            allow_errors=True,
            record_timing=False,
            coalesce_streams=True,
            store_widget_state=False,
        )
        client.execute(cwd=folder, env=os.environ | {"LAMPI_STORE": str(Path(scratch, "store"))})
    for cell in code_cells(notebook):
        for output in cell.outputs:
            for kind in _FOR_LATEX:
                output.get("data", {}).pop(kind, None)
    return notebook


def faults(notebook: NotebookNode) -> Iterator[str]:
    """Each way in which an output is not what its lesson says."""
    for cell in code_cells(notebook):
        text = text_of(cell)
        claims = cell.metadata.get("shows", ())
        wrong = [f"show {claim}" for claim in claims if not re.search(claim, text)]
        failed = any(output.output_type == "error" for output in cell.outputs)
        if failed != has_tag(cell, "raises-exception"):
            wrong.append("not fail" if failed else "fail")
        if wrong:
            yield f"Cell {cell.execution_count} should {' and '.join(wrong)}\n{cell.source}\n{text}"


def is_for_the_reader(cell: NotebookNode) -> bool:
    return has_tag(cell, "exercise") or has_tag(cell, "check")


def gist(cell: NotebookNode) -> str:
    """What a stored cell shows on every computer."""
    if is_for_the_reader(cell):
        return ""
    if not has_tag(cell, "varies"):
        return text_of(cell)
    return "\n".join(dict.fromkeys(_QUANTITY.sub("#", text_of(cell)).splitlines()))


def seal(notebook: NotebookNode) -> str:
    """A digest of the cells. It tells a notebook as built from one that has been worked in."""
    cells = [(cell.source, cell.get("outputs")) for cell in notebook.cells]
    return hashlib.sha256(json.dumps(cells, sort_keys=True).encode()).hexdigest()[:16]


def rebuild(path: Path) -> list[str]:
    """Write fresh outputs to a notebook. If they have faults, give those and leave it alone."""
    old, new = read(path), run(path)
    if found := list(faults(new)):
        return found
    for before, after in zip(code_cells(old), code_cells(new), strict=True):
        if has_tag(after, "varies") and gist(before) == gist(after):
            after.outputs = before.outputs
        if is_for_the_reader(after):
            after.outputs, after.execution_count = [], None
    new.metadata.seal = seal(new)
    nbformat.write(new, path)
    return []


def main() -> int:
    parser = argparse.ArgumentParser(description="Run the notebooks and store their outputs.")
    parser.add_argument("notebooks", nargs="*", type=Path, help="by default, the whole course")
    failed = False
    course = [*LESSONS, *SOLUTIONS]
    for path in map(Path.resolve, parser.parse_args().notebooks or course):
        if path not in course:
            parser.error(f"{path} is not a notebook of the course")
        found = rebuild(path)
        verdict = "left as it was" if found else "rebuilt"
        print(f"{path.relative_to(COURSE)}: {verdict}", *found, sep="\n\n", flush=True)
        failed |= bool(found)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
