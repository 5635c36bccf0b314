"""What equations leave behind: the clause of each branch, and what survives an error or a store."""

import random
import re
import tomllib
from pathlib import Path

import pytest

from lampi import LampiError, Session
from lampi.commands.cells import last_expression
from lampi.errors import Source
from lampi.terms.core import Lam, Match
from lampi.terms.digest import digest
from lampi.terms.traverse import subterms

CLAUSES = {
    "f x = x * x": ["f x = x * x"],
    "f [] = 0\nf (x :: xs)\n  | x > 0, True = y\n  | otherwise = 1\n  where y = x": [
        "f (x :: xs) | otherwise = 1",
        "f (x :: xs) | x > 0, True = y",
        "f [] = 0",
    ],
    "f (0, _) = 1\nf p =\n  2": ["f (0, _) = 1", "f p = 2"],
    "def f n = match n with | 0 => 1 | _ => n * 2": ["f 0 = 1", "f n = n * 2"],
    "def f xs ys = match xs with | [] => xs | x :: r => match ys with | [] => r | _ => ys": [
        "f (x :: r) [] = r",
        "f (x :: r) ys = ys",
        "f xs@[] ys = xs",
    ],
    "def f n = match n + 1 with | k if k > 2 => 1 | _ => 2": ["_ => 2", "k if k > 2 => 1"],
}


def value_of_f(source, typed=True):
    session = Session(typed=typed)
    session.run(source)
    return session.context.scope.lookup("f").term.value


@pytest.mark.parametrize("typed", [True, False])
@pytest.mark.parametrize(("source", "clauses"), CLAUSES.items())
def test_each_branch_remembers_its_clause(source, clauses, typed):
    nodes = [each for each in subterms(value_of_f(source, typed)) if isinstance(each, Lam | Match)]
    branches = [branch for each in nodes for branch in getattr(each, "branches", ())]
    assert sorted({str(each.clause) for each in [*nodes, *branches] if each.clause}) == clauses


def test_equations_give_the_term_that_a_def_gives():
    by_equations = "f : [Int] -> Int\nf [] = 0\nf (x :: _) = x"
    by_def = "def f (xs : List Int) : Int = match xs with | [] => 0 | x :: _ => x"
    assert digest(value_of_f(by_equations)) == digest(value_of_f(by_def))


def test_what_stands_before_a_broken_equation_stays_unless_it_needs_it():
    session = Session()
    with pytest.raises(LampiError) as caught:
        session.run("double x = 2 * x\nuser = broken 1\nbroken 0 = 1\nbroken n = n +\nlater = 1")
    assert (caught.value.kind, caught.value.line) == ("syntax", 4)
    assert list(session.context.scope.own()) == ["double"]


def test_operators_and_characters_are_stored(tmp_path):
    declarations = "infixr 5 :+\ndata T = End | Char :+ T\na <+> b = a :+ b :+ End\n"
    [saved] = Session(store=tmp_path).outputs(declarations + "%save ('a' <+> 'b')")
    name = re.search("[0-9a-f]{12,}", str(saved))[0]
    [loaded] = Session(store=tmp_path).run(f"{declarations}%load {name} as t\nt")
    assert loaded.value == "'a' :+ 'b' :+ End"


def test_guards_cover_every_case_only_if_they_compare_the_same_things():
    session = Session()
    session.run("f a | 2 * (a + 1) < 9 = 0 | (2 * (a+1)) >= 9 = 1")
    session.run("g a | even (a + 1) = 0 | not (even (a + 1)) = 1")
    with pytest.raises(LampiError) as caught:
        session.run("h a | 2 * (a + 1) < 9 = 0 | 2 * a + 1 >= 9 = 1")
    assert caught.value.kind == "type"


def test_a_fixity_comes_with_an_import(tmp_path):
    (tmp_path / "ops.lampi").write_text("infixr 6 <->\na <-> b = a - b\n", "utf-8")
    [result] = Session().run(f'import "{(tmp_path / "ops.lampi").as_posix()}"\n10<->4<->2')
    assert result.value == "8"


def test_long_equations_do_not_overflow():
    chain = "\n".join(f"x{n} = x{n + 1} + 1" for n in range(1500))
    source = f"{chain}\nx1500 = 0{' + 0' * 1500}\nx1490"
    assert Session().run(source)[0].value == "10"


def mutants(seed, count):
    cases = tomllib.loads((Path(__file__).parents[1] / "cases/equations.toml").read_text("utf-8"))
    programs = [re.findall(r"\s+|\w+|[^\w\s]+", case["source"]) for case in cases["case"]]
    choose = random.Random(seed)
    for _ in range(count):
        words = choose.choice(programs).copy()
        for _ in range(choose.randint(1, 2)):
            pool = choose.choice([words, words, choose.choice(programs)])
            at = choose.randrange(len(words))
            words[at : at + choose.randint(0, 2)] = choose.choices(pool, k=choose.randint(0, 2))
        yield "".join(words)


@pytest.mark.parametrize("typed", [True, False])
def test_a_mutated_program_is_checked_or_gets_a_located_error(typed, seed=1, count=700):
    kinds = set()
    for text in mutants(seed, count):
        try:
            last_expression(Session(typed=typed).context, Source(text))
            kinds.add("accepted")
        except LampiError as error:
            kinds.add(error.kind)
            assert error.span.source.text == text and "^" in str(error), text
    assert kinds >= {"accepted", "syntax", "scope"}
