"""Turns files and pasted text, however they were saved, into a `Source`."""

from __future__ import annotations

import codecs
import os
import re

from lampi.errors import LampiError, Source, Span
from lampi.limits import Limits

# The mark of UTF-32 LE starts with that of UTF-16 LE, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32-LE",
    codecs.BOM_UTF32_BE: "UTF-32-BE",
    codecs.BOM_UTF16_LE: "UTF-16-LE",
    codecs.BOM_UTF16_BE: "UTF-16-BE",
}
_LONGEST_CHARACTER = 4  # in bytes, in all of these encodings
_SAVE_AGAIN = "Save the file again as UTF-8."


def read_file(path: str | os.PathLike[str], limits: Limits) -> Source:
    name = os.fspath(path)
    try:
        with open(name, "rb") as file:
            data = bytearray()
            while len(data) <= _most_bytes(limits) and (piece := file.read(1 << 20)):
                data += piece
    except FileNotFoundError:
        raise LampiError("scope", f"There is no file {name}.") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise LampiError("scope", f"The file {name} cannot be read: {reason}.") from None
    return decode(bytes(data), name, limits)


def decode(data: bytes, name: str | None, limits: Limits) -> Source:
    """Read UTF-8, or the encoding that a byte-order mark names. Nothing else is guessed."""
    if len(data) > _most_bytes(limits):
        raise limits.exceeded("source")
    encoding = next((known for mark, known in _MARKS.items() if data.startswith(mark)), "UTF-8")
    if encoding == "UTF-8" and b"\0" in data:
        problem = "This file holds zero bytes, so it is not text in the UTF-8 encoding."
        hints = [f"It may be UTF-16 without a byte-order mark. {_SAVE_AGAIN}"]
        raise LampiError("syntax", problem, _place(data, data.find(0), encoding, name), hints=hints)
    try:
        return clean(data.decode(encoding), name, limits)
    except UnicodeDecodeError as error:
        problem = (
            f"The byte 0x{data[error.start]:02X} is not valid here in the {encoding} encoding."
        )
        hints = [f"The file may be in another encoding, such as Windows-1252. {_SAVE_AGAIN}"]
        span = _place(data, error.start, encoding, name)
        raise LampiError("syntax", problem, span, hints=hints) from None


def clean(text: str, name: str | None, limits: Limits) -> Source:
    """Drop byte-order marks and unify line ends. The rest keeps its line and column."""
    if len(text) > limits.source:
        raise limits.exceeded("source")
    text = _plain(text)
    try:
        text.encode()
    except UnicodeEncodeError as error:
        problem = f"U+{ord(text[error.start]):04X} is half of a surrogate pair, not a character."
        source = Source(text.encode(errors="replace").decode(), name)
        raise LampiError("syntax", problem, Span(source, error.start, error.start + 1)) from None
    return Source(text, name)


def _most_bytes(limits: Limits) -> int:
    return (limits.source + 1) * _LONGEST_CHARACTER


def _plain(text: str) -> str:
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    # Files that were joined together have a mark at the start of each.
    return re.sub("(?m)^\ufeff+", "", text) if "\ufeff" in text else text


def _place(data: bytes, offset: int, encoding: str, name: str | None) -> Span:
    """Where the byte at `offset` stands, in as much of the text as can be read."""
    before, whole = (_plain(part.decode(encoding, "replace")) for part in (data[:offset], data))
    return Span(Source(whole.replace("\0", "\ufffd"), name), len(before), len(before) + 1)
