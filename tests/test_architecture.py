"""Imports run one way, so that each part can be read knowing only those below it."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "core" / "lampi"

BASE = {"errors", "limits", "host", "terms", "printing", "primitives"}
MAY_IMPORT = {
    "errors": set(),
    "host": {"errors", "limits"},
    "limits": {"errors", "host"},
    "terms": BASE,
    "printing": BASE,
    "primitives": BASE,
    "syntax": BASE,
    "check": BASE | {"syntax"},
    "machine": BASE,
    "compiler": BASE,
    "store": BASE,
    "parallel": BASE | {"store"},
    "stepping": BASE | {"machine"},
    "draw": BASE | {"machine", "stepping"},
}
# These join the parts above, and none of those may import them.
HUB = {"commands", "session", "prelude", "engines", "outputs", "console", "cli", "repl"}
JUPYTER = {"lampi_kernel", "IPython", "ipykernel", "ipywidgets", "jupyter_client", "comm"}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def modules(part):
    return [*PACKAGE.glob(f"{part}.py"), *PACKAGE.glob(f"{part}/**/*.py")]


def test_every_part_has_its_place():
    parts = {path.relative_to(PACKAGE).parts[0].removesuffix(".py") for path in modules("*")}
    assert parts == {*MAY_IMPORT, *HUB, "__init__", "__main__"}


@pytest.mark.parametrize("part", MAY_IMPORT)
def test_a_part_imports_only_those_below_it(part):
    wrong = [
        (path.name, ".".join(name))
        for path in modules(part)
        for name in imports(path)
        if name[0] == "lampi" and not {*name[1:2]} & {part, *MAY_IMPORT[part]}
    ]
    assert wrong == []


def test_the_language_knows_nothing_of_jupyter():
    assert [path for path in modules("*") for name in imports(path) if name[0] in JUPYTER] == []


def test_lark_stays_in_the_parser():
    users = {path.parent.name for path in modules("*") for n in imports(path) if n[0] == "lark"}
    assert users == {"syntax"}
