"""A function that starts by taking its parameters apart, printed with patterns and no match."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from lampi.printing.control import pattern
from lampi.printing.layout import FILL, Part, Phrase, joined, within
from lampi.printing.names import Binder
from lampi.printing.writer import Writer, Writing
from lampi.terms.core import Branch, Lam, Match, Term, Var
from lampi.terms.known import CONS, PAIR_VALUE
from lampi.terms.notation import ATOM, BLOCK

_MOST_CLAUSES = 40


class _Clause(NamedTuple):
    names: tuple[str, ...]  # of the parameters, then of the fields
    cases: dict[int, tuple[Branch, int]]  # by a variable's level: its case, and its first field's
    body: Term


def as_equations(writer: Writer, name: Binder, function: Term) -> Writing[Phrase] | None:
    """`go acc [] = acc; go acc (x :: xs) = …`"""
    parameters, clauses = _clauses(function)
    if not (clauses and any(not each.implicit for each in parameters)):
        return None
    return _written(writer, parameters, clauses, [name, " "], " =")


def as_pattern_function(writer: Writer, function: Term) -> Writing[Phrase] | None:
    """`λ(a, b). a + b`"""
    if not writer.equations:
        return None
    parameters, clauses = _clauses(function)
    if len(clauses) != 1 or not clauses[0].cases:
        return None
    return _written(writer, parameters, clauses, ["λ"], ".")


def _clauses(term: Term) -> tuple[list[Lam], list[_Clause]]:
    parameters = []
    while isinstance(term, Lam) and not term.pi:
        parameters.append(term)
        term = term.body
    found: list[_Clause] = []
    todo = [_Clause(tuple(each.name for each in parameters), {}, term)]
    while todo and len(found) <= _MOST_CLAUSES:
        clause = todo.pop()
        if later := list(_split(clause, parameters)):
            todo += reversed(later)
        else:
            found.append(clause)
    return parameters, [] if todo else found


def _split(clause: _Clause, parameters: Sequence[Lam]) -> Iterator[_Clause]:
    names, cases, term = clause
    if isinstance(term, Match) and term.style == "match" and isinstance(term.scrutinee, Var):
        level = len(names) - 1 - term.scrutinee.index
        is_implicit = 0 <= level < len(parameters) and parameters[level].implicit
        is_plain = not any(True in branch.constructor.fields for branch in term.branches)
        if level >= 0 and level not in cases and is_plain and not is_implicit:
            for branch in term.branches:
                known = cases | {level: (branch, len(names))}
                yield _Clause(names + branch.names, known, branch.body)
            yield from [_Clause(names, cases, term.default)] if term.default else []


def _written(
    writer: Writer, parameters: list[Lam], clauses: list[_Clause], start: list[Part], sign: str
) -> Writing[Phrase]:
    phrases = []
    for clause in clauses:
        binders = [Binder(name) for name in clause.names]
        body = yield from writer.under(binders, clause.body)
        shown: list[Part] = []
        for level, each in enumerate(parameters):
            if not each.implicit:
                shown.append(within(ATOM, _pattern(clause, binders, level)))
            elif binders[level].uses:
                shown.append(Phrase(ATOM, "{", binders[level], "}"))
        phrases.append(Phrase(BLOCK, *start, *joined(shown, " "), sign, FILL, body))
    return Phrase(BLOCK, *joined(phrases, ";", FILL))


def _pattern(clause: _Clause, binders: list[Binder], level: int) -> Phrase:
    binder = binders[level]
    if level not in clause.cases:
        return Phrase(ATOM, binder if binder.uses else "_")
    branch, first = clause.cases[level]
    fields = range(first, first + len(branch.names))
    inner = [_pattern(clause, binders, each) for each in fields]
    loose = {PAIR_VALUE: 0, CONS: 1}.get(branch.constructor, len(inner))  # these need no brackets
    parts = pattern(branch.constructor, [within(ATOM, p) for p in inner[:loose]] + inner[loose:])
    whole = Phrase(ATOM if len(parts) == 1 or parts[0] == "(" else BLOCK, *parts)
    return Phrase(ATOM, binder, "@", within(ATOM, whole)) if binder.uses else whole
