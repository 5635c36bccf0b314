"""The outside world as primitives see it. A notebook or a stepper supplies its own."""

from __future__ import annotations

import sys
from collections.abc import Sequence

from lampi.errors import LampiError
from lampi.terms.core import Term
from lampi.terms.primitive import Primitive


class World:
    def call(self, primitive: Primitive, arguments: Sequence[Term]) -> Term:
        """Run a primitive that takes terms. An action is given this world as well."""
        assert primitive.function is not None
        result: Term = primitive.function(*([self] if primitive.action else []), *arguments)
        return result

    def write(self, text: str) -> None:
        sys.stdout.write(text)
        sys.stdout.flush()

    def read_line(self) -> str:
        line = sys.stdin.readline()
        if not line:
            raise LampiError("runtime", "readLine reached the end of the input.")
        return line.rstrip("\r\n")
