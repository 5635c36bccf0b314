"""Builds a site in a scratch folder, and puts it in place only when it is whole."""

from __future__ import annotations

import json
import shutil
import sys
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import lampi
import lampi_kernel
from lampi.errors import LampiError
from lampi_site import assets, contents
from lampi_site.tools import run

_HERE = Path(__file__).parent
_KERNEL = Path(lampi_kernel.__file__).parent
_STATIC = Path("extensions", "jupyterlite-lampi", "static")
_PAGE = {
    "appName": "lampi",
    "defaultKernelName": "lampi",
    "exposeAppInBrowser": True,
}
_SETTINGS = {"@jupyterlab/docmanager-extension:plugin": {"autosaveInterval": 2}}


def build(source: str, target: str) -> None:
    folder, output = Path(source).resolve(), Path(target).resolve()
    _check(folder, output)
    with TemporaryDirectory() as name:
        scratch = Path(name)
        contents.gather(folder, scratch / "files", without=output)
        assets.fetch(scratch)
        site = _build_jupyterlite(scratch)
        assets.place(scratch, site / _STATIC)
        assets.write_licences(scratch, site / "licences")
        contents.pack(scratch / "files", site / _STATIC / "published.zip")
        _pack_python(scratch, site / _STATIC)
        (site / ".nojekyll").touch()  # or GitHub Pages would leave files out
        if output.exists():
            _clear(output)
        shutil.copytree(site, output, dirs_exist_ok=True)


def _check(folder: Path, output: Path) -> None:
    if not folder.is_dir():
        raise LampiError("runtime", f"There is no folder {folder}.")
    if folder.is_relative_to(output):
        raise LampiError("runtime", f"The site would replace {folder}, which it is built from.")
    vacant = not output.exists() or (output.is_dir() and not _visible(output))
    if not (vacant or (output / _STATIC).is_dir()):
        problem = f"{output} holds something other than a lampi site, and would be replaced."
        raise LampiError("runtime", problem, hints=["Name a new or empty folder."])
    if not (find_spec("jupyterlite_core") and find_spec("jupyter_server") and find_spec("pip")):
        hint = 'Install it in a clone of lampi: pip install ".[site]"'
        raise LampiError("runtime", "Building a site needs the site extra.", hints=[hint])
    if not (shutil.which("node") and shutil.which("npm")):
        problem = "Building a site needs Node.js 18 or later, with npm, on the PATH."
        raise LampiError("runtime", problem, hints=["Its visitors need only a browser."])


def _visible(folder: Path) -> list[Path]:
    """Hidden files, such as a `.git` that the site is published from, are left alone."""
    return [path for path in folder.iterdir() if not path.name.startswith(".")]


def _clear(folder: Path) -> None:
    for path in _visible(folder):
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path)
        else:
            path.unlink()


def _build_jupyterlite(scratch: Path) -> Path:
    extensions = _HERE / "extension", _KERNEL / "labextension", scratch / assets.WIDGETS
    kind = {"name": "lampi", "extensions": [".lampi"], "mimeTypes": ["text/x-lampi"]}
    options = {
        "output_dir": "site",
        "federated_extensions": [str(each) for each in extensions],
        "extra_file_types": {"lampi": {**kind, "fileFormat": "text"}},
        "ignore_contents": [],
        "ignore_sys_prefix": True,
        "no_sourcemaps": True,
    }
    files = {
        "jupyter_lite_config.json": {"LiteBuildConfig": options},
        "jupyter-lite.json": {"jupyter-lite-schema-version": 0, "jupyter-config-data": _PAGE},
        "overrides.json": _SETTINGS,
    }
    lite = scratch / "lite"
    lite.mkdir()
    for name, settings in files.items():
        (lite / name).write_text(json.dumps(settings), "utf-8")
    command = sys.executable, "-m", "jupyterlite_core", "build", "--contents", scratch / "files"
    run("Building JupyterLite", *command, folder=lite)
    shutil.copy(_KERNEL / "kernelspec" / "logo-svg.svg", lite / "site" / _STATIC)
    return lite / "site"


def _pack_python(scratch: Path, static: Path) -> None:
    packages = scratch / assets.PYTHON
    for package in Path(lampi.__file__).parent, _KERNEL, _HERE:
        shutil.copytree(package, packages / package.name, ignore=shutil.ignore_patterns("*.pyc"))
    record = packages / "lampi.dist-info"
    record.mkdir()
    (record / "METADATA").write_text(f"Name: lampi\nVersion: {version('lampi')}\n", "utf-8")
    script = shutil.copy(_HERE / "precompile.mjs", scratch)  # beside the packages that it imports
    run("Compiling lampi for the browser", "node", script, packages, static, folder=scratch)
