"""Hashes the Python source that a foreign function depends on, so that an edit to it is noticed.

That is the source of its own package, and of everything that the package imports. A package counts
as a whole, and the standard library does not count.
"""

from __future__ import annotations

import ast
import importlib.util
import sys
import warnings
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from hashlib import sha256
from importlib.machinery import EXTENSION_SUFFIXES, PathFinder
from pathlib import Path


@dataclass(frozen=True, slots=True)
class Source:
    """A top-level module or package. One that is not found, or is Python's own, has no `path`."""

    path: Path | None = None
    digest: bytes = b""
    imports: frozenset[str] = frozenset()  # not followed out of an installed package

    @property
    def is_users(self) -> bool:
        return self.path is not None and not is_installed(self.path)


# The user's modules that each module was seen to load, which its import statements may not show.
also_imported: dict[str, set[str]] = {}


def locate(name: str, folders: Sequence[str]) -> tuple[Path, ...]:
    """The file of a top-level module, or the folders of a package. Nothing is imported."""
    spec = PathFinder.find_spec(name, folders)
    if name == "lampi" or (name in sys.stdlib_module_names and not (spec and spec.origin)):
        return ()
    with suppress(ImportError, ValueError):
        spec = PathFinder.find_spec(name, [*folders, *sys.path]) or importlib.util.find_spec(name)
        if spec and (spec.submodule_search_locations or spec.has_location):
            return tuple(map(Path, spec.submodule_search_locations or [str(spec.origin)]))
    return ()


def is_installed(path: Path) -> bool:
    in_packages = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    return in_packages or path.is_relative_to(Path(ast.__file__).parent)


def _read_source(name: str, folders: Sequence[str]) -> Source:
    with suppress(OSError):
        if (paths := locate(name, folders)) and is_installed(paths[0]):
            return Source(paths[0], _installed_digest(name, paths))
        if paths:
            texts = read_texts(paths)
            imports = frozenset(also_imported.get(name, ())).union(*map(_imports, texts.values()))
            return Source(paths[0], digest_texts(texts), imports)
    return Source()


def read_sources(name: str, folders: Sequence[str]) -> dict[str, Source]:
    """The source of a module, and of all that it depends on."""
    sources, todo = {}, [name]
    while todo:
        if (name := todo.pop()) not in sources:
            sources[name] = _read_source(name, folders)
            todo += sources[name].imports
    return sources


def versions(sources: Mapping[str, Source]) -> dict[str, bytes]:
    """For each module, a hash that changes with its source or that of any that it depends on."""
    found = {}
    for name in sources:
        reached = [name]
        for each in reached:
            reached += sources[each].imports.difference(reached)
        found[name] = digest_texts({each: sources[each].digest for each in reached})
    return found


def read_texts(paths: Iterable[Path]) -> dict[str, bytes]:
    """Some files, and those in some folders, by names and with line ends that every system has."""
    return {
        file.relative_to(path.parent).as_posix(): file.read_bytes().replace(b"\r\n", b"\n")
        for path in reversed(list(paths))  # of two files with one name, Python takes the first
        for file in (path.rglob("*.py") if path.is_dir() else [path])
        if file == path or (file.is_file() and not _is_hidden(file.relative_to(path)))
    }


def digest_texts(texts: Mapping[str, bytes]) -> bytes:
    lines = sorted(f"{name!a} {sha256(text).hexdigest()}" for name, text in texts.items())
    return sha256("\n".join(lines).encode()).digest()


def _is_hidden(path: Path) -> bool:
    """Editors keep their copies of a file under such names, as in `.ipynb_checkpoints`."""
    return any(part.startswith(".") for part in path.parts)


@cache
def _installed_digest(name: str, paths: tuple[Path, ...]) -> bytes:
    """A package with compiled parts differs from system to system, so its version stands for it."""
    from importlib import metadata

    if any(next(path.rglob(f"*{EXTENSION_SUFFIXES[-1]}"), None) for path in paths):
        with suppress(metadata.PackageNotFoundError):
            return metadata.version(name).encode()
    return digest_texts(read_texts(paths))


@cache
def _imports(text: bytes) -> set[str]:
    """The top-level names in a file's import statements, those inside functions too."""
    names = []
    with (
        suppress(SyntaxError, ValueError, RecursionError),
        warnings.catch_warnings(action="ignore"),
    ):
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.Import):
                names += [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                names.append(node.module)
    return {name.partition(".")[0] for name in names}
