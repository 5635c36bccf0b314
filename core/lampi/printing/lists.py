"""How ranges and comprehensions print, while they still have the form that they were given."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from lampi.printing.layout import FILL, Part, Phrase, joined, within
from lampi.printing.names import Binder
from lampi.printing.writer import Writer, Writing
from lampi.terms import known
from lampi.terms.core import ELIDED, HOLE, Branch, Definition, Lam, Match, Term, Var, spine
from lampi.terms.notation import ATOM, BLOCK, RANGES, Generated

_RANGES = {name: shape for shape, name in RANGES.items()}


class _Generator(NamedTuple):
    step: Lam
    items: Term
    tests: list[tuple[Term, Lam]]  # each call of `filter` on the way from the list, and its test


_Qualifier = _Generator | Match


def notation(
    writer: Writer, head: Term, arguments: Sequence[Term]
) -> tuple[Writing[Phrase], int] | None:
    """The special form of a call, if it has one, and how many explicit arguments that takes."""
    if not (isinstance(head, Definition) and head.prelude):
        return None
    if head.name in _RANGES and len(arguments) == sum(_RANGES[head.name]):
        return _range(arguments, _RANGES[head.name][0]), len(arguments)
    if found := _qualifiers(head, arguments):
        return _comprehension(writer, *found), 2
    return None


def _range(bounds: Sequence[Term], before: int) -> Writing[Phrase]:
    phrases = []
    for each in bounds:
        phrases.append(within(BLOCK + 1, (yield each)))
    dots = (
        ".."
        if all(each.level == ATOM for each in phrases) and ELIDED not in bounds
        else " .. "
        if phrases[before:]
        else " .."
    )
    return Phrase(ATOM, "[", *joined(phrases[:before], ", "), dots, *phrases[before:], "]")


def _parts(term: Term) -> tuple[Term, list[Term]]:
    head, applications = spine(term)
    return head, [each.argument for each in applications if not each.implicit]


def _qualifiers(head: Term, arguments: Sequence[Term]) -> tuple[list[_Qualifier], Term] | None:
    """The qualifiers and the item, as `syntax/sugar/lists.py` lays them out."""
    found: list[_Qualifier] = []
    while True:
        match head, arguments:
            case Definition("map" | "concatMap", prelude=True), [Lam(Generated()) as step, items]:
                found.append(_generator(step, items))
                if head.name == "map":
                    return found, step.body
                head, arguments = _parts(step.body)
            case Definition("filter", prelude=True), [Lam(Generated()) as test, items]:
                last = _generator(test, items)
                last.tests.append((HOLE, test))  # whoever prints the whole call marks it
                return [*found, last], Var(0)
            case Match(branches=(Branch(known.TRUE) as then, otherwise), style="if"), []:
                if _parts(otherwise.body) != (known.NIL, []):
                    return None
                found.append(head)
                head, arguments = _parts(then.body)
            case known.CONS, [item, rest] if _parts(rest) == (known.NIL, []):
                return found, item
            case _:
                return None


def _generator(step: Lam, items: Term) -> _Generator:
    tests: list[tuple[Term, Lam]] = []
    while True:
        match _parts(items):
            case Definition("filter", prelude=True), [Lam(Generated(step.name)) as test, inner]:
                tests, items = [(items, test), *tests], inner
            case _:
                return _Generator(step, items, tests)


def _comprehension(writer: Writer, qualifiers: list[_Qualifier], item: Term) -> Writing[Phrase]:
    binders: list[Binder] = []
    shown: list[Part] = []
    for each in qualifiers:
        if isinstance(each, Match):
            test = within(BLOCK + 1, (yield each.scrutinee))
            shown.append(Phrase(BLOCK, *writer.marks(each), test))
            continue
        step, items = each.step, within(BLOCK + 1, (yield each.items))
        binders.append(Binder(step.name))
        name = writer.binding(step, binders[-1])
        phrase = Phrase(BLOCK, *writer.marks(step), name, " <- ", items)
        writer.names.enter(binders[-1:])
        for call, function in each.tests:
            test = Phrase(BLOCK, *writer.marks(function), within(BLOCK + 1, (yield function.body)))
            phrase = Phrase(BLOCK, *writer.marks(call), phrase, ",", FILL, test)
        shown.append(phrase)
    first = within(BLOCK + 1, (yield item))
    for binder in reversed(binders):
        writer.names.leave([binder])
    return Phrase(ATOM, "[", first, " |", FILL, *joined(shown, ",", FILL), "]")
