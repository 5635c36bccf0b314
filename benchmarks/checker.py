"""Time `lampi check` against `coqc -type-in-type` on generated Church-encoded definitions."""

from __future__ import annotations

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

LINES = 6000

# One definition a line. Each copy of the block puts its own number in place of `#`.
BLOCK = """\
def B# : Type = ∀ (R : Type). R -> R -> R
def yes# : B# = λR t f. t
def no# : B# = λR t f. f
def both# (a b : B#) : B# = λR t f. a R (b R t f) f
def N# : Type = ∀ (R : Type). (R -> R) -> R -> R
def zero# : N# = λR s z. z
def suc# (n : N#) : N# = λR s z. s (n R s z)
def add# (m n : N#) : N# = λR s z. m _ s (n _ s z)
def mul# (m n : N#) : N# = λR s. m _ (n _ s)
def three# : N# = suc# (suc# (suc# zero#))
def same# {A : Type} (x : A) : A = x
def after# {A B C : Type} (f : B -> C) (g : A -> B) (x : A) : C = f (g x)
def P# (A B : Type) : Type = ∀ (R : Type). (A -> B -> R) -> R
def pair# {A B : Type} (a : A) (b : B) : P# A B = λR k. k a b
def left# {A B : Type} (p : P# A B) : A = p _ (λa b. a)
def right# {A B : Type} (p : P# A B) : B = p _ (λa b. b)
def swap# {A B : Type} (p : P# A B) : P# B A = pair# (right# p) (left# p)
def turn# {A B C : Type} (p : P# (P# A B) C) : P# A (P# B C) = \
pair# (left# (left# p)) (pair# (right# (left# p)) (right# p))
def nested# = pair# yes# (pair# zero# (pair# (pair# no# three#) (pair# suc# both#)))
def inner# : N# = right# (left# (right# (right# (same# nested#))))
def pred# (n : N#) : N# = \
left# (n (P# N# N#) (λp. pair# (right# p) (suc# (right# p))) (pair# zero# zero#))
def L# (A : Type) : Type = ∀ (R : Type). (A -> R -> R) -> R -> R
def nil# {A : Type} : L# A = λR c n. n
def cons# {A : Type} (x : A) (xs : L# A) : L# A = λR c n. c x (xs R c n)
def map# {A B : Type} (f : A -> B) (xs : L# A) : L# B = λR c. xs R (after# c f)
def cat# {A : Type} (xs ys : L# A) : L# A = xs (L# A) cons# ys
def flat# {A : Type} (xss : L# (L# A)) : L# A = xss (L# A) cat# nil#
def size# {A : Type} (xs : L# A) : N# = xs N# (λx. suc#) zero#
def table# = cons# (cons# (pair# yes# zero#) (cons# (pair# no# three#) nil#)) (cons# nil# nil#)
def column# : L# N# = map# (after# left# swap#) (flat# table#)
def Q# {A : Type} (x y : A) : Type = ∀ (F : A -> Type). F x -> F y
def refl# {A : Type} {x : A} : Q# x x = λF p. p
def sym# {A : Type} {x y : A} (p : Q# x y) : Q# y x = p (λz. Q# z x) refl#
def trans# {A : Type} {x y z : A} (p : Q# x y) (q : Q# y z) : Q# x z = λF. after# (q F) (p F)
def cong# {A B : Type} (f : A -> B) {x y : A} (p : Q# x y) : Q# (f x) (f y) = λF. p (λz. F (f z))
def nine# : Q# (mul# three# three#) (add# three# (add# three# three#)) = refl#
def ten# = trans# (cong# suc# nine#) (sym# (cong# suc# nine#))
def two# : Q# (size# column#) (pred# inner#) = refl#
def V# (A : Type) (n : N#) : Type = \
∀ (F : N# -> Type). (∀ (k : N#). A -> F k -> F (suc# k)) -> F zero# -> F n
def vnil# {A : Type} : V# A zero# = λF c n. n
def vcons# {A : Type} {k : N#} (x : A) (xs : V# A k) : V# A (suc# k) = λF c n. c _ x (xs F c n)
def vmap# {A B : Type} {k : N#} (f : A -> B) (xs : V# A k) : V# B k = λF c. xs F (λj x. c j (f x))
def flags# : V# B# three# = vmap# (both# yes#) (vcons# yes# (vcons# no# (vcons# yes# vnil#)))
def Ty# : Type = ∀ (R : Type). R -> (R -> R -> R) -> R
def base# : Ty# = λR b f. b
def arr# (s t : Ty#) : Ty# = λR b f. f (s R b f) (t R b f)
def Has# (g : L# Ty#) (t : Ty#) : Type = ∀ (H : L# Ty# -> Ty# -> Type). \
(∀ (d : L# Ty#) (a : Ty#). H (cons# a d) a) -> \
(∀ (d : L# Ty#) (a b : Ty#). H d a -> H (cons# b d) a) -> H g t
def top# {g : L# Ty#} {t : Ty#} : Has# (cons# t g) t = λH z s. z _ _
def pop# {g : L# Ty#} {s t : Ty#} (i : Has# g t) : Has# (cons# s g) t = λH z p. p _ _ _ (i H z p)
def Tm# (g : L# Ty#) (t : Ty#) : Type = ∀ (T : L# Ty# -> Ty# -> Type). \
(∀ (d : L# Ty#) (a : Ty#). Has# d a -> T d a) -> \
(∀ (d : L# Ty#) (a b : Ty#). T (cons# a d) b -> T d (arr# a b)) -> \
(∀ (d : L# Ty#) (a b : Ty#). T d (arr# a b) -> T d a -> T d b) -> T g t
def var# {g : L# Ty#} {t : Ty#} (i : Has# g t) : Tm# g t = λT v l a. v _ _ i
def lam# {g : L# Ty#} {s t : Ty#} (e : Tm# (cons# s g) t) : Tm# g (arr# s t) = \
λT v l a. l _ _ _ (e T v l a)
def app# {g : L# Ty#} {s t : Ty#} (f : Tm# g (arr# s t)) (x : Tm# g s) : Tm# g t = \
λT v l a. a _ _ _ (f T v l a) (x T v l a)
def x0# {g : L# Ty#} {a : Ty#} : Tm# (cons# a g) a = var# top#
def x1# {g : L# Ty#} {a b : Ty#} : Tm# (cons# b (cons# a g)) a = var# (pop# top#)
def x2# {g : L# Ty#} {a b c : Ty#} : Tm# (cons# c (cons# b (cons# a g))) a = \
var# (pop# (pop# top#))
def k# {g : L# Ty#} {a b : Ty#} : Tm# g (arr# a (arr# b a)) = lam# (lam# x1#)
def s# {g : L# Ty#} {a b c : Ty#} : \
Tm# g (arr# (arr# a (arr# b c)) (arr# (arr# a b) (arr# a c))) = \
lam# (lam# (lam# (app# (app# x2# x0#) (app# x1# x0#))))
def four# {g : L# Ty#} {a : Ty#} : Tm# g (arr# (arr# a a) (arr# a a)) = \
lam# (lam# (app# x1# (app# x1# (app# x1# (app# x1# x0#)))))
def many# : Tm# nil# (arr# base# base#) = app# (app# four# (same# same# same# four#)) (lam# x0#)
"""


def lampi_source(lines: int) -> str:
    copies = range(lines // BLOCK.count("\n"))
    return "".join(BLOCK.replace("#", f"_{copy}") for copy in copies)


def coq_twin(source: str) -> str:
    source = re.sub(r"λ([\w ]+)\.", r"fun \1 =>", source)
    source = re.sub(r"∀([^.]+)\.", r"forall\1,", source)
    return re.sub(r"(?m)^def (.*?) = (.*)$", r"Definition \1 := \2.", source)


def seconds(command: list[str], path: Path, source: str, runs: int) -> float:
    """The best time for a whole process that must accept `source`."""
    path.write_text(source, "utf-8")
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        subprocess.run(
            [*command, path.name], cwd=path.parent, check=True, stdout=subprocess.DEVNULL
        )
        times.append(time.perf_counter() - start)
    return min(times)


def report(what: str, ratio: float) -> None:
    print(f"{what:36}{ratio:6.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=3, help="take the best of this many")
    parser.add_argument("--keep", type=Path, help="a folder in which to leave the generated files")
    options = parser.parse_args()
    check = [sys.executable, "-m", "lampi", "check"]
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        times = {}
        for lines in (LINES // 10, LINES):
            path = folder / f"church{lines}.lampi"
            times[lines] = seconds(check, path, lampi_source(lines), options.runs)
            print(f"{f'lampi check, {lines:,} lines':36}{times[lines]:6.2f} s")
        report("ten times the lines", times[LINES] / times[LINES // 10])
        if not shutil.which("coqc"):
            print("coqc is not installed, so there is no comparison with Coq.")
            return
        twin = coq_twin(lampi_source(LINES))
        coq = seconds(["coqc", "-type-in-type"], folder / f"church{LINES}.v", twin, options.runs)
        print(f"{f'coqc -type-in-type, {LINES:,} lines':36}{coq:6.2f} s")
        report("lampi against Coq", times[LINES] / coq)


if __name__ == "__main__":
    main()
