"""Hypothesis strategies for closed core terms that carry no types."""

from hypothesis import strategies as st

from lampi.primitives.table import TABLE
from lampi.terms.core import (
    TYPE,
    App,
    Binding,
    Branch,
    Definition,
    Field,
    Lam,
    Let,
    LetRec,
    Lit,
    Match,
    Prim,
    Record,
    Var,
    VarT,
    apply,
)
from lampi.terms.known import CONS, FALSE, INT, NIL, TRUE, construct

_SELF = Lam("w", None, App(Var(0), Var(0)))
OMEGA = App(_SELF, _SELF)
UNKNOWN = Definition("unknown")

NUMBER, TRUTH, NUMBERS, POINT = "number", "truth", "numbers", "point"
SHAPES = [
    NUMBER,
    NUMBER,
    TRUTH,
    NUMBERS,
    POINT,
    (NUMBER, NUMBER),
    (NUMBER, (NUMBER, NUMBER)),
    ((NUMBER, NUMBER), NUMBER),
    (NUMBERS, NUMBERS),
]
DATA = [NUMBER, TRUTH, NUMBERS, POINT]


def primitive(name, *arguments):
    return apply(Prim(TABLE[name]), *arguments)


def choice(condition, yes, no):
    return Match(condition, (Branch(TRUE, (), yes), Branch(FALSE, (), no)), style="if")


def _pure(random, depth, size):
    roll = random.randint(0, 9)
    if depth and size <= 1:
        return Var(random.randint(0, depth - 1))
    name, half = "xyz"[depth % 3], random.randint(0, size - 1) if size > 1 else 0
    if roll < 3 or not depth:
        return Lam(name, None, _pure(random, depth + 1, size - 1))
    argument = _pure(random, depth, half)
    if roll < 6:
        return App(_pure(random, depth, size - 1 - half), argument)
    body = _pure(random, depth + 1, size - 1 - half)
    return Let(name, None, argument, body) if roll == 6 else App(Lam(name, None, body), argument)


class _Programs:
    """Makes a term of a given shape, so that most programs run a while before any error."""

    def __init__(self, random, hazards):
        self.random = random
        self.hazards = hazards

    def term(self, shape, scope, size):
        fits = [index for index, other in enumerate(reversed(scope)) if other == shape]
        if size <= 1 and fits:
            return Var(self.random.choice(fits))
        if size <= 1:
            return self.built(shape, scope, 0)
        makers = [self.built, self.built, self.let, self.called, self.called, self.branching]
        makers += [self.matched, self.recursive, self.ignoring]
        if self.hazards and self.random.randint(0, 25) == 25:
            failing = primitive("div", Lit(1), Lit(0))
            return self.random.choice([failing, UNKNOWN, App(Lit(3), Lit(4)), Lit("text")])
        return self.random.choice(makers)(shape, scope, size // 2)

    def built(self, shape, scope, size):
        def part(shape):
            return self.term(shape, scope, size)

        if isinstance(shape, tuple):
            if shape == (NUMBER, NUMBER) and self.random.randint(0, 3) == 3:
                return primitive("+", part(NUMBER))
            return Lam("a", INT, self.term(shape[1], [*scope, shape[0]], size))
        if shape == POINT:
            return apply(App(Record(("x", "y")), TYPE, True), part(NUMBER), part(NUMBER))
        if not size:
            leaves = {TRUTH: self.random.choice([TRUE, FALSE]), NUMBERS: construct(NIL)}
            return leaves.get(shape) or Lit(self.random.randint(-3, 9))
        if shape == NUMBERS:
            return construct(CONS, part(NUMBER), part(NUMBERS))
        if shape == NUMBER and self.random.randint(0, 5) == 5:
            return Field(part(POINT), self.random.choice("xy"))
        operator = self.random.choice("+-" if shape == NUMBER else ["<", "=="])
        return primitive(operator, part(NUMBER), part(NUMBER))

    def let(self, shape, scope, size):
        other = self.random.choice(SHAPES)
        value = self.term(other, scope, size)
        return Let("v", None, value, self.term(shape, [*scope, other], size + size // 2))

    def called(self, shape, scope, size):
        known = [each[0] for each in scope if isinstance(each, tuple) and each[1] == shape]
        other = self.random.choice(known or SHAPES)
        function = self.term((other, shape), scope, 1 if known else size)
        return App(function, self.term(other, scope, size))

    def branching(self, shape, scope, size):
        return choice(*(self.term(each, scope, size) for each in (TRUTH, shape, shape)))

    def matched(self, shape, scope, size):
        cons = Branch(CONS, ("h", "t"), self.term(shape, [*scope, NUMBER, NUMBERS], size))
        return Match(self.term(NUMBERS, scope, size), (cons,), self.term(shape, scope, size))

    def recursive(self, shape, scope, size):
        """A loop that counts down, or a list that goes round."""
        if self.random.randint(0, 2) == 2:
            ring = construct(CONS, self.term(NUMBER, [*scope, None], size), Var(0))
            peek = Branch(CONS, ("h", "t"), self.term(shape, [*scope, None, NUMBER, None], size))
            return LetRec((Binding("ring", None, ring),), Match(Var(0), (peek,)))
        inside = [*scope, None, NUMBER]
        again = App(Var(1), primitive("-", Var(0), Lit(1)))
        more = Let("rest", None, again, self.term(shape, [*inside, shape], size))
        body = choice(primitive("<", Var(0), Lit(1)), self.term(shape, inside, size // 2), more)
        loop = Binding("go", None, Lam("n", INT, body))
        return LetRec((loop,), App(Var(0), Lit(self.random.randint(0, 3))))

    def ignoring(self, shape, scope, size):
        """An argument that would never end, and is never needed but for its annotation."""
        body = Let("T", None, VarT(0), self.term(shape, [*scope, None, None], size))
        return App(Lam("unused", INT, body), OMEGA)


@st.composite
def pure_terms(draw):
    """λ-terms with let. Some have no normal form."""
    return _pure(draw(st.randoms(use_true_random=True)), 0, draw(st.integers(4, 40)))


def program(random, hazards=False, shapes=SHAPES):
    """A term with numbers, lists, records and recursion, which ends. With `hazards`, some of its
    parts fail or are stuck."""
    return _Programs(random, hazards).term(random.choice(shapes), [], random.randint(4, 48))


@st.composite
def programs(draw, hazards=False, shapes=SHAPES):
    """The same, with a shape and a size that Hypothesis can shrink."""
    maker = _Programs(draw(st.randoms(use_true_random=True)), hazards)
    return maker.term(draw(st.sampled_from(shapes)), [], draw(st.integers(4, 48)))
