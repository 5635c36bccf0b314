"""Find the Python object that a `foreign` target names, and load its module again if edited."""

from __future__ import annotations

import importlib
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from importlib.util import cache_from_source
from pathlib import Path

from lampi.errors import LampiError
from lampi.primitives.marshal import member
from lampi.primitives.sources import (
    Source,
    also_imported,
    digest_texts,
    is_installed,
    locate,
    read_sources,
    versions,
)
from lampi.wording import suggestions

# Where each top-level module lay, and its version, when it was loaded or else first seen.
_loaded: dict[str, tuple[Path | None, bytes]] = {}
# The user's modules that nothing else had imported by then. Only these are ever loaded again.
_ours: set[str] = set()
# The folders at the end of `sys.path`, for what a module imports later. The latest come first.
_appended: list[str] = []


@dataclass(frozen=True, slots=True)
class Code:
    """A top-level module as this process has loaded it, with all that it imports."""

    module: str
    version: bytes
    path: str | None  # of the user's own module or package
    folders: tuple[str, ...] = field(compare=False)

    def is_edited(self) -> bool:
        importlib.invalidate_caches()
        return digest_texts(versions(read_sources(self.module, self.folders))) != self.version


def find(target: str, file: str | None) -> tuple[object, Code | None]:
    """Import `module` or `module:attribute`, looking beside `file` and in the working folder.

    A module that has no source, such as `__main__`, has no `Code`.
    """
    sys.audit("lampi.foreign", target)  # a site refuses it to code from a link
    module, colon, attribute = target.partition(":")
    attributes = attribute.split(".") if colon else []
    if not all(part.isidentifier() for part in (*module.split("."), *attributes)):
        problem = f'"{target}" does not name a Python module or something in one.'
        raise LampiError("scope", problem, hints=['Write "module:function", or "module".'])
    folders = (*([str(Path(file).resolve().parent)] if file else []), str(Path.cwd()))
    top = module.partition(".")[0]
    importlib.invalidate_caches()
    _forget_edited(sources := read_sources(top, folders))
    before = _imported()
    with _beside(sources[top], folders):
        try:
            found: object = importlib.import_module(module)
        except ModuleNotFoundError as error:
            if not f"{module}.".startswith(f"{error.name}."):
                raise
            raise _no_module(module, bool(colon)) from None
    for name in attributes:
        found = look_up(found, name, module)
        module += f".{name}"
    return found, _note_loaded(top, _imported() - before, folders)


def _imported() -> set[str]:
    return {name.partition(".")[0] for name in list(sys.modules)}


def _forget_edited(sources: Mapping[str, Source]) -> None:
    """Have the next import load each module afresh that has changed, or whose imports have."""
    present = _imported()
    for name, version in versions(sources).items():
        if name in _ours and _loaded.get(name) != (sources[name].path, version):
            present.discard(name)
            for loaded in [each for each in sys.modules if each.partition(".")[0] == name]:
                del sys.modules[loaded]
        if name not in present:
            _loaded.pop(name, None)
            if (path := sources[name].path) and sources[name].is_users:
                _ours.add(name)
                _remove_stale_bytecode(path)


def _remove_stale_bytecode(path: Path) -> None:
    """Python judges cached bytecode by the second, which would miss a quick edit."""
    for file in path.rglob("*.py") if path.is_dir() else [path]:
        with suppress(OSError, NotImplementedError):
            cached = Path(cache_from_source(str(file)))
            if cached.stat().st_mtime_ns <= file.stat().st_mtime_ns:
                cached.unlink()


def _note_loaded(module: str, new: set[str], folders: tuple[str, ...]) -> Code | None:
    users = {name for name in new if not all(map(is_installed, locate(name, folders)))}
    _ours.update(users)
    also_imported.setdefault(module, set()).update(users)
    sources = read_sources(module, folders)
    for name, version in versions(sources).items():
        _loaded.setdefault(name, (sources[name].path, version))
    source = sources[module]
    if source.path is None and module not in sys.stdlib_module_names:
        return None
    version = digest_texts({name: _loaded[name][1] for name in sources})
    return Code(module, version, str(source.path) if source.is_users else None, folders)


def look_up(owner: object, name: str, owner_name: str) -> object:
    try:
        return member(owner, name)
    except (AttributeError, KeyError):
        hints = suggestions(name, dir(owner))
        raise LampiError("scope", f"In Python, {owner_name} has no {name}.", hints=hints) from None


def _no_module(module: str, has_attribute: bool) -> LampiError:
    package, dot, last = module.rpartition(".")
    if dot and not has_attribute:
        hint = f'A colon comes before a function: "{package}:{last}".'
    else:
        hint = f"Install it, or put {module.replace('.', '/')}.py beside this notebook or file."
    return LampiError("scope", f"There is no Python module {module}.", hints=[hint])


@contextmanager
def _beside(source: Source, folders: tuple[str, ...]) -> Iterator[None]:
    """Let a module of the user's be imported from `folders`.

    They come first on the path for this import alone: a user's `select.py` must not stand in for
    the module that lampi imports later.
    """
    if not source.is_users:
        yield
        return
    writes_none, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    sys.path[:0] = folders
    try:
        yield
    finally:
        sys.dont_write_bytecode = writes_none
        for folder in (*folders, *_appended):
            with suppress(ValueError):
                sys.path.remove(folder)
        _appended[:] = [e for e in dict.fromkeys([*folders, *_appended]) if e not in sys.path]
        sys.path += _appended
