"""`%step`, and the same stepper as a file that stands alone."""

from __future__ import annotations

from collections.abc import Iterator

from lampi.commands.context import Context
from lampi.draw.pages.runs import Run
from lampi.errors import Span
from lampi.outputs import OpenStepper, Output
from lampi.printing import show
from lampi.stepping.stepper import Stepper
from lampi.terms import reach
from lampi.terms.core import Definition, Prim, Term


def step(context: Context, argument: Span) -> Iterator[Output]:
    checked = context.elaborate(argument)
    yield OpenStepper(context.wind(checked), argument, checked, context)


def run_of(request: OpenStepper, *, looking: bool) -> Run:
    machine, checked, context = request.machine, request.checked, request.context
    stepper = Stepper(machine, machine.limits.steps, folded=context.folded)
    type = show(checked.type) if checked.type else None
    return Run(stepper, request.expression.text, type, _definitions(context, checked.term), looking)


def trace_file(request: OpenStepper, name: str) -> bytes:
    """The frames as a PDF if the file's `name` asks for one, and otherwise as HTML."""
    from lampi.draw.pages.handout import handout
    from lampi.draw.pages.stepper import page

    run = run_of(request, looking=False)
    return handout(run) if name.lower().endswith(".pdf") else page(run).encode()


def _definitions(context: Context, term: Term) -> str:
    """The source of what `term` depends on: the user's own in their order, then the prelude's."""
    own, given, scope = list[Span | None](), list[Span | None](), context.scope
    for data in reach.data_types(term):
        entry = scope.lookup(data.name)
        declares = entry and entry.term in (data, *data.constructors)
        if entry and declares and entry is not scope.from_prelude(data.name):
            own.append(entry.span)
    for each in reach.everything(term):
        if isinstance(each, Definition) and not isinstance(each.value, Prim):
            entry = (scope.from_prelude if each.prelude else scope.lookup)(each.name)
            span = entry.span if entry and entry.term is each else each.span
            (given if each.prelude else own).append(span)
    texts = [
        span.text
        for spans in (own, given)
        for span in sorted(filter(None, spans), key=lambda span: (span.start, span.text))
    ]
    return "\n\n".join(dict.fromkeys(texts))
