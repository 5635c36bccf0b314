"""Runs the examples in the README and docs/.

The fences of one page run in order, in one session and an empty folder. In a `lampi` fence, a
line `-- ⇒ text` gives what the item above it shows, and `-- ⇒ type error` says how it fails.
A `python` fence must run to its end.
"""

import re
from pathlib import Path

import pytest

from lampi import LampiError, Result, Session
from lampi.outputs import Display, Notice

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
FENCE = re.compile(r"^```(lampi|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)
CLAIM = re.compile(r"^\s*-- ⇒ (.*)$", re.MULTILINE)


def fits(claim, session, code):
    """Whether `code` ends as claimed. A claim may leave out the type of a result."""
    try:
        outputs = list(session.outputs(code))
    except LampiError as error:
        if claim != f"{error.kind} error":
            raise
        return True
    last = [output for output in outputs if isinstance(output, Result | Display | Notice)][-1]
    return claim == str(last) or (isinstance(last, Result) and claim == last.value)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LAMPI_STORE", str(tmp_path / "store"))
    session, names = Session(), {}
    for language, fence in FENCE.findall(page.read_text("utf-8")):
        if language == "python":
            exec(compile(fence, page.name, "exec"), names)
            continue
        *pieces, rest = CLAIM.split(fence)
        for code, claim in zip(pieces[::2], pieces[1::2], strict=True):
            assert fits(claim.strip(), session, code), f"{code}\ndoes not give {claim}"
        session.run(rest)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`.*?`", "", page.read_text("utf-8"), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!\w+:|#)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_command_and_limit_is_documented():
    from lampi.commands.table import COMMANDS
    from lampi.limits import MEANINGS, Limits

    commands, limits = ((ROOT / f"docs/{n}.md").read_text("utf-8") for n in ("commands", "limits"))
    assert [name for name in COMMANDS if not re.search(f"`%%?{name}", commands)] == []
    assert [n for n in MEANINGS if f"| `{n}` | {getattr(Limits(), n):,} |" not in limits] == []
