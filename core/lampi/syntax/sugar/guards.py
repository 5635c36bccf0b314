"""Guards that leave no case between them, such as `x < y`, `x == y` and `x > y`.

They need no `otherwise`. Each is still tested, since a NaN or an odd instance may fail them all.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from lampi.syntax import tree
from lampi.syntax.sugar.parts import call

# The results of a comparison in which each operator holds.
_HOLDS = {"<": "<", "<=": "<=", "==": "=", "/=": "<>", ">=": ">=", ">": ">"}
_MIRRORED = str.maketrans("<>", "><")
_OPPOSITES = {"even": "odd", "odd": "even"}


def failure(arm: tree.Arm) -> tree.Expression:
    span = arm.outcomes[-1].span
    return call(span, "error", tree.Literal(span, "None of the guards holds."))


def completed(arms: Sequence[tree.Arm]) -> tuple[tree.Arm, ...]:
    """For each arm with such guards, a last one that has its patterns and is an error."""
    more = [
        replace(
            arm,
            outcomes=(tree.Outcome(arm.span, None, failure(arm), None),),
            where=(),
            form="implied",
        )
        for arm in arms
        if arm.outcomes[-1].guard and _are_exhaustive(arm)
    ]
    return (*arms, *more)


def _are_exhaustive(arm: tree.Arm) -> bool:
    covered: defaultdict[object, set[str]] = defaultdict(set)
    for outcome in arm.outcomes:
        for subject, results in _facts(outcome.guard):
            covered[subject].update(results)
    return any(results in ({"<", "=", ">"}, {"yes", "no"}) for results in covered.values())


def _facts(guard: tree.Expression | None) -> Iterator[tuple[object, Sequence[str]]]:
    """What a guard is about, and the results of that for which it holds."""
    match guard:
        case None:
            return
        case tree.Binary(operator=tree.Operator(symbol=symbol)) if symbol in _HOLDS:
            left, right = _text(guard.left), _text(guard.right)
            yield (left, right), _HOLDS[symbol]
            yield (right, left), _HOLDS[symbol].translate(_MIRRORED)
        case tree.Apply(function=tree.Name(name="not"), arguments=[tested]):
            yield _text(tested.value), ["no"]
        case tree.Apply(function=tree.Name(name=name), arguments=[tested]) if name in _OPPOSITES:
            yield _OPPOSITES[name] + _text(tested.value), ["no"]
    yield _text(guard), ["yes"]


def _text(node: tree.Expression) -> str:
    """Only the outermost parentheses are dropped: `a * (b + c)` is not `a * b + c`."""
    return "".join(node.span.text.split()).strip("()")
