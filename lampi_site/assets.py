"""The third-party parts of a site. pip and npm fetch them, from whatever registries they use."""

from __future__ import annotations

import json
import shutil
import sys
from importlib.metadata import distribution, distributions
from pathlib import Path

from lampi_site.tools import run

# This Pyodide is the last with Python 3.12. Later Pythons free a long chain of objects by a
# recursion that overflows the browser's stack: a list of 10,000 elements would end the kernel.
_PYODIDE, _PYTHON_VERSION = "0.27.8", "3.12"
_NPM = {
    f"pyodide@{_PYODIDE}": ("pyodide.mjs", "pyodide.asm.*", "pyodide-lock.json", "python_stdlib.*"),
    "@viz-js/viz@3.31.0": ("dist/viz.js",),
}
_PIP = (
    "comm==0.2.3",
    "fsspec==2026.9.0",
    "graphviz==0.21",
    "ipywidgets==8.1.9",
    "jupyterlab_widgets==3.0.17",
    "lark==1.3.1",
    "protobuf==7.37.1",
    "traitlets==5.16.1",
)

# Within the scratch folder.
PYTHON = Path("python")
WIDGETS = PYTHON / "share/jupyter/labextensions/@jupyter-widgets/jupyterlab-manager"


def fetch(scratch: Path) -> None:
    quietly = "--ignore-scripts", "--no-audit", "--no-fund", "--prefer-offline"
    npm = "npm", "install", "--prefix", scratch, *quietly
    run("Fetching Pyodide and Graphviz with npm", *npm, *_NPM, folder=scratch)
    pure = "--only-binary=:all:", "--platform=any", f"--python-version={_PYTHON_VERSION}"
    pip = sys.executable, "-m", "pip", "install", "--target", PYTHON, "--no-deps", "--no-compile"
    run("Fetching Python packages with pip", *pip, *pure, *_PIP, folder=scratch)


def place(scratch: Path, static: Path) -> None:
    """Copy what the worker loads of the npm packages."""
    for package, patterns in _NPM.items():
        for pattern in patterns:
            for path in _unpacked(scratch, package).glob(pattern):
                shutil.copy(path, static)
    # Some servers give `.mjs` a type that browsers refuse to run.
    (static / "pyodide.mjs").rename(static / "pyodide.js")


def write_licences(scratch: Path, folder: Path) -> None:
    """A folder for each package, with its licence files and its own description of itself."""
    for each in *distributions(path=[str(scratch / PYTHON)]), distribution("jupyterlite-core"):
        place = folder / f"{each.name}-{each.version}"
        place.mkdir(parents=True)
        (place / "METADATA").write_text(each.read_text("METADATA") or "", "utf-8")
        for file in each.files or ():
            if file.name.startswith(("LICEN", "COPYING", "NOTICE")):
                shutil.copy(str(file.locate()), place)
    for package in _NPM:
        source = _unpacked(scratch, package)
        about = json.loads((source / "package.json").read_text("utf-8"))
        place = folder / f"{source.name}-{about['version']}"
        place.mkdir()
        for path in source / "package.json", *source.glob("LICEN*"):
            shutil.copy(path, place)
    shutil.copy(Path(__file__).with_name("NOTICE.txt"), folder)


def _unpacked(scratch: Path, package: str) -> Path:
    return scratch / "node_modules" / package.rpartition("@")[0]
