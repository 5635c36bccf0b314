"""Short ways to ask the checker about a program, with nothing evaluated."""

import pytest

from lampi import LampiError
from lampi.check import typed
from lampi.errors import Source
from lampi.limits import Limits
from lampi.prelude import PRELUDE
from lampi.printing import show
from lampi.syntax import tree
from lampi.syntax.parser import parse


def check(source, **limits):
    """What the checker gives for each item of a program."""
    scope, limits, results = PRELUDE.scope(), Limits(**limits), []
    for item in parse(Source(source), limits, scope):
        if isinstance(item, tree.Declaration):
            results.append(typed.declare(item, scope, limits))
            for name, entry in results[-1].entries.items():
                scope.bind(name, entry)
        elif isinstance(item, tree.Expression):
            results.append(typed.expression(item, scope, limits))
    return results


def last(source):
    """The last expression, or the entry of the last name declared."""
    result = check(source)[-1]
    return [*result.entries.values()][-1] if hasattr(result, "entries") else result


def type_of(source):
    return show(last(source).type)


def notes(source):
    return [note for result in check(source) for note in result.notes]


def accept(source):
    assert [str(note) for note in notes(source)] == []


def reject(source, *mentions, kind="type", **limits):
    """The error that a program ends in. Its place is the text between « and »."""
    with pytest.raises(LampiError) as caught:
        check(source.replace("«", "").replace("»", ""), **limits)
    error = caught.value
    assert error.kind == kind, str(error)
    assert (error.span.start, error.span.end) == (source.index("«"), source.index("»") - 1), str(
        error
    )
    assert [words for words in mentions if words not in error.message] == [], str(error)
    return error
