"""How each variable is used, which tells the simplifier what it may move."""

from __future__ import annotations

from enum import Enum, auto

from lampi.compiler.ir import Expression, Lambda, Let, Variable, binders, children


class Use(Enum):
    ONCE = auto()
    """Its value can take its place, and no work or code is repeated."""

    SHARED = auto()


def count_uses(code: Expression) -> dict[Variable, Use]:
    """The uses of the variables that `code` binds. One that is dead has no entry."""
    uses: dict[Variable, Use] = {}
    homes: dict[Variable, Lambda | None] = {}  # the λ that each binder lies directly under
    functions: set[Variable] = set()  # moving one of these under a λ repeats no work

    def visit(node: Expression, home: Lambda | None) -> None:
        if isinstance(node, Variable):
            once = node not in uses and (node in functions or homes.get(node, node) is home)
            uses[node] = Use.ONCE if once else Use.SHARED
            return
        if isinstance(node, Lambda):
            home = node
        for variable in binders(node):
            homes[variable] = home
        if not isinstance(node, Let):
            for child in children(node):
                visit(child, home)
            return
        if isinstance(node.value, Lambda):
            functions.add(node.variable)
        visit(node.body, home)
        if node.variable in uses:
            visit(node.value, home)

    visit(code, None)
    return uses
