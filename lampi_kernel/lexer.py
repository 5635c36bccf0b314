"""The Pygments lexer that highlights lampi in nbconvert's output."""

from __future__ import annotations

from collections.abc import Callable

from pygments import token
from pygments.lexer import RegexLexer, bygroups

from lampi.syntax.characters import (
    CHARACTER,
    COMMENT_START,
    DASH,
    LINE_COMMENT,
    NAME,
    NAME_PART,
    NUMBER,
    SYMBOLS,
)
from lampi.syntax.tokens import DECLARATION_WORDS
from lampi.terms.notation import KEYWORDS

_WORD_END = f"(?!{NAME_PART})"
_DECLARATION = f"(?:{'|'.join(DECLARATION_WORDS)}){_WORD_END}"
_NEWER = r"(?:class|instance|newtype|type)(?= +\(?[A-Z])|infix[lr]?(?= +[0-9])"
_SPACE, _KEYWORD = token.Whitespace, token.Keyword
_by_groups: Callable[..., object] = bygroups  # which has no types of its own


class LampiLexer(RegexLexer):
    name = "lampi"
    aliases = ("lampi",)
    filenames = ("*.lampi",)
    mimetypes = ("text/x-lampi",)

    tokens = {  # noqa: RUF012 (Pygments declares it as an instance variable)
        "root": [
            (
                rf"^([ \t]*)(%%?{NAME_PART}*|:t(?:ype)?{_WORD_END})",
                _by_groups(_SPACE, token.Name.Decorator),
            ),
            (
                rf"^([ \t]*)(def{_WORD_END}|{_DECLARATION})([ \t]*)((?:{NAME})?)",
                _by_groups(_SPACE, _KEYWORD, _SPACE, token.Name.Function),
            ),
            (f"^(?:{_NEWER})|deriving(?= +[(A-Z])", _KEYWORD),
            (rf"^([ \t]*)({NAME})(?= +: )", _by_groups(_SPACE, token.Name.Function)),
            (r"\n|[^\S\n]+", _SPACE),
            (LINE_COMMENT, token.Comment.Single),
            (COMMENT_START, token.Comment.Multiline, "comment"),
            (r'"(?:[^"\\\n]|\\.)*"?', token.String),
            (CHARACTER, token.String.Char),
            (NUMBER, token.Number),
            (rf"let\s+rec(?=\s+{NAME})|[Rr]ecord(?=\s*\{{)|[λΠ∀]|\\(?![/\\])", _KEYWORD),
            (f"(?:{'|'.join(KEYWORDS)}|forall){_WORD_END}", _KEYWORD),
            (r"rewrite(?= .*\bin\b)|(?<!^)(?<!def )calc(?= +[\w(\[]| *$)", _KEYWORD),
            (f"Type{_WORD_END}|[★⋆]", token.Keyword.Type),
            (rf"\?{NAME_PART}*|'{NAME}", token.Name.Decorator),
            (NAME, token.Name),
            (rf"(?!(?<=\S)\.(?!\.)){SYMBOLS}|`{NAME}`", token.Operator),
            (r".", token.Punctuation),
        ],
        "comment": [
            (COMMENT_START, token.Comment.Multiline, "#push"),
            (rf"{DASH}\}}", token.Comment.Multiline, "#pop"),
            (r"[^-−{]+|.", token.Comment.Multiline),
        ],
    }
