"""The IO actions: the console, files and other programs."""

from __future__ import annotations

from lampi.errors import LampiError
from lampi.primitives.marshal import BYTES, STRING, UNIT, ListOf, action
from lampi.terms.world import World

MOST_BYTES = 2**28  # read from one file or program; either may be endless

_MARK = "\ufeff"
_WIDE = "UTF-32-LE", "UTF-32-BE", "UTF-16-LE", "UTF-16-BE"  # the longer marks first
_SAMPLE = 4096  # bytes


def _reason(error: OSError | ValueError) -> str:
    reason = error.strerror if isinstance(error, OSError) else None
    return (reason or str(error)).rstrip(".")


def _too_much(source: str) -> LampiError:
    return LampiError("limit", f"{source} is longer than the limit of {MOST_BYTES >> 20} MiB.")


def _decode(data: bytes, source: str, *hints: str) -> str:
    """UTF-8, or the encoding that a byte-order mark names. The mark is no part of the text."""
    encoding = _marked(data) or "UTF-8"
    try:
        return data.decode(encoding).removeprefix(_MARK)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding).count("\n") + 1
        byte = data[error.start]
        problem = f"{source} is not {encoding} text: its line {line} holds the byte 0x{byte:02X}."
        raise LampiError("runtime", problem, hints=hints) from None


def _marked(data: bytes) -> str | None:
    return next((name for name in _WIDE if data.startswith(_MARK.encode(name))), None)


def _looks_wide(data: bytes) -> bool:
    """UTF-16 and UTF-32 often pass for UTF-8. But every second byte is mostly zero, or small in
    other alphabets, and their line ends hold a zero. Other text with zeros in it is let through."""
    columns = data[0:_SAMPLE:2], data[1:_SAMPLE:2]
    sparse = any(2 * sum(byte < ord("\t") for byte in each) > len(each) for each in columns)
    line_ends = tuple("\n".encode(name) for name in _WIDE)
    return len(data) % 2 == 0 and (sparse or data.endswith(line_ends))


def _print(world: World, text: str) -> None:
    world.write(text + "\n")


def _read_line(world: World) -> str:
    try:
        # Standard input may hand on bytes that are not UTF-8 as halves of surrogate pairs.
        return world.read_line().encode().decode()
    except UnicodeError:
        raise LampiError("runtime", "The input to readLine is not UTF-8 text.") from None
    except (OSError, ValueError) as error:
        raise LampiError("runtime", f"readLine cannot read: {_reason(error)}.") from None


def _read_bytes(_: World, path: str) -> bytes:
    data = bytearray()
    try:
        with open(path, "rb") as file:
            while len(data) <= MOST_BYTES and (chunk := file.read(2**20)):
                data += chunk
    except (OSError, ValueError) as error:
        raise LampiError("runtime", f'Cannot read "{path}": {_reason(error)}.') from None
    if len(data) > MOST_BYTES:
        raise _too_much(f'The file "{path}"')
    return bytes(data)


def _write_bytes(_: World, path: str, data: bytes) -> None:
    try:
        with open(path, "wb") as file:
            file.write(data)
    except (OSError, ValueError) as error:
        raise LampiError("runtime", f'Cannot write "{path}": {_reason(error)}.') from None


def _read_file(world: World, path: str) -> str:
    data, source = _read_bytes(world, path), f'The file "{path}"'
    hint = "Save it as UTF-8, or use readBytes, which reads any file."
    if _looks_wide(data) and not _marked(data):
        problem = f"{source} is not UTF-8 text. It may be UTF-16 or UTF-32 with no byte-order mark."
        raise LampiError("runtime", problem, hints=[hint])
    return _decode(data, source, hint)


def _write_file(world: World, path: str, text: str) -> None:
    _write_bytes(world, path, text.encode())


def _exec(_: World, command: list[str], text: str) -> str:
    from lampi.host import processes

    if not command:
        raise LampiError("runtime", "exec needs a program to run, and its list is empty.")
    program = f'the program "{command[0]}"'
    try:
        outcome = processes.run(command, text.encode(), MOST_BYTES)
    except (OSError, ValueError) as error:
        hint = 'exec uses no shell, so each argument is a String of its own: ["ls", "-l"].'
        problem = f"Cannot run {program}: {_reason(error)}."
        raise LampiError("runtime", problem, hints=[hint] * (" " in command[0])) from None
    if len(outcome.output) > MOST_BYTES:
        raise _too_much(f"The output of {program}")
    if outcome.status:
        raise LampiError("runtime", f'The program "{command[0]}" {outcome.failure()}')
    return _decode(outcome.output, f"The output of {program}")


PRIMITIVES = (
    action("print", _print, STRING, UNIT),
    action("readLine", _read_line, STRING),
    action("readFile", _read_file, STRING, STRING),
    action("writeFile", _write_file, STRING, STRING, UNIT),
    action("readBytes", _read_bytes, STRING, BYTES),
    action("writeBytes", _write_bytes, STRING, BYTES, UNIT),
    action("exec", _exec, ListOf(STRING), STRING, STRING),
)
