"""Tests a student's machine from lesson 9 against lampi's, a stage at a time."""

from __future__ import annotations

import operator
import random
import runpy
import traceback
from collections.abc import Callable, Iterator
from functools import cache, reduce
from itertools import count, islice
from types import SimpleNamespace
from typing import Any

from lark import Lark, Token, Tree

from lampi import Session

GRAMMAR = r"""
?term: "λ" NAME+ "." term -> function | sum
?sum: sum "+" call -> add | call
?call: call atom -> apply | atom
?atom: NAME | INT | "(" term ")"
NAME: /[a-z][a-z0-9]*/
%import common.INT
%ignore " "
"""

APPENDS = {
    "(λh. h) a": "(λh. a) a",
    "(λh. h b) (f a)": "(λh. f a b) (f a)",
    "(λh. h a) (λx. g x)": "(λh. (λx. g x) a) (λx. g x)",
    "λv. (λh. λw. h w) (λx. v x)": "λv. (λh. λw. (λx. v x) w) (λx. v x)",
}
SUMS = [
    "1 + 2",
    "(λx. x + x) (1 + 2)",
    "(λx. 7) (1 + 2)",
    "(λx. 7) ((λx. x x) (λx. x x))",
    "(λx. (λy. y + y) (x + x)) (1 + 2)",
    "(λf. f (λy. 1)) (λx. x ((λx. x x) (λx. x x)))",
    "(λx. (λp. p (λa b. b) + p (λa b. b)) (λs. s (x + x) 5)) (1 + 2)",
    "(λtwice. twice (twice (λn. n + n)) (0 + 1)) (λf x. f (f x))",
]
RANDOM_TERMS = 150
MOST_WINDS = 3000
MOST_STEPS = 60  # A random term that takes lampi longer is left out: it may never end.

PARSER = Lark(GRAMMAR, start="term", parser="lalr")


class Disagreement(Exception):
    pass


def check(stage: str) -> None:
    found = complaint(stage, "my_machine.py")
    print(f"✗ Not yet. {found}" if found else "✓ Correct.")


def complaint(stage: str, path: str) -> str | None:
    """What is wrong with this stage of the machine in a file, if anything."""
    (test, examples), source = STAGES[stage], "the file as it loads"
    try:
        student = SimpleNamespace(**runpy.run_path(path))
        for source in examples if stage == "append" else [*examples, *random_terms()]:
            limit(student)
            test(student, source)
    except Disagreement as error:
        return f"For {source},\n{error}"
    except NotImplementedError as error:
        return f"You have yet to write {error}."
    except RecursionError:
        return f"For {source}, your machine does not end. Does it run what is not needed?"
    except Exception as error:
        lines = [f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == path]
        where = f" at line {lines[-1]}" if lines else ""
        return f"For {source}, Python stopped{where} with {type(error).__name__}: {error}"
    return None


def limit(student: Any) -> None:
    """Stop a machine that goes on for ever. Whatever it does, it must keep calling `wind`."""
    calls = count()

    def wind(stack: Any, term: Any) -> None:
        if next(calls) > MOST_WINDS:
            raise RecursionError
        student.wind(stack, term)

    student.wind.__globals__["wind"] = wind


def winds(student: Any, source: str) -> None:
    stack, real = student.new_stack(parse(student, source)), wound(source).outline()
    binders = student.context(stack)[::-1]
    closed = [(each.name, name(each.side.end)) for each in binders if each.side]
    agree("the closed binders, with the ends of their sides", closed, real.closed)
    agree("the open binders", [each.name for each in binders if not each.side], real.open)
    pending = [name(each.end) for each in reversed(stack.pending)]
    agree("the ends of the pending applications", pending, real.pending)
    head = stack.head.name if isinstance(stack.head, student.Binder) else stack.head
    agree("the head", str(getattr(head, "value", head)), head_of(PARSER.parse(source)))


def unwinds(student: Any, source: str) -> None:
    term = parse(student, source)
    stack = student.new_stack(term)
    for what in "the unwound term", "the term when it is unwound a second time":
        agree(what, show(student, student.unwind(stack, [])), show(student, term))


def appends(student: Any, source: str) -> None:
    stack = student.new_stack(parse(student, source))
    student.append(stack, stack.head.side)
    wanted = show(student, parse(student, APPENDS[source]))
    agree("the term after one append", show(student, student.unwind(stack, [])), wanted)


def evaluates(student: Any, source: str) -> None:
    additions = count()

    def add(left: int, right: int) -> int:
        next(additions)
        return left + right

    result, real = student.evaluate(parse(student, source, add)), wound(source)
    rules = [step.rule for step in iter(real.step, None)]
    agree("the result", show(student, result), show(student, parse(student, real.source())))
    agree("the number of additions", next(additions), rules.count("primitive"))


def agree(what: str, yours: object, wanted: object) -> None:
    if yours != wanted:
        raise Disagreement(f"the machines differ on {what}.\n   yours: {yours}\n   lampi: {wanted}")


def name(end: Any) -> str | None:
    return end.name if end else None


def wound(source: str) -> Any:
    return Session(typed=False).machine(source)


def head_of(tree: Any) -> str:
    while isinstance(tree, Tree):
        tree = tree.children[-1 if tree.data == "function" else 0]
    return str(tree)


def parse(student: Any, source: str, add: Callable[[int, int], int] = operator.add) -> Any:
    """Source as a tree of the student's classes."""

    def build(tree: Any, scope: list[str]) -> Any:
        if isinstance(tree, Token):
            constant = student.Ctor(int(tree) if tree.isdigit() else str(tree))
            return student.Var(scope.index(tree)) if tree in scope else constant
        if tree.data == "function":
            body, *names = reversed(tree.children)
            inside = build(body, names + scope)
            return reduce(lambda term, each: student.Lambda(str(each), term), names, inside)
        parts = [build(child, scope) for child in tree.children]
        return reduce(student.Apply, [student.Prim(add), *parts] if tree.data == "add" else parts)

    return build(PARSER.parse(source), [])


def show(student: Any, term: Any, depth: int = 0) -> str:
    """Each λ is named by its depth, so terms that differ only in their names print alike."""
    if isinstance(term, student.Lambda):
        return f"(λx{depth}. {show(student, term.body, depth + 1)})"
    if isinstance(term, student.Apply):
        return f"({show(student, term.function, depth)} {show(student, term.argument, depth)})"
    if isinstance(term, student.Var):
        return f"x{depth - 1 - term.index}"
    return str(term.value) if isinstance(term, student.Ctor) else "+"


@cache
def random_terms() -> list[str]:
    """Always the same ones, the shortest first."""
    dice = random.Random(0)

    def term(size: int, scope: list[str], names: Iterator[str]) -> str:
        if size <= 1:
            return dice.choice([*scope, *scope, "a", "b"])
        if dice.random() < 0.45:
            new = next(names)
            return f"(λ{new}. {term(size - 1, [*scope, new], names)})"
        left = dice.randint(size // 2, size - 1)
        return f"({term(left, scope, names)} {term(size - left, scope, names)})"

    made = {term(2 + n % 14, [], iter("xyzuvwpqrstklmn")) for n in range(RANDOM_TERMS)}
    return sorted(filter(ends_soon, made), key=lambda source: (len(source), source))


def ends_soon(source: str) -> bool:
    return len(list(islice(iter(wound(source).step, None), MOST_STEPS))) < MOST_STEPS


STAGES: dict[str, tuple[Callable[[Any, str], None], list[str]]] = {
    "wind": (winds, []),
    "unwind": (unwinds, []),
    "append": (appends, list(APPENDS)),
    "need": (evaluates, SUMS),
}
