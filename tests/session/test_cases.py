"""One table of programs, tests/cases/*.toml, on every engine.

A case gives the `values` and `types` of its results and its printed `output`, or the kind of its
`error` with the `line` and the words it `mentions`. In an expected text, `*` stands for anything.
It may also give texts that it `shows`, and those that it `warns` with.
"""

import re
import tomllib
from pathlib import Path

import pytest

from lampi import LampiError, Result, Session
from lampi.check.scope import Note
from lampi.errors import Source, Span
from lampi.terms.traverse import same

CASES = [
    pytest.param({"untyped": table.get("untyped"), **case}, id=f"{path.stem}: {case['name']}")
    for path in sorted(Path(__file__).parents[1].glob("cases/*.toml"))
    for table in [tomllib.loads(path.read_text("utf-8"))]
    for case in table["case"]
]


def term(text):
    return Session(typed=False).context.elaborate(Span(Source(text), 0, len(text))).term


def numbered_holes(text):
    order = list(dict.fromkeys(re.findall(r"\?\w+", text)))
    return re.sub(r"\?\w+", lambda hole: f"?{order.index(hole[0])}", text)


def fits(found, expected):
    if expected.startswith("λ"):
        return same(term(found), term(expected))
    if expected.startswith('"'):
        return found == expected
    pattern = re.escape(numbered_holes(expected)).replace(r"\*", ".*")
    return re.fullmatch(pattern, numbered_holes(found), re.DOTALL)


@pytest.mark.parametrize("case", CASES)
def test_case(case, engine, capsys):
    session = Session(engine, typed=not case["untyped"])
    if "error" in case:
        with pytest.raises(LampiError) as caught:
            session.run(case["source"])
        error = caught.value
        assert (error.kind, error.line) == (case["error"], case.get("line", error.line)), error
        assert all(word in error.message for word in case.get("mentions", [])), error
        return
    outputs = list(session.outputs(case["source"]))
    results = [each for each in outputs if isinstance(each, Result)]
    assert all(text in "\n".join(map(str, outputs)) for text in case.get("shows", [])), outputs
    if "warns" in case:
        notes = "\n".join(each.message for each in outputs if isinstance(each, Note))
        assert all(text in notes for text in case["warns"]) if case["warns"] else not notes, notes
    for key, found in ("values", [r.value for r in results]), ("types", [r.type for r in results]):
        if key in case:
            assert len(found) == len(case[key]) and all(map(fits, found, case[key])), found
    if "output" in case:
        assert capsys.readouterr().out == case["output"]
