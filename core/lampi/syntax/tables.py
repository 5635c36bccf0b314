"""Makes lark's LALR parser for the grammar, and keeps its tables in the user's cache folder.

Making the tables takes longer than all the rest of start-up. A cache that is missing, damaged or
unwritable costs that time and nothing else.
"""

from __future__ import annotations

import io
import os
import sys
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from operator import itemgetter
from pathlib import Path
from typing import Any

import lark
from lark.grammar import Rule

from lampi.host.cache import cache_folder
from lampi.syntax import build, build_declarations, build_definitions, build_patterns

_GRAMMAR = Path(__file__).with_name("grammar.lark")


class _Rules:
    """Shows lark the functions that build our tree, so that it makes no tree of its own."""

    def __getattr__(self, rule: str) -> Callable[[list[object]], object]:
        for module in build, build_declarations, build_definitions, build_patterns:
            function = getattr(module, rule, None)
            if getattr(function, "__module__", None) == module.__name__:
                return partial(_call, function)
        raise AttributeError(rule)


def _call(function: Any, children: list[object]) -> object:
    return function(*children)


class _Reduction:
    """What lark's parser reads of a rule. Its own rules are hashed and compared in Python at each
    step, which would take a sixth of the time of a parse."""

    __slots__ = ("expansion", "name", "origin")

    def __init__(self, rule: Rule) -> None:
        self.expansion, self.origin, self.name = rule.expansion, self, str(rule.origin.name)


@cache
def parser() -> lark.Lark:
    made = _made_or_loaded()
    tables: Any = made.parse_interactive(start="item").parser_state.parse_conf
    reductions = {rule: _Reduction(rule) for rule in made.rules}
    for rule, reduction in reductions.items():
        tables.callbacks[reduction] = itemgetter(0) if _passes_on(rule) else tables.callbacks[rule]
    for state, actions in tables.states.items():
        tables.states[state] = {
            str(symbol): (action, reductions[target] if isinstance(target, Rule) else target)
            for symbol, (action, target) in actions.items()
        }
    return made


def _passes_on(rule: Rule) -> bool:
    """Whether a rule builds nothing, as `?last: application` does. Most steps are by such rules."""
    if rule.alias or not rule.options.expand1 or rule.options.empty_indices:
        return False
    return len(rule.expansion) == 1 and not rule.expansion[0].name.startswith("_")


def _made_or_loaded() -> lark.Lark:
    grammar = _GRAMMAR.read_text("utf-8")
    version = f"{lark.__version__}-{sys.implementation.cache_tag}"
    name = f"parser-{version}-{_checksum(grammar.encode() + Path(__file__).read_bytes()).hex()}"
    # Unpickling can fail with any exception at all.
    with suppress(Exception):
        return _load(cache_folder() / name)
    made = lark.Lark(
        grammar,
        parser="lalr",
        lexer="basic",
        start=["item", "local", "expression"],
        keep_all_tokens=True,
        transformer=_Rules(),
    )
    with suppress(OSError, RuntimeError):
        _save(made, cache_folder() / name)
    return made


def _checksum(data: bytes) -> bytes:
    return zlib.crc32(data).to_bytes(4)


def _load(path: Path) -> lark.Lark:
    with path.open("rb") as file:
        # The tables are a pickle, so only a file that no one else could write is trusted.
        status = os.fstat(file.fileno())
        if os.name == "posix" and (status.st_uid != os.getuid() or status.st_mode & 0o022):
            raise PermissionError(path)
        checksum, tables = file.read(4), file.read()
    if checksum != _checksum(tables):
        raise ValueError(path)
    return lark.Lark.load(io.BytesIO(tables))


def _save(made: lark.Lark, path: Path) -> None:
    """Write under another name first, since other processes may be reading."""
    import tempfile

    tables = io.BytesIO()
    made.save(tables)
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    descriptor, draft = tempfile.mkstemp(dir=path.parent)
    try:
        with open(descriptor, "wb") as file:
            file.write(_checksum(tables.getvalue()) + tables.getvalue())
        os.replace(draft, path)
    finally:
        Path(draft).unlink(missing_ok=True)
