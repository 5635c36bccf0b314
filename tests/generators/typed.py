"""Well-typed programs as source text, made from the type down. All of them terminate.

A type is a name such as "Int", or a tuple: ("List", A), ("Maybe", A), ("Vec", A, length),
("×", A, B), ("→", A, B) or ("Record", A, B).
"""

from dataclasses import dataclass
from random import Random

from hypothesis import strategies as st

_SCALARS = {
    "Int": ["0", "1", "7", "(-3)", "100000000000000000000"],
    "Nat": ["0", "2", "Zero", "(Succ 1)"],
    "Float": ["0.5", "2", "(-1.25)"],
    "Bool": ["True", "False"],
    "String": ['""', '"a"', '"λ\\n"'],
}
_OPERATORS = {"Int": "+ - *", "Nat": "+", "Float": "+ -", "Bool": "&& ||", "String": "++"}


@dataclass(frozen=True)
class Program:
    """`source` is an expression whose type is written `type`, and holds no function."""

    source: str
    type: str


def programs(depth=4):
    return st.integers(0, 2**32).map(lambda seed: program(seed, depth))


def program(seed, depth=4):
    maker = _Maker(Random(seed))
    type = maker.type(2, functions=False)
    return Program(f"({maker.term(type, (), depth)} : {written(type)})", written(type))


def written(type):
    match type:
        case ("Vec", element, length):
            return f"(Vec {written(element)} {length})"
        case ("Record", first, second):
            return f"(Record {{ p : {written(first)}, q : {written(second)} }})"
        case (former, element):
            return f"({former} {written(element)})"
        case (symbol, left, right):
            return f"({written(left)} {symbol} {written(right)})"
    return type


class _Maker:
    def __init__(self, random):
        self.random = random
        self.names = 0

    def name(self):
        self.names += 1
        return f"v{self.names}"

    def type(self, depth=1, functions=True):
        former = self.random.choice(["List", "Maybe", "Vec", "×", "Record", *["→"] * functions])
        if depth == 0 or self.random.random() < 0.5:
            return self.random.choice(list(_SCALARS))
        first, second = self.type(depth - 1, functions), self.type(depth - 1, functions)
        if former == "Vec":
            return former, first, self.random.randrange(3)
        return (former, first) if former in ("List", "Maybe") else (former, first, second)

    def term(self, type, scope, depth):
        """A term in brackets that checks against `type`. `scope` holds names with their types."""
        names = [name for name, own in scope if own == type]
        if names and self.random.random() < (0.3 if depth > 0 else 0.9):
            return self.random.choice(names)
        if depth <= 0 or self.random.random() < 0.25:
            return f"({self.introduction(type, scope, depth - 1)})"

        def sub(own=type, **bound):
            inner = (*scope, *((names[key], each) for key, each in bound.items()))
            return self.term(own, inner, depth - 1)

        names = {key: self.name() for key in "xyz"}
        return f"({self.elimination(type, sub, **names)})"

    def introduction(self, type, scope, depth):
        def sub(own):
            return self.term(own, scope, depth)

        match type:
            case ("List", element):
                return f"[{', '.join(sub(element) for _ in range(self.random.randrange(3)))}]"
            case ("Maybe", element):
                return f"Just {sub(element)}" if self.random.random() < 0.7 else "Nothing"
            case ("Vec", element, length):
                return (
                    f"VCons {sub(element)} {sub(('Vec', element, length - 1))}"
                    if length
                    else "VNil"
                )
            case ("×", left, right):
                return f"{sub(left)}, {sub(right)}"
            case ("Record", first, second):
                return f"record {{ p = {sub(first)}, q = {sub(second)} }}"
            case ("→", domain, codomain):
                name = self.name()
                return f"λ{name}. {self.term(codomain, (*scope, (name, domain)), depth)}"
        if depth < 0:
            return self.random.choice(_SCALARS[type])
        if type == "Bool" and self.random.random() < 0.6:
            operand = self.random.choice(["Int", "Nat", "Float", "String"])
            symbol = self.random.choice(["==", "/=", "<", "<=", ">", ">="])
            return f"({sub(operand)} : {operand}) {symbol} {sub(operand)}"
        return f"{sub(type)} {self.random.choice(_OPERATORS[type].split())} {sub(type)}"

    def elimination(self, type, sub, x, y, z):
        other = self.type()
        goal, some, items = written(type), written(other), ("List", other)

        def typed(own):
            return f"({sub(own)} : {written(own)})"

        forms = [
            lambda: f"let {x} : {some} = {sub(other)} in {sub(x=other)}",
            lambda: f"let {x} = {typed(other)} in {sub(x=other)}",
            lambda: f"(λ({x} : {some}). ({sub(x=other)} : {goal})) {sub(other)}",
            lambda: f"{typed(('→', other, type))} {sub(other)}",
            lambda: f"if {sub('Bool')} then {sub()} else {sub()}",
            lambda: f"const {sub()} {typed(other)}",
            lambda: f"id id {sub()}",
            lambda: f"fst {typed(('×', type, other))}",
            lambda: f"{typed(('Record', other, type))}.q",
            lambda: f"record {{ {x} = {y}, {y} : {goal} = {sub()} }}.{x}",
            lambda: f"foldr (λ{x} {y}. {sub(x=other, y=type)}) {sub()} {typed(items)}",
            lambda: f"(λ({x} : Type) ({y} : {x}). ({y} : '{y})) {goal} {sub()}",
            lambda: f"subst (λ_. {goal}) (Refl : Eq (1 + 1) 2) {sub()}",
            lambda: f"match {typed('Int')} with | 0 => {sub()} | {x} => {sub(x='Int')}",
            lambda: (
                f"match {typed(items)} with | [] => {sub()} | [{x}] => {sub(x=other)}"
                f" | {x} :: _ :: {y} => {sub(x=other, y=items)}"
            ),
            lambda: (
                f"match {typed(('Maybe', other))}, {typed('Nat')} with"
                f" | Just {x}, Succ {y} => {sub(x=other, y='Nat')} | _, _ => {sub()}"
            ),
            lambda: f"match {typed(('Vec', other, 1))} with | VCons {x} VNil => {sub(x=other)}",
            lambda: (
                f"letrec {z} ({x} : Nat) : {goal} = match {x} with"
                f" | Zero => {sub()} | Succ {y} => {z} {y} in {z} {sub('Nat')}"
            ),
            lambda: (
                f"let {z} ({x} : Bool) : (if {x} then {goal} else {some}) ="
                f" if {x} then {sub()} else {sub(other)} in {z} True"
            ),
            lambda: (
                f"match (Exists {some} ({sub(other)}, {sub(('→', other, type))})"
                f" : Sigma Type (λ{x}. {x} × ({x} → {goal}))) with | Exists _ ({y}, {z}) => {z} {y}"
            ),
        ]
        return self.random.choice(forms)()
