"""The call that each waiting match came from, in a few characters, as a title for a diagram."""

from __future__ import annotations

from lampi.machine.machine import Machine
from lampi.printing import show
from lampi.stepping.graph import Graph, Record, Ref, parts
from lampi.terms.core import ELIDED, Definition, Term
from lampi.terms.traverse import with_children

_WIDTH = 40
_AT_EACH_END = 40  # of a long chain of waiting calls, whose middle no diagram shows


def call_titles(machine: Machine, record: Record) -> dict[int, str]:
    """By the id of the stack that has the match for a head."""
    graph = Graph(machine.root, record, machine.state.steps)
    calls = [
        (key, call)
        for key in graph.stacks
        if (call := record.waiting_call(graph.stacks[key], machine.state.steps))
    ]
    del calls[_AT_EACH_END:-_AT_EACH_END]
    return {key: _title(machine, graph, call.term) for key, call in calls}


def _title(machine: Machine, graph: Graph, call: Term) -> str:
    """A function or a reference goes by the name that it has in the diagram."""
    room, numbering = 2 * _WIDTH, machine.state.heap.numbering

    def fill(term: Term) -> Term:
        nonlocal room
        room -= 1
        if room < 0:
            return ELIDED
        if not isinstance(term, Ref):
            inner = [fill(part) if shown else part for part, _, shown in parts(term)]
            return with_children(term, inner)
        node = graph.node(term.key)
        if node is None:
            return Definition(graph.name(term.key) or "_")
        if not (node.binds or node.cell):
            return fill(node.term)
        if numbering and node.binder:
            return Definition(numbering.name(node.name, node.binder))
        return ELIDED

    return show(fill(call), width=_WIDTH)
