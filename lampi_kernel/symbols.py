"""The symbols that Tab makes of a backslash and a name, as in LaTeX and Agda."""

from __future__ import annotations

import string
import unicodedata

_SYNTAX = {
    "λ": "lambda lam Gl fun",
    "Π": "Pi",
    "∀": "forall all",
    "→": "to rightarrow -> r",
    "←": "gets leftarrow <-",
    "⇒": "Rightarrow =>",
    "★": "star bigstar *",
    "×": "times x",
    "≤": "le leq <=",
    "≥": "ge geq >=",
    "≠": "ne neq",
    "∷": "::",
    "∘": "circ",
    "′": "prime",
    "ℓ": "ell",
}
_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa mu nu xi pi rho sigma tau upsilon "
    "phi chi psi omega Gamma Delta Theta Xi Sigma Phi Psi Omega"
)
_OLDER_DOUBLE_STRUCK = "CHNPQRZ"  # in Unicode before the other letters, under other names


def _greek(name: str) -> str:
    return unicodedata.lookup(f"GREEK {'SMALL' if name.islower() else 'CAPITAL'} LETTER {name}")


def _double_struck(letter: str) -> str:
    block = "" if letter in _OLDER_DOUBLE_STRUCK else "MATHEMATICAL "
    return unicodedata.lookup(f"{block}DOUBLE-STRUCK CAPITAL {letter}")


def _scripts(mark: str, plain: str, small: str) -> dict[str, str]:
    return {mark + name: symbol for name, symbol in zip(plain, small, strict=True)}


SYMBOLS: dict[str, str] = {
    **{name: symbol for symbol, names in _SYNTAX.items() for name in names.split()},
    **{name: _greek(name) for name in _GREEK.split()},
    "Lambda": "Λ",
    **_scripts("_", "0123456789aehijklmnoprstuvx", "₀₁₂₃₄₅₆₇₈₉ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ"),
    **_scripts("^", "0123456789in", "⁰¹²³⁴⁵⁶⁷⁸⁹ⁱⁿ"),
    **{f"bb{letter}": _double_struck(letter) for letter in string.ascii_uppercase},
    **{f"b{letter}": _double_struck(letter) for letter in string.ascii_uppercase},
}


def symbols_for(typed: str) -> dict[str, str]:
    """Each symbol that `typed` may stand for, with a name of it. A whole name has one symbol."""
    names = [typed] if typed in SYMBOLS else [name for name in SYMBOLS if name.startswith(typed)]
    found: dict[str, str] = {}
    for name in names:
        found.setdefault(SYMBOLS[name], name)
    return found
