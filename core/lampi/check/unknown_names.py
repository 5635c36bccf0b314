"""The error for a name that is not in scope, with its likely cause."""

from __future__ import annotations

import re
from collections.abc import Iterable

from lampi.errors import LampiError, Span
from lampi.syntax.characters import look_alike
from lampi.syntax.free_names import LETTER
from lampi.terms.notation import OPERATORS, is_symbol
from lampi.wording import suggestions

# Words and operators from other languages.
_HABITS = {
    "rewrite": "To rewrite the goal by a proof p, write rewrite p in e.",
    "calc": "A chain of equations needs a link: calc a = { p } b.",
    **dict.fromkeys(["case", "switch", "of"], "Write match e with | pattern => result."),
    **dict.fromkeys(["fun", "fn", "lambda"], "A function is written λx. e, or \\x. e."),
    **dict.fromkeys(["Set", "Prop"], "The type of types is Type."),
    **dict.fromkeys(["#", "//"], "A comment starts with --, or stands between {- and -}."),
    **dict.fromkeys(["Z", "S"], "The constructors of Nat are Zero and Succ."),
    **dict.fromkeys(["class", "instance"], "Its first line ends in where, even with no methods."),
    "putStr": "print writes a line. Join the pieces of one with ++.",
    "read": "parseInt and parseFloat read numbers.",
    "Integer": "Int has no bounds.",
    "Double": "Floating-point numbers have the type Float.",
    "Vect": "Vec A n is a list of n items.",
    "%": "For a remainder, write mod a b.",
    "&": "Conditions are joined with && and ||.",
    ":=": "A definition is written name = value.",
}


def unknown_name(span: Span, name: str, in_scope: Iterable[str]) -> LampiError:
    what = "operator" if is_symbol(name) else "name"
    hints = _causes(span, name, in_scope)
    return LampiError("scope", f"The {what} {name} is not defined.", span, hints=hints)


def _causes(span: Span, name: str, in_scope: Iterable[str]) -> list[str]:
    text, word = span.source.text, re.escape(name)
    later = re.compile(rf"^(?:(?:def|data) {word}\s|{word} (?:: |[^\n]*= ))", re.MULTILINE)
    if later.search(text, span.end):
        return [
            f"{name} is declared further on. Move it up, or put both in a mutual block. Equations "
            "see each other in any order, if nothing else stands between them."
        ]
    if name in _HABITS:
        return [_HABITS[name]]
    around = text[max(0, span.start - 40) : span.end + 1]
    if re.search(rf"\(\w+ ?: ?{word}\)\Z", around) and name.islower() and name.endswith("s"):
        return ["One colon gives a type. A list with a first item is written x :: xs."]
    if is_symbol(name):
        return look_alike(name) or suggestions(name, [*OPERATORS, *in_scope])
    if hints := suggestions(name, in_scope):
        return hints
    if LETTER.fullmatch(name):
        return [f"If it is meant as an implicit parameter, bind it: {{{name}}} or {{{name} : …}}."]
    return []
