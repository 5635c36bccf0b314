"""Programs of a lecturer's size on every engine, and programs that must be refused."""

import re
import tomllib
from pathlib import Path

import pytest

from lampi import LampiError, Session
from tests.runtime.running import ENGINES

HERE = Path(__file__).parent
ACCEPTED = sorted(HERE.glob("accepted/*.lampi"))
REJECTED = tomllib.loads((HERE / "rejected.toml").read_text("utf-8"))["program"]


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("path", ACCEPTED, ids=lambda path: path.stem)
def test_accepted(path, engine):
    """Each expression is followed by its answer. No hole or warning may be reported."""
    source = path.read_text("utf-8")
    answers = [str(output) for output in Session(engine=engine).outputs(source)]
    assert answers == re.findall(r"(?m)^-- ⇒ (.*)$", source)


@pytest.mark.parametrize("program", REJECTED, ids=lambda program: program["reason"])
def test_rejected(program):
    with pytest.raises(LampiError) as caught:
        Session().run(program["source"])
    error = caught.value
    assert error.kind == program.get("kind", "type"), str(error)
    assert program["source"].splitlines()[error.line - 1].endswith("-- here"), str(error)
    assert all(words in error.message for words in program["mentions"]), str(error)
