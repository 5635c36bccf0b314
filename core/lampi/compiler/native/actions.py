"""The loop that runs IO and ST actions. It is written in the intermediate form, and compiled.

    run action rest owner io = match action with
      | bind first next => run first (next :: rest) owner io
      | pure x          => match rest with | [] => x | next :: more => run (next x) more owner io
      | readRef r       => the same, with what r holds
      …

`rest` lies in the heap, so a long chain of `bind` takes no depth. `owner` stands for this run.
"""

from __future__ import annotations

from collections.abc import Callable

from lampi.compiler import ir
from lampi.compiler.ir import Apply, Arm, Case, Const, Construct, Expression, Procedure, Variable
from lampi.compiler.ir.plans import plan_strictly
from lampi.compiler.native.emit import Function
from lampi.compiler.native.layout import DATA, REFERENCE, WORD, small
from lampi.compiler.native.llvm.writer import Word
from lampi.terms.known import CONS, JUST, NIL, UNIT_VALUE
from lampi.terms.primitive import BIND, NEW_REF, PURE, READ_REF, WRITE_REF

RUN_ACTIONS = Procedure(recursive=True)


def run_state(action: Expression) -> Expression:
    owner = Construct(JUST, [Const(0)])  # any new object will do
    return ir.Call(RUN_ACTIONS, [action, Const((NIL,)), owner, Const(False)])


def write(out: Function, reference: Word, value: Word, owner: Word) -> None:
    """Only the run that made a reference may write to it, if that is known."""
    maker = out.load(reference, 2 * WORD - DATA)
    tests = [out.compare("eq", maker, each) for each in (owner, small(0))]
    out.require(out.value(f"or i1 {tests[0]}, {tests[1]}"))
    out.store(reference, WORD - DATA, value)


def _plan() -> None:
    action, rest, owner, io = parameters = [Variable() for _ in range(4)]
    first, following, result = Variable(), Variable(), Variable()

    def run(action: Expression, rest: Expression) -> Expression:
        return ir.Call(RUN_ACTIONS, [action, rest, owner, io])

    def resume(value: Expression) -> Expression:
        function, more = Variable(), Variable()
        again = Arm(CONS, [function, more], run(Apply(function, [value]), more))
        return Case(rest, [again, Arm(NIL, [], value)])

    def simple(then: Callable[[Expression], Expression]) -> list[Arm]:
        given, new, read, content, written, value = (Variable() for _ in range(6))
        writing = ir.perform(Construct(WRITE_REF, [written, value, owner]))
        stored = Case(writing, [], then(Const((UNIT_VALUE,))))
        made = Variable()
        return [
            Arm(PURE, [given], then(given)),
            Arm(NEW_REF, [new], ir.Let(made, Construct(REFERENCE, [new, owner]), then(made))),
            Arm(READ_REF, [read], _opened(read, content, then(content))),
            Arm(WRITE_REF, [written, value], _opened(written, Variable(), stored)),
        ]

    # The usual `bind` starts with a simple action, and then what follows need not be put aside.
    at_once = simple(lambda value: run(Apply(following, [value]), rest))
    bound = Case(first, at_once, run(first, Construct(CONS, [following, rest])))
    acted = ir.Let(result, ir.perform(action), Case(result, [], resume(result)))
    on_world = Case(io, [Arm(True, [], acted)])
    body = Case(action, [Arm(BIND, [first, following], bound), *simple(resume)], on_world)
    plan_strictly(RUN_ACTIONS, parameters, body, order=range(4))


def _opened(reference: Variable, content: Variable, body: Expression) -> Expression:
    return Case(reference, [Arm(REFERENCE, [content, Variable()], body)])


_plan()
