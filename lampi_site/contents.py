"""The notebooks and files that a site shows."""

from __future__ import annotations

import json
import shutil
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from lampi.errors import LampiError

TAG = "needs-install"
NOTE = "*The next cell needs an installed lampi, and cannot run in a browser.*"


def gather(folder: Path, files: Path, without: Path) -> None:
    """Copy all of `folder` but what is hidden, Python's caches and the site itself."""

    def left_out(parent: str, names: list[str]) -> list[str]:
        unwanted = without, Path(parent, "__pycache__")
        return [name for name in names if name[0] == "." or Path(parent, name) in unwanted]

    shutil.copytree(folder, files, ignore=left_out, copy_function=shutil.copyfile)
    for path in files.rglob("*.ipynb"):
        try:
            notebook = json.loads(path.read_bytes())
            notebook["cells"] = [new for cell in notebook["cells"] for new in _marked(cell)]
        except (ValueError, LookupError, TypeError, AttributeError):
            problem = f"{folder / path.relative_to(files)} is not a notebook."
            raise LampiError("runtime", problem) from None
        path.write_text(json.dumps(notebook, ensure_ascii=False), "utf-8")


def _marked(cell: dict[str, Any]) -> list[dict[str, Any]]:
    tags = cell.get("metadata", {}).get("tags", [])
    if TAG not in tags:
        return [cell]
    if "raises-exception" not in tags:
        tags.append("raises-exception")  # JupyterLab's Run All goes on past such a cell
    identity = {"id": f"note-{cell['id']}"[:64]} if "id" in cell else {}
    return [{"cell_type": "markdown", "metadata": {}, "source": NOTE, **identity}, cell]


def pack(files: Path, archive: Path) -> None:
    """The files that code from a link sees, in place of the visitor's own."""
    with ZipFile(archive, "w", ZIP_DEFLATED) as packed:
        for path in files.rglob("*"):
            if path.suffix != ".ipynb":
                packed.write(path, path.relative_to(files))
