import pytest
from pygments import token
from pygments.lexers import get_lexer_by_name, get_lexer_for_filename
from pygments.token import Comment, Keyword, Name, Number, Operator, String

import lampi
from lampi import Session
from lampi.errors import Span
from lampi.limits import Limits
from lampi.syntax.text import clean
from lampi.syntax.tokens import scan
from lampi.syntax.vocabulary import Vocabulary
from lampi_kernel.completion import complete
from lampi_kernel.inspection import inspect
from lampi_kernel.lexer import LampiLexer
from lampi_kernel.symbols import SYMBOLS


@pytest.fixture(scope="module")
def session():
    session = lampi.Session()
    session.run("""
-- Truth values.
def 𝔹ool : Type = Bool
def café : Int = 1
def Box (A : Type) : Type = Record { item : A, size : Int }
def shelf : Record { top : Box String, tall : Bool } =
  record { top = record { item = "a", size = 1 }, tall = True }
%untyped
def loose = record { left = 1, right = 2 }
""")
    return session


def offers(session, marked):
    """Each way to complete the text at ‸, with the note beside it."""
    code = marked.replace("‸", "")
    reply = complete(session, code, marked.index("‸"))
    details = reply["metadata"]["_jupyter_types_experimental"]
    assert [each["text"] for each in details] == reply["matches"]
    before, after = code[: reply["cursor_start"]], code[reply["cursor_end"] :]
    return {before + each["text"] + after: each["signature"].removeprefix(": ") for each in details}


@pytest.mark.parametrize(
    ("marked", "expected"),
    [
        ("(𝔹, 𝔹o‸)", {"(𝔹, 𝔹ool)": "Type"}),
        ("cafe\u0301‸ + 1", {"café + 1": "Int"}),
        ("λx.caf‸", {"λx.café": "Int"}),
        ("λshelf.caf‸", {"λshelf.café": "Int"}),
        ("λwombat. wom‸", {"λwombat. wombat": "in this cell"}),
        ("filt‸", {"filter": "(A → Bool) → List A → List A"}),
        ("noma‸", {"nomatch": "keyword"}),
        ("loos‸", {"loose": "unchecked"}),
        ("shelf.‸", {"shelf.top": "Box String", "shelf.tall": "Bool"}),
        ("λx.shelf.top.s‸", {"λx.shelf.top.size": "Int"}),
        ("def f (a b : Box Int) = a.i‸", {"def f (a b : Box Int) = a.item": "A"}),
        ("loose.l‸", {"loose.left": "field"}),
        ("unknown.‸", {}),
        ('"caf‸', {}),
        ("1 -- caf‸", {}),
        ("12‸", {}),
        ("%engine m‸", {"%engine machine": "engine"}),
        ("𝔹 \\lambda‸x", {"𝔹 λx": "\\lambda"}),
        ("\\lamb‸", {"λ": "\\lambda"}),
        ("A \\to‸", {"A →": "\\to"}),
        ("\\Pi‸", {"Π": "\\Pi"}),
        ("\\star‸", {"★": "\\star"}),
        ("x\\_1‸", {"x₁": "\\_1"}),
        ("\\bbB‸", {"𝔹": "\\bbB"}),
    ],
)
def test_completion(session, marked, expected):
    assert offers(session, marked) == expected


def test_commands_and_their_arguments_complete(session):
    assert list(offers(session, "1\n%whn‸")) == ["1\n%whnf"]
    assert list(offers(session, "%%tim‸")) == ["%%time"]
    assert list(offers(session, "%set nest‸")) == ["%set nesting"]
    assert "%step café" in offers(session, "%step ca‸")


def test_every_symbol_is_part_of_the_language():
    for symbol in SYMBOLS.values():
        source = clean(f"x{symbol}", None, Limits())
        assert all(
            each.type != "STRAY" for each in scan(Span(source, 0, 2), Limits(), Vocabulary())
        )


def described(session, marked):
    reply = inspect(session, marked.replace("‸", ""), marked.index("‸"), 0)
    assert reply["found"] == bool(reply["data"])
    return reply["data"].get("text/plain")


@pytest.mark.parametrize("marked", ["‸𝔹ool", "(𝔹, 𝔹, 𝔹o‸ol)", "𝔹ool‸", "𝔹ool (‸"])
def test_inspection_gives_type_doc_and_definition(session, marked):
    assert described(session, marked) == "𝔹ool : Type\n\nTruth values.\n\ndef 𝔹ool : Type = Bool"


@pytest.mark.parametrize(
    ("marked", "start"),
    [
        ("shelf.ta‸ll", "shelf.tall : Bool"),
        ("%wh‸nf 1", "%whnf e"),
        ("‸%whnf 1", "%whnf e"),
        ("a +‸+ b", "a ++ b"),
        ("Ju‸st", "Just : {A : Type} → A → Maybe A"),
        ("loose‸", "loose  (unchecked)"),
        ("def f (xs‸ : List Int) = length xs", "xs : List Int"),
        ("%step (λmap. (𝔹ool, ma‸p + 1)) 2", "map : Int"),
        ("ma‸p (λmap. map + 1)", "map : {A : Type}"),
        ("data T = A Int\ndef g t = match t with | A n‸ => n", "n : Int"),
        ("λ(x : Int). (λ(x : Bool). x, x‸)", "x : Int"),
    ],
)
def test_inspection_of_other_things(session, marked, start):
    assert described(session, marked).startswith(start)


@pytest.mark.parametrize("marked", ["‸", "nothingHere‸", "1‸", "shelf.none‸"])
def test_inspection_may_find_nothing(session, marked):
    assert described(session, marked) is None


def test_pygments_finds_the_lexer():
    text = 'def 𝔹\' = λx. "a--" + 1.5 {- a {- b -} if -} data -- c\n%step ?goal\n'
    assert get_lexer_for_filename("a.lampi").name == "lampi"
    tokens = list(get_lexer_by_name("lampi").get_tokens(text))
    assert "".join(value for _, value in tokens) == text

    def of(kind):
        return [value for type, value in tokens if type in kind]

    assert of(Keyword) == ["def", "λ"]
    assert of(Name.Function) == ["𝔹'"]
    assert (of(String), of(Number), of(Operator)) == (['"a--"'], ["1.5"], ["=", "+"])
    assert "".join(of(Comment)) == "{- a {- b -} if -}-- c"
    assert of(Name.Decorator) == ["%step", "?goal"]


def test_an_operator_is_described_with_its_fixity():
    session = Session()
    session.run("infixr 6 <+>\n-- Joins.\na <+> b = a ++ b")
    assert "Joins." in (text := described(session, "1 <‸+> 2")) and "infixr 6 <+>" in text
    assert described(session, "f ‸. g").startswith("(.) :")
    assert "range" in described(session, "[1.‸.]")


def test_names_in_equations_are_described():
    session = Session()
    source = "f : [Int] -> Int\nf [] = 0\nf (x :: xs) = y\n  where y = length xs"
    assert described(session, source.replace(":: xs", ":: x‸s")).startswith("xs : List Int")
    assert described(session, source.replace("= y", "= ‸y")).startswith("y : Int")
    session.run(f"-- Counts.\n{source}")
    assert described(session, "‸f").endswith(f"Counts.\n\n{source}")


def test_the_words_of_classes_and_fixities_are_offered():
    assert {"instance", "infixl"} <= {*offers(Session(), "in‸")}
    assert "f '\"' = length" in offers(Session(), "f '\"' = len‸")


def test_the_lexer_knows_equations():
    source = "infixl 6 <+>\nclass Shape a where\n  area : a\nf '\"' = a `div` b <+> class"
    kinds = {text: kind for kind, text in reversed([*LampiLexer().get_tokens(source)])}
    assert kinds["infixl"] is kinds["class"] is token.Keyword
    assert (kinds["area"], kinds["'\"'"]) == (token.Name.Function, token.String.Char)
    assert kinds["`div`"] is kinds["<+>"] is token.Operator
