"""Words a syntax error: what was expected, and the habit that most likely caused it."""

from __future__ import annotations

import re
from collections.abc import Set
from pathlib import Path

from lampi.errors import LampiError
from lampi.syntax import tree
from lampi.syntax.characters import NAME, NAME_PART
from lampi.syntax.tokens import SPELLINGS, Token
from lampi.terms.notation import RESERVED

_WORDS = {
    **{kind: f"`{spellings.split()[0]}`" for kind, spellings in SPELLINGS.items()},
    "BODY": "`.` and then the body",
    "NUMBER": "a number",
    "STRING": "a string",
    "NAME": "a name",
    "DATA": "`data`",
    "GUARD": "`|` and a guard",
    "END": "the end of the block",
    "$END": "the end",
}
_OPERAND_STARTS = {
    "NAME",
    "NUMBER",
    "STRING",
    "LPAR",
    "LSQB",
    "LBRACE",
    "MINUS",
    "CONS",
    "OPERATOR",
    "AT",
}
_BLOCK_STARTS = {"LAMBDA", "PI", "LET", "LETREC", "IF", "MATCH", "NOMATCH", "DO"}
_CONTINUATIONS = _OPERAND_STARTS | _BLOCK_STARTS | {"UNIVERSE", "WHERE"}

_LOOK_AROUND = 200


def unexpected(tokens: list[Token], token: Token, accepted: Set[str]) -> LampiError:
    """The error for `token`, one of `tokens`, where the parser could take only `accepted`."""
    at_end = not token.text
    if len(tokens) == 1:
        problem = "An expression is missing here."
    else:
        problem = "This ends too soon." if at_end else f"`{_short(token)}` cannot stand here."
    hint = _hint(tokens, token, accepted)
    hints = [hint] if hint else []
    return LampiError("syntax", problem, token.span, _in_words(accepted), hints=hints)


def reject_signature(item: object) -> None:
    """Haskell's `f :: A` parses as a list. An arrow after it, or a line `f x =`, tells it."""
    start = item.binders[0].type if isinstance(item, tree.Lambda) else item
    if not (
        isinstance(item, tree.Node)
        and isinstance(start, tree.Binary)
        and isinstance(start.left, tree.Name)
    ):
        return
    if start.operator.symbol != "::" or start.left.span.start != item.span.start:
        return
    equation = re.compile(
        rf"\n *{re.escape(start.left.name)}(?!{NAME_PART})[^=\n]*(?:\n\s*\|.*)?\s=\s"
    )
    if start is not item or equation.match(item.span.source.text, item.span.end):
        problem = ":: puts an item in front of a list. It does not give a type."
        hint = "A signature has one colon: f : A -> B."
        raise LampiError("syntax", problem, start.operator.span, hints=[hint])


def _short(token: Token) -> str:
    return token.text if len(token.text) <= 30 else token.text[:30] + "…"


def _in_words(accepted: Set[str]) -> str:
    """Name whole phrases rather than their first tokens, and leave out what merely goes on."""
    after_operand = "FIELD" in accepted
    if {"DEF", "LAMBDA"} <= accepted:
        return "an expression, a declaration or a command"
    if after_operand:
        words, accepted = [], accepted - _CONTINUATIONS - {"ARROW"}
    elif "LAMBDA" in accepted:
        words, accepted = ["an expression"], accepted - _CONTINUATIONS
    elif "EQUATION" in accepted:
        words, accepted = ["a signature", "an equation"], accepted - _OPERAND_STARTS
    elif {"NUMBER", "NAME"} <= accepted:
        words, accepted = ["a pattern"], accepted - _OPERAND_STARTS
    elif {"NAME", "LBRACE"} <= accepted:
        words, accepted = ["a parameter"], accepted - _OPERAND_STARTS
    else:
        words = []
    if "FAT_ARROW" in accepted:
        accepted = accepted - {"ARROW"}
    words += [word for kind, word in _WORDS.items() if kind in accepted]
    if words == ["the end"] and after_operand:
        words = ["an argument", "an operator", "the end"]
    return " or ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def _hint(tokens: list[Token], token: Token, accepted: Set[str]) -> str | None:
    text, start = token.span.source.text, token.span.start
    item_start, item_end = tokens[0].span.start, tokens[-1].span.end
    wants_name = "NAME" in accepted and "LAMBDA" not in accepted
    if wants_name and token.text in RESERVED and token.text != "def":
        return f"{token.text} is a keyword, so it cannot be a name."
    before = text[max(item_start, start - _LOOK_AROUND) : start]
    after = text[start : min(item_end, start + _LOOK_AROUND)]
    if hint := _habit(before, after):
        return hint
    if "ELSE" in accepted:
        return "An if needs both branches: if c then a else b."
    starts_badly = token is tokens[0] and token.type in ("OPERATOR", "CONS", "ARROW", "WITH")
    if starts_badly or (token.type == "$END" and text[item_end:].strip()):
        return "Indent a line to make it go on with the one before."
    return None


def _habit(before: str, after: str) -> str | None:
    import tomllib

    text = Path(__file__).with_name("error_hints.toml").read_text("utf-8")
    habits: list[dict[str, str]] = tomllib.loads(text)["habit"]
    line = before.rpartition("\n")[2] + after.partition("\n")[0]
    for habit in habits:
        behind, ahead = (habit.get(key, "").replace("NAME", NAME) for key in ("before", "at"))
        fits = re.match(ahead, after) and re.search(f"(?:{behind})\\Z", before)
        if fits and habit.get("needs", "") in line:
            return habit["hint"]
    return None
