"""What follows when a name is defined again: who still uses its old meaning, and how that shows."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING

from lampi.check.scope import Entry
from lampi.errors import LampiError
from lampi.outputs import Notice, OpenStepper, Output
from lampi.terms import classes
from lampi.terms.core import Constructor, DataType, Definition, Match, Prim, Term
from lampi.terms.naming import Naming, footnote, in_force
from lampi.terms.traverse import subterms
from lampi.wording import listing

if TYPE_CHECKING:
    from lampi.commands.context import State

_MOST_NAMED = 8


def with_daggers(state: State, outputs: Iterator[Output]) -> Iterator[Output]:
    """A cell's outputs, in which the old meaning of a name prints as `T†`. The first output that
    has a dagger is followed by a notice that explains it. An error has that as a hint."""
    naming = state.naming = naming_in(state)
    explained = False
    while True:
        # The naming is never left in force across a `yield`, where the caller would inherit it.
        with in_force(naming):
            try:
                output = next(outputs)
            except StopIteration:
                return
            except LampiError as error:
                error.hints += tuple(filter(None, [footnote(error)]))
                raise
            note = None if explained or isinstance(output, OpenStepper) else footnote(output)
        yield output
        if note and note not in str(output):
            explained = True
            yield Notice(note)


def naming_in(state: State) -> Naming:
    return Naming(lambda name: entry.term if (entry := state.scope.lookup(name)) else None)


class Uses:
    """Which of the user's present names mention which declared terms.

    A definition is walked once at most, and not before something is redefined.
    """

    def __init__(self) -> None:
        self._unwalked: dict[str, Entry] = {}
        self._mentions: dict[str, set[object]] = {}
        self._users: defaultdict[object, dict[str, None]] = defaultdict(dict)
        self._replaced: dict[Term, tuple[str, Term]] = {}

    def record(self, name: str, new: Entry, old: Entry | None) -> None:
        for key in self._mentions.pop(name, ()):
            self._users[key].pop(name, None)
            if not self._users[key]:
                del self._users[key]
        self._unwalked[name] = new
        self._replaced.pop(_named(new.term), None)
        if old and old.term is not new.term and not _only_share_a_name(old.term, new.term):
            self._replaced[_named(old.term)] = name, _named(new.term)

    def notices(self) -> list[Notice]:
        """What was left behind since the last call. By then a cell may have renewed the users."""
        replaced, self._replaced = self._replaced, {}
        if replaced:
            self._walk()
        found = []
        for old, (name, new) in replaced.items():
            if isinstance(old, Constructor) and old.data in replaced:
                continue
            own = [each.name for each in old.constructors] if isinstance(old, DataType) else []
            users = [each for each in self._users.get(_key(old), ()) if each not in own]
            if users and not _means_the_same(old, new):
                found.append(_notice(name, users))
        return found

    def _walk(self) -> None:
        for name, entry in self._unwalked.items():
            self._mentions[name] = _mentions(entry)
            for key in self._mentions[name]:
                self._users[key][name] = None
        self._unwalked = {}


def _named(term: Term) -> Term:
    """A constructor that has the name of its type stands for that too."""
    return term.data if isinstance(term, Constructor) and term.name == term.data.name else term


def _only_share_a_name(old: Term, new: Term) -> bool:
    """The constructors of two data types, between which the expected type chooses."""
    if isinstance(old, Constructor) and isinstance(new, Constructor):
        return old.data.name not in (new.data.name, old.name)
    return False


def _key(term: Term) -> object:
    return term.primitive if isinstance(term, Prim) else term


def _mentions(entry: Entry) -> set[object]:
    own = classes.parts(entry.term)
    parts = [entry.type, *[each.value for each in own if isinstance(each, Definition)]]
    found: list[Term] = []
    for node in (node for part in parts if part for node in subterms(part)):
        if isinstance(node, Match):
            found += [branch.constructor for branch in node.branches]
        elif isinstance(node, Definition | DataType | Constructor | Prim):
            found.append(classes.parts(node)[0])
    found += [each.data for each in found if isinstance(each, Constructor)]
    return {_key(each) for each in found}


def _means_the_same(old: Term, new: Term) -> bool:
    from lampi.terms.digest import same_definition

    if isinstance(old, Definition) and isinstance(new, Definition):
        return same_definition(old, new)
    return False


def _notice(name: str, users: list[str]) -> Notice:
    if len(users) > _MOST_NAMED + 1:
        users = [*users[:_MOST_NAMED], f"{len(users) - _MOST_NAMED:,} more"]
    verb, them = ("use", "them") if len(users) > 1 else ("uses", "it")
    who = f"{listing(users)} still {verb}"
    return Notice(f"{name} is redefined. {who} the old {name}; define {them} again to use the new.")
