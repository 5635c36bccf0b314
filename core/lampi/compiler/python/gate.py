"""The door from Python code to native code: when to try it, and what to do if it gives up."""

from __future__ import annotations

from lampi.compiler.ir import Procedure
from lampi.compiler.ir.operators import WORD
from lampi.compiler.ir.plans import plan_of, signature_of
from lampi.compiler.python.runtime.run import RUN
from lampi.compiler.python.runtime.thunks import Value

HOT = 30_000  # calls, which take Python a small part of the time that loading LLVM does
_CROSSING = 10  # calls that Python makes in the time that one entry takes
_MOST_CREDIT = 1000
_PAUSE = 100
_NEVER = 2**62


class Gate:
    """One for each recursive numeric procedure in each evaluation.

    The procedure counts `wait` down at every call, and tries `enter` when it is negative.
    """

    __slots__ = ("credit", "pause", "procedure", "wait")

    def __init__(self, procedure: Procedure) -> None:
        self.procedure = procedure
        self.wait = 0 if Gate in plan_of(procedure).derived else HOT
        self.pause = 1
        self.credit = _MOST_CREDIT  # entries that are too short to pay use it up

    def enter(self, *arguments: Value) -> Value | None:
        """The result for these arguments and constants, or None if Python must work it out."""
        plan = plan_of(self.procedure)
        values = [each[0] if type(each) is list else each for each in arguments]
        for value, kind in zip(values, signature_of(self.procedure).inputs, strict=True):
            if type(value) is not kind or (kind is int and value not in WORD):
                self.wait = _PAUSE
                return None
        if Gate not in plan.derived:
            try:
                from lampi.compiler.native.loader import NativeFunction
            except (ImportError, OSError):  # the `native` extra is missing, or cannot load
                self.wait = _NEVER
                return None
            plan.derived[Gate] = NativeFunction(self.procedure)
        result, calls = plan.derived[Gate].run(values, RUN.get().limits.depth)
        if result is None:
            # Wait twice as long each time, until Python does as many calls as native code wastes.
            self.pause = min(self.pause * 2, _NEVER)
            self.wait = min(self.pause, calls) + _PAUSE
        else:
            self.credit = min(self.credit + calls - _CROSSING, _MOST_CREDIT)
            if self.credit < 0:
                self.wait, self.credit = _MOST_CREDIT * _CROSSING, _MOST_CREDIT
        return result
