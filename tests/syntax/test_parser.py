import pytest

from lampi.errors import LampiError, Source
from lampi.limits import Limits
from lampi.syntax.completeness import is_complete
from lampi.syntax.parser import parse, parse_expression, parse_items
from tests.syntax.shapes import items, shape, shapes

EXPRESSIONS = {
    "(div a b)": ["a `div` b"],
    "(<* *> a)": ["(<*) (*>) a", "(*>) <* a"],
    "((. f g) $ x)": ["f . g $ x", "f ∘ g $ x", "(.) f g $ x"],
    "(Negate (^ a 2))": ["-a ^ 2"],
    "(Annotated (λx. (x + 1)) (Hole))": ["(+ 1)"],
    "(Annotated (Let [(Binding y (f x))] (λx'. (y * x'))) (Hole))": ["(f x *)"],
    "(rangeBy 1 3 n)": ["[1, 3..n]", "[1,3 .. n]"],
    "(filter (λx. p) xs)": ["[x | x <- xs, p]"],
    "(map (λx. y) (filter (λx. q) (filter (λx. p) xs)))": ["[y | x <- xs, p, q]"],
    "(If p (map (λx. x) xs) (List))": ["[x | p, x <- xs]"],
    "(Cases [(Arm [(TuplePattern [a b])] (λc. a))])": ["λ(a, b) c. a", "\\(a, b) c -> a"],
    "(Update r [(Binding a 1)])": ["record { r with a = 1 }"],
    "(Match [a] [(Arm [n] p ? b) (Arm [_] c)])": ["match a with | n if p => b | _ => c"],
    "(Let [(Binding a 1) (Binding b 2)] c)": [
        "let a = 1\n    b = 2\n in c",
        "let\n a = 1\n b = 2\nin c",
    ],
    "(Do [(Binding a (f x))] c)": ["do { let a =\n f\n x; c }", "do let a =\n     f x\n   c"],
    "(Let [(Binding a (f x))] c)": ["let a = f\n    x\nin c"],
    "(Do [(Bind x a) (Binding y 1) (Binding z 2) (Bind _ (If b (Do c) d))] e)": [
        "do x <- a; let y = 1; let z = 2; if b then do c else d; e",
        "do\n x <- a\n let y = 1\n     z = 2\n if b then do\n   c\n else d\n e",
        "(do x <- a\n    let y = 1\n        z = 2\n    if b\n    then (do c)\n    else d\n    e)",
    ],
    "(λx. x)": ["λx. x", "λx.x", r"\x -> x", r"\x => x", "λ x → x", r"\x .x"],
    "(λx y:A, {B:Type}. e)": ["λ(x y : A) {B : Type}. e"],
    "(λx:A. e)": ["λx : A. e", "λx:A.e", "λx : A → e", "λx : A => e", "λ(x : A) -> e"],
    "(λ{A}, x y:A. e)": ["λ{A} x y : A. e"],
    "(λf:(Π_:A. B). (f x))": ["λf : A → B. f x", "λf:A->B.f x"],
    "(λa:Type. (λ_:a. a))": ["λa : ★ → λ_ : a → a", "λa:*.λ_:a.a"],
    "(λx:A. (Π_:B. C))": ["λx : A → B → C"],
    "(λx:A. (f r.y))": ["λx : A → f (r.y)", "λx : A. f r.y", "λx:A.f r.y"],
    "(λp:P. (p.x + q.y))": ["λp : P → p.x + q.y"],
    "(λx:m.T. x)": ["λx : m.T. x", "λ(x : m.T). x"],
    "(λf:(ΠA. (Π_:A. A)). f)": ["λf : ∀ A. A → A. f"],
    "(λf:(Πx:A. B). f)": ["λf : (x : A) → B. f"],
    "(λx:A. (If x r.a b))": ["λx : A → if x then r.a else b"],
    "(Tuple [(λx:A. x) r.y])": ["(λx : A → x, r.y)"],
    "(λx. x.y.z)": ["λx. x.y.z", "λx.x.y.z"],
    "(Πx:A. B)": ["(x : A) -> B", "Π x : A. B", "∀ (x : A). B", "forall x : A → B"],
    "(Πx:A, {y z:B}. C)": ["(x : A) {y z : B} → C"],
    "(Πa, b. B)": ["forall a b. B"],
    "(Π_:A. (Πx:B. C))": ["A -> (x : B) -> C"],
    "(Π_:(F (Annotated x A)). B)": ["F (x : A) -> B"],
    "(Π_:(F {A}). B)": ["F {A} -> B"],
    "(Π_:(RecordType [(FieldType x A)]). B)": ["Record { x : A } -> B"],
    "(Π_:Type. Type)": ["* -> *", "*->*", "(★ → ⋆)", "Type −> Type"],
    "(Type * Type)": ["* * *"],
    "(f * Type)": ["f (*) Type", "f * *"],
    "(f {A} {B=Int} x)": ["f {A} {B = Int} x"],
    "(f (Hole) (Hole) (Hole goal) (Character x))": ["f ? _ ?goal 'x'"],
    "(f x (λy. (y + 1)))": ["f x λy. y + 1"],
    "((1 - 2) - (3 * 4))": ["1 - 2 - 3 * 4", "1−2−3*4"],
    "(a :: (b ++ (c :: d)))": ["a :: b ++ c :: d"],
    "((a && (b /= c)) || (d <= (e + f)))": ["a && b != c || d <= e + f", "a && b ≠ c || d ≤ e + f"],
    "(Π_:(A × (B × C)). D)": ["A × B × C → D"],
    "(f - 3)": ["f -3"],
    "((-3 * -0.5) + (Negate (f x)))": ["-3 * -0.5 + -f x"],
    "(1 + (If a b (c + 2)))": ["1 + if a then b else c + 2"],
    "(List [1500.0 0.001 100.0])": ["[1.5e3, 1e−3, 1E+2]"],
    "(f - :: (Tuple) (List))": ["f (-) (::) () []"],
    repr("a\n\t\"\\Aλ𝔹'--{-"): [r'"a\n\t\"\\\x41\u03bb\u{1d539}\'--{-"'],
    "(Let [(Binding x a) (Binding f [y:A] B b)] e)": [
        "let x = a; f (y : A) : B = b in e",
        "let x = a;\n    f (y : A) : B = b;\nin e",
    ],
    "(Let [(Binding f [x] a)] e True)": ["letrec f x = a in e", "let rec f x = a in e"],
    "(Let [(Binding rec data)] (record packed))": ["let rec = data in record packed"],
    "(Record [(Binding x 1) (Binding f [y] x)]).f": ["record { x = 1, f y = x }.f"],
    "(Match [e])": ["nomatch e"],
    "(Match [a b] [(Arm [-1 (C {n} {m=_} 'x')] c) (Arm [_ (TuplePattern)] d)])": [
        'match a, b with | -1, C {n} {m = _} "x" => c | _, () -> d'
    ],
    "(Match [a] [(Arm [(ListPattern [(J x)] (ListPattern [(TuplePattern [y z])] w))] b)])": [
        "match a with J x :: (y, z) :: w => b"
    ],
    "(Do [(Bind x a) (Binding y e) (Bind _ b) (Bind z A c)] (Let [(Binding w 1)] d))": [
        "do { x <- a; let y = e; b; z : A ← c; let w = 1 in d; }"
    ],
    "(x₁' 𝔹 é क्ष α_2)": ["x₁' 𝔹 e\u0301 क्ष α_2"],
    "(f (λx. x))": ["fλx.x"],
}


@pytest.mark.parametrize(
    ("text", "expected"), [(text, want) for want, texts in EXPRESSIONS.items() for text in texts]
)
def test_expression(text, expected):
    assert shapes(text) == [expected]


DECLARATIONS = {
    "K = λx. x": "(Def (Binding K (λx. x)))",
    "f : a -> a\nf x = x": "(Def (Binding f (Π_:a. a) (Cases f [(Arm [x] x)])))",
    "f 0 = a\nf all@(x :: _)\n  | p, q = b\n  | otherwise = c": (
        "(Def (Binding f (Cases f [(Arm [0] a) "
        "(Arm [(AsPattern all (ListPattern [x] _))] (p && q) ? b c)])))"
    ),
    "(f <.> g) {n} 'x' = y\n  where y = z\n        z = 1": (
        "(Def (Binding <.> (Cases <.> [(Arm [f g {n} (Character x)] y "
        "where [(Group [(Binding z 1)]) (Group [(Binding y z)])])])))"
    ),
    "a = b\nb = a": "(Mutual [(Def (Binding a b)) (Def (Binding b a))])",
    "type T a = [a]": "(Def (Binding T [a] Type (List [a])))",
    "infixr 5 +++, `on`": "(Infix [+++ on] [5 right])",
    "data T = A | T Int :+: T deriving (Equal, Ord)": (
        "(Data T [(Constructor A) (Constructor :+: [_:(T Int) _:T])])"
    ),
    "data T where\n  A : T\n  (::) : a\n    -> T": (
        "(Data T [(Constructor A T) (Constructor :: (Π_:a. T))])"
    ),
    "class (A a, B a) => C a where\n  f, g : a\n  g = f": (
        "(Class C [a] [(A a) (B a)] [(Signature f a) (Signature g a)] [(Binding g f)])"
    ),
    "instance C a => C [a] where f = 1; g = 2": (
        "(Instance (Π{_:(C a)}. (C (List [a]))) [(Binding f 1) (Binding g 2)])"
    ),
    "def f {A} (x : A) : A\n= x": "(Def (Binding f [{A} x:A] A x))",
    "assume a b : A": "(Assume [a b] A)",
    "data E": "(Data E)",
    "data E : Type where": "(Data E Type)",
    "data T A = L | N (T A) (l r : A) {n : A}": (
        "(Data T [A] [(Constructor L) (Constructor N [_:(T A) l r:A {n:A}])])"
    ),
    "data V : N -> Type where\n| A : V z\n| B : {n : N} -> V n": (
        "(Data V (Π_:N. Type) [(Constructor A (V z)) (Constructor B (Π{n:N}. (V n)))])"
    ),
    "mutual\n  data A = X B\n  data B\n  def f = g data x": (
        "(Mutual [(Data A [(Constructor X [_:B])]) (Data B) (Def (Binding f (g data x)))])"
    ),
    'import "a b.lampi"': "(Import a b.lampi)",
    'foreign f : A = "m:f"': "(Foreign f A m:f)",
    "packed P { x : i32, y : f64 }": "(Packed P [(PackedField x i32) (PackedField y f64)])",
    ":t f x -- why": "%type 'f x'",
    "%who": "%who ''",
    "%cluster tcp://127.0.0.1:8786": "%cluster 'tcp://127.0.0.1:8786'",
    "%step let x = 1\nin x": "%step 'let x = 1\\nin x'",
    "%%time\ndef a = 1\na\n": "%%time 'def a = 1\\na'",
}


@pytest.mark.parametrize(("text", "expected"), DECLARATIONS.items())
def test_declaration_or_command(text, expected):
    assert shapes(text) == [expected]


@pytest.mark.parametrize(
    ("text", "bracketed"),
    [
        ("match a with\n | A => match b with\n   | X => 1\n   | Y => 2\n | B => 3", "inner"),
        ("match a with\n| A => match b with | X => 1 | Y => 2\n| B => 3", "inner"),
        ("match a with\n | A => match b with | X => 1\n    | Y => 2\n | B => 3", "inner"),
        ("match a with | A => match b with\n\t| X => 1\n\t| Y => 2\n  | B => 3", "inner"),
        ("match a with | A => match b with | X => 1 | Y => 2 | B => 3", "all"),
        ("match a with\n | A => match b with\n | X => 1\n | Y => 2\n | B => 3", "all"),
    ],
)
def test_indentation_says_which_match_an_arm_belongs_to(text, bracketed):
    expected = {
        "inner": "match a with | A => (match b with | X => 1 | Y => 2) | B => 3",
        "all": "match a with | A => (match b with | X => 1 | Y => 2 | B => 3)",
    }
    assert shapes(text) == shapes(expected[bracketed])


def test_one_line_can_end_several_matches():
    inner = "λx. let y = 1 in match b with\n  | B => if p then q else match c with\n   | C => 1"
    flat = "λx. let y = 1 in match b with | B => if p then q else match c with | C => 1"
    assert shapes(f"match a with\n | A => {inner}\n | D => 2") == shapes(
        f"match a with | A => ({flat}) | D => 2"
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("", []),
        ("-- a\n{- b {- c -}\nd -}\n", []),
        ("a\nb\n c\n\n-- note\n d", ["a", "(b c d)"]),
        ("   a\n-- note\n   b\n    c", ["a", "(b c)"]),
        ("f (a\nb)\nc", ["(f (a b))", "c"]),
        ("if a\nthen b\nelse c\ninner\nthen_", ["(If a b c)", "inner", "then_"]),
        ('"("\n{- ( -} a -- (\nb', ["'('", "a", "b"]),
        ("a {- x\n-} b\nc", ["(a b)", "c"]),
        ("a\r\n\tb\rc\u00a0d", ["(a b)", "(c d)"]),
    ],
)
def test_layout(text, expected):
    assert shapes(text) == expected


def test_an_item_comes_out_before_a_later_error_is_met():
    parsed = parse(Source('def a = 1\n"open'), Limits())
    assert shape(next(parsed)) == "(Def (Binding a 1))"
    with pytest.raises(LampiError):
        next(parsed)


def test_the_argument_of_a_command_parses_in_place():
    [step, cell] = items("%step f\n  x\n%%time\n  def a = 1\n  a")
    argument = parse_expression(step.argument, Limits()).arguments[0]
    assert (argument.span.line, argument.span.column) == (2, 3)
    assert [item.span.text for item in parse_items(cell.argument, Limits())] == ["def a = 1", "a"]


def test_spans_take_in_parentheses():
    [sum] = items("(f x) (𝔹) + (1) -- end")
    assert sum.span.text == "(f x) (𝔹) + (1)"
    assert sum.left.arguments[0].span.text == "(𝔹)"


def test_doc_comments_stand_directly_above():
    text = (
        "-- Not this.\n\n-- | One.\n-- Two.\ndef a = 1 -- nor this\ndef b = 2\n"
        "{- Block\n   text. -}\ndata T\n  -- First.\n  = A\n  | B\nmutual\n  -- Inner.\n  def c = 3"
    )
    a, b, data, mutual = items(text)
    docs = [each.doc for each in (a, b, data, *data.constructors, *mutual.members)]
    assert docs == ["One.\nTwo.", "", "Block\ntext.", "First.", "", "Inner."]


def test_an_integer_may_have_any_length():
    assert items("1" + "0" * 20_000)[0].value == 10**20_000


def test_long_input_is_within_the_limits():
    assert len(items(f"[{', '.join(['1 + 1'] * 20_000)}]")[0].items) == 20_000
    assert items(" + ".join(["1"] * 5_000))[0].right.value == 1
    assert items("(" * 10_000 + "x" + ")" * 10_000)[0].name == "x"


@pytest.mark.parametrize("piece", ["(", "[", "λx. ", "1 + ", "let x = "])
def test_nesting_has_a_limit(piece):
    with pytest.raises(LampiError, match="nesting") as caught:
        items(piece * 1_000_000, Limits(nesting=100))
    assert caught.value.kind == "limit"


@pytest.mark.parametrize(
    "text",
    [
        "",
        "1 + 1",
        "def f = 1",
        "%who",
        "1 )",
        '"a',
        "match a with | A => 1",
        "let a = 1\nin a",
        "match a with\n | A => 1\n",
        "def f =\n\n",
        "do { let a = 1; b }",
        "double x = 2 * x",
        "f : Int\nf = 1",
        "f 0 = 1\nf n = n\n",
        "(a, b) = (1, 2)",
        "infixl 6 <+>",
        "['(', '\"']",
    ],
)
def test_complete(text):
    assert is_complete(text)


@pytest.mark.parametrize(
    "text",
    [
        "1 +",
        "(1",
        "{- a",
        "def f x",
        "def f x =",
        "λx.",
        "let a = 1",
        "if a then b",
        "mutual",
        "match a with",
        "match a with\n | A => 1",
        "%step (1",
        "%%time\n1",
        "data T where",
        "f : Int -> Int",
        "f : Int -> Int\n",
        "f 0 = 1",
        "f (x :: xs) = 1",
        "f x | x > 0",
        "f x\n  | x > 0 = 1",
        "f x = y where",
        "f x = y\n  where y = 1",
        "main = do",
        "main = do\n  print a",
        "class Shape a where\n  area : a -> Float",
    ],
)
def test_incomplete(text):
    assert not is_complete(text)
