"""The checker names the invariant that a damaged stack breaks."""

import pytest

from lampi.machine.heap import Heap
from lampi.machine.invariants import BrokenInvariant, check
from lampi.machine.stacks import context, insert, substacks, unlink
from lampi.machine.wind import wind
from lampi.terms.core import App, Lam, Let, Lit, Var, apply
from tests.generators.untyped import choice


@pytest.fixture
def stack():
    """λf. (λx y. if f then x else y) 1 2 3 4, whose spine is  f ( 4 ( 3 ( 2 ( 1 x ) y )"""
    heap = Heap()
    stack = heap.new_stack(None)
    function = Lam("x", None, Lam("y", None, choice(Var(2), Var(1), Var(0))))
    wind(heap, stack, Lam("f", None, apply(function, *map(Lit, [1, 2, 3, 4]))), {})
    check(stack)
    return stack


def relink(node, before):
    unlink(node)
    insert(node, before)


def side_outside_the_stack(stack, f, x, y):
    unlink(x.opener)


def variable_out_of_reach(stack, f, x, y):
    x.side.head = y
    y.refs += 1


def scrutinee_that_ends_elsewhere(stack, f, x, y):
    stack.head.scrutinee = x.side


def pairs_that_cross(stack, f, x, y):
    relink(y, x)


def arguments_out_of_order(stack, f, x, y):
    relink(stack.pending[1], stack.pending[0])


def argument_inside_a_pair(stack, f, x, y):
    relink(stack.pending[1], y)


def open_binder_after_an_argument(stack, f, x, y):
    relink(f, stack.pending[1])


def wrong_count(stack, f, x, y):
    x.refs += 1


@pytest.mark.parametrize(
    ("number", "damage"),
    [
        (0, wrong_count),
        (1, side_outside_the_stack),
        (2, variable_out_of_reach),
        (3, scrutinee_that_ends_elsewhere),
        (4, pairs_that_cross),
        (5, arguments_out_of_order),
        (6, argument_inside_a_pair),
        (7, open_binder_after_an_argument),
    ],
)
def test_the_broken_invariant_is_named(stack, number, damage):
    damage(stack, *context(stack))
    with pytest.raises(BrokenInvariant) as caught:
        check(stack)
    assert caught.value.number == number
    assert caught.value.message.startswith(f"Invariant {number} " if number else "A reference")


def test_a_side_ends_at_the_nearest_binder_outside_its_application():
    heap = Heap()
    stack = heap.new_stack(None)
    inner = App(Let("b", None, Lit(2), Lam("c", None, Var(0))), Lit(3))
    wind(heap, stack, Let("a", None, Lit(1), inner), {})
    ends = {side.head.value: end and end.name for side, end in substacks(stack)}
    assert ends == {1: None, 2: "a", 3: "a"}
