"""The tokens that winding meets on the left edge of a term, and which of them pair up."""

from __future__ import annotations

from dataclasses import dataclass

from lampi.terms.core import ELIDED, App, Lam, Let, LetRec, Term
from lampi.terms.traverse import children, with_children

_MOST = 24


@dataclass(slots=True)
class Token:
    """A node of the left edge. The last token is the head."""

    term: Term
    names: tuple[str, ...]  # of the binders above it, the outermost first
    partner: int | None = None  # the place of the λ of an application, and the other way round


def tokens_of(term: Term) -> list[Token]:
    """Implicit arguments that no λ takes are left out, and so is the end of a very long edge."""
    edge = _edge(term)
    kept = [each for each in edge if each.partner is not None or not _is_implicit(each.term)]
    rest = kept.pop().term if len(kept) <= _MOST else ELIDED
    return _edge(wrap(kept[: _MOST - 1], rest))


def wrap(tokens: list[Token], head: Term) -> Term:
    """The term that has these tokens on its left edge, and then `head`."""
    for token in reversed(tokens):
        parts = [part for part, _ in children(token.term)]
        parts[0 if isinstance(token.term, App) else -1] = head
        head = with_children(token.term, parts)
    return head


def bound_by(term: Term) -> tuple[str, ...]:
    if isinstance(term, LetRec):
        return tuple(binding.name for binding in term.bindings)
    return (term.name,) if isinstance(term, Lam | Let) else ()


def _is_implicit(term: Term) -> bool:
    return isinstance(term, App) and term.implicit


def _edge(term: Term) -> list[Token]:
    tokens, pending = [Token(term, ())], []
    while isinstance(term, App | Lam | Let | LetRec):
        place, token = len(tokens) - 1, tokens[-1]
        if isinstance(term, App):
            pending.append(place)
        elif isinstance(term, Lam) and pending:
            token.partner = pending.pop()
            tokens[token.partner].partner = place
        names = token.names + bound_by(term)
        term = term.function if isinstance(term, App) else term.body
        tokens.append(Token(term, names))
    return tokens
