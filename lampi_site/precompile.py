"""Does at build time, under Pyodide, what would otherwise cost each visitor many seconds.

It writes `lampi.zip`, with bytecode and the parser's tables, to be unpacked at the root. In
Pyodide's own library, it puts bytecode in place of the modules that the kernel imports.
"""

from __future__ import annotations

import compileall
import py_compile
import shutil
import site
import sys
from importlib import import_module, invalidate_caches
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

_PACKAGES = Path(site.getsitepackages()[0])
_STATIC = Path("/static")
_UNUSED = "share", "bin", "etc", "tests", "jupyterlab_widgets", "extension", "labextension"


def _compile_packages() -> None:
    unused = shutil.ignore_patterns(*_UNUSED, "__pycache__")
    shutil.copytree("/packages", _PACKAGES, ignore=unused, dirs_exist_ok=True)
    if not compileall.compile_dir(_PACKAGES, quiet=1, legacy=True):
        raise SystemExit(1)
    for source in list(_PACKAGES.rglob("*.py")):
        source.unlink()
    invalidate_caches()


def _write_packages() -> None:
    with ZipFile(_STATIC / "lampi.zip", "w", ZIP_DEFLATED) as archive:
        for path in *_PACKAGES.rglob("*"), *Path.home().rglob("parser-*"):
            archive.write(path)


def _compile_library() -> None:
    files = [getattr(module, "__file__", None) or "" for module in list(sys.modules.values())]
    imported = {file.partition(".zip/")[2] for file in files}
    library, source = _STATIC / "python_stdlib.zip", Path("/tmp/source.py")
    with ZipFile(shutil.copy(library, "/tmp")) as old, ZipFile(library, "w", ZIP_DEFLATED) as new:
        for name in old.namelist():
            if name in imported:
                source.write_bytes(old.read(name))
                new.write(str(py_compile.compile(str(source), dfile=name)), f"{name}c")
            else:
                new.writestr(name, old.read(name))


if __name__ == "__main__":
    _compile_packages()
    import_module("lampi_site.worker.kernel")
    import_module("lampi").Session().run("1 + 1")
    _write_packages()
    _compile_library()
