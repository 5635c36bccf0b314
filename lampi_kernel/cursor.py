"""What stands at the cursor, in a cell that may not parse yet. Places count code points."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass

from lampi.check.scope import Scope
from lampi.printing import show
from lampi.syntax.characters import NAME, NAME_PART
from lampi.terms.core import Definition, Lam, Let, LetRec, Record, RecordType, Term, spine

_LOOK_BACK = 300
_UNFOLDINGS = 200

_BACKWARD_WORD = re.compile(f"{NAME_PART}*")
_WORD = re.compile(f"'*+(?P<name>(?:{NAME})?)")
_PATH = re.compile(rf"(?<!{NAME_PART})(?:{NAME}\.)+\Z")
_OPEN_BINDERS = re.compile(r"(?:[λ\\Π∀]|\bforall\s)(?:[^.()→>λ\\]|\([^()]*\))*\Z")


@dataclass(frozen=True, slots=True)
class Word:
    """A name, or the place for one, and the `r.x.` in front of it as `path`."""

    start: int
    end: int
    text: str
    path: tuple[str, ...]
    line: str  # what stands before it on its line


def word_at(code: str, cursor: int, *, whole: bool) -> Word:
    """The name that reaches `cursor`: all of it, or the part before the cursor."""
    behind = _BACKWARD_WORD.match(code[:cursor][::-1])
    start = cursor - (behind.end() if behind else 0)
    found = _WORD.match(code, start, len(code) if whole else cursor)
    start, end = found.span("name") if found else (cursor, cursor)
    line = code[:start].rpartition("\n")[2][-_LOOK_BACK:]
    path: list[str] = []
    if dotted := _PATH.search(line):
        path = _normal(dotted[0]).split(".")[:-1]
        if _OPEN_BINDERS.search(line, 0, dotted.start()):
            del path[0]  # the first dot ends the binders of a λ
    return Word(start, end, _normal(code[start:end]), tuple(path), line)


def _normal(name: str) -> str:
    return unicodedata.normalize("NFC", name)


def fields_at(word: Word, code: str, scope: Scope) -> dict[str, str]:
    """The labels of the record that `word.path` names, with their types where those are known."""
    first, *rest = word.path
    annotations = re.findall(
        rf"(?<!{NAME_PART}){re.escape(first)}(?: +{NAME})* *: *({NAME})",
        _normal(code[: word.start]),
    )
    if annotations and (entry := scope.lookup(annotations[-1])):
        fields = _fields(entry.term, [])
    elif entry := scope.lookup(first):
        fields = _fields(entry.type or entry.term, [])
    else:
        return {}
    for label in rest:
        fields = _fields(*fields.get(label, (None, [])))
    return {
        label: show(type, names, width=100) if type else ""
        for label, (type, names) in fields.items()
    }


def _fields(term: Term | None, names: list[str]) -> dict[str, tuple[Term | None, list[str]]]:
    """Look through definitions and binders for a record or its type. Nothing is evaluated."""
    for _ in range(_UNFOLDINGS):
        head, applications = spine(term) if term else (None, [])
        match head:
            case Record():
                return dict.fromkeys(head.labels, (None, names))
            case RecordType() if applications:
                return _telescope(head.labels, applications[0].argument, names)
            case Definition():
                term, names = head.value, []
            case Lam() | Let():
                term, names = head.body, [*names, head.name]
            case LetRec():
                term, names = head.body, [*names, *(each.name for each in head.bindings)]
            case _:
                break
    return {}


def _telescope(
    labels: tuple[str, ...], types: Term, names: list[str]
) -> dict[str, tuple[Term | None, list[str]]]:
    fields = {}
    for place, label in enumerate(labels):
        if isinstance(types, Lam):
            fields[label] = types.annotation, [*names, *labels[:place]]
            types = types.body
    return fields
