"""Runs native code, and shows its values to Python in the form that the Python back end has.

So both back ends share the code that reads results and calls primitives. Native code never calls
back into an evaluation: it stops, and says what it needs.
"""

from __future__ import annotations

from collections import Counter

from lampi.compiler.ir import Labels, Procedure, Request
from lampi.compiler.native import layout
from lampi.compiler.native.actions import RUN_ACTIONS
from lampi.compiler.native.heap import FLOATS, HEAP, OBJECTS, WORDS, Heap, index
from lampi.compiler.native.layout import DATA, DONE, PAUSED, REQUEST, TAG, TAGS, THUNK, WORD
from lampi.compiler.native.link import link
from lampi.compiler.native.module import Compiled, slot_of
from lampi.compiler.native.primitives import spell
from lampi.compiler.native.system import routine, system
from lampi.compiler.python.runtime.data import numeral
from lampi.compiler.python.runtime.effects import call_world, is_action
from lampi.compiler.python.runtime.run import RUN
from lampi.compiler.python.runtime.thunks import Reference, Thunk, Unsupported, Value, unsupported
from lampi.errors import LampiError
from lampi.limits import Limits
from lampi.terms.core import Definition
from lampi.terms.known import NIL

_FUNCTION = ((),)
_SAMPLE = 8000  # words of the stack, the innermost
_PATIENCE = 500  # pauses before work ahead of need is first dropped


class Driver:
    """One evaluation of `main`. It must be closed, on the thread that made it."""

    def __init__(
        self, main: Procedure, code: dict[Procedure, Compiled], limits: Limits, stressed: bool
    ) -> None:
        self._code, self._patience = code, _PATIENCE
        self._force, self._stop = routine("force"), routine("stop")
        self._numeral = routine("numeral")
        constants = {each: code[each] for each in code if not each.arity}
        slots = {each: slot_of(each) for compiled in code.values() for each in compiled.shared}
        size = sum(2 + len(compiled.captures) for compiled in constants.values())
        self._heap = heap = Heap(limits, size, max(slots.values(), default=0) + 1, stressed)
        self._token = HEAP.set(heap)
        thunks = self._make_thunks(constants)
        for constant, slot in slots.items():
            heap.constants[slot] = thunks[constant]
        self._main = [heap.root(thunks[main])]

    def close(self) -> None:
        HEAP.reset(self._token)
        self._heap.close()

    def result(self, run_action: bool) -> tuple[Value, bool]:
        """The value, and whether it is what an action gave."""
        word = self._call(self._force, self._main.pop().word)
        if not (run_action and is_action(self._value(word))):
            return self._value(word), False
        self._code = self._code | link(RUN_ACTIONS)
        given = word, layout.opening(NIL, 0)[0], layout.small(1), layout.TRUE
        return self._value(self._call(self._code[RUN_ACTIONS].address, *given)), True

    def _make_thunks(self, constants: dict[Procedure, Compiled]) -> dict[Procedure, int]:
        run, thunks = self._heap.run, {}
        for constant, compiled in constants.items():
            thunks[constant] = run.hp
            run.hp += (2 + len(compiled.captures)) * WORD
        for constant, compiled in constants.items():
            header = layout.header(layout.SUSPENDED, 2 + len(compiled.captures))
            words = header, compiled.address, *[thunks[each] for each in compiled.captures]
            for place, word in enumerate(words, index(thunks[constant])):
                WORDS[place] = word
        return thunks

    def _call(self, code: int, *values: int) -> int:
        """Run code to its end. A primitive that reads its arguments comes here again meanwhile."""
        heap, run = self._heap, self._heap.run
        depth = run.sp - heap.stack.start
        heap.push(DONE, self._stop, *values, 2 * len(values), code)
        try:
            while True:
                try:
                    if self._go_on():
                        value: int = run.value
                        return value
                except (LampiError, Unsupported):
                    if run.ahead <= 0:
                        raise
                    self._drop_work_ahead()
                    run.ahead = -1  # the program is bound to fail
        except BaseException as error:
            if (state := RUN.get()).error is not error:
                state.error, state.busiest = error, self._busiest()
            error.with_traceback(None)
            raise
        finally:
            run.sp = heap.stack.start + depth

    def _go_on(self) -> bool:
        heap, run = self._heap, self._heap.run
        if run.hp > run.limit or run.sp > run.stack_limit or run.reason == PAUSED:
            heap.make_room()
        system().resume(heap.address)
        if run.reason == PAUSED:
            run.age += 1
            if run.ahead > 0 and run.age > self._patience:
                self._patience *= 8
                self._drop_work_ahead()
        elif run.reason == REQUEST:
            self._serve(self._value(run.value))
        elif run.reason != DONE:
            raise Unsupported
        else:
            return True
        return False

    def _drop_work_ahead(self) -> None:
        """Return from the outermost `ahead` with its thunk, which is still as it was made."""
        run = self._heap.run
        run.sp, run.ahead = run.ahead - WORD, 0
        point, code, thunk = WORDS[index(run.sp) - 2 : index(run.sp) + 1]
        self._heap.push(thunk, point, code)

    def _serve(self, call: Value) -> None:
        heap, run = self._heap, self._heap.run
        if type(call) is not tuple or not isinstance(call[0], Request):
            raise Unsupported
        # Work ahead of need can be dropped only by the `_call` that began it.
        ahead = run.ahead - heap.stack.start if run.ahead > 0 else None
        run.ahead = min(run.ahead, 0)
        try:
            answer = spell(call_world(call[0], call[1:]))
        finally:
            if ahead is not None and not heap.is_broken:
                run.ahead, run.age = heap.stack.start + ahead, -(2**62)
        heap.push(system().from_python(heap.address, answer), 2, self._force)

    def _value(self, word: int) -> Value:
        """An evaluated word. Its fields become thunks of Python's, which call `_evaluate`."""
        if word & 1:
            return word >> 1
        if word & TAG == layout.HEADER:
            return word == layout.TRUE if word in (layout.TRUE, layout.FALSE) else (TAGS[word],)
        if word & TAG != DATA:
            return _FUNCTION
        header = WORDS[place := index(word)]
        if header == layout.FLOAT:
            return FLOATS[place + 1]
        if header in (layout.BIG, layout.TEXT):
            return OBJECTS[place + 1]
        if header == layout.REFERENCE:
            return Reference(None)
        fields = WORDS[place + 1 : place + layout.size_of(header)]
        tag = TAGS[fields[0] if header >> layout.SORT_SHIFT == layout.RECORD else header]
        return tag, *[self._field(each) for each in fields[isinstance(tag, Labels) :]]

    def _field(self, word: int) -> Value:
        if word & 1:
            return word >> 1
        if word & TAG == THUNK and WORDS[index(word) + 1] == self._numeral:
            return numeral((WORDS[index(word) + 2] >> 1) + 1)[1]
        return [None, self._evaluate, self._heap.root(word)]

    def _evaluate(self, thunk: Thunk) -> Value:
        word = thunk[2].word
        thunk[1:] = [unsupported]
        return self._value(self._call(self._force, word) if word & TAG == THUNK else word)

    def _busiest(self) -> Definition | None:
        """The definition with the most frames among the innermost."""
        heap, blamed = self._heap, dict[int, Definition]()
        for module in {compiled.module for compiled in self._code.values()}:
            blamed |= module.blamed
        top = index(heap.run.sp)
        words = WORDS[max(top - _SAMPLE, index(heap.stack.start)) : top]
        counts = Counter(blamed[word] for word in reversed(words) if word in blamed)
        return max(counts, key=counts.__getitem__, default=blamed.get(heap.run.code))
