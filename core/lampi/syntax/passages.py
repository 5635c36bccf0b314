"""Part of an equation as it is quoted between the lines of a calculation."""

from __future__ import annotations

from lampi.errors import Span
from lampi.limits import Limits
from lampi.syntax.blocks import unwritten
from lampi.syntax.roles import assign_roles
from lampi.syntax.tokens import scan
from lampi.syntax.vocabulary import Vocabulary
from lampi.terms.core import Clause


class _Passage(Span):
    __slots__ = ()

    @property
    def text(self) -> str:
        """On one line, with no comments, and with braces and semicolons for the indentation."""
        text = self.source.text
        if text.find("\n", self.start, self.end) < 0:
            return text[self.start : self.end]
        tokens = scan(self, Limits(), Vocabulary(None), new_operators=True)
        assign_roles(tokens)
        marks = unwritten(tokens)
        line, end = "", self.start
        for span in (token.span for token in tokens[:-1]):
            line += " " * (span.start > end) + span.text + marks.get(end := span.end, "")
        return line


def clause_of(name: str | None, left: str, guard: Span | None, body: Span) -> Clause:
    guard = guard and _Passage(guard.source, guard.start, guard.end)
    return Clause(name, left, guard, _Passage(body.source, body.start, body.end))
