"""The simplifier: β-reduce, inline, and drop what is dead, without ever repeating work.

It rewrites from the outside in and carries pending arguments along, unsimplified, so that each
expression is visited once, where it ends up. Its output has fresh variables throughout.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from lampi.compiler import ir
from lampi.compiler.ir import Case, Const, Expression, Lambda, Let, Procedure, Variable
from lampi.compiler.ir.operators import fold_constants
from lampi.compiler.passes.dictionaries import copy_for, is_dictionary
from lampi.compiler.passes.occurrences import Use, count_uses
from lampi.compiler.passes.specialise import specialisable

_ROUNDS = 4
_UNFOLDINGS = 3  # of a function inside itself
_SMALL = 30  # nodes in a function that is always worth inlining
_MEDIUM = 150  # and in one that is, when it is given a function
_BUDGET = 1500  # nodes that one round may inline, which also stops Ω

Prepare = Callable[[Procedure], Expression | None]
"""Gives a procedure's simplified code, or None while that is being made."""


@dataclass(slots=True)
class Scope:
    """One copy of some code: how it uses its variables, and what they stand for in this copy."""

    uses: dict[Variable, Use]
    values: dict[Variable, Argument]


@dataclass(slots=True)
class Suspended:
    expression: Expression
    scope: Scope


Argument = Suspended | Expression
"""Input that is still to be simplified, or an atom of the output."""


def simplify(code: Expression, prepare: Prepare) -> Expression:
    for _ in range(_ROUNDS):
        simplifier = _Simplifier(prepare)
        code = simplifier.copy(code, [])
        if not simplifier.changed:
            break
    return code


class _Simplifier:
    def __init__(self, prepare: Prepare) -> None:
        self.prepare = prepare
        self.budget = _BUDGET
        self.changed = False
        self.repeated = False  # under a λ; code that runs once gains nothing by inlining
        self.inside: list[Expression] = []  # what is being inlined
        self.functions: dict[Variable, Lambda] = {}  # output variables bound to a λ

    def copy(self, code: Expression, pending: list[Argument]) -> Expression:
        return self.visit(code, Scope(count_uses(code), {}), pending)

    def visit(self, node: Expression, scope: Scope, pending: list[Argument]) -> Expression:
        """`node` applied to the `pending` arguments, of which the last comes first."""
        match node:
            case Variable():
                return self.resume(scope.values.get(node, node), pending)
            case ir.Apply():
                pending += [Suspended(each, scope) for each in reversed(node.arguments)]
                return self.visit(node.function, scope, pending)
            case Procedure():
                return self.call(node, pending)
            case Lambda():
                return self.function(node, scope, pending)
            case Let():
                lets = self.bind(node.variable, Suspended(node.value, scope), scope)
                return ir.under(lets, self.visit(node.body, scope, pending))
            case ir.LetRec():
                variables = self.rename(node.variables, scope)
                values = [self.visit(value, scope, []) for value in node.values]
                return ir.LetRec(variables, values, self.visit(node.body, scope, pending))
            case Case():
                return self.case(node, scope, pending)
            case ir.Construct():
                node = ir.construct(node.tag, [self.visit(f, scope, []) for f in node.fields])
            case ir.Operate() | ir.Support():
                node = fold_constants(ir.rebuild(node, lambda child: self.visit(child, scope, [])))
        return self.applied(node, pending)

    def resume(self, argument: Argument, pending: list[Argument]) -> Expression:
        if isinstance(argument, Suspended):
            return self.visit(argument.expression, argument.scope, pending)
        return self.call(argument, pending)

    def applied(self, function: Expression, pending: list[Argument]) -> Expression:
        return ir.apply(function, [self.resume(each, []) for each in reversed(pending)])

    def rename(self, variables: Sequence[Variable], scope: Scope) -> list[Variable]:
        renamed = [Variable() for _ in variables]
        scope.values.update(zip(variables, renamed, strict=True))
        return renamed

    def function(self, node: Lambda, scope: Scope, pending: list[Argument]) -> Expression:
        given, missing = node.parameters[: len(pending)], node.parameters[len(pending) :]
        lets = []
        for parameter in given:
            lets += self.bind(parameter, pending.pop(), scope, shared=bool(missing))
        if not missing:
            return ir.under(lets, self.visit(node.body, scope, pending))
        repeated, self.repeated = self.repeated, True
        function = ir.abstract(self.rename(missing, scope), self.visit(node.body, scope, []))
        self.repeated = repeated
        return ir.under(lets, function)

    def bind(
        self, variable: Variable, argument: Argument, scope: Scope, shared: bool = False
    ) -> list[tuple[Variable, Expression]]:
        """Give `variable` its meaning, and return the bindings that must stay for that.

        `shared` says that every use lies under a λ, whatever the count of uses says.
        """
        use = scope.uses.get(variable)
        if use is None:
            self.changed = True
            return []
        if use is Use.ONCE and not shared:
            scope.values[variable] = argument
            return []
        value, lets = _float(self.resume(argument, []))
        if isinstance(value, Variable | Const | Procedure):
            scope.values[variable] = value
            return lets
        scope.values[variable] = renamed = Variable()
        if isinstance(value, Lambda):
            self.functions[renamed] = value
        return [*lets, (renamed, value)]

    def call(self, atom: Expression, pending: list[Argument]) -> Expression:
        code = self.functions.get(atom) if isinstance(atom, Variable) else None
        if isinstance(atom, Procedure):
            found = self.prepare(atom)
            if isinstance(found, Const) or (isinstance(found, Procedure) and found.arity):
                return self.call(found, pending)
            code = found if isinstance(found, Lambda) else None
            if code and (copy := self.with_dictionaries(atom, code, pending)):
                return self.call(copy, pending)
        if (
            code is None
            or not pending
            or self.budget <= 0
            or self.inside.count(atom) == _UNFOLDINGS
        ):
            return self.applied(atom, pending)
        known = [self.is_function(each) for each in pending[: -len(code.parameters) - 1 : -1]]
        size = ir.size(code, _MEDIUM)
        if size > _MEDIUM:
            code = None
        elif isinstance(atom, Procedure) and atom.recursive:
            code = specialisable(atom, code, known)
        elif not any(known) and not (size <= _SMALL and self.repeated and _has_no_loop(code)):
            code = None
        if code is None:
            return self.applied(atom, pending)
        self.budget -= size
        self.changed = True
        self.inside.append(atom)
        inlined = self.copy(code, pending)
        self.inside.pop()
        return inlined

    def with_dictionaries(
        self, procedure: Procedure, code: Lambda, pending: list[Argument]
    ) -> Procedure | None:
        """A copy for the dictionaries among the arguments, which are taken out of `pending`."""
        given = pending[: -len(code.parameters) - 1 : -1]
        fixed = [self.as_fixed(each) for each in given]
        while fixed and not isinstance(fixed[-1], Procedure):
            fixed.pop()
        if copy := copy_for(procedure, code, fixed):
            self.changed = True
            others = [each for each, value in zip(given, fixed, strict=False) if value is None]
            pending[len(pending) - len(fixed) :] = reversed(others)
        return copy

    def as_fixed(self, argument: Argument) -> Const | Procedure | None:
        """The argument, if it is evidently a dictionary or an erased type."""
        while isinstance(argument, Suspended):
            node, values = argument.expression, argument.scope.values
            argument = values.get(node, node) if isinstance(node, Variable) else node
        if isinstance(argument, Procedure) and is_dictionary(self.prepare(argument)):
            return argument
        return argument if isinstance(argument, Const) and argument.value is ir.OPAQUE else None

    def is_function(self, argument: Argument) -> bool:
        """Whether an argument is evidently a function whose code is known."""
        scope, given = Scope({}, {}), 0
        while True:
            if isinstance(argument, Suspended):
                scope = argument.scope
                argument = argument.expression
            elif isinstance(argument, ir.Apply):
                given += len(argument.arguments)
                argument = argument.function
            elif isinstance(argument, Variable) and argument in scope.values:
                argument, scope = scope.values[argument], Scope({}, {})
            else:
                break
        if isinstance(argument, Procedure):
            return self.prepare(argument) is not None and argument.arity > given
        code = self.functions.get(argument) if isinstance(argument, Variable) else argument
        return isinstance(code, Lambda) and len(code.parameters) > given

    def case(self, node: Case, scope: Scope, pending: list[Argument]) -> Expression:
        scrutinee, lets = _inside_lets(self.visit(node.scrutinee, scope, []))
        known = self.prepare(scrutinee) if isinstance(scrutinee, Procedure) else None
        if (chosen := _choose(node, known if is_dictionary(known) else scrutinee)) is not None:
            arm, fields = chosen
            self.changed = True
            for variable, field in zip(arm.variables, fields, strict=True):
                is_atom = isinstance(field, Variable | Const | Procedure)
                scope.values[variable] = field if is_atom else (renamed := Variable())
                lets += [] if is_atom else [(renamed, field)]
            return ir.under(lets, self.visit(arm.body, scope, pending))
        # With one way to go, the arguments can go inside, where they may meet a λ.
        inside, pending = (pending, []) if len(node.bodies) == 1 else ([], pending)
        arms = []
        for arm in node.arms:
            variables = self.rename(arm.variables, scope)
            arms.append(ir.Arm(arm.tag, variables, self.visit(arm.body, scope, [*inside])))
        default = node.default and self.visit(node.default, scope, inside)
        return ir.under(lets, self.applied(Case(scrutinee, arms, default, node.checked), pending))


def _has_no_loop(code: Expression) -> bool:
    return not any(isinstance(node, ir.LetRec) for node in ir.walk(code))


def _inside_lets(value: Expression) -> tuple[Expression, list[tuple[Variable, Expression]]]:
    lets: list[tuple[Variable, Expression]] = []
    while isinstance(value, Let) and len(lets) < _SMALL:
        lets.append((value.variable, value.value))
        value = value.body
    return value, lets


def _float(value: Expression) -> tuple[Expression, list[tuple[Variable, Expression]]]:
    """Take a few lets out from around a function, which then needs no thunk."""
    inner, lets = _inside_lets(value)
    return (inner, lets) if isinstance(inner, Lambda) else (value, [])


def _choose(node: Case, scrutinee: Expression) -> tuple[ir.Arm, Sequence[Expression]] | None:
    """The arm that an evident value takes, and that value's fields."""
    fields: Sequence[Expression]
    match scrutinee:
        case ir.Construct():
            tag, fields = scrutinee.tag, scrutinee.fields
        case Const(tuple((tag, *values))):
            fields = [Const(value) for value in values]
        case Const(int(tag) | float(tag) | str(tag)):
            fields = []
        case _:
            return None
    for arm in node.arms:
        if arm.tag is tag:
            return arm, fields
    return (ir.Arm(None, [], node.default), []) if node.default else None
