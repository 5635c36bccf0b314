"""Imports run one way, so that each part can be read knowing only those below it."""

from pathlib import Path

import pytest

from tests.imports import cycles, imports_under

ROOT = Path(__file__).parents[1]
IMPORTS = imports_under(ROOT / "core" / "lampi", ROOT / "lampi_kernel")

TERMS = {"errors", "wording", "limits", "host", "terms"}
BASE = TERMS | {"printing", "primitives"}
MAY_IMPORT = {
    "errors": set(),
    "wording": {"errors"},
    "host": {"errors", "limits"},
    "limits": {"errors", "host"},
    "terms": TERMS,
    "printing": TERMS,
    "primitives": BASE,
    "syntax": BASE,
    "check": BASE | {"syntax"},
    "machine": BASE,
    "compiler": BASE,
    "store": BASE,
    "parallel": BASE | {"store", "machine", "engines"},
    "stepping": BASE | {"machine"},
    "draw": BASE | {"machine", "stepping"},
}
# These join the parts above, and none of those may import them.
HUB = {"commands", "session", "prelude", "engines", "outputs", "console", "cli", "repl"}
JUPYTER = {"lampi_kernel", "IPython", "ipykernel", "ipywidgets", "jupyter_client", "comm"}
STAGES = ["model", "layout", "render", "pages"]


def within(module, *packages):
    return any(f"{module}.".startswith(f"{package}.") for package in packages)


def imports_of(package):
    return [(m, target) for m in IMPORTS if within(m, package) for target in sorted(IMPORTS[m])]


def test_every_part_has_its_place():
    parts = {module.split(".")[1] for module in IMPORTS if within(module, "lampi")}
    assert parts == {*MAY_IMPORT, *HUB, "__init__", "__main__"}


@pytest.mark.parametrize("part", MAY_IMPORT)
def test_a_part_imports_only_those_below_it(part):
    allowed = [f"lampi.{each}" for each in (part, *MAY_IMPORT[part])]
    own = [each for each in imports_of(f"lampi.{part}") if within(each[1], "lampi")]
    assert [(module, target) for module, target in own if not within(target, *allowed)] == []


def test_imports_run_one_way_between_the_packages_of_any_package():
    assert cycles(IMPORTS) == []


@pytest.mark.parametrize("stage", STAGES[:-1])
def test_a_stage_of_drawing_knows_no_later_one(stage):
    later = [f"lampi.draw.{each}" for each in STAGES[STAGES.index(stage) + 1 :]]
    imports = imports_of(f"lampi.draw.{stage}")
    assert imports and [each for each in imports if within(each[1], *later)] == []


def test_the_language_knows_nothing_of_jupyter():
    assert [each for each in imports_of("lampi") if within(each[1], *JUPYTER)] == []


@pytest.mark.parametrize(("library", "part"), [("lark", "syntax"), ("pygraphviz", "host")])
def test_a_library_stays_in_its_part(library, part):
    users = {module.split(".")[1] for module, target in imports_of("lampi") if target == library}
    assert users == {part}


def sample(folder, source):
    """The imports of a package in which `high` uses `low`, and `low` holds `source`."""
    files = {"high/top": "import app.inner.low.base", "low/base": source, "low/near": ""}
    files |= {"high/__init__": "", "low/__init__": "", "relay": "import app.inner.high"}
    for name, text in files.items():
        path = folder / "app" / "inner" / f"{name}.py"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, "utf-8")
    return imports_under(folder / "app")


@pytest.mark.parametrize(
    "source",
    [
        "from app.inner.high.top import run",
        "from app.inner import high",
        "from ..high import top",
        "import app.inner.relay",
        "def later():\n    import app.inner.high.top",
        'importlib.import_module("app.inner.high.top")',
        'import_module(f"app.inner.high.{name}")',
        '__import__("app.inner.high")',
        'HOMES = {"run": "app.inner.high.top"}',
        'HOMES = {"..high.top": Form}',
        'FUNCTION = "app.inner.high.top:run"',
        'CODE = "from app.inner.high.top import run"',
    ],
)
def test_a_cycle_is_found_however_the_import_is_made(tmp_path, source):
    assert cycles(sample(tmp_path, source)) == [["app.inner.high", "app.inner.low"]]


@pytest.mark.parametrize(
    ("source", "imported"),
    [
        ('FUNCTION = "near:run"', {"app.inner.low.near"}),
        ('FUNCTION = f"near:{name}"', {"app.inner.low.near"}),
        ('__import__("comm.base")', {"comm"}),
        ('"""See app.inner.high.top."""', set()),
        ('WORDS = "app", "near", ".lampi", "......x", "error:"', set()),
    ],
)
def test_which_strings_are_imports(tmp_path, source, imported):
    imports = sample(tmp_path, source)
    assert (imports["app.inner.low.base"], cycles(imports)) == (imported, [])
