"""Constrained functions are copied for their instances, and give what the machine does."""

import pytest

from lampi.compiler import ir
from lampi.compiler.lower import of_term
from lampi.compiler.passes.pipeline import optimise
from tests.compiler.running import directly, on_machine, term_of

TREE = "data Tree a = Leaf a | Node (Tree a) (Tree a)\n"
TOTAL = """total : Num a => Tree a -> a
total (Leaf x) = x
total (Node l r) = total l + total r
"""


@pytest.mark.parametrize(
    "text",
    [
        TREE + TOTAL + "(total (Node (Leaf 1) (Leaf 2)), total (Node (Leaf 0.5) (Leaf 2.0)))",
        TREE + "sort [Node (Leaf [2]) (Leaf []), Leaf [3, 1], Leaf [3]]",
        '(elem (1, "a") [(1, "b"), (1, "a")], nub [[1], [1], []], maximum [Just 1, Nothing])',
        "nest : Equal a => Int -> a -> Bool\n"
        "nest n x = if n == 0 then x == x else nest (n - 1) [x]\nnest 9 1",
        "def f (xs : List (List Int)) = maximum (head xs)\n[f [[1]], f [[]]]",
        "def ops = (λ(x : Int). x + 1, div 1 0)\ndef f (n : Int) = fst ops n\n[f 1, snd ops]",
        "do { x <- [1, 2]; y <- [x, 5]; pure (x * y) }",
    ],
)
def test_the_answer_is_the_machines(text):
    term = term_of(text)
    assert directly(term) == on_machine(term)


@pytest.mark.parametrize("text", [TREE + TOTAL + "total (Leaf 1)", "elem 3 (range 1 5)"])
def test_no_unknown_function_is_left(text):
    optimise(main := of_term(term_of(text)))
    todo, seen = [main], {main}
    while todo:
        for node in ir.walk(todo.pop().plan.body):
            assert not isinstance(node, ir.Apply)
            if isinstance(node, ir.Call) and node.procedure not in seen:
                seen.add(node.procedure)
                todo.append(node.procedure)
    assert len(seen) > 1
