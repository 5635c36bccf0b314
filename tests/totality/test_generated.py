"""Generated recursive programs: those that `%total` accepts must end with a value."""

from random import Random

from lampi import LampiError, Session

PROGRAMS = 200
ARGUMENTS = ["Tip Tip", "(Wrap (Fork Tip Tip)) (Wrap Tip)", "(Many [Tip, Wrap Tip]) (Fork Tip Tip)"]
SHARED = """
data T = Tip | Wrap T | Fork T T | Many (List T)
def twice (h : T -> T) (t : T) : T = h (h t)
def once (h : T -> T) (t : T) : T = h t
def finite (t : T) : Bool = match t with
  | Tip => True | Wrap u => finite u | Fork u v => finite u && finite v | Many us => all finite us
"""


class Maker:
    """Two mutual functions on trees. Most calls are given parts, and some whatever is at hand."""

    def __init__(self, seed):
        self.random, self.count = Random(seed), 0

    def name(self):
        self.count += 1
        return f"v{self.count}"

    def program(self):
        bodies = [self.match(["a", "b"], [], ["f", "g"], 2, "a") for _ in range(2)]
        return "mutual\n  def f (a b : T) : T = {}\n  def g (a b : T) : T = {}".format(*bodies)

    def argument(self, names, parts):
        near = self.random.choice(parts if parts and self.random.random() < 0.85 else names)
        return self.random.choice([near] * 12 + ["Tip", f"(Wrap {near})", f"(Fork {near} Tip)"])

    def match(self, names, parts, functions, depth, subject):
        x, y, z = self.name(), self.name(), self.name()

        def arm(*new):
            return self.term([*names, *new], [*parts, *new], functions, depth - 1)

        other = self.argument(names, parts)
        call = f"{self.random.choice(functions)} {z} {other}"
        inside = self.random.choice([x] * 6 + [f"({subject} :: {x})"])
        many = f"Many (map (λ{z}. {call}) {inside})"
        tip = arm() if self.random.random() < 0.15 else other
        return (
            f"(match {subject} with | Tip => {tip} | Wrap {x} => {arm(x)}"
            f" | Fork {x} {y} => {arm(x, y)} | Many {x} => {many})"
        )

    def term(self, names, parts, functions, depth):
        choose, x, y, z = self.random.choice, self.name(), self.name(), self.name()
        function, first, second = choose(functions), *[self.argument(names, parts) for _ in "12"]

        def sub():
            return self.term(names, parts, functions, depth - 1)

        def local():
            body = self.match([*names, y, z], [], [*functions, x, x], depth - 1, y)
            return f"letrec {x} ({y} {z} : T) : T = {body} in {x} {first} {second}"

        call = f"{function} {first} {second}"
        forms = [
            lambda: first,
            lambda: call,
            lambda: f"Wrap ({call})",
            lambda: f"{choose(['once'] * 3 + ['twice'])} (flip {function} {second}) {first}",
            lambda: f"let {x} = {function} {first} in {x} {second}",
            lambda: f"record {{ p = {function}, q = {first} }}.p {first} {second}",
        ]
        if depth > 0:
            forms += [
                lambda: f"Fork {sub()} {sub()}",
                lambda: self.match(names, parts, functions, depth - 1, choose(names)),
                local,
            ]
        return f"({choose(forms)()})"


def test_what_is_accepted_ends_with_a_value():
    session, accepted = Session(), 0
    session.run(SHARED)
    for seed in range(PROGRAMS):
        source = Maker(seed).program()
        list(session.outputs(source))
        try:
            list(session.outputs("%total (f, g)"))
        except LampiError as error:
            assert "is not seen to end" in error.problem, source
            continue
        accepted += 1
        for call in [f"{name} {arguments}" for name in "fg" for arguments in ARGUMENTS]:
            session.run(f"%assert finite ({call})")
    assert PROGRAMS // 5 < accepted < PROGRAMS * 4 // 5
