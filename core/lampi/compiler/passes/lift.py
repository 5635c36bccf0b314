"""Lambda lifting: a local function becomes a procedure that takes its free variables first.

It then has what a definition has: direct calls, strict arguments and loops.
"""

from __future__ import annotations

from collections.abc import Sequence

from lampi.compiler import ir
from lampi.compiler.ir import Apply, Expression, Lambda, Let, LetRec, Procedure, Variable
from lampi.terms.core import Definition

_MOST_FREE = 12  # past this, passing them at every call costs more than a closure does
_MOST_NESTED = 12  # each level walks those inside it again


def lift(code: Expression, blamed: Definition | None) -> Expression:
    return _Lifter(blamed).visit(code)


class _Lifter:
    def __init__(self, blamed: Definition | None) -> None:
        self.blamed = blamed
        self.lifted: dict[Expression, tuple[Procedure, list[Variable]]] = {}
        self.nesting = 0

    def visit(self, node: Expression) -> Expression:
        match node:
            case Variable() if node in self.lifted:
                return ir.apply(*self.lifted[node])
            case Apply() if node.function in self.lifted:
                procedure, free = self.lifted[node.function]
                return Apply(procedure, [*free, *[self.visit(each) for each in node.arguments]])
            case Let(value=Lambda() as function) if self.lift({node.variable: function}):
                return self.visit(node.body)
            case LetRec():
                bindings = dict(zip(node.variables, node.values, strict=True))
                functions = {v: f for v, f in bindings.items() if isinstance(f, Lambda)}
                if functions and self.lift(functions):
                    rest = [variable for variable in bindings if variable not in functions]
                    if not rest:
                        return self.visit(node.body)
                    node = LetRec(rest, [bindings[variable] for variable in rest], node.body)
        return ir.rebuild(node, self.visit)

    def lift(self, functions: dict[Variable, Lambda]) -> bool:
        if self.nesting == _MOST_NESTED:
            return False
        free = [each for each in self.free(list(functions.values())) if each not in functions]
        if len(free) > _MOST_FREE:
            return False
        procedures = [Procedure(blamed=self.blamed) for _ in functions]
        self.lifted.update((v, (p, free)) for v, p in zip(functions, procedures, strict=True))
        self.nesting += 1
        for procedure, function in zip(procedures, functions.values(), strict=True):
            procedure.simplified = Lambda([*free, *function.parameters], self.visit(function.body))
        self.nesting -= 1
        return True

    def free(self, functions: Sequence[Expression]) -> list[Variable]:
        bound: set[Variable] = set()
        mentioned: dict[Variable, None] = {}
        for node in ir.walk(*functions):
            bound.update(ir.binders(node))
            if node in self.lifted:
                mentioned.update(dict.fromkeys(self.lifted[node][1]))
            elif isinstance(node, Variable):
                mentioned[node] = None
        return [variable for variable in mentioned if variable not in bound]
