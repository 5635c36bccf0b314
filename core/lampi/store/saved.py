"""A term with its type, as `%save` keeps it and `%load` finds it."""

from __future__ import annotations

import re

from lampi.errors import LampiError
from lampi.host.memory import collector_paused
from lampi.store.folder import Folder
from lampi.store.objects import Objects
from lampi.store.rebuild import Builder, Names
from lampi.terms.core import Term
from lampi.terms.digest import Form, Label, form

_SAVED = Label("saved")


@collector_paused()
def save(folder: Folder, term: Term, type: Term | None) -> str:
    """Store a closed term with all that it depends on, and return its hash."""
    saved = Form(_SAVED, (form(term), form(type)))
    Objects(folder).put(saved)
    return saved.digest.hex()


@collector_paused()
def load(folder: Folder, prefix: str, names: Names) -> tuple[Term, Term | None]:
    """The one saved term whose hash starts with `prefix`, and its type."""
    saved = _find(folder, prefix.lower())
    builder = Builder(names)
    if saved.label == _SAVED and len(saved.parts) == 2:
        term, type = map(builder.term, saved.parts)
        if term is not None:
            return term, type
    raise LampiError("store", f"The object {saved.digest.hex()} is not a term that was saved.")


def _find(folder: Folder, prefix: str) -> Form:
    if not re.fullmatch("[0-9a-f]{1,64}", prefix):
        problem = f"{prefix[:80]} is not a hash, which has up to 64 of the digits 0-9 and a-f."
        raise LampiError("store", problem)
    objects = Objects(folder)
    found = objects.starting_with(prefix)
    if not found:
        problem = f"No object in the store at {folder.location} has a hash that starts {prefix}."
        raise LampiError("store", problem)
    if len(found) > 1:
        # Users know only the hashes of what they saved, not those of its parts.
        found = [each for each in found if objects.kind(each) in (_SAVED.kind, None)] or found
    if len(found) > 1:
        listed = ", ".join(each.hex()[: len(prefix) + 8] for each in found[:5])
        problem = f"The prefix {prefix} is ambiguous: {len(found)} objects start with it."
        raise LampiError("store", problem, hints=[f"Give more digits, as in {listed}."])
    return objects.get(found[0])
