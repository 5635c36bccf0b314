"""Whether some recursion ends, and if that is not known, which calls are to blame."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from lampi.check.semantics.state import OutOfFuel, State
from lampi.check.totality.calls import call_graph
from lampi.check.totality.causes import NotTotal
from lampi.check.totality.size_change import Call, endless_cycle
from lampi.printing import show
from lampi.terms.core import Definition, Term, spine
from lampi.wording import NAMELESS, listing

_WIDTH = 70
_HINT = (
    "A call must be given a part of a parameter, such as the k of Succ k or the rest of a list."
    " n - 1 will do after a test such as n > 0."
)


def require_ending(state: State, group: Collection[Definition], terms: Sequence[Term]) -> None:
    """`group` holds the definitions that are recursive together, if any."""
    try:
        nodes = call_graph(group, terms, state.spend)
        # If it can, the cycle is told from the definition that was asked about.
        own = [each.name for each in group if each.value in terms]
        cycle = endless_cycle(sorted(nodes, key=lambda node: node.name not in own), state.spend)
    except OutOfFuel:
        problem = "There are too many ways through its calls to follow them all."
        hint = f"More fuel may help: %set fuel {state.limits.fuel * 2}"
        raise NotTotal(problem, hint=hint) from None
    if cycle:
        raise _explain(cycle, group)


def _explain(cycle: list[Call], group: Collection[Definition]) -> NotTotal:
    start = cycle[-1].callee
    name = caller = start.name or "a function"
    lines, texts = [f"The recursion of {name} is not seen to end:"], []
    for call in cycle:
        head, arguments = spine(call.term)
        is_helper = not call.callee.name or (isinstance(head, Definition) and head not in group)
        if call is cycle[-1] or not is_helper:
            texts.append(show(call.term, call.names(), width=_WIDTH))
            verb = "uses" if all(each.implicit for each in arguments) else "calls"
            lines.append(f"  {caller} {verb} {texts[-1]}")
            caller = call.callee.name
    if names := [each.name for each in start.parameters if each.name]:
        subject = listing(names, "or") if NAMELESS.isdisjoint(names) else "an argument"
        lines.append(f"Nothing shows that {subject} is smaller each time round.")
    else:
        lines.append(f"There {name} is given no argument that could be smaller.")
    return NotTotal("\n".join(lines), texts[0], _HINT)
