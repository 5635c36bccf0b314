"""Programs by equations, as source: nested patterns, guards, `where`, λs and partial calls."""

from hypothesis import strategies as st

INT, LIST, PAIR, FUNCTION = "Int", "[Int]", "(Int, Maybe Int)", "(Int -> Int)"
TRIPLE = f"([Int], {PAIR})"
TYPES = [INT, INT, LIST, LIST, PAIR, FUNCTION]
_LIBRARY = [
    ("map", [FUNCTION, LIST], LIST),
    ("take", [INT, LIST], LIST),
    ("(++)", [LIST, LIST], LIST),
    ("zipWith (+)", [LIST, LIST], LIST),
    ("filter even", [LIST], LIST),
    ("foldr (-)", [INT, LIST], INT),
    ("sum", [LIST], INT),
    ("max", [INT, INT], INT),
    ("const", [INT, LIST], INT),
    ("fst", [PAIR], INT),
    ("(.)", [FUNCTION, FUNCTION], FUNCTION),
]


class _Program:
    def __init__(self, random):
        self.random = random
        self.functions = list(_LIBRARY)
        self.count = 0

    def name(self):
        self.count += 1
        return f"{self.random.choice('xyv')}{self.count}"

    def expression(self, type, scope, size):
        choice, part = self.random.choice, lambda type: self.expression(type, scope, size // 2)
        names = [name for name, other in scope if other == type]
        roll = self.random.randint(0, 9) if size else 0
        if roll < 3 and names:
            return choice(names)
        calls = [(name, types) for name, types, result in self.functions if result == type]
        if type == FUNCTION:
            calls += [(n, ts[:-1]) for n, ts, to in self.functions if ts[-1:] == [to] == [INT]]
        if 3 <= roll < 7 and calls:
            name, types = choice(calls[-4:] if roll > 4 else calls)
            return f"({' '.join([name, *map(part, types)])})"
        if roll == 7:
            name, other = self.name(), choice(TYPES)
            body = self.expression(type, [*scope, (name, other), (name, other)], size - 1)
            return f"(let {name} = ({part(other)} : {other}) in {body})"
        if roll == 9 and self.random.randint(0, 1):
            inner = []
            pattern, other = self.tupled(inner)
            body = self.expression(type, scope + inner * 2, size - 1)
            return f"(let {pattern} = id ({part(other)} : {other}) in {body})"
        if roll == 8 and type == INT:
            return f"({part(FUNCTION)} {part(INT)})"
        if roll == 8:
            return f"(if {self.test(scope, size // 2)} then {part(type)} else {part(type)})"
        if type == FUNCTION:
            name = self.name()
            body = self.expression(INT, [*scope, (name, INT)], size // 2)
            return choice([f"(λ{name}. {body})", f"(+ {part(INT)})"])
        if type == TRIPLE:
            return f"({part(LIST)}, {part(PAIR)})"
        if type == PAIR:
            return f"({part(INT)}, {choice(['Nothing', f'Just {part(INT)}'])})"
        if type == LIST:
            items = ", ".join(part(INT) for _ in range(self.random.randint(0, 3)))
            return f"({part(INT)} :: {part(LIST)})" if size else f"[{items}]"
        return f"({part(INT)} {choice('+-*')} {part(INT)})" if size else choice("0123")

    def tupled(self, scope):
        """The pattern of a `let`, and its type."""

        def name(type):
            scope.append((self.name(), type))
            return scope[-1][0]

        whole = "" if self.random.randint(0, 2) else f"{name(PAIR)}@"
        pair = f"{whole}({name(INT)}, _)"
        return (pair, PAIR) if self.random.randint(0, 1) else (f"({name(LIST)}, {pair})", TRIPLE)

    def test(self, scope, size):
        left, right = (self.expression(INT, scope, size) for _ in range(2))
        return f"{left} {self.random.choice(['<', '==', '>='])} {right}"

    def pattern(self, type, scope, depth):
        roll = (
            self.random.randint(0, 5) if depth and type != FUNCTION else self.random.randint(0, 2)
        )
        if roll < 3:
            scope += [(self.name(), type)] * bool(roll)
            return scope[-1][0] if roll else "_"
        if type == INT:
            return self.random.choice("012")
        first = self.pattern(INT, scope, depth - 1) if roll > 3 or type == PAIR else None
        if type == PAIR:
            return f"({first}, Just {self.pattern(INT, scope, depth - 1)})"
        return f"({first} :: {self.pattern(LIST, scope, depth - 1)})" if first else "[]"

    def function(self, outer, indent=""):
        name, result = f"f{self.name()}", self.random.choice(TYPES[:5])
        types = [self.random.choice(TYPES) for _ in range(self.random.randint(bool(indent), 3))]
        lines = [f"{name} : {' -> '.join([*types, result])}"]
        for depth in [2] * self.random.randint(0, 2 * bool(types)) + [0]:
            scope, known, where = list(outer), len(self.functions), []
            left = " ".join([name, *[self.pattern(each, scope, depth) for each in types]])
            if not indent and self.random.randint(0, 3) == 3:
                where = ["  where", *self.function(scope, "    ")]
            guard = f" | {self.test(scope, 2)}" * bool(depth and self.random.randint(0, 1))
            lines += [f"{left}{guard} = {self.expression(result, scope, 5)}", *where]
            del self.functions[known:]
        self.functions.append((name, types, result))
        return [indent + line for line in lines]


def program(random):
    """Some definitions, and an expression that uses the last. It ends under every strategy."""
    maker = _Program(random)
    lines = [line for _ in range(3) for line in maker.function([])]
    name, types, _ = maker.functions[-1]
    return "\n".join(lines), " ".join([name, *[maker.expression(each, [], 5) for each in types]])


programs_by_equations = st.randoms(use_true_random=True).map(program)
