"""Keeps what the arguments of a waiting call were, when the machine is about to use them up."""

from __future__ import annotations

from collections.abc import Iterable

from lampi.machine import delta, destructors, variables
from lampi.machine.collect import collect
from lampi.machine.cycles import sweep
from lampi.machine.stacks import Binder, Dtor, Stack, all_stacks
from lampi.machine.state import Rule, State
from lampi.stepping.graph import Graph, Key, Node, Record, Ref, edge_to, side_of
from lampi.terms.core import HOLE, App, Match, Prim, Term


class Keeper:
    """Fills in the `gone` of a record. What a kept node leads to is wanted in its turn."""

    def __init__(self, record: Record) -> None:
        self._record = record
        self.wanted: set[Key] = set()  # what a call shows, and so must outlive its stack

    def before(self, state: State, rule: Rule, stack: Stack) -> None:
        """Record what a step is about to move or destroy, if a call shows it."""
        head, position = stack.head, state.steps
        if rule is collect or rule is sweep:
            for binder in state.cycles if rule is sweep else state.heap.dead[-1:]:
                self._keep_wanted(filter(None, [binder.side]), position, binder)
        elif type(head) is Binder and head.side and head.refs == 1:
            if head.side.id not in self.wanted or rule not in (variables.move, variables.follow):
                return
            if stack.pending or head.function:
                self.keep(head.side, position, head)
            else:
                self._note(head.side.id, side_of(head, Node(Ref(stack.id))))
        elif rule is destructors.match and type(head) is Dtor and isinstance(head.term, Match):
            value = head.scrutinee
            if not (value.pending and destructors.chosen_branch(head.term, value)):
                self._keep_wanted([value], position)
            elif value.id in self.wanted:  # its fields live on
                assert isinstance(value.head, Term)
                term = value.head
                for each in reversed(value.pending):
                    field = HOLE if each.implicit else Ref(edge_to(each.argument))
                    term = App(term, field, each.implicit)
                self._note(value.id, Node(term))
        elif rule is destructors.project and type(head) is Dtor:
            self._keep_wanted([head.scrutinee], position)
        elif rule in (delta.compute, delta.call, delta.sequence) and type(head) is Prim:
            count = head.primitive.arity - (rule is delta.sequence)
            self._keep_wanted(map(stack.argument, range(count)), position)

    def _keep_wanted(
        self, doomed: Iterable[Stack], position: int, binder: Binder | None = None
    ) -> None:
        for root in doomed:
            if any(stack.id in self.wanted for stack, _ in all_stacks(root)):
                self.keep(root, position, binder)

    def keep(self, root: Stack, position: int, binder: Binder | None) -> None:
        """Its parts may live on and change, so the copy gives them keys of its own."""

        def rename(key: int) -> Key:
            return (key, position) if key in graph.stacks or key in graph.binders else key

        graph = Graph(root, self._record, position, binder, rename)
        for key in graph.stacks:
            node = graph.node(key)
            assert node is not None
            self._note((key, position), node)
            self._record.gone[key] = Node(Ref((key, position)))

    def _note(self, key: Key, node: Node) -> None:
        self._record.gone[key] = node
        self.wanted.update(node.edges())
