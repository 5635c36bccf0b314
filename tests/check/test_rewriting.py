"""`rewrite` and `calc`."""

import pytest

from lampi import Session
from lampi.syntax.completeness import is_complete
from tests.check.checking import accept, notes, reject

LEMMAS = """
assume f g : Nat -> Nat
assume zero : (n : Nat) -> Eq (n + 0) n
assume zero' : {n : Nat} -> Eq (n + 0) n
assume commutes : (m n : Nat) -> Eq (m + n) (n + m)
def double (n : Nat) = n + n
def t (m n : Nat) """
RIGHT = {
    "in a call that computes": ": Eq (Succ n + 0) (Succ n) = rewrite zero n in Refl",
    "in an abbreviation": "(p : Eq (n + n) 2) : Eq (double n) 2 = rewrite p in Refl",
    "a call that would compute": ": Eq (Succ m + n + m) (n + Succ m + m) =\n"
    "  rewrite commutes (Succ m) n in Refl",
    "under a λ": ": Eq (λ(k : Nat). k * (n + 0)) (λk. k * n) = rewrite zero n in Refl",
    "in the type of a function": ": Vec Int (n + 0) -> Vec Int n = rewrite zero n in λv. v",
    "the scrutinee of a stuck call": "(p : Eq (n < m) True) : Eq (filter (< m) [n]) [n] =\n"
    "  rewrite p in Refl",
    "a function": "(p : Eq f g) : Eq (f n) (g n) = rewrite p in Refl",
    "a side by what holds it": "(v : Vec Int (n + 0)) : Vec Int n = rewrite sym (zero n) in v",
    "by a lemma with an implicit argument": ": Eq (f (m + 0)) (f m) = rewrite zero' in Refl",
    "beside a list with no end": ": Eq (iterate f m, n + 0) (iterate f m, n) =\n"
    "  rewrite zero n in Refl",
    "in a let": ": Eq (n + 0) n = let p : Eq (n + 0) n = rewrite zero n in Refl in p",
    "as an argument": ": Eq n (n + 0) = sym (rewrite zero n in Refl)",
    "before its type is known": "= [rewrite zero n in Refl, zero n]",
    "a chain on one line": ": Eq (0 + n + 0) n = calc 0 + n + 0 = n + 0 = { zero n } n",
    "a chain with holes": ": Eq (n + 0) n = calc _ = { zero _ } _",
    "a chain with no type": "= calc m + n = { commutes m n } n + m",
    "a chain in a link": ": Eq (n + 0) n = calc n + 0 = { calc n + 0 = { zero n } n } n",
    "a chain in an arm": ": Eq (m + 0) m = match m with\n"
    "  | Zero => calc 0 + 0\n    = 0\n  | Succ k => zero m",
}
WRONG = {
    ": Eq (n + 0) m = rewrite zero n in «Refl»": "Eq n m",
    ": Eq (m + n) m = rewrite «zero n» in Refl": "no n + 0",
    ": Eq (n + m) m = rewrite «commutes m n» in Refl": "use sym",
    ": Eq (n + 0) n = rewrite «zero» in Refl": "its arguments",
    "= «rewrite zero n in Refl»": "none is known",
    "(v : Vec Int (n + 0)) : Vec Int (n + 0) = rewrite zero n in «v»": "Vec Int n",
    ": Eq (n + 0) n = calc «n» = n": "does not start",
    ": Eq (n + 0) n = calc n + 0 = «n + 0»": "does not prove",
    ": Eq (n + 0) n = calc n + 0 «= n»": "by computation",
    ": Eq (n + 0) m = calc n + 0 = { «zero n» } m": "Eq (n + 0) m",
    ": Eq n (n + 0) = calc n = { «zero n» } n + 0": "sym (zero n)",
}


@pytest.mark.parametrize("name", RIGHT)
def test_accepted(name):
    accept(LEMMAS + RIGHT[name])


@pytest.mark.parametrize("source", WRONG)
def test_rejected(source):
    assert WRONG[source] in str(reject(LEMMAS + source))


def test_a_goal_after_a_rewrite_or_in_a_link():
    [note] = notes(LEMMAS + ": Eq (double (n + 0)) m = rewrite zero n in ?g")
    assert note.message.startswith("?g : Eq (double n) m")
    [note] = notes(LEMMAS + ": Eq m n = calc m = { ?why } n")
    assert note.message.startswith("?why : Eq m n")


@pytest.mark.parametrize("typed", [True, False])
def test_the_words_are_still_names(typed):
    source = """def rewrite x = x + 1
calc y = let z = rewrite y in z
def r = record { calc = 1 }
(calc r.calc, let calc x = x in calc 5)"""
    assert Session(typed=typed).run(source)[0].value == "(2, 5)"


def test_without_types_a_rewrite_is_its_body_and_a_chain_a_proof():
    [result] = Session(typed=False).run("(rewrite Refl in 1, (calc 1 = 1 = { Refl } 1))")
    assert result.value == "(1, Refl)"


@pytest.mark.parametrize("engine", ["machine", "compiled"])
def test_a_rewritten_value_waits_for_its_proof(engine):
    source = 'def lie : Eq Int String = error "no proof"\n(rewrite lie in "one" : Int) + 1'
    with pytest.raises(Exception, match="no proof"):
        Session(engine).run(source)


def test_a_console_waits_for_more_links():
    assert not is_complete("p = calc 1\n  = 1") and is_complete("p = calc 1\n  = 1\n")
