"""Python's objects as values. Text and large Ints stay Python's, and so does the work on them.

Native code holds the interpreter's lock, so it can call Python's C interface.
"""

from __future__ import annotations

from lampi.compiler.native.layout import (
    BIG,
    DATA,
    FALSE,
    FLOAT,
    SLICE,
    SORT_SHIFT,
    SUSPENDED,
    TAG,
    TEXT,
    TRUE,
    WORD,
    header,
    small,
)
from lampi.compiler.native.llvm.dialect import Code, api, cpu, jump, load, new_float, run, store
from lampi.compiler.native.llvm.writer import field
from lampi.compiler.native.runtime.control import force

_TYPE = object.__basicsize__ // WORD - 1  # the word of a Python object that points to its type
_ARGUMENTS = field("first")
_PACKED, _ZERO = header(SUSPENDED, 3), small(0)
_OVERHEAD = 64  # bytes that even the least Python object takes


def operate(operation: int, a: int, b: int, c: int) -> int:
    """Call a primitive on values, or give 0 if Python raises. See `primitives.Operation`."""
    count = load(operation, 0)
    run.first = to_python(a)
    run.second = to_python(b)
    if count == 3:
        run.third = to_python(c)
    function = load(operation, 1)
    kind = load(run.first, _TYPE)
    is_usual = 0
    if kind == load(operation, 3) or kind == load(operation, 4):
        is_usual = (a | b | load(operation, 5)) & 1
    if is_usual and b != _ZERO and kind == load(run.second, _TYPE):
        function = load(operation, 2)
    result = api.PyObject_Vectorcall(function, run + _ARGUMENTS, count, 0)
    api.Py_DecRef(run.first)
    api.Py_DecRef(run.second)
    if count == 3:
        api.Py_DecRef(run.third)
    if not result:
        return 0
    value = from_python(result)
    api.Py_DecRef(result)
    return value


def to_python(value: int) -> int:
    """A new reference. What is no scalar becomes None, which every primitive refuses."""
    made: int = api._Py_NoneStruct
    if value & 1:
        made = api.PyLong_FromLongLong(value >> 1)
    elif value & TAG == DATA and load(value - DATA, 0) == FLOAT:
        made = new_float(load(value - DATA, 1))
    else:
        if value & TAG == DATA and (load(value - DATA, 0) == BIG or load(value - DATA, 0) == TEXT):
            made = load(value - DATA, 1)
        api.Py_IncRef(made)
    if not made:  # there was no memory, and Python has noted that
        made = api._Py_NoneStruct
        api.Py_IncRef(made)
    return made


def from_python(thing: int) -> int:
    """The value of a scalar. `(word,)` is that very word, and a longer tuple spells an object."""
    kind = load(thing, _TYPE)
    if kind == api.PyLong_Type:
        bits = api._PyLong_NumBits(thing)
        if bits > 62:
            return handle(BIG, thing, bits >> 3)
        number: int = api.PyLong_AsLongLong(thing)
        return 2 * number + 1
    if thing == api._Py_TrueStruct:
        return TRUE
    if thing == api._Py_FalseStruct:
        return FALSE
    if kind == api.PyFloat_Type:
        return allocate(FLOAT, load(thing, _TYPE + 1), 0) + DATA
    if kind == api.PyUnicode_Type or kind == api.PyBytes_Type:
        return handle(TEXT, thing, api.PyObject_Size(thing))
    if kind != api.PyTuple_Type:
        return handle(TEXT, thing, 0)
    if api.PyTuple_Size(thing) == 1:
        word: int = api.PyLong_AsLongLong(api.PyTuple_GetItem(thing, 0))
        return word
    return allocate(_PACKED, unpack, handle(TEXT, thing, 0))


def unpack(thunk: int) -> Code:
    """The code of a thunk for a tuple. Taken a level at a time, none needs much room."""
    items = load(load(thunk, 2) - DATA, 1)
    size = api.PyTuple_Size(items)
    made = cpu.hp
    run.hp = made + size * WORD
    while size:
        size -= 1
        store(made, size, from_python(api.PyTuple_GetItem(items, size)))
    cpu.hp = run.hp
    if load(made, 0) >> SORT_SHIFT != SUSPENDED:
        made += DATA
    jump(force, 2, made)


def handle(header: int, thing: int, size: int) -> int:
    """The size of the object brings the next collection nearer, as if it were in our heap."""
    api.Py_IncRef(thing)
    made = allocate(header, thing, run.handles)
    run.handles = made + 1
    run.outside += size + _OVERHEAD
    if run.outside > SLICE:
        run.stack_limit = 0
    return made + DATA


def allocate(header: int, first: object, second: int) -> int:
    made: int = run.hp
    run.hp = made + 3 * WORD
    store(made, 0, header)
    store(made, 1, first)
    store(made, 2, second)
    return made
