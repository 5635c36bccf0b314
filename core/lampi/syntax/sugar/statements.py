"""The statements of a `do` block, with their patterns turned into matches."""

from __future__ import annotations

from collections.abc import Sequence

from lampi.errors import LampiError, Span
from lampi.syntax import tree
from lampi.syntax.sugar.parts import arm, fresh
from lampi.terms.nodes import immutable


@immutable
class Generator(tree.Node):
    """`pattern : type <- source`"""

    pattern: tree.Pattern
    type: tree.Expression | None
    source: tree.Expression

    @property
    def name(self) -> tree.Name | None:
        """The pattern, if it is a name alone."""
        if isinstance(self.pattern, tree.NamePattern) and not self.pattern.arguments:
            return tree.Name(self.pattern.span, self.pattern.name)
        return None


Statement = Generator | tree.Group | tree.Expression


def do(span: Span, statements: Sequence[Statement]) -> tree.Do:
    if isinstance(last := statements[-1], Generator | tree.Group):
        name = last.name if isinstance(last, Generator) else last.bindings[-1].name
        hint = f"Add a last statement, such as pure {name.name if name else '()'}."
        problem = "A do block must end with an action, not with a binding."
        raise LampiError("syntax", problem, last.span, hints=[hint])
    later: list[tree.Bind | tree.Binding] = []  # those between here and `last`, backwards

    def rest(last: tree.Expression) -> tree.Expression:
        return tree.Do(span, tuple(reversed(later)), last) if later else last

    for each in reversed(statements[:-1]):
        if isinstance(each, tree.Group) and each.recursive:
            last, later = tree.Let(span, each.bindings, rest(last), True), []
        elif isinstance(each, tree.Group):
            later += reversed(each.bindings)
        elif not isinstance(each, Generator):
            later.append(tree.Bind(each.span, tree.Name(each.span, "_"), None, each))
        else:
            if (name := each.name) is None:
                name = tree.Name(each.pattern.span, fresh("result", span))
                last, later = tree.Match(name.span, (name,), (arm(each.pattern, rest(last)),)), []
            later.append(tree.Bind(each.span, name, each.type, each.source))
    return tree.Do(span, tuple(reversed(later)), last)
