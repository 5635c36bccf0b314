"""The options of an execute request, and the history, as the messaging spec has them."""

import pytest

from tests.kernel.client import PATIENCE, started_kernel


@pytest.mark.parametrize(
    "code", ["2", 'print "a"', "shout 1", "%step 1 + 1", "%who", "?goal", "1 + True"]
)
def test_a_silent_request_shows_nothing(kernel, folder, code):
    (folder / "loud.py").write_text("import sys\nshout = lambda n: print(n, file=sys.stderr) or n")
    kernel.run('foreign shout : Int -> Int = "loud:shout"')
    run = kernel.run(f"def quiet = {len(code)}\n{code}", silent=True)
    assert {message["msg_type"] for message in run.messages} == {"status"}
    assert kernel.run("print (show quiet)").stream("stdout") == f"{len(code)}\n"


def test_user_expressions_are_evaluated_after_the_cell_and_fail_apart(kernel):
    asked = {"sum": "n + 1", "wrong": "n + True", "declares": "def n = 0", "acts": 'print "a"'}
    run = kernel.run("def n = 41", user_expressions=asked)
    answers = run.reply["user_expressions"]
    assert answers["sum"] == {"status": "ok", "data": {"text/plain": "42 : Int"}, "metadata": {}}
    assert (answers["wrong"]["status"], answers["wrong"]["ename"]) == ("error", "type error")
    assert answers["declares"]["ename"] == "syntax error"
    assert answers["acts"]["status"] == run.reply["status"] == "ok"
    assert run.of("stream", "error", "execute_result") == []
    assert kernel.run("n").results == ["41 : Int"]


def test_only_requests_in_the_history_advance_the_count(kernel):
    first = kernel.run("1").reply["execution_count"]
    unstored = kernel.run("2", store_history=False)
    assert unstored.results == ["2 : Int"]
    runs = [unstored, kernel.run("3", silent=True, store_history=True), kernel.run("4")]
    assert [run.reply["execution_count"] - first for run in runs] == [0, 0, 1]


def test_history(tmp_path):
    with started_kernel(tmp_path) as kernel:

        def history(kind, **options):
            ask = kernel.channels.history
            reply = ask(hist_access_type=kind, reply=True, timeout=PATIENCE, **options)
            return [entry[1:] for entry in reply["content"]["history"]]

        for code in "[1]", "missing", "[1]", "def one = 1":
            kernel.run(code)
        kernel.run("5", store_history=False)
        kernel.run("6", silent=True)
        cells = [[1, "[1]"], [2, "missing"], [3, "[1]"], [4, "def one = 1"]]
        assert history("range") == history("tail", n=9) == cells
        assert history("range", start=2, stop=4) == cells[1:3]
        assert history("range", session=-1) == history("tail", n=0) == history("tail", n="x") == []
        assert history("search", pattern="[?]") == [cells[0], cells[2]]
        assert history("search", pattern="*1*", unique=True) == cells[2:]
        last = [[3, ["[1]", "[1] : List Int"]], [4, ["def one = 1", None]]]
        assert history("tail", n=2, output=True) == last
