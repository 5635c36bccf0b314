"""The steps for primitives on scalars: a fast path if there is one, or a call of Python."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Sequence

from lampi.compiler.ir import AnyScalar, Case, Const, Expression, Kind, Operate
from lampi.compiler.ir.operators import CONVERSIONS, NUMBERS, OPERATORS, is_total
from lampi.compiler.native.arithmetic import (
    Formula,
    cheap_inputs,
    evident_kind,
    is_immediate,
    kinds_of,
)
from lampi.compiler.native.emit import Function
from lampi.compiler.native.llvm.writer import Word
from lampi.compiler.native.primitives import Operation, scalar_operation
from lampi.compiler.native.scopes import Scope
from lampi.compiler.native.steps import Branch, Do, Register, Step, TooLarge
from lampi.compiler.native.system import routine

_MOST_OPERANDS = 3
_Inputs = dict[Expression, Register]


def speculation(node: Expression) -> tuple[type, list[Expression]] | None:
    """If `node` costs less than a thunk would: the kind that it gives, and its inputs."""
    if not isinstance(node, Operate | Case):
        return None
    for kind in [evident] if (evident := evident_kind(node)) else NUMBERS:
        if (inputs := cheap_inputs(node, kind)) is not None:
            return kind, inputs
    return None


class Operations(Scope):
    @abstractmethod
    def strict(self, node: Expression, kind: type = object) -> Register: ...

    def speculate(self, node: Expression, thunk: Callable[[], Register]) -> Register:
        """Cheap arithmetic is done at once, if its inputs turn out to be evaluated."""
        if (found := speculation(node)) is None:
            return thunk()
        inputs, target = {each: self.look_up(each) for each in found[1]}, Register()
        with self.path() as slow:
            self.move(thunk(), target)
        self._try(node, found[0], inputs, slow, target)
        return target

    def operate(self, node: Operate) -> Register:
        leaves = _leaves(node)
        inputs: _Inputs = {}
        for place, leaf in enumerate(leaves):
            # The operation tests its operands, but too late if something else may fail first.
            is_last = all(self._is_ready(each) for each in leaves[place + 1 :])
            kind = object if is_last and node.kind is not float else node.kind
            inputs[leaf] = self.strict(leaf, kind)
        target, kinds = Register(_result_kind(node)), kinds_of(node)
        if kinds is None:
            return self._slowly(node, inputs, target)
        with self.path() as slow:
            self._slowly(node, inputs, target)
        variable = {
            leaf: register
            for leaf, register in inputs.items()
            if not (isinstance(leaf, Const) and is_immediate(leaf, kinds[0]))
        }
        self._try(node, kinds[1], variable, slow, target)
        return target

    def call_python(
        self, operation: Operation, operands: Sequence[Register], target: Register
    ) -> Register:
        if len(operands) > _MOST_OPERANDS:
            raise TooLarge
        address = self.module.operation(operation)

        def write(out: Function, *words: Word) -> Word:
            filled = (words * _MOST_OPERANDS)[:_MOST_OPERANDS]
            return out.call_allocating(routine("operate"), address, *filled)

        self.steps.append(Do(write, operands, target, needed=True))
        return target

    def _is_ready(self, node: Expression) -> bool:
        register = self.values.get(node) or self.captured.get(node)
        if isinstance(node, Const):
            register = self.module.constant(node.value)
        return register is not None and self.kind_of(register) is not None

    def _slowly(self, node: Expression, inputs: _Inputs, target: Register) -> Register:
        if node in inputs:
            return inputs[node]
        assert isinstance(node, Operate)
        operands = [self._slowly(each, inputs, Register()) for each in node.operands]
        return self.call_python(scalar_operation(node), operands, target)

    def _try(
        self, node: Expression, kind: type, inputs: _Inputs, slow: list[Step], target: Register
    ) -> None:
        kinds = [self.kind_of(register) for register in inputs.values()]

        def choose(out: Function, labels: Sequence[str], *words: Word) -> Word:
            given = dict(zip(inputs, zip(words, kinds, strict=True), strict=True))
            value, is_right = Formula(out, given).write(node, kind)
            out.branch(is_right, labels[0], labels[1], likely=None not in kinds)
            return value

        self.steps.append(Branch(choose, list(inputs.values()), [[], slow], target))


def _leaves(node: Operate) -> list[Expression]:
    """The operands from left to right. One that cannot fail is part of the same formula."""
    leaves: list[Expression] = []
    for operand in node.operands:
        is_part = isinstance(operand, Operate) and operand.kind is node.kind in NUMBERS
        if isinstance(operand, Operate) and is_part and _is_plain(operand):
            leaves += _leaves(operand)
        else:
            leaves.append(operand)
    return leaves


def _is_plain(node: Operate) -> bool:
    return is_total(node, node.kind) and not OPERATORS[node.primitive].compares


def _result_kind(node: Operate) -> Kind:
    if node.primitive in CONVERSIONS:
        return CONVERSIONS[node.primitive][1]
    if node.primitive in OPERATORS:
        return OPERATORS[node.primitive].result(node.kind if node.kind in NUMBERS else AnyScalar)
    return object
