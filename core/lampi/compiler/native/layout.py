"""How values lie in memory. Generated code, the run-time system and Python all go by this.

A value is a word of 64 bits, whose three low bits say what it is:

| bits | it is | which points to |
| --- | --- | --- |
| `xx1` | an Int of 63 bits | |
| `100` | a constructor with no fields: just its header | |
| `010` | data | `header, *fields` |
| `110` | a function | `header, code, *captured` |
| `000` | a thunk | `header, code, *captured`; its value later takes the place of its code |

Code lies at a multiple of 8, so a thunk is evaluated if its word 1 ends in anything but `000`.

The stack is a row of frames, `*saved values, point, code`. To return is to jump to that code, which
goes on at that point. Every word of a frame or an object says by itself whether the collector must
follow it, so neither needs a map.
"""

from __future__ import annotations

import ctypes
from itertools import count

from lampi.compiler.ir import Labels
from lampi.terms.known import SUCC, ZERO

WORD = 8  # bytes
TAG = 7
THUNK, DATA, HEADER, FUNCTION = 0, 2, 4, 6
SMALL = range(-(2**62), 2**62)

SORT_SHIFT, SIZE_SHIFT = 24, 3
SIZE_MASK = (1 << SORT_SHIFT - SIZE_SHIFT) - 1


def header(sort: int, size: int) -> int:
    """`size` counts words, the header's too. The sort of a function is its arity."""
    return sort << SORT_SHIFT | size << SIZE_SHIFT | HEADER


def small(number: int) -> int:
    return 2 * number + 1


SUSPENDED, RECORD = 0, 1  # sorts whose size varies. Word 1 of a record points to its labels.
BUSY = header(2, 2)  # a thunk that is being evaluated, and so keeps nothing alive
ALIAS = header(3, 2)  # a thunk whose value is that of the thunk in its word 1
SELECTOR = header(4, 5)  # a thunk for a field: code, subject, the subject's header, place
FLOAT = header(5, 2)  # the bits
BIG = header(6, 3)  # a handle: a Python int, and a link to the handle made before it
TEXT = header(7, 3)  # a handle of any other Python object
REFERENCE = header(8, 3)  # content, owner
FALSE, TRUE = header(9, 1), header(10, 1)
NAT_ZERO, NAT_SUCC = header(11, 1), header(12, 2)
_sorts = count(13)

# Code is entered at a point. An even one is a call, with half as many values. An odd one is a
# return, with one value. These are the points at which code stops and Python takes over.
DONE, STUCK, PAUSED, REQUEST = 1, 3, 5, 7
REGISTERS = 5  # for values; a call pushes any more

SLACK = 2**16  # words past each limit. No function takes more between two tests of the limits.
SLICE = 2**20  # bytes that are allocated between pauses. A call counts as a word.


class Run(ctypes.Structure):
    """What one evaluation shares with Python."""

    _fields_ = [
        (name, ctypes.c_int64)
        for name in (
            "sp",  # the first free word of the stack
            "hp",  # and of the heap
            "limit",  # code pauses when hp passes this,
            "stack_limit",  # or sp passes this
            "reason",  # why it has stopped,
            "value",  # with what,
            "code",  # and where
            "constants",  # a table of the thunks of those that functions mention
            "handles",  # the latest
            "outside",  # bytes of Python objects that have got handles since the last pause
            "ahead",  # the stack as it was when work ahead of need began, or 0; -1 forbids it
            "age",  # the pauses since then
            "old",  # the space that is being collected,
            "old_end",
            "first",  # and three words for the arguments of a Python function
            "second",
            "third",
        )
    ]


# By a tag and a number of fields, so that not even a faulty branch can read past an object.
_headers: dict[tuple[object, int], int] = {
    (False, 0): FALSE,
    (True, 0): TRUE,
    (ZERO, 0): NAT_ZERO,
    (SUCC, 1): NAT_SUCC,
}
_labels: dict[str, int] = {}
_label_rows: dict[Labels, ctypes.Array[ctypes.c_int64]] = {}
TAGS: dict[int, object] = {header: tag for (tag, _), header in _headers.items()}
"""The tag, as `ir` has it, of each header and of each row of labels."""


def opening(tag: object, fields: int) -> list[int]:
    """The words that come before the fields of data with this tag."""
    if isinstance(tag, Labels):
        row = (ctypes.c_int64 * (fields + 1))(*map(label_number, tag.places))  # ends in 0
        address = ctypes.addressof(_label_rows.setdefault(tag, row))
        TAGS[address] = tag
        return [header(RECORD, fields + 2), address]
    if type(tag) is int:  # a header already
        return [tag]
    if (tag, fields) not in _headers:
        made = header(next(_sorts), fields + 1)
        TAGS[made] = tag
        _headers.setdefault((tag, fields), made)
    return [_headers[tag, fields]]


def label_number(label: str) -> int:
    return _labels.setdefault(label, next(_sorts))


def size_of(header: int) -> int:
    return header >> SIZE_SHIFT & SIZE_MASK
