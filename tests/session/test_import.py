"""`import`, and the prelude that every session starts with."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from lampi.check import typed
from lampi.errors import Source
from lampi.prelude import PRELUDE, Prelude
from tests.session.helpers import failure, shown, values


def write(**files):
    for name, text in files.items():
        path = Path(name.replace("__", "/") + ".lampi")
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, "utf-8")


def test_paths_are_relative_to_the_importing_file(session):
    write(lib__a='import "b.lampi"\ndef a = b + 1', lib__b='import "../c.lampi"\ndef b = c')
    write(b="def b = 100", c="def c = 1")
    assert values(session, 'import "lib/a.lampi"\n(a, b, c)') == ["(2, 1, 1)"]


def test_an_import_gives_only_declarations(session, capsys):
    write(a='def a = 1\na\nprint "no"\n%step a\n%who\n%%time\ndef b = 2\nb')
    assert shown(session, 'import "a.lampi"\nb') == ["2 : Int"]
    assert capsys.readouterr().out == ""


def test_settings_end_with_their_file(session):
    write(a="%untyped\n%set items 1\ndef w x = x x")
    assert shown(session, 'import "a.lampi"\n[1, 2]') == ["[1, 2] : List Int"]


def test_an_imported_file_cannot_reset(session):
    write(a="%reset")
    assert "cannot reset" in failure(session, 'def kept = 1\nimport "a.lampi"').message
    assert values(session, "kept") == ["1"]


def test_an_edit_counts_at_the_next_import(session):
    for number in "12":
        write(a=f"def a = {number}")
        assert values(session, 'import "a.lampi"\na') == [number]


def test_importing_again_undoes_shadowing(session):
    write(a='import "b.lampi"', b="def b = 1")
    assert values(session, 'import "a.lampi"\ndef b = 2\nimport "a.lampi"\nb') == ["1"]


def test_a_file_that_many_import_is_read_once(session):
    write(**{f"f{n}": f'import "f{n + 1}.lampi"\n' * 2 for n in range(40)}, f40="def last = 1")
    assert values(session, 'import "f0.lampi"\nlast') == ["1"]


def test_a_cycle_is_named(session):
    write(a='import "b.lampi"', b='\nimport "./a.lampi"')
    error = failure(session, 'import "a.lampi"')
    assert "a.lampi → b.lampi → a.lampi" in error.message
    assert (error.span.source.name, error.line) == ("b.lampi", 2)


@pytest.mark.parametrize("path", ["absent.lampi", "."])
def test_a_file_that_cannot_be_read_is_named(session, path):
    error = failure(session, f'\nimport "{path}"')
    assert (error.kind, error.line) == ("scope", 2) and f"file {path}" in error.message


def test_an_error_is_placed_in_its_file(session):
    write(a='def good = 1\n\ndef bad : Int = "a"')
    assert "a.lampi, line 3" in str(failure(session, 'import "a.lampi"'))
    assert values(session, "good") == ["1"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_files_as_people_save_them(session, encoding, line_end):
    Path("a.lampi").write_bytes(f"def a ={line_end}\tλx. x{line_end}def b = a 1".encode(encoding))
    assert values(session, 'import "a.lampi"\nb') == ["1"]


def test_the_index_of_the_prelude_is_complete():
    scope = PRELUDE.scope()
    assert all(scope.lookup(name).doc or scope.constructor(name) for name in scope.names())
    declared = {name for item in PRELUDE.items.values() for name in PRELUDE.load(item)}
    assert declared == {*PRELUDE.items, *PRELUDE.general}
    for key, item in PRELUDE.instances.items():
        assert [entry.instance for entry in PRELUDE.load(item).values()] == [key]


SMALL = Source("data T = A | B\ndef a : T = A\ndef b : T = a\ndef unused : T = B")


def test_only_what_is_needed_is_checked():
    prelude = Prelude(SMALL)
    scope = prelude.scope()
    assert scope.constructor("b") is None and "b" in scope.names()
    assert prelude.loaded("b") is None
    assert scope.lookup("b").term.prelude
    assert prelude.loaded("a") and prelude.loaded("unused") is None


def test_an_interrupted_load_is_done_again(monkeypatch):
    scope, declare = Prelude(SMALL).scope(), typed.declare

    def interrupted(*arguments, **options):
        declare(*arguments, **options)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(typed, "declare", interrupted)
        scope.lookup("b")
    assert scope.lookup("b").term.value is scope.lookup("a").term


def test_threads_get_one_meaning_for_a_name():
    prelude = Prelude(SMALL)
    with ThreadPoolExecutor(8) as pool:
        found = pool.map(lambda _: prelude.scope().lookup("b").term, range(32))
    assert len(set(found)) == 1
