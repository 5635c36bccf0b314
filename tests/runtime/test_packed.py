"""Packed records, against Python's `struct`."""

import struct

import pytest

from tests.runtime.running import failure, value

RANGES = {
    "i8": (-128, 127),
    "i16": (-32768, 32767),
    "i32": (-(2**31), 2**31 - 1),
    "i64": (-(2**63), 2**63 - 1),
    "u8": (0, 255),
    "u16": (0, 65535),
    "u32": (0, 2**32 - 1),
    "u64": (0, 2**64 - 1),
}


@pytest.mark.parametrize("end", [0, 1])
def test_every_format_lies_as_in_struct(session, folder, end):
    values = {**{format: ends[end] for format, ends in RANGES.items()}, "f32": 0.5, "f64": 0.1}
    record = f"record {{ {', '.join(f'{name} = {each}' for name, each in values.items())} }}"
    session.run(f"packed R {{ {', '.join(f'{name} : {name}' for name in values)} }}")
    session.run(f'writeBytes "r.bin" (packR ({record}))')
    assert (folder / "r.bin").read_bytes() == struct.pack("<bhiqBHIQfd", *values.values())
    assert record in value(session, 'do { b <- readBytes "r.bin"; pure (unpackR b) }')


@pytest.mark.parametrize("format", RANGES)
def test_a_number_just_outside_its_range(session, format):
    least, most = RANGES[format]
    session.run(f"packed R {{ v : {format} }}")
    for number in (least - 1, most + 1):
        message = failure(session, f"packR (record {{ v = {number} }})")
        assert f"{number} does not fit the field v of R" in message


def test_f32_rounds_and_overflows(session):
    session.run("packed R { v : f32 }\ndef again (v : Float) = unpackR (packR (record { v = v }))")
    assert "0.10000000149011612" in value(session, "again 0.1")
    assert "3.4028234663852886e" in value(session, "again 3.4028235e38")
    assert "does not fit" in failure(session, "again 3.4028236e38")


def test_bytes_of_the_wrong_length(session):
    session.run("packed R { v : u16 }")
    assert value(session, "map (compose unpackR bytes) [[], [1], [1, 2, 3]]") == (
        "[Nothing, Nothing, Nothing]"
    )


def test_declarations_that_are_refused(session):
    assert "i24" in failure(session, "packed R { v : i24 }", "type")
    assert "twice" in failure(session, "packed R { v : u8, v : u8 }", "syntax")


def test_unchecked_records(untyped):
    untyped.run("packed R { a : u8, b : u8 }")
    assert value(untyped, "packR (record { b = 2, a = 1 })") == "bytes [1, 2]"
    assert "fields a, b" in failure(untyped, "packR (record { a = 1 })")


def test_the_functions_print_by_their_names(session):
    session.run("packed R { v : u8 }")
    assert value(session, "(packR, λb. unpackR b)") == "(packR, λb. unpackR b)"
