"""Thunks, calls of unknown functions, and the way in from Python and out again."""

from __future__ import annotations

from lampi.compiler.native.layout import (
    ALIAS,
    BUSY,
    DATA,
    FUNCTION,
    HEADER,
    NAT_SUCC,
    NAT_ZERO,
    PAUSED,
    RECORD,
    REGISTERS,
    SIZE_MASK,
    SIZE_SHIFT,
    SORT_SHIFT,
    STUCK,
    SUSPENDED,
    TAG,
    THUNK,
    WORD,
    header,
)
from lampi.compiler.native.llvm.dialect import (
    Code,
    cpu,
    give,
    jump,
    leave,
    load,
    push,
    run,
    start,
    store,
)

_NUMERAL = header(SUSPENDED, 3)


def resume() -> None:
    """Python's way in. It makes the call that lies on the stack as `*values, point, code`."""
    code = load(run.sp, -1)
    point = load(run.sp, -2)
    sp = run.sp - (2 + _values_at(point)) * WORD
    run.sp = sp
    start(code, point, load(sp, 0), load(sp, 1), load(sp, 2), load(sp, 3), load(sp, 4))


def stop(value: int) -> Code:
    """The only way out. The point says why. All that is left to do is on our own stack."""
    run.sp = cpu.sp
    run.hp = cpu.hp
    run.limit = cpu.limit
    run.reason = cpu.point
    run.value = value
    leave()


def pause(a: int, b: int, c: int, d: int, e: int) -> Code:
    """`run.code` has met a limit. Save its call, so that Python can collect, or take a signal."""
    push(a, b, c, d, e)
    cpu.sp -= (REGISTERS - _values_at(cpu.point)) * WORD
    push(cpu.point, run.code)
    jump(stop, PAUSED, 0)


def _values_at(point: int) -> int:
    if point & 1:
        return 1
    if point > 2 * REGISTERS:
        return REGISTERS
    return point >> 1


def force(value: int) -> Code:
    """Evaluate what may be a thunk."""
    while value & TAG == THUNK:
        code = load(value, 1)
        if code & TAG != THUNK or load(value, 0) == ALIAS:
            value = code
        elif load(value, 0) == BUSY:  # it needs itself, or is a type: the machine will say which
            jump(stop, STUCK, 0)
        elif cpu.hp > cpu.limit or cpu.sp > run.stack_limit:
            run.code = force
            jump(pause, 2, value)
        else:
            # The code reads what was captured at once, before there can be a collection.
            if load(cpu.sp, -1) == update:
                # Another thunk waits for the very same value. One frame does for both, so a
                # loop through thunks takes no stack.
                store(value, 0, ALIAS)
                store(value, 1, load(cpu.sp, -3))
            else:
                store(value, 0, BUSY)
                push(value, 1, update)
            jump(code, 2, value)
    give(value)


def update(value: int) -> Code:
    cpu.sp -= 3 * WORD
    store(load(cpu.sp, 0), 1, value)
    give(value)


def select(thunk: int) -> Code:
    """The code of a `SELECTOR`."""
    push(load(thunk, 3), load(thunk, 4), 1, selected)
    jump(force, 2, load(thunk, 2))


def selected(subject: int) -> Code:
    cpu.sp -= 4 * WORD
    if subject & TAG != DATA or load(subject - DATA, 0) != load(cpu.sp, 0):
        jump(stop, STUCK, 0)
    jump(force, 2, load(subject - DATA, load(cpu.sp, 1) >> 1))


def project(record: int, label: int) -> Code:
    """A field of a record, found by its label."""
    if record & TAG == DATA and load(record - DATA, 0) >> SORT_SHIFT == RECORD:
        labels = load(record - DATA, 1)
        place = 0
        while load(labels, place):
            if load(labels, place) == label >> 1:
                jump(force, 2, load(record - DATA, 2 + place))
            place += 1
    jump(stop, STUCK, 0)


def numeral(thunk: int) -> Code:
    """The code of a thunk that holds an Int, and stands for that Nat."""
    number = load(thunk, 2) >> 1
    if not number:
        give(NAT_ZERO)
    rest = cpu.hp
    cpu.hp += 5 * WORD
    store(rest, 0, _NUMERAL)
    store(rest, 1, numeral)
    store(rest, 2, 2 * number - 1)
    store(rest, 3, NAT_SUCC)
    store(rest, 4, rest)
    give(rest + 3 * WORD + DATA)


def mismatch(function: int, a: int, b: int, c: int, d: int) -> Code:
    """A function jumps here when it is not given as many arguments as it takes."""
    arity = load(function - FUNCTION, 0) >> SORT_SHIFT
    given = (cpu.point >> 1) - 1
    if given > arity:  # the rest wait in a frame, for the function that the first ones give
        rest = cpu.sp
        push(a, b, c, d)
        cpu.sp = rest
        push(load(rest, arity), load(rest, arity + 1), load(rest, arity + 2))
        cpu.sp = rest + (given - arity) * WORD
        push(2 * (given - arity) + 1, apply_to_rest)
        jump(load(function - FUNCTION, 1), 2 * (arity + 1), function, a, b, c, d)
    made = cpu.hp  # a partial application holds them until there are enough
    cpu.hp += (3 + given) * WORD
    store(made, 0, (arity - given) << SORT_SHIFT | (3 + given) << SIZE_SHIFT | HEADER)
    store(made, 1, partial)
    store(made, 2, function)
    store(made, 3, a)
    store(made, 4, b)
    store(made, 5, c)
    give(made + FUNCTION)


def apply_to_rest(function: int) -> Code:
    given = cpu.point >> 1
    sp = cpu.sp - (given + 2) * WORD
    cpu.sp = sp
    if function & TAG != FUNCTION:
        jump(stop, STUCK, 0)
    code = load(function - FUNCTION, 1)
    jump(code, 2 * (given + 1), function, load(sp, 0), load(sp, 1), load(sp, 2))


def partial(itself: int, a: int, b: int, c: int, d: int) -> Code:
    """The code of a partial application. It lines up all the arguments above the stack."""
    held = itself - FUNCTION
    if cpu.point != 2 * ((load(held, 0) >> SORT_SHIFT) + 1):
        jump(mismatch, cpu.point, itself, a, b, c, d)
    count = size_of(load(held, 0)) - 3
    sp = cpu.sp
    push(load(held, 3), load(held, 4), load(held, 5))
    cpu.sp = sp + count * WORD
    push(a, b, c)
    cpu.sp = sp
    function = load(held, 2)
    code = load(function - FUNCTION, 1)
    jump(code, cpu.point + 2 * count, function, load(sp, 0), load(sp, 1), load(sp, 2), load(sp, 3))


def size_of(header: int) -> int:
    return header >> SIZE_SHIFT & SIZE_MASK


def ahead(thunk: int) -> Code:
    """Evaluate a new thunk of arithmetic that is sure to be needed, if its inputs are ready.

    Then an accumulator builds no chain. The thunk stays whole meanwhile: if the work fails or goes
    on too long, Python cuts the stack back to `run.ahead`, and errors keep their lazy order.
    """
    place = size_of(load(thunk, 0)) - 1
    while place > 1:
        captured = load(thunk, place)
        if captured & TAG == THUNK and load(captured, 1) & TAG == THUNK:
            give(thunk)
        place -= 1
    if run.ahead < 0:
        give(thunk)
    if not run.ahead:
        push(thunk)
        run.ahead = cpu.sp
        run.age = 0
        push(1, arrived)
    push(thunk, 1, update)
    jump(load(thunk, 1), 2, thunk)


def arrived(value: int) -> Code:
    cpu.sp -= 3 * WORD
    run.ahead = 0
    give(value)
