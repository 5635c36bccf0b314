"""Unchecked translation: its size, and its patterns against a direct reading of them."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lampi import LampiError, Session
from lampi.terms.traverse import subterms
from tests.session.helpers import shown, values


def size(session, name):
    return sum(1 for _ in subterms(session.context.scope.lookup(name).term.value))


def test_patterns_do_not_blow_up():
    """A decision tree for these arms would double with each of them."""
    count, session = 30, Session(typed=False)
    names = [f"x{n}" for n in range(2 * count)]
    arms = [
        f"| {', '.join('True' if n // 2 == arm else '_' for n in range(2 * count))} => {arm}"
        for arm in range(count)
    ]
    session.run(f"def f {' '.join(names)} = match {', '.join(names)} with {' '.join(arms)}")
    assert size(session, "f") < 20 * count
    assert values(session, "f" + " False True" * (count - 1) + " True True") == [str(count - 1)]


def test_a_free_variable_in_a_declaration_gets_a_warning():
    [warning] = shown(Session(typed=False), "def a = lenght 1 lenght")
    assert "lenght is not defined" in warning and "Did you mean length?" in warning


def test_a_goal_is_reported():
    goal, result = shown(Session(typed=False), "const 1 ?rest")
    assert "?rest" in goal and result == "1"


# A value or pattern is a number, None for Nothing, a list of one for Just, or a pair.
def nested(leaves):
    def larger(part):
        return st.none() | st.lists(part, min_size=1, max_size=1) | st.tuples(part, part)

    return st.recursive(leaves, larger, max_leaves=4)


def write(part, names):
    match part:
        case None:
            return "Nothing"
        case list([inner]):
            return f"(Just {write(inner, names)})"
        case (left, right):
            return f"({write(left, names)}, {write(right, names)})"
        case "name":
            names.append(f"v{len(names)}")
            return names[-1]
    return str(part)


def bindings(pattern, value):
    """The values that a pattern binds, or None if it does not fit."""
    if pattern in ("_", "name"):
        return [value] if pattern == "name" else []
    if type(pattern) is not type(value) or not isinstance(pattern, list | tuple):
        return [] if pattern == value else None
    parts = list(map(bindings, pattern, value))
    return None if None in parts else [each for part in parts for each in part]


@settings(derandomize=True, database=None, deadline=None, max_examples=150)
@given(
    st.lists(st.tuples(*[nested(st.sampled_from(["_", "name"]))] * 2), min_size=1, max_size=6),
    st.tuples(*[nested(st.integers(0, 9))] * 2),
)
def test_the_first_arm_that_fits_is_taken(patterns, value):
    patterns, arms = [*patterns, "_"], []
    for number, pattern in enumerate(patterns):
        names = []
        arms.append(f"| {write(pattern, names)} => ({number}, [{', '.join(names)}])")
    number, bound = next(
        (n, found) for n, p in enumerate(patterns) if (found := bindings(p, value)) is not None
    )
    expected = f"({number}, [{', '.join(write(each, []) for each in bound)}])"
    cell = f"match {write(value, [])} with {' '.join(arms)}\n{expected}"
    found, wanted = values(Session("machine", typed=False), cell)
    assert found == wanted


def test_an_operator_that_meets_a_nat_says_how_to_get_one_that_works():
    with pytest.raises(LampiError, match=r"\(n : Nat\)"):
        Session(typed=False).run("(λa. a * a) (Succ 2)")
    assert Session(typed=False).run("(λ(a : Nat). a * a) (Succ 2)")[0].value == "9"
