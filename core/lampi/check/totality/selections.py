"""Taking a field out of a record, a constructor or an instance, all seen as one kind of step."""

from __future__ import annotations

from collections.abc import Sequence

from lampi.terms.core import (
    App,
    Branch,
    Constructor,
    Definition,
    Field,
    Match,
    Record,
    Term,
    Var,
    telescope,
)
from lampi.terms.traverse import children

Step = App | Field | Match


def eliminations(term: Term) -> tuple[Term, list[Step]]:
    """The head of a term, and its applications and selections from the first to the last."""
    steps: list[Step] = []
    while isinstance(term, App | Field) or (isinstance(term, Match) and label_of(term)):
        steps.append(term)
        term = children(term)[0][0]
    return term, steps[::-1]


def label_of(selection: Field | Match) -> str:
    """What a selection takes. A match is one if it only gives a field, as that of `fst` does."""
    match selection:
        case Field():
            return selection.label
        case Match(_, [Branch(constructor, names, Var(index))], None) if index < len(names):
            return labels(constructor)[-1 - index]
    return ""


def fields_of(head: Term) -> tuple[int, Sequence[str]]:
    """How many arguments a record or constructor takes before its fields, and their labels."""
    if isinstance(head, Constructor):
        return head.data.parameters, labels(head)
    return 1, head.labels if isinstance(head, Record) else ()


def is_selector(term: Term) -> bool:
    """Whether it is a function such as `fst`, or a method of a class."""
    value = term.value if isinstance(term, Definition) else term
    _, body = telescope(value or term)
    return isinstance(body, Match) and isinstance(body.scrutinee, Var) and bool(label_of(body))


def labels(constructor: Constructor) -> list[str]:
    """Names for the fields of a constructor, so that they can be selected as a record's are."""
    return [f"{constructor.tag}.{place}" for place in range(len(constructor.fields))]
