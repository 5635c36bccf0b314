"""Random unchecked programs with large results, of which only a part may be printed."""

DECLARATIONS = """
def spin n = if n == 0 then spin n else spin 0
def from n = n :: from (n + 1)
data Tree = Leaf | Node Tree Int Tree
"""
NUMBERS = "1; 2; $n + $n; $n * $n; div $n $n; sum (take 2 $l); fst ($n, $a); seq $a $n"
NUMBERS += "; (record { p = $n, q = p + 1 }).q; length (take 3 $l); sum (range 1 4)"
LISTS = "[]; [$n]; [$n, $n]; [$n, $n, $n]; $n :: $l; $n :: $n :: $l; from $n; take 2 $l"
LISTS += "; parMap (λe. e + $n) $l; parMap (λe. div $n e) (range 0 2); map (λe. $n) $l"
LISTS += "; letrec ring = $n :: ring in ring"
ANYTHING = "$n; $l; ($a, $a); ($l, $a); [$a, $a]; Just $a; record { x = $a, y = $a }"
ANYTHING += "; parMap (λe. (e, $a)) $l; Node (Node Leaf $n Leaf) $n Leaf; Succ (Succ Zero)"
ANYTHING += "; (2 : Nat) + (3 : Nat); λz. $a; λz. z $n; Cons $n; free $a; show (take 2 $l)"
ANYTHING += "; (λ(t : Int). ('t, $a)) $n; let u : List Int = $l in ('u, u); Int -> List Int"
ANYTHING += "; letrec go k = if k == 0 then $n else go (k - 1) in (go 2, go)"
FORMS = {"n": NUMBERS.split("; "), "l": LISTS.split("; "), "a": ANYTHING.split("; ")}


def program(random):
    return f"{DECLARATIONS}({_part(random, 'a', [], 4)}, {_part(random, 'a', [], 3)})"


def _part(random, shape, scope, depth):
    roll = random.random()
    if roll < 0.06:
        failure = f'(error "{random.randrange(1000)}")'
        return random.choice([failure, failure, "(spin 0)", "(letrec a = b + 1; b = a + 1 in a)"])
    names = [name for name in scope if name[0] == shape or shape == "a"]
    if names and (depth <= 0 or roll < 0.3):
        return random.choice(names)
    if depth <= 0:
        return "[1, 2]" if shape == "l" else str(random.randrange(4))
    if roll > 0.85:
        name = f"{random.choice('nla')}{len(scope)}"
        value = _part(random, name[0], scope, depth - 1)
        return f"(let {name} = {value} in {_part(random, shape, [*scope, name], depth)})"
    first, *holes = random.choice(FORMS[shape]).split("$")
    return f"({first}{''.join(_part(random, h[0], scope, depth - 1) + h[1:] for h in holes)})"
