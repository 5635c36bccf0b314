"""Steps → Python statements that let go of each variable as soon as it is dead.

A frame that kept the head of a list while a callee walked it would keep the whole list. So a
dead variable is deleted if any call lies ahead, and one that dies in a call is overwritten while
the call's last argument is computed.
"""

from __future__ import annotations

import ast
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from lampi.compiler.python import syntax

_MOST_NESTED = 12


@dataclass(slots=True)
class Do:
    """A statement. `holds` names those of its variables that may keep much alive."""

    statement: ast.stmt
    reads: Sequence[str] = ()
    writes: Sequence[str] = ()
    holds: Sequence[str] = ()
    calls: bool = False


@dataclass(slots=True)
class Invoke:
    """A call of generated code, whose result is put in `target`, or else returned."""

    target: str | None
    function: ast.expr
    arguments: Sequence[ast.expr]
    tails: ast.expr
    reads: Sequence[str]
    holds: Sequence[str]


@dataclass(slots=True)
class Branch:
    """If it is a `tail`, neither block runs on into what follows."""

    test: ast.expr
    reads: Sequence[str]
    then: list[Step]
    otherwise: list[Step]
    tail: bool


Step = Do | Invoke | Branch


@dataclass(slots=True)
class _Rest:
    """The code from some point on, built from the end."""

    backwards: list[ast.stmt]
    live: set[str]
    calls: bool = False
    nesting: int = 0

    def release(self, names: Iterable[str]) -> None:
        if self.calls and (dead := sorted({name for name in names if name not in self.live})):
            self.backwards.append(syntax.delete(dead))


def statements(steps: list[Step], given: Iterable[str], heavy: Collection[str]) -> list[ast.stmt]:
    """`given` are set at the start. Only `heavy` variables ever hold more than a scalar."""
    rest = _block(steps, _Rest([], set()), heavy)
    rest.release([name for name in given if name in heavy])
    return rest.backwards[::-1]


def _block(steps: list[Step], rest: _Rest, heavy: Collection[str]) -> _Rest:
    for step in reversed(steps):
        if isinstance(step, Branch):
            rest = _branch(step, rest, heavy)
        elif isinstance(step, Invoke):
            dying = sorted({name for name in step.holds if name not in rest.live})
            call = syntax.call(step.function, *step.arguments, _overwriting(dying, step.tails))
            target = step.target
            rest.backwards.append(syntax.assign(target, call) if target else syntax.give(call))
            rest.live.discard(target)
            rest.calls = True
        else:
            rest.release(step.holds)
            rest.backwards.append(step.statement)
            rest.live.difference_update(step.writes)
            rest.calls |= step.calls
        rest.live.update(step.reads)
    return rest


def _overwriting(names: Sequence[str], value: ast.expr) -> ast.expr:
    if len(names) > _MOST_NESTED:
        cleared = [syntax.named(name, syntax.literal(None)) for name in names]
        return syntax.item(syntax.tuple_of([value, *cleared]), 0)
    for name in names:
        value = syntax.named(name, value)
    return value


def _branch(step: Branch, after: _Rest, heavy: Collection[str]) -> _Rest:
    then = _block(step.then, _Rest([], set(after.live), after.calls), heavy)
    otherwise = _block(step.otherwise, _Rest([], set(after.live), after.calls), heavy)
    live = then.live.union(otherwise.live, step.reads)
    for block in then, otherwise:
        block.release([name for name in live - block.live if name in heavy])
    calls, test = then.calls or otherwise.calls, step.test
    if not step.tail:
        after.backwards.append(syntax.when(test, then.backwards[::-1], otherwise.backwards[::-1]))
        return _Rest(after.backwards, live, calls, max(after.nesting, 1))
    # The deeper block follows the `if`, so nesting grows only with the logarithm of the size.
    if then.nesting > otherwise.nesting:
        then, otherwise, test = otherwise, then, syntax.negation(test)
    otherwise.backwards.append(syntax.when(test, then.backwards[::-1]))
    return _Rest(otherwise.backwards, live, calls, max(then.nesting + 1, otherwise.nesting))
