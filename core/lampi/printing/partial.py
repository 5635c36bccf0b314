"""Prints the part of a result that was finished when an error or an interrupt came."""

from __future__ import annotations

from lampi.printing import show
from lampi.terms.core import ELIDED, App, Constructor, Record, Term, spine
from lampi.terms.traverse import rewrite, subterms

_WIDTH = 10_000  # characters; room for a list of as many numbers as are printed by default


def show_partial(result: Term) -> str | None:
    """The text for `Stop.partial`, or None if nothing of the result is finished.

    An engine finishes the parts of a result in the order in which they print. In `result`, the
    part that it was working on and all those after it are `ELIDED`. Data with nothing else in it
    is elided too, so `12 :: 6 :: … :: …` prints as `[12, 6, …]`.
    """
    nodes = list(subterms(result))
    functions = {node.function for node in nodes if isinstance(node, App)}
    empty: set[Term] = {ELIDED}
    for node in reversed(nodes):
        if node not in functions:
            head, applications = spine(node)
            fields = [each.argument for each in applications if not each.implicit]
            if isinstance(head, Constructor | Record) and fields and empty.issuperset(fields):
                empty.add(node)
    if result in empty:
        return None
    return show(rewrite(result, lambda node, _: ELIDED if node in empty else None), width=_WIDTH)
