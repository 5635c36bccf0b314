"""The halves of a pair that is bound by a pattern, as in `let (a, b) = e`.

The machine has a binder for the pair, and takes it apart with `fst` and `snd`. A line hides those:
a half is a name until the pair is known, and from then on it is what the pair holds.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

from lampi.stepping.graph import Graph, Key, Node, Ref
from lampi.terms.core import Term, spine
from lampi.terms.known import first_call, makes_pairs, selected_half
from lampi.terms.notation import Tupled

_DEEPEST = 20  # pairs that are halves of one another; any more are shown as they are


@dataclass(frozen=True, slots=True, eq=False)
class Half(Ref):
    """An edge to a pair that is not known yet, for the sake of one half."""

    selector: Term
    place: int
    pattern: Tupled
    binder: int  # the id of the pair's

    @property
    def name(self) -> str:
        return self.pattern.halves[self.place]


def seen(graph: Graph, key: Key, depth: int = 0) -> Node | None:
    """A node as a line has it."""
    node = graph.node(key)
    if node is None or graph.record.strategy == "name" or depth > _DEEPEST:
        return node
    applications = spine(node.term)[1]
    call = first_call(applications)
    if call is None or not (found := selected_half(call)) or not isinstance(found[0], Ref):
        return node
    path = _aliases(graph, found[0].key, depth + 1)
    whole = next((each for each in path.values() if each and each.binder), None)
    *_, (last, pair) = path.items()
    if not (pair and whole and isinstance(whole.name, Tupled)) or whole.constant or pair.binds:
        return node
    head, fields = spine(pair.term)
    term: Term = Half(last, call.function, found[1], whole.name, whole.binder)
    if makes_pairs(head) and len(fields) > 1:
        term = fields[found[1] - 2].argument
    for each in applications[applications.index(call) + 1 :]:
        term = replace(each, function=term)
    passes = [each for key, on in path.items() for each in (key, *(on.passes if on else ()))]
    return replace(node, term=term, passes=tuple(passes))


def _aliases(graph: Graph, key: Key, depth: int) -> dict[Key, Node | None]:
    path: dict[Key, Node | None] = {}
    while key not in path:
        node = path[key] = seen(graph, key, depth)
        if node and node.alias is not None:
            key = node.alias
    return path
