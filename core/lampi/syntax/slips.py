"""Words a syntax error: what was expected, and the slip that most likely caused it."""

from __future__ import annotations

import re
from collections.abc import Set

from lampi.errors import LampiError
from lampi.syntax.characters import NAME
from lampi.syntax.tokens import KEYWORDS, SPELLINGS, Token

NO_SECTIONS = "There are no operator sections. Write a function instead, such as λx. x + 1."

_WORDS = {
    **{kind: f"`{spellings.split()[0]}`" for kind, spellings in SPELLINGS.items()},
    "BODY": "`.` and then the body",
    "NUMBER": "a number",
    "STRING": "a string",
    "NAME": "a name",
    "DATA": "`data`",
    "$END": "the end",
}
_OPERAND_STARTS = {"NAME", "NUMBER", "STRING", "LPAR", "LSQB", "LBRACE", "MINUS", "CONS"}
_CONTINUATIONS = _OPERAND_STARTS | {"OPERATOR", "UNIVERSE", "LAMBDA", "PI", "LET", "LETREC", "IF", "MATCH", "NOMATCH", "DO"}  # fmt: skip

_PARAMETER = rf"(?:{NAME}|[0-9]+|\([^=\n]*\)|\{{[^=\n]*\}}|\[[^=\n]*\])"

# Habits from other languages, each known by the text before and from the unexpected token.
_HABITS = [
    (r"\A(?:class|instance|newtype|type|module|fun|fn|function|theorem|lemma|inductive) .*", r"", "A declaration starts with def, data, assume, mutual, import, foreign or packed."),
    (r"", r"#|//|/\*", "A comment starts with --, or stands between {- and -}."),
    (r"/", r"/|\*", "A comment starts with --, or stands between {- and -}."),
    (r"\bcase\b.*\bof\b[\s\S]*", r"", "Write a case analysis as: match e with | p => a | q => b."),
    (r"\b(?:lambda|fun|fn) [^=]*", r":|=>", "Write a function as λx. e, or \\x -> e."),
    (rf"\A{NAME}\s*", r":(?![:=])", "A type goes with its definition: def x : A = e. An annotation needs parentheses: (e : A)."),
    (r"", r":=", "Write = in place of :=."),
    (r":", r"=", "Write = in place of :=."),
    (rf"\A{NAME}(?:\s+{_PARAMETER})*+\s*", r"=", "A definition starts with def, as in: def f x = e. To compare two values, write ==."),
    (r"\Alet(?:rec)?\s(?:(?!\bin\b)[\s\S])*", r"\Z", "A let needs `in` and a body. To name something for later, write def."),
    (r"\Aimport\s*", r"", 'Name the file in quotes: import "lists.lampi".'),
    (r"\Adata\b[\s\S]*\bwhere\b[\s\S]*\n.*", r":", "Each constructor starts with |."),
    (r"", r"where\b", "Local definitions go in front: let x = a in e."),
    (r"", r"def\b", "Each def starts in the first column. A local definition is written let x = a in e."),
    (r"", r"::", "A type follows a single colon; :: puts an item in front of a list."),
    (r"", r"\$", "There is no $. Use parentheses."),
    (r"", r"`", "There are no backquotes. Put the function first: div a b."),
    (r"", r"%", "For a remainder, write mod a b. A command starts in the first column."),
    (r"", r"\^|\*\*", "There is no operator for powers."),
    (r"", r"!", "Negation is written not, and inequality /=."),
    (r"", r"'", 'A string stands between double quotes, and there are no characters apart from strings.'),
    (r">", r">", "Actions are joined with do { x <- a; b }, or with bind."),
    (r"\.?", r"\.\.", "Write a range as: range a b."),
    (r"\bdo\s*", r"", "A do block needs braces and semicolons: do { x <- a; b }."),
    (r"\[[^\]]*", r"\||<-", "There are no list comprehensions. Use map, filter and concatMap."),
    (r"\n.*", r"<-", "The statements of a do block are separated by semicolons."),
    (r"\bwith\s*", r"\Z", "Each arm is written | pattern => result. For an empty type, write nomatch e."),
    (r"\|[^=]*", r"=(?![=>])", "An arm is written | pattern => result."),
    (r"\blet(?:rec)?\s[\s\S]*\n.*", r"=(?![=>])", "The bindings of a let are separated by semicolons."),
    (r"(?:[λ\\]|\blet\s|\bdef\s)[^=.]*[(\[][^:]*", r",|\)|::", "Only match takes a value apart. A parameter is a name, or (name : Type)."),
    (r"\bdef\s[^=]*", r"[0-9\[|]", "Only match takes a value apart: def f n = match n with | 0 => a | _ => b."),
    (r"[Π∀][^.]*|\bforall\b[^.]*", r",", "The binders of a function type end with a dot: ∀ a b. B."),
    (r"(?:\A|[(=,])\s*", r"\{", "A record is written record { x = 1 }, and its type Record { x : Int }."),
    (r"", r"=(?![=>])", "To compare two values, write ==."),
    (r"", r"\.", "A field is written r.x, with no spaces. To compose functions, write compose f g."),
    (r"\*\s*", r"[.)]|->|→|\Z", "After an operand, * multiplies. For the universe, write Type."),
    (r"\(\s*[-+/<>=&|:]+\s*", r"[^)]", NO_SECTIONS),
    (r"[-+/<>=&|:]\s*", r"\)", NO_SECTIONS),
]  # fmt: skip
_LOOK_AROUND = 200


def unexpected(tokens: list[Token], token: Token, accepted: Set[str]) -> LampiError:
    """The error for `token`, one of `tokens`, where the parser could take only `accepted`."""
    at_end = token.type == "$END"
    if len(tokens) == 1:
        problem = "An expression is missing here."
    else:
        problem = "This ends too soon." if at_end else f"`{_short(token)}` cannot stand here."
    hint = _hint(tokens, token, accepted)
    found = "the end" if at_end else f"`{_short(token)}`"
    return LampiError(
        "syntax", problem, token.span, _in_words(accepted), found, [hint] if hint else []
    )


def _short(token: Token) -> str:
    return token.text if len(token.text) <= 30 else token.text[:30] + "…"


def _in_words(accepted: Set[str]) -> str:
    """Name whole phrases rather than their first tokens, and leave out what merely goes on."""
    if "FIELD" in accepted:
        words, accepted = [], accepted - _CONTINUATIONS - {"ARROW"}
    elif "LAMBDA" in accepted:
        words, accepted = ["an expression"], accepted - _CONTINUATIONS
    elif {"NUMBER", "NAME"} <= accepted:
        words, accepted = ["a pattern"], accepted - _OPERAND_STARTS
    elif {"NAME", "LBRACE"} <= accepted:
        words, accepted = ["a parameter"], accepted - _OPERAND_STARTS
    else:
        words = []
    if "FAT_ARROW" in accepted:
        accepted = accepted - {"ARROW"}
    words += [word for kind, word in _WORDS.items() if kind in accepted]
    if words == ["the end"] and "OPERATOR" not in accepted:
        return "nothing more"
    return " or ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def _hint(tokens: list[Token], token: Token, accepted: Set[str]) -> str | None:
    text, start = token.span.source.text, token.span.start
    item_start, item_end = tokens[0].span.start, tokens[-1].span.end
    wants_name = "NAME" in accepted and "LAMBDA" not in accepted
    if wants_name and token.text in (*KEYWORDS, "Type", "forall") and token.text != "def":
        return f"{token.text} is a keyword, so it cannot be a name."
    if token is tokens[0] and token.type in ("OPERATOR", "CONS", "ARROW", "WITH"):
        return "Indent a line to make it go on with the one before."
    before = text[max(item_start, start - _LOOK_AROUND) : start]
    after = text[start : min(item_end, start + _LOOK_AROUND)]
    for behind, ahead, hint in _HABITS:
        if re.match(ahead, after) and re.search(f"(?:{behind})\\Z", before):
            return hint
    if token.type in ("OPERATOR", "CONS") and before.rstrip().endswith("("):
        return NO_SECTIONS
    if "ELSE" in accepted:
        return "An if needs both branches: if c then a else b."
    if token.type == "$END" and text[item_end:].strip():
        return "Indent a line to make it go on with the one before."
    return None
