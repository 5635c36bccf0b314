"""Random well-typed source programs that are hard on an optimiser.

Recursive functions of several arguments are given arguments that fail, each in its own words, or
never end. So evaluating one too early, out of order, or needlessly changes the outcome.
"""

INT, BOOL, FLOAT, LIST, FUNCTION = "Int", "Bool", "Float", "List Int", "Int -> Int"
NUMERIC = [INT, INT, INT, BOOL, FLOAT]
EVERY = [*NUMERIC, LIST, LIST, FUNCTION]

HOLES = {"i": INT, "b": BOOL, "d": FLOAT, "l": LIST, "f": FUNCTION}
FORMS = {
    INT: "$i + $i; $i - $i; $i * $i; div $i $i; mod $i $i; max $i $i; floor $d; round $d; - $i; "
    "ceiling $d; truncate $d",
    BOOL: "$i < $i; $i == $i; $d >= $d; $b && $b; $b || $b; not $b",
    FLOAT: "$d + $d; $d * $d; $d / $d; toFloat $i; sqrt $d; $d - $d; - $d",
    LIST: "$i :: $l; $l ++ $l; map $f $l; take 2 $l; [$i, $i]; filter (λe. $f e > 0) $l; "
    "zipWith (+) $l $l; rejoin (mod $i 3 - 1) (halves $l); rejoin 1 ($l, $l)",
    FUNCTION: "λx. $i + x; λ_. $i; (+) $i; compose $f $f; max $i",
}
ON_DATA = (  # \0 stands for a semicolon
    "$f $i; $f $i; sum $l; length $l; foldr (λe r. $f e + r) $i $l; fst ($i, $b); "
    "(record { p = $i, q = p + 1 }).q; let z = halves $l in sum (fst z) - length (snd z); "
    "runST (do { c <- newRef $i\0 modifyRef c $f\0 writeRef c $i\0 readRef c }); "
    "stringLength (show $l ++ show $i); fromMaybe $i (parseInt (show $i)); "
    "sum (map (λh. ord (toUpper h)) (filter isAlpha (chars (fromChars (map letter $l))))); "
    "stringLength (join (show $d) (map show $l)); sum (byteValues (bytes $l)); "
    "head [λs t u v w. s - w] $i $i $i $i $i; head (map (λg. g $i) [head [λs t u. t - u] $i]) $i"
)

SPIN = "def spin (n : Int) : Int = if n == 0 then spin n else spin 0"
LIBRARY = """def letter (n : Int) : Char = CodePoint (40 * n + 17)
def halves (xs : List Int) : List Int × List Int = match xs with
  | [] => ([], []) | x :: rest => let p = halves rest in (x :: snd p, fst p)
def rejoin (n : Int) (p : List Int × List Int) : List Int =
  if n < 0 then snd p else if n == 0 then length (snd p) :: fst p else fst p ++ rejoin (n - 1) p"""
LARGE = ["4611686018427387903", "(-4611686018427387904)", "3037000500"]  # around a word's ends
LARGE += ["4611686018427387904", "9223372036854775807", "(-9223372036854775808)"]


class Writer:
    """With `mistakes`, that share of the leaves has the wrong type, for running unchecked."""

    def __init__(self, random, types, mistakes=0):
        self.random, self.types, self.mistakes = random, types, mistakes
        self.functions = []  # (name, parameter types, result type)
        self.again = []  # the same, for the group being written
        self.constants = {}  # name → type
        self.count = 0

    def name(self, prefix):
        self.count += 1
        return f"{prefix}{self.count}"

    def program(self):
        constants = [self.constant() for _ in range(self.random.randint(0, 2))]
        groups = [self.group() for _ in range(self.random.randint(1, 3))]
        name, parameters, result = self.functions[-1]
        arguments = [self.argument(each) for each in parameters]
        call = f"{name} {self.random.randint(0, 4)} {' '.join(arguments)}"
        last = f"{call} 1" if result == FUNCTION else call
        return "\n".join([SPIN, LIBRARY, *constants, *groups, last])

    def constant(self):
        name, type = self.name("c"), self.random.choice(self.types)
        definition = f"def {name} : {type} = {self.argument(type)}"
        self.constants[name] = type
        return definition

    def argument(self, type):
        return self.hazard(type) if self.random.random() < 0.3 else self.term(type, {}, 2)

    def group(self):
        """Functions that call each other on a counter that falls."""
        pick = self.random.choice
        group = [
            (
                self.name("f"),
                [pick(self.types) for _ in range(pick([1, 2, 3, 7]))],
                pick(self.types),
            )
            for _ in range(pick([1, 1, 2]))
        ]
        lines = []
        for name, parameters, result in group:
            scope = {self.name("a"): each for each in parameters}
            binders = " ".join(f"({each} : {type})" for each, type in scope.items())
            scope["n"], self.again = INT, []
            base = self.term(result, scope, pick([0, 0, 1, 2]))
            self.again = group
            step = self.call(result, scope, 3) if pick([0, 1]) else self.term(result, scope, 3)
            body = f"if n <= 0 then {base} else {step}"
            lines.append(f"  def {name} (n : Int) {binders} : {result} = {body}")
        self.functions, self.again = self.functions + group, []
        return "\n".join(["mutual", *lines])

    def hazard(self, type):
        if self.random.random() < 0.7:
            return f'(error "{self.name("e")}" : {type})'
        return f"(seq (spin 0) {self.literal(type)})"

    def literal(self, type):
        number = self.random.randint(-2, 5)
        if type == INT and self.random.random() < 0.05:
            return self.random.choice(LARGE)
        truth = self.random.choice(["True", "False"])
        choices = {BOOL: truth, FLOAT: f"({number}.5)", LIST: f"(range 1 ({number}))"}
        return {**choices, INT: f"({number})", FUNCTION: "abs"}[type]

    def term(self, type, scope, depth):
        if self.random.random() < 0.02:
            return self.hazard(type)
        if depth <= 0 or self.random.random() < 0.15:
            if self.mistakes and self.random.random() < self.mistakes:
                type = self.random.choice(EVERY)
            names = [name for name, other in (scope | self.constants).items() if other == type]
            return self.random.choice(names * 3 + [self.literal(type)])
        makers = [self.built, self.built, self.built, self.call, self.choice, self.let]
        makers += [self.local, self.sequence, *([self.match] if LIST in self.types else [])]
        return f"({self.random.choice(makers)(type, scope, depth - 1)})"

    def built(self, type, scope, depth):
        forms = FORMS[type] + (f"; {ON_DATA}" if type == INT and LIST in self.types else "")
        first, *holes = self.random.choice(forms.split("; ")).replace("\0", ";").split("$")
        return first + "".join(self.term(HOLES[h[0]], scope, depth) + h[1:] for h in holes)

    def call(self, type, scope, depth):
        options = [(each, "(n - 1)") for each in self.again * 2 if each[2] == type]
        options += [(each, "2") for each in self.functions if each[2] == type]
        if not options:
            return self.built(type, scope, depth)
        (name, parameters, _), counter = self.random.choice(options)
        return " ".join([name, counter, *(self.term(p, scope, depth - 1) for p in parameters)])

    def choice(self, type, scope, depth):
        test, yes, no = (self.term(each, scope, depth) for each in (BOOL, type, type))
        return f"if {test} then {yes} else {no}"

    def let(self, type, scope, depth):
        name, other = self.name("v"), self.random.choice([type, *self.types])
        body = self.term(type, {**scope, name: other}, depth + self.random.randint(0, 1))
        return f"let {name} : {other} = {self.term(other, scope, depth)} in {body}"

    def local(self, type, scope, depth):
        go, turns, total = self.name("go"), self.name("k"), self.name("t")
        step = self.term(type, {**scope, turns: INT, total: type}, depth)
        body = f"if {turns} == 0 then {total} else {go} ({turns} - 1) {step}"
        head = f"{go} ({turns} : Int) ({total} : {type}) : {type}"
        return f"letrec {head} = {body} in {go} 2 {self.term(type, scope, 0)}"

    def sequence(self, type, scope, depth):
        first = self.term(self.random.choice(self.types), scope, 0)
        return f"seq {first} {self.term(type, scope, depth)}"

    def match(self, type, scope, depth):
        head, rest = self.name("h"), self.name("r")
        longer = self.term(type, {**scope, head: INT, rest: LIST}, depth)
        empty, subject = self.term(type, scope, depth), self.term(LIST, scope, depth)
        return f"match ({subject} : List Int) with | [] => {empty} | {head} :: {rest} => {longer}"
