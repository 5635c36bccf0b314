"""Why something is not known to be total."""

from __future__ import annotations

import re

from lampi.errors import Span


class NotTotal(Exception):
    """`culprit` is the offending text, as it is likely to stand in the source, or its place."""

    def __init__(self, problem: str, culprit: str | Span | None = None, hint: str = "") -> None:
        super().__init__(problem)
        self.problem = problem
        self.culprit = culprit
        self.hints = [hint] if hint else []

    def place(self, declaration: Span) -> Span:
        """Core terms have no places, so the culprit is looked for in the text that it came from."""
        if not isinstance(self.culprit, str):
            return self.culprit or declaration
        words = r"\s+".join(map(re.escape, self.culprit.split()))
        pattern = re.compile(rf"--.*|(?<![\w'])({words})(?![\w'])")
        matches = pattern.finditer(declaration.source.text, declaration.start, declaration.end)
        found = [each for each in matches if each[1]]
        return Span(declaration.source, *found[-1].span()) if found else declaration
