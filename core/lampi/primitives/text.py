"""The primitives on String, Char and Bytes."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from typing import Any, AnyStr, NoReturn

from lampi.errors import LampiError
from lampi.primitives.arithmetic import wrong_operands
from lampi.primitives.marshal import (
    BOOL,
    BYTES,
    CHAR,
    FLOAT,
    INT,
    STRING,
    ListOf,
    MaybeOf,
    preview,
    pure,
)
from lampi.printing import show
from lampi.terms.core import Lit, Scalar, Term
from lampi.terms.digits import from_digits, to_digits
from lampi.terms.naming import in_force
from lampi.terms.notation import show_float
from lampi.terms.primitive import Passing, Primitive
from lampi.terms.rope import Text, concatenate, kind_of

_MOST_DECIMALS = 1074  # no Float has more
_MOST_LENGTH = 250_000_000  # appending doubles a text, so a short loop could fill all memory


def _scalar(name: str, operation: Callable[..., Scalar], *kinds: type) -> Primitive:
    def function(*operands: Any) -> Scalar:
        if tuple(map(type, operands)) != kinds:
            raise wrong_operands(name, *operands)
        return operation(*operands)

    return Primitive(name, 0, len(kinds), Passing.SCALARS, function)


def _length(name: str, kind: type) -> Primitive:
    def function(text: Any) -> int:
        if kind_of(text) is not kind:
            raise wrong_operands(name, text)
        return len(text)

    return Primitive(name, 0, 1, Passing.SCALARS, function, total=True, on_ropes=function)


def _append_ropes(left: Any, right: Any) -> Text:
    if not (kind_of(left) is kind_of(right) in (str, bytes)):
        raise wrong_operands("++", left, right)
    if len(left) + len(right) > _MOST_LENGTH:
        raise LampiError("limit", f"This text would be over {_MOST_LENGTH:,} characters long.")
    return concatenate(left, right)


def _append(left: Scalar, right: Scalar) -> Scalar:
    return Lit(_append_ropes(left, right)).value


def _error(message: Scalar) -> NoReturn:
    if not isinstance(message, str):
        raise wrong_operands("error", message)
    raise LampiError("runtime", message or "error was called, with no message.")


def _show(term: Term) -> Term:
    match term:  # the usual cases need no layout
        case Lit(int(number)):
            return Lit(to_digits(number))
        case Lit(float(number)):
            return Lit(show_float(number))
    with in_force(None):  # a program's value does not depend on what is defined after it
        return Lit(show(term))


def _show_fixed(decimals: int, number: float) -> str:
    if not 0 <= decimals <= _MOST_DECIMALS:
        problem = f"showFixed gives 0 to {_MOST_DECIMALS} decimals, not {preview(decimals)}."
        raise LampiError("runtime", problem)
    return f"{number:z.{decimals}f}"


def _slice(start: int, end: int, whole: AnyStr) -> AnyStr:
    return whole[max(start, 0) : max(end, 0)]


def _split(separator: str, text: str) -> list[str]:
    return text.split(separator) if separator else list(text)


def _lines(text: str) -> list[str]:
    """Unlike `str.splitlines`, this takes no form feed or Unicode separator for a line end."""
    *ended, last = re.split(r"\r\n?|\n", text)
    return [*ended, last] if last else ended


def _parse_int(text: str) -> int | None:
    if text.isascii() and text.isdigit():  # the usual case needs no pattern
        return from_digits(text)
    found = re.fullmatch(r"([-+−]?)([0-9]+)", text.strip())
    if not found:
        return None
    return from_digits(found[2]) * (1 if found[1] in "+" else -1)


def _parse_float(text: str) -> float | None:
    text = text.strip().replace("−", "-")
    if not re.fullmatch(r"[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?", text):
        return None
    return number if math.isfinite(number := float(text)) else None


def _bytes(values: list[int]) -> bytes:
    for value in values:
        if not 0 <= value <= 255:
            raise LampiError("runtime", f"A byte is from 0 to 255, and {preview(value)} is not.")
    return bytes(values)


def _decode(data: bytes) -> str | None:
    try:
        return data.decode()
    except UnicodeDecodeError:
        return None


def _chunks(size: int, data: bytes) -> list[bytes]:
    if size < 1:
        raise LampiError("runtime", f"A chunk holds at least 1 byte, not {preview(size)}.")
    return [data[start : start + size] for start in range(0, len(data), size)]


def _in_case(convert: Callable[[str], str]) -> Callable[[str], str]:
    """A letter stays as it is if the other case has no single one for it, as for ß."""
    return lambda letter: other if len(other := convert(letter)) == 1 else letter


PRIMITIVES = (
    pure("chars", list, STRING, ListOf(CHAR)),
    pure("fromChars", "".join, ListOf(CHAR), STRING),
    pure("isAlpha", str.isalpha, CHAR, BOOL),
    pure("isUpper", str.isupper, CHAR, BOOL),
    pure("isLower", str.islower, CHAR, BOOL),
    pure("isSpace", str.isspace, CHAR, BOOL),
    pure("toUpper", _in_case(str.upper), CHAR, CHAR),
    pure("toLower", _in_case(str.lower), CHAR, CHAR),
    Primitive("error", 1, 1, Passing.SCALARS, _error),
    Primitive("show", 1, 1, Passing.TERMS, _show),
    pure("showFixed", _show_fixed, INT, FLOAT, STRING),
    Primitive("appendText", 0, 2, Passing.SCALARS, _append, on_ropes=_append_ropes),
    _length("stringLength", str),
    _scalar("sliceString", _slice, int, int, str),
    _scalar("trim", str.strip, str),
    pure("split", _split, STRING, STRING, ListOf(STRING)),
    pure("join", str.join, STRING, ListOf(STRING), STRING),
    pure("lines", _lines, STRING, ListOf(STRING)),
    pure("words", str.split, STRING, ListOf(STRING)),
    pure("parseInt", _parse_int, STRING, MaybeOf(INT)),
    pure("parseFloat", _parse_float, STRING, MaybeOf(FLOAT)),
    pure("bytes", _bytes, ListOf(INT), BYTES),
    pure("byteValues", list, BYTES, ListOf(INT)),
    _length("bytesLength", bytes),
    _scalar("sliceBytes", _slice, int, int, bytes),
    pure("joinBytes", b"".join, ListOf(BYTES), BYTES),
    pure("chunkBytes", _chunks, INT, BYTES, ListOf(BYTES)),
    _scalar("encodeUtf8", str.encode, str),
    pure("decodeUtf8", _decode, BYTES, MaybeOf(STRING)),
)
