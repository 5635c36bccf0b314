"""`%total`, and `lampi check --total`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from lampi.check import typed
from lampi.check.scope import Checked, Entry
from lampi.check.totality.reach import require_total
from lampi.commands.context import Context
from lampi.errors import LampiError, Span
from lampi.outputs import Display, Output
from lampi.syntax import tree
from lampi.terms.core import DataType, Definition
from lampi.terms.naming import in_force
from lampi.wording import excerpt


def total(context: Context, argument: Span) -> Iterator[Output]:
    """It runs nothing, so `lampi check` obeys it. It checks even in untyped mode."""
    if context.mode == "import":
        return
    node = context.parse(argument)
    checked = typed.expression(node, context.scope, context.limits, run=False)
    yield from checked.notes
    named = node.value.span if isinstance(node, tree.Annotated) else argument
    subject = excerpt(named, "This expression")
    require_total(subject, checked, argument, context.scope, context.limits)
    if context.mode == "run":
        yield Display(f"{subject} is total.")


def refusals(context: Context, entries: Iterable[Entry]) -> Iterator[LampiError]:
    """An error for each definition or data type that is not known to be total."""
    for entry in entries:
        term = entry.term
        if not isinstance(term, Definition | DataType):
            continue
        try:
            if not (entry.checked and entry.span):
                problem = f"{term.name} was not checked here, so it is not known to be total."
                raise LampiError("type", problem, entry.span)
            with in_force(context.state.naming):
                checked = Checked(term, entry.type)
                require_total(term.name, checked, entry.span, context.scope, context.limits)
        except LampiError as error:
            yield error
