"""`packed` declarations: records of numbers as little-endian bytes with no padding.

The two primitives take the declaration as text, `Point { x : i32, y : f64 }`, for their first
argument. So a packed record is stored, sent and drawn like any other term.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

from lampi.errors import LampiError
from lampi.primitives import marshal
from lampi.terms import known
from lampi.terms.core import TYPE, App, Definition, Lam, Lit, Prim, RecordType, Term, arrow
from lampi.terms.primitive import Passing, Primitive

if TYPE_CHECKING:
    from struct import Struct

# Each format, with its code in `struct`.
FORMATS = {
    "i8": "b", "i16": "h", "i32": "i", "i64": "q",
    "u8": "B", "u16": "H", "u32": "I", "u64": "Q",
    "f32": "f", "f64": "d",
}  # fmt: skip


def declare(name: str, fields: Sequence[tuple[str, str]]) -> list[Definition]:
    """The record type and its two functions. Each field is a label and a format."""
    _check(fields)
    telescope: Term = TYPE
    for label, format in reversed(fields):
        telescope = Lam(label, known.FLOAT if _floats(format) else known.INT, telescope, pi=True)
    record = Definition(name, TYPE, App(RecordType(tuple(dict(fields))), telescope))
    layout = Lit(f"{name} {{ {', '.join(f'{label} : {format}' for label, format in fields)} }}")

    def function(primitive: Primitive, type: Term) -> Definition:
        value = App(Prim(primitive, arrow(known.STRING, type)), layout)
        return Definition(primitive.name + name, type, value)

    return [
        record,
        function(PACK, arrow(record, known.BYTES)),
        function(UNPACK, arrow(known.BYTES, App(known.MAYBE, record))),
    ]


def _check(fields: Sequence[tuple[str, str]]) -> None:
    for label, format in fields:
        if format not in FORMATS:
            problem = f"The field {label} has the format {format}, which cannot be packed."
            raise LampiError("type", problem, hints=[f"The formats are {' '.join(FORMATS)}."])


def _floats(format: str) -> bool:
    return format.startswith("f")


class _Layout:
    def __init__(self, text: str) -> None:
        from struct import Struct

        self.name, _, rest = text.partition(" ")
        fields = re.findall(r" (\S+) : (\w+)", rest)
        _check(fields)
        self.formats: dict[str, str] = dict(fields)
        self.struct: Struct = Struct("<" + "".join(FORMATS[format] for _, format in fields))
        self.shape = marshal.RecordOf(
            {label: marshal.FLOAT if _floats(format) else marshal.INT for label, format in fields}
        )

    def check_range(self, label: str, value: float) -> None:
        format = self.formats[label]
        bits = int(format[1:])
        if _floats(format):
            # From here up a finite number would round to infinity in 32 bits.
            fits = bits == 64 or not 2.0**128 - 2.0**103 <= abs(value) < float("inf")
            holds = "about -3.4e38 to 3.4e38"
        else:
            least = -(2 ** (bits - 1)) if format.startswith("i") else 0
            fits = least <= value < least + 2**bits
            holds = f"{least} to {least + 2**bits - 1}"
        if not fits:
            problem = f"{marshal.preview(value)} does not fit the field {label} of {self.name}"
            raise LampiError("runtime", f"{problem}: {format} holds {holds}.")


_parse = lru_cache(_Layout)


def _layout(term: Term) -> _Layout:
    return _parse(*marshal.arguments_of("pack", [marshal.STRING], [term]))


def _pack(text: Term, record: Term) -> Term:
    layout = _layout(text)
    [values] = marshal.arguments_of(f"pack{layout.name}", [layout.shape], [record])
    for label, value in values.items():
        layout.check_range(label, value)
    return Lit(layout.struct.pack(*values.values()))


def _unpack(text: Term, packed: Term) -> Term:
    layout = _layout(text)
    [data] = marshal.arguments_of(f"unpack{layout.name}", [marshal.BYTES], [packed])
    values = None
    if len(data) == layout.struct.size:
        values = dict(zip(layout.formats, layout.struct.unpack(data), strict=True))
    return marshal.MaybeOf(layout.shape).to_term(values)


PACK = Primitive("pack", 0, 2, Passing.TERMS, _pack)
UNPACK = Primitive("unpack", 0, 2, Passing.TERMS, _unpack)
PRIMITIVES = (PACK, UNPACK)
