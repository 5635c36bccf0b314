"""The checker names the invariant that a wrong end pointer or a damaged stack breaks."""

import pytest

from lampi.draw.model.structure import Structure
from lampi.machine.invariants import BrokenInvariant, check, check_ends
from lampi.machine.stacks import all_stacks, context, insert, substacks, unlink

# The spine is  f ( 5 ( 4 ( 2 ( 1 x ) y ) ( x z ) r ( r  with the arguments r, 4 and 5 pending.
SAMPLE = "λf. (λx y. let z = x in letrec r = 3 :: r in (if f then y else z) r) 1 2 4 5"


@pytest.fixture
def stack(wound):
    root = wound(SAMPLE).root
    check(root)
    return root


def parts(stack):
    """The binders by name, and the sub-stacks that the tests damage."""
    binders = {binder.name: binder for binder in context(stack)}
    sides = {f"side of {name}": binder.side for name, binder in binders.items()}
    pending = {f"argument {place + 1}": stack.argument(place) for place in range(3)}
    return {**binders, **sides, **pending, "scrutinee": stack.head.scrutinee, "top": None}


def broken(action):
    with pytest.raises(BrokenInvariant) as caught:
        action()
    number = caught.value.number
    assert caught.value.message.startswith(f"Invariant {number} " if number else "A reference")
    return number


def test_the_end_pointers_of_the_sample(stack):
    named, ends = parts(stack), dict(substacks(stack))
    assert {name: ends[part].name for name, part in named.items() if part in ends} == {
        "side of x": "f",
        "side of y": "f",
        "side of z": "y",
        "side of r": "r",
        "argument 1": "r",
        "argument 2": "f",
        "argument 3": "f",
        "scrutinee": "r",
    }


@pytest.mark.parametrize(
    ("number", "part", "end"),
    [
        (3, "scrutinee", "z"),
        (4, "side of z", "x"),  # between y and the application that y closes
        (4, "side of y", "y"),
        (4, "side of r", "z"),
        (5, "argument 3", "z"),
        (6, "argument 2", "x"),
        (7, "argument 3", "top"),
        (2, "argument 1", "z"),  # it mentions r
    ],
)
def test_a_wrong_end_pointer_is_caught(stack, number, part, end):
    named = parts(stack)
    ends = dict(all_stacks(stack)) | {named[part]: named[end]}
    assert broken(lambda: check_ends(ends)) == number


def test_so_is_one_that_leads_into_another_stack(wound):
    root = wound("λf. f (λa. a) 1").root
    ends = dict(all_stacks(root)) | {root.argument(1): root.argument(0).open[0]}
    assert broken(lambda: check_ends(ends)) == 1


def relink(node, before):
    unlink(node)
    insert(node, before)


DAMAGE = {
    "a wrong count": (0, lambda s, p: setattr(p["x"], "refs", 2)),
    "a side outside the spine": (1, lambda s, p: unlink(p["x"].opener)),
    "a stack with two owners": (1, lambda s, p: setattr(s.head, "scrutinee", p["side of x"])),
    "a variable out of reach": (2, lambda s, p: setattr(p["side of x"], "head", p["y"])),
    "pairs that cross": (4, lambda s, p: relink(p["z"].opener, p["y"])),
    "brackets that cross": (4, lambda s, p: relink(p["x"].opener, p["y"].opener)),
    "arguments out of order": (5, lambda s, p: relink(s.pending[0], s)),
    "brackets out of order": (5, lambda s, p: relink(s.pending[1], s.pending[0])),
    "an argument inside a pair": (6, lambda s, p: relink(s.pending[1], p["y"])),
    "an open binder after an argument": (7, lambda s, p: relink(p["f"], s.pending[1])),
    "an open binder forgotten": (7, lambda s, p: s.open.clear()),
}


@pytest.mark.parametrize(("number", "damage"), DAMAGE.values(), ids=DAMAGE)
def test_a_damaged_stack_is_caught(stack, number, damage):
    damage(stack, parts(stack))
    assert broken(lambda: check(stack)) == number


def test_a_diagram_draws_the_end_pointers_that_are_checked(wound):
    machine = wound("letrec xs = 1 :: map (λn. n + 1) xs in (take 2 xs, λA. (a : A) -> A)")
    while machine.step():
        ends = dict(all_stacks(machine.root))
        drawn = Structure(machine.root, 0, annotations=True)
        assert {stack: drawn.end(stack) for stack in drawn.size} == ends
    assert machine.stats.steps > 3
