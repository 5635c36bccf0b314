"""Find the Python object that a `foreign` target names."""

from __future__ import annotations

import importlib
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from difflib import get_close_matches
from importlib.machinery import PathFinder
from pathlib import Path

from lampi.errors import LampiError
from lampi.primitives.marshal import member

# The modules found beside a notebook or file, each with the path and text it was loaded from.
_local: dict[str, tuple[str, bytes]] = {}


def find(target: str, file: str | None) -> object:
    """Import `module` or `module:attribute`, looking beside `file` and in the working folder."""
    module, colon, attribute = target.partition(":")
    attributes = attribute.split(".") if colon else []
    if not all(part.isidentifier() for part in (*module.split("."), *attributes)):
        problem = f'"{target}" does not name a Python module or something in one.'
        raise LampiError("scope", problem, hints=['Write "module:function", or "module".'])
    folders = [str(Path(file).resolve().parent)] if file else []
    folders.append(str(Path.cwd()))
    with _beside(module.partition(".")[0], folders):
        try:
            found: object = importlib.import_module(module)
        except ModuleNotFoundError as error:
            if not f"{module}.".startswith(f"{error.name}."):
                raise
            raise _no_module(module, bool(colon)) from None
    for name in attributes:
        found = look_up(found, name, module)
        module += f".{name}"
    return found


def look_up(owner: object, name: str, owner_name: str) -> object:
    try:
        return member(owner, name)
    except (AttributeError, KeyError):
        hints = [f"Did you mean {near}?" for near in get_close_matches(name, dir(owner), 1)]
        raise LampiError("scope", f"In Python, {owner_name} has no {name}.", hints=hints) from None


def _no_module(module: str, has_attribute: bool) -> LampiError:
    package, dot, last = module.rpartition(".")
    if dot and not has_attribute:
        hint = f'A colon comes before a function: "{package}:{last}".'
    else:
        hint = f"Install it, or put {module.replace('.', '/')}.py beside this notebook or file."
    return LampiError("scope", f"There is no Python module {module}.", hints=[hint])


@contextmanager
def _beside(module: str, folders: list[str]) -> Iterator[None]:
    """Let `module` be imported from `folders`, afresh if its file has changed.

    They come first on the path for this import alone: a user's `select.py` must not stand in for
    the module that lampi imports later.
    """
    importlib.invalidate_caches()
    spec = PathFinder.find_spec(module, folders)
    version = (spec.origin, Path(spec.origin).read_bytes()) if spec and spec.origin else None
    if module in _local and _local[module] != version:
        del _local[module]
        for loaded in [name for name in sys.modules if name.partition(".")[0] == module]:
            del sys.modules[loaded]
    if version and module not in sys.modules:
        _local[module] = version
    if spec is None:
        yield
        return
    # Python judges cached bytecode by the second, which would miss a quick edit.
    writes_none, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    sys.path[:0] = folders
    try:
        yield
    finally:
        sys.dont_write_bytecode = writes_none
        for folder in folders:
            with suppress(ValueError):
                sys.path.remove(folder)
            if folder not in sys.path:  # for what the module imports later
                sys.path.append(folder)
