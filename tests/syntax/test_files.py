import codecs
import os
import subprocess
import sys

import pytest

from lampi.errors import LampiError
from lampi.limits import Limits
from lampi.syntax.text import read_file

TEXT = 'def café = "𝔹"\nλx.\n  x\n'


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (codecs.BOM_UTF32_LE, "utf-32-le"),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, mark, encoding, line_end):
    path = tmp_path / "a.lampi"
    path.write_bytes(mark + TEXT.replace("\n", line_end).encode(encoding))
    assert read_file(path, Limits()).text == TEXT


@pytest.mark.parametrize(
    ("data", "place", "words"),
    [
        ("1\r\n-- café".encode("cp1252"), (2, 7), "0xE9"),
        ("1 + 1".encode("utf-16-le"), (1, 2), "UTF-16"),
        ("1 + 1".encode("utf-16")[:-1], (1, 5), "UTF-16"),
    ],
)
def test_another_encoding_is_named_with_its_place(tmp_path, data, place, words):
    path = tmp_path / "a.lampi"
    path.write_bytes(data)
    with pytest.raises(LampiError, match=words) as caught:
        read_file(path, Limits())
    assert (caught.value.line, caught.value.column) == place
    assert "a.lampi" in str(caught.value)


@pytest.mark.parametrize("name", ["absent.lampi", ".", "a\0b"])
def test_a_file_that_cannot_be_read_is_named(tmp_path, name):
    with pytest.raises(LampiError, match=tmp_path.name):
        read_file(os.path.join(tmp_path, name), Limits())


@pytest.mark.parametrize("size", [101, 10_000])
def test_a_file_has_a_limit(tmp_path, size):
    path = tmp_path / "a.lampi"
    path.write_text("1" * size)
    with pytest.raises(LampiError, match="100 characters"):
        read_file(path, Limits(source=100))


def parses_with_cache(folder):
    program = "from tests.syntax.shapes import shapes; print(*shapes('1 + 2 * 3'))"
    environment = {
        **os.environ,
        "XDG_CACHE_HOME": str(folder),
        "PYTHONPATH": os.pathsep.join(sys.path),
    }
    done = subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True)
    return (done.stdout.strip(), done.stderr) == (b"(1 + (2 * 3))", b"")


def test_cached_tables_are_used_and_damaged_ones_replaced(tmp_path):
    assert parses_with_cache(tmp_path)
    [tables] = (tmp_path / "lampi").iterdir()
    first = tables.stat().st_mtime_ns
    assert parses_with_cache(tmp_path)
    assert tables.stat().st_mtime_ns == first
    tables.write_bytes(damaged := tables.read_bytes().replace(b"OPERATOR", b"OPERAT0R"))
    assert parses_with_cache(tmp_path)
    assert tables.read_bytes() != damaged


def test_the_parser_needs_no_cache(tmp_path):
    (tmp_path / "file").touch()
    assert parses_with_cache(tmp_path / "file")
