"""The generic fold over a stack: the paper's `unwind` and `SFold`."""

from __future__ import annotations

from typing import Protocol, TypeVar

from lampi.machine.stacks import Application, Binder, Group, Stack

T = TypeVar("T")


class Fold(Protocol[T]):
    """What to do at the head, and at each kind of node on the way out from it.

    A fold sees one spine. It keeps its own list of the sub-stacks it wants to visit, so that no
    depth of term can overflow Python's stack.
    """

    def val(self, stack: Stack) -> T:
        """The head."""

    def let_l(self, binder: Binder, value: T) -> T:
        """A λ, open or closed."""

    def let_a(self, application: Application, value: T) -> T:
        """The application that closes a λ."""

    def apply(self, application: Application, value: T) -> T:
        """A pending application."""

    def letrec(self, group: Group, value: T) -> T:
        """A group of recursive binders."""


def unwind(stack: Stack, fold: Fold[T]) -> T:
    """Fold from the head to the end. The fold may destroy the node that it is given."""
    node = stack.prev
    value = fold.val(stack)
    while node is not stack:
        outer = node.prev
        if type(node) is Application:
            paired = node.binder is not None
            value = fold.let_a(node, value) if paired else fold.apply(node, value)
        elif type(node) is Binder:
            value = fold.let_l(node, value)
        elif type(node) is Group:
            value = fold.letrec(node, value)
        node = outer
    return value
