"""Evaluation on real Dask workers. The client's store is in its memory, so they cannot share it."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import threading
import time
from collections import Counter
from contextlib import contextmanager
from pathlib import Path
from uuid import uuid4

import psutil
import pytest

import lampi as package
from lampi import LampiError, Session
from lampi.parallel import driver
from lampi.parallel.cluster import Cluster
from lampi.store import keys
from tests.store import edits
from tests.store.helpers import failure, lampi, run_elsewhere, value, wait_until

PROBE = Path(__file__).with_name("probe.py")
DEFINITIONS = """
foreign note : Int -> Int = "probe:note"
foreign hold : Int -> Int = "probe:hold"
def loop (n : Int) : Int = loop (n + 1)
def fib (n : Int) : Int = if n < 2 then n else fib (n - 1) + fib (n - 2)
def work (n : Int) : Int = sum (range n 300)
def total (n : Int) : Int = sum (parMap work (range 1 n))
def share (n : Int) : Int = div 100 (work n)
def shares (n : Int) : List Int = parMap (λk. div n (work k)) [1, 301]
def table : List Int = map work (range 1 5)
def nats : List Int = 0 :: map (λn. n + 1) nats
data Tree = Leaf | Node Tree Int Tree
def grow (n : Int) : Tree = if n == 0 then Leaf else Node (grow (n - 1)) (work n) (grow (n - 1))
mutual
  data Box = Box1 Int | Box2 Int
  def unbox (b : Box) : Int = match b with | Box1 n => n | _ => 0
def count {n : Nat} (v : Vec Int n) : Int = match v with | VNil => 0 | VCons {m} _ _ => toInt m + 1
"""


@contextmanager
def running_cluster(workers, folder, **environment):
    command = [sys.executable, "-m", "lampi.parallel.local_cluster", str(workers)]
    options = {"text": True, "cwd": folder, "env": os.environ | environment}
    with subprocess.Popen(command, stdin=-1, stdout=-1, **options) as process:
        joined = Cluster(process.stdout.readline().strip())
        try:
            yield joined
        finally:
            joined.close()


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with running_cluster(2, tmp_path_factory.mktemp("workers")) as joined:
        yield joined


@pytest.fixture
def session(cluster, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in "_SMALL_SECONDS", "_SMALL_SECONDS_COLD":
        monkeypatch.setattr(driver, name, 0)  # so that even small programs are shared out
    monkeypatch.setattr(driver, "_PATIENCE_SECONDS", 60)  # and the client races no task
    shutil.copy(PROBE, tmp_path)
    Path("log").touch()
    session = Session(store=f"memory://{uuid4().hex}")
    session.context.kept[Cluster] = cluster
    session.run(DEFINITIONS)
    return session


def log():
    """The argument, the process and its parent, for each call of a probe."""
    return [tuple(map(int, line.split())) for line in Path("log").read_text().splitlines()]


def calls():
    return Counter(argument for argument, _, _ in log())


def outcome(session, text, capsys):
    try:
        result = session.run(text)
    except LampiError as error:
        result = error.kind, error.message
    return result, capsys.readouterr()


@pytest.mark.parametrize(
    "expression",
    [
        "parMap work (range 1 6)",
        "total 5 + total 3",
        "fib 22",
        "(fib 15, Just (work 1), record { a = work 2, b = a + work 3 })",
        "show (map fib (range 16 19))",
        "grow 3",
        "parMap (λn. (grow n < grow 2, maximum [Just (work n), Nothing], n ^ 3)) [1, 2]",
        "map unbox (parMap (λn. Box1 (work n)) [1, 2])",
        "parMap total [2, 3]",
        "sum (parMap work (filter (λn. work n > 45140) (range 1 8)))",
        "let mean = div (total 4) 4 in parMap (λn. work n - mean) (range 1 4)",
        "let ys = parMap work (range 1 4) in parMap (λn. n + sum ys) (range 1 3)",
        "parMap (λn. n + sum table) (range 1 4)",
        "parMap (λn. (work n, table)) (range 1 4)",
        "letrec xs = 1 :: ys; ys = parMap (λn. work (n + length (take 2 xs))) [1, 2] in xs",
        "letrec xs = parMap (λn. work n + sum xs) [1, 2] in xs",
        "parMap (λn. sum (take n nats)) (range 50 53)",
        "let xs = iterate (λn. n + 1) 0 in parMap (λn. sum (take n xs)) (range 50 53)",
        "take 3 (parMap work nats)",
        "map (λf. f 1) (parMap (λn m. work n + m) [1, 2, 3])",
        "parMap (λn. seq (work n) (λ(mine : Int). mine)) [1, 2]",
        "map count (parMap (λn. VCons (work n) (VCons n VNil)) [1, 2])",
        "parMap (λ(n : Nat). n * 40) [10, 20]",
        "parMap (λn. runST (do { r <- newRef n; x <- readRef r; pure (work x) })) [1, 2]",
        "runST (do { r <- newRef 3; n <- readRef r; writeRef r (total n); readRef r })",
        "runST (do { r <- newRef 1; rs <- pure (parMap id [r]); writeRef (head rs) 2; readRef r })",
        'do { print "a"; print (show (total 4)); print "b"; pure (fib 15) }',
        'do { r <- newRef (total 2); print "a"; readRef r }',
        "foldr (λa rest. bind a (λ_. rest)) (pure ()) (parMap (λn. print (show (work n))) [1, 2])",
        # The leftmost error that is needed wins, however slow it is.
        "sum (parMap (λn. error (show (if n == 1 then fib 27 else n))) [1, 2, 3])",
        "sum (reverse (parMap (λn. error (show (work n))) [1, 2, 3]))",
        'div (fib 18) (work 301) + error "second"',
        "parMap (λn. (work n, error {Int} (show n))) [1, 2]",
        'do { print "before"; print (show (parMap (λn. div 1 (work n)) [1, 301])); print "after" }',
        'do { print (show (work 1)); x <- pure (div 1 (work 301)); print "after"; pure x }',
        "letrec a = work 1 + b; b = work 2 + a in a",
        # What is not needed does not matter, whether it fails or never ends.
        "length (parMap loop [1, 2, 3])",
        'take 1 (parMap (λn. if n == 1 then work n else error "unneeded") [1, 2, 3])',
        "drop 5 (parMap (λn. if n < 6 then loop n else work n) (range 1 6))",
        "sum (take 1 (parMap (λn. if n == 1 then work n else loop n) (range 1 6)))",
        "map fst (parMap (λn. (work n, loop n)) [1, 2, 3])",
        'map fst (parMap (λn. (work n, error {Int} "unneeded")) [1, 2, 3])',
        "let never = loop 0 in parMap (λn. if n > 0 then work n else never) [1, 2, 3]",
        "let never = loop 0 in map fst (parMap (λn. (work n, never)) [1, 2, 3])",
        "let p = (work 1, loop 0) in parMap (λn. n + fst p) [1, 2, 3]",
        "const (fib 18) (loop 0) + const (fib 17) (loop 1)",
    ],
)
def test_results_and_errors_equal_those_of_plain_evaluation(
    session, capsys, monkeypatch, expression
):
    monkeypatch.setattr(driver, "_PATIENCE_SECONDS", 1 if "loop" in expression else 60)
    expected = outcome(session, expression, capsys)
    assert not isinstance(expected[0], tuple) or expected[0][0] == "runtime"
    found = []
    session.context.progress = lambda progress: found.append(progress.total)
    assert outcome(session, f"%parallel {expression}", capsys) == expected
    assert any(found), "no task was waited for"
    assert outcome(session, f"%parallel {expression}", capsys) == expected  # from the record


@pytest.mark.parametrize("expression", ["parMap share [1, 2, 301]", "(1, shares 100)"])
def test_an_error_has_its_place_and_its_partial_result(session, expression):
    found = failure(session, f"%parallel {expression}")
    assert found.culprit == failure(session, expression).culprit
    assert found.partial == failure(session, f"%engine machine\n{expression}").partial
    assert "[0, " in found.partial


def test_a_local_recursive_function_that_an_action_yields_reads_back(session):
    binding = "f (n : Int) : Int = if n < 1 then w else f (n - 1)"
    action = f'do {{ print "a"; let w = work 300; pure (letrec {binding} in seq (f 0) f) }}'
    assert value(session, f"({value(session, f'%parallel {action}')}) 3") == "300"


def test_the_print_limit_holds(session):
    assert value(session, "%parallel parMap work (range 1 3)").count(",") == 2
    cut = '%parallel parMap (λn. if n < 3 then work n else error "past") (range 1 5)'
    assert value(session, f"%set items 2\n{cut}") == "[45150, 45149, …]"
    assert value(session, "%parallel parMap work (range 1 3)") == "[45150, 45149, …]"


@pytest.mark.parametrize(
    "expression",
    [
        "sum (parMap note (range 1 16))",
        "letrec go a b = if a == b then note a else go a (div (a + b) 2) + go (div (a + b) 2 + 1) b"
        " in go 1 16",
    ],
)
def test_both_sources_of_work_use_every_worker(session, expression):
    counts = []
    session.context.progress = lambda progress: counts.append((progress.done, progress.total))
    assert value(session, f"%parallel {expression}") == "136"
    assert len({parent for _, process, parent in log() if process != os.getpid()}) == 2
    assert counts[-1][0] == counts[-1][1] >= 4


def test_what_runs_long_is_split_further_while_a_worker_is_idle(session):
    session.run("def tree (n : Int) : Int = if n == 0 then note 0 else tree (n - 1) + tree (n - 1)")
    value(session, "%parallel sum (parMap (λn. if n == 1 then tree 6 else n) (range 1 8))")
    assert len({process for _, process, _ in log()[-16:]}) == 2


@pytest.mark.parametrize(
    "program",
    [
        "%parallel let big = note 100; idle = note 200 in sum (parMap (λn. BODY) (range 1 8))",
        "def big = note 100\ndef idle = note 200\ndef f (n : Int) = BODY\n"
        "%parallel sum (parMap f (range 1 8))",
    ],
)
def test_a_shared_binding_runs_once_and_an_unneeded_one_never(session, program):
    assert value(session, program.replace("BODY", "if n > 0 then big + n else idle")) == "836"
    assert calls() == {100: 1}


@pytest.mark.parametrize(
    "body",
    [
        "map fst (parMap (λn. (note n, idle)) [1, 2])",
        "take 2 (parMap (λn. if n < 3 then note n else idle) (range 1 6))",
    ],
)
def test_work_done_ahead_does_not_run_a_shared_binding(session, body):
    assert value(session, f"%parallel let idle = note 200 in {body}") == "[1, 2]"
    assert 200 not in calls()


def test_trying_a_program_here_first_repeats_no_call_of_the_users_code(session, monkeypatch):
    monkeypatch.setattr(driver, "_SMALL_SECONDS", 0.01)
    session.context.kept[Cluster].client()
    assert value(session, "%parallel let b = note 9 in (b + note 1) + (b + note 2)") == "21"
    assert calls() == {9: 1, 1: 1, 2: 1}


@pytest.mark.parametrize(
    "shared",
    [
        "let f = if note 100 > 0 then λ(n : Int). n + 100 else id",
        "let xs = iterate (λx. x + 1) (note 100); f (n : Int) = sum (take 1 (drop n xs))",
    ],
)
def test_the_work_in_a_binding_that_cannot_be_sent_is_not_done_for_each_task(session, shared):
    assert value(session, f"%parallel {shared} in sum (parMap f (range 1 6))") == "621"
    assert calls()[100] <= 2


def test_a_task_whose_value_is_a_function_is_not_sent_again_and_again(session):
    session.run("def pick (n : Int) : Int -> Int = if n == 0 then id else pick (n - 1)")
    counts = []
    session.context.progress = lambda progress: counts.append(progress.total)
    assert value(session, "%parallel map (λf. f 1) (parMap pick [2000, 2001])") == "[1, 1]"
    assert max(filter(None, counts)) == 2


def test_a_shared_list_is_one_task(session):
    counts = []
    session.context.progress = lambda progress: counts.append(progress.total)
    program = "let xs = map work (range 1 40) in parMap (λn. work n + sum xs) (range 1 8)"
    assert value(session, f"%parallel {program}") == value(session, program)
    assert max(filter(None, counts)) == 9


def test_a_worker_fetches_only_what_its_task_needs(session, cluster):
    def published():
        tables = cluster.client().run_on_scheduler(
            lambda dask_scheduler: dask_scheduler.task_metadata
        )
        ours = [table for name, table in tables.items() if table and name.startswith("lampi")]
        return sum(len(data) for table in ours for data in table.values())

    sizes = []
    session.context.progress = lambda progress: sizes.append(published())
    session.run(f"def big = work (length {[n * n * n for n in range(1500)]})")
    value(session, "%parallel parMap (λn. if n > 0 then note n else big) [1, 2, 3]")
    assert 0 < max(sizes) < 5000
    wait_until(lambda: published() == 0)


def test_a_second_run_computes_only_what_is_new(session, capsys):
    for last, expected in (6, "21"), (6, "21"), (8, "36"):
        assert value(session, f"%parallel sum (parMap note (range 1 {last}))") == expected
    assert calls() == dict.fromkeys(range(1, 9), 1)
    session.run("%cache\n%cache clear\n%cache")
    before, _, after = capsys.readouterr().out.splitlines()
    assert "holds 10 results" in before and "holds 0 results" in after
    session.run("%parallel sum (parMap note (range 1 6))")
    assert calls()[1] == 2


@pytest.mark.parametrize("layout", edits.LAYOUTS)
def test_an_edit_to_python_code_counts_once_it_is_declared_again(session, capsys, layout):
    program = "parMap f [1, 2]"
    for factor in 2, 3:
        edits.write(layout, factor)
        expected = f"[{factor}, {2 * factor}]"
        assert value(session, f"{edits.DECLARATION}%parallel {program}") == expected
        assert value(session, program) == expected
        assert capsys.readouterr().err == ""  # so the workers did it
    edits.write(layout, 4)
    assert value(session, "%parallel parMap f [1, 3]") == value(session, "parMap f [1, 3]")
    assert "has changed since it was loaded" in capsys.readouterr().err
    assert value(session, f"{edits.DECLARATION}%parallel parMap f [1, 3]") == "[4, 12]"


def test_a_foreign_function_that_only_a_type_mentions(session, capsys):
    session.run("def f (n : Int) : const Int (note 1) = work n")
    assert value(session, "%parallel parMap {Int} {Int} f [299, 300]") == "[599, 300]"
    assert capsys.readouterr().err == ""


def test_two_versions_of_one_function_stay_apart(session):
    for factor, name in (2, "old"), (3, "new"):
        edits.write("package", factor)
        session.run(f"{edits.DECLARATION}def {name} (n : Int) : Int = f n")
    assert value(session, "%parallel (parMap new [1, 2], parMap old [1, 2])") == "([3, 6], [2, 4])"


def test_a_worker_does_not_run_its_own_version_of_a_module(session, capsys, monkeypatch):
    for folder, factor in ("site-packages", 2), (".", 3):
        Path(folder).mkdir(exist_ok=True)
        Path(folder, "differs.py").write_text(f"def f(n): return n * {factor}")
    with monkeypatch.context() as patch:
        patch.chdir("site-packages")
        patch.syspath_prepend(os.getcwd())
        session.run('foreign f : Int -> Int = "differs:f"')
    assert value(session, "%parallel parMap f [1, 2]") == "[2, 4]"
    assert "another version of the module differs" in capsys.readouterr().err


def test_the_record_of_another_lampi_is_not_used(session, monkeypatch):
    session.run("%parallel parMap note [1, 2]")
    monkeypatch.setattr(keys, "lampi_version", lambda: b"another")
    session.run("%parallel parMap note [1, 2]")
    assert calls() == {1: 2, 2: 2}


def test_workers_of_another_lampi_do_no_work(session, capsys, tmp_path):
    shutil.copytree(Path(package.__file__).parent, tmp_path / "other/lampi")
    with open(tmp_path / "other/lampi/primitives/arithmetic.py", "a") as source:
        print("# a fix", file=source)
    with running_cluster(1, tmp_path, PYTHONPATH=str(tmp_path / "other")) as other:
        session.context.kept[Cluster] = other
        assert value(session, "%parallel parMap note [1, 2]") == "[1, 2]"
    assert "another version of lampi" in capsys.readouterr().err
    assert {process for _, process, _ in log()} == {os.getpid()}


def test_a_function_that_only_this_process_has_runs_here(session):
    session.define("here", "Int -> Int", lambda _: os.getpid())
    assert value(session, "%parallel parMap here [1, 2]") == str([os.getpid()] * 2)


def test_a_module_that_workers_lack_runs_here_with_a_notice(session, capsys, monkeypatch):
    Path("site-packages").mkdir()
    Path("site-packages/only_here.py").write_text("def same(n): return n")
    monkeypatch.syspath_prepend(Path("site-packages").absolute())
    session.run('foreign same : Int -> Int = "only_here:same"')
    assert value(session, "%parallel parMap same [1, 2]") == "[1, 2]"
    assert "no Python module only_here" in capsys.readouterr().err


def when_both_workers_are_held(action):
    def watch():
        entries = wait_until(lambda: len(log()) >= 2 and log())
        time.sleep(0.3)  # for the client to have sent all that it can
        action(entries)

    Path("hold").touch()
    threading.Thread(target=watch, daemon=True).start()


def is_gone(process):
    try:
        return psutil.Process(process).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_an_interrupt_cancels_the_tasks_and_frees_the_workers(session, cluster):
    when_both_workers_are_held(lambda _: os.kill(os.getpid(), signal.SIGINT))
    with pytest.raises(KeyboardInterrupt) as interrupt:
        session.run("%parallel (0, sum (parMap hold (range 1 8)))")
    assert interrupt.value.partial == "(0, …)"
    wait_until(lambda: all(is_gone(process) for _, process, _ in log()))
    wait_until(lambda: not any(cluster.client().processing().values()))
    assert value(session, "%parallel sum (parMap note (range 11 14))") == "50"
    assert os.getpid() not in {process for _, process, _ in log()}


@pytest.mark.parametrize("victim", [1, 2], ids=["evaluator", "worker"])
def test_a_killed_worker_costs_time_alone(session, cluster, victim):
    def kill(entries):
        os.kill(entries[0][victim], signal.SIGKILL)
        wait_until(lambda: is_gone(entries[0][1]))
        Path("hold").unlink()

    when_both_workers_are_held(kill)
    assert value(session, "%parallel sum (parMap hold (range 1 8))") == "36"
    assert calls()[log()[0][0]] == 2
    cluster.client().wait_for_workers(2)


def test_cluster_joins_and_shows_the_workers(cluster, capsys):
    session = Session()
    session.run(f"%cluster {cluster.address}")
    shown = capsys.readouterr().out
    assert "2 workers" in shown and all(worker in shown for worker in cluster.threads())
    assert failure(session, "%cluster tcp://").kind == "syntax"
    assert failure(session, "%cluster 127.0.0.1:99999").kind == "syntax"
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{deaf.getsockname()[1]}"
        assert (
            f"at {address}: Connection refused" in failure(session, f"%cluster {address}").message
        )
    assert session.context.kept[Cluster].address == cluster.address
    session.context.kept[Cluster].close()


@pytest.mark.parametrize("ending", ["exit", "kill"])
def test_a_local_cluster_is_on_loopback_and_ends_with_lampi(session, store, ending):
    Path("main.lampi").write_text(f"{DEFINITIONS}sum (parMap hold (range 1 4))")
    Path("hold").touch()
    command = lampi("run", "--parallel", "main.lampi")
    with subprocess.Popen(command, stdout=-1, stderr=-1, text=True) as process:
        try:
            wait_until(log)
            family = psutil.Process(process.pid).children(recursive=True)
            listening = [
                connection.laddr.ip
                for member in family
                for connection in member.net_connections()
                if connection.status == psutil.CONN_LISTEN
            ]
            assert set(listening) == {"127.0.0.1"}
            if ending == "exit":
                Path("hold").unlink()
                assert process.communicate() == ("10 : Int\n", "")
        finally:
            process.kill()
    wait_until(lambda: all(is_gone(member.pid) for member in family))


def test_small_work_starts_no_cluster(store):
    cell = "%parallel sum (parMap id (range 1 100))\n%parallel print (show (sum (range 1 99)))"
    program = f"""
import lampi, sys
from lampi.parallel import driver
driver._SMALL_SECONDS_COLD = 60  # however busy this computer is
print(lampi.Session().run({cell!r})[0], "distributed" in sys.modules)
"""
    assert subprocess.check_output([sys.executable, "-c", program]) == b"4950\n5050 : Int False\n"


def test_a_missing_extra_gives_the_command_that_installs_it(store, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert 'pip install ".[cluster]"' in failure(Session(), "%parallel 1").message


def test_run_can_join_a_cluster(session, cluster, store):
    program = f"{DEFINITIONS}sum (parMap note (range 1 4))"
    done = run_elsewhere(program, "--cluster", cluster.address)
    assert (done.stdout, done.stderr) == ("10 : Int\n", "")
    assert {parent for _, _, parent in log()} <= set(cluster.client().run(os.getpid).values())


def test_with_no_workers_the_work_is_done_here_with_a_notice(session, store, tmp_path):
    program = f"{DEFINITIONS}sum (parMap note (range 1 4))"
    with running_cluster(0, tmp_path) as empty:
        done = run_elsewhere(program, "--cluster", empty.address)
    assert (done.returncode, done.stdout) == (0, "10 : Int\n")
    assert done.stderr == "The cluster has no workers. Until one joins, the work is done here.\n"
