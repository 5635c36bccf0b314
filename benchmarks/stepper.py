"""Measures the stepper: the memory of a long history, the time to seek in it, and a repaint.

    python benchmarks/stepper.py

Seeking and drawing are in CPU time. A click is in wall time, in real JupyterLab, and is measured
if Chromium and the `dev` extra are installed.
"""

from __future__ import annotations

import multiprocessing
import random
import resource
import shutil
import statistics
import sys
import tempfile
import time
from collections import deque
from concurrent.futures import ProcessPoolExecutor
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path

from lampi import Session
from lampi.commands.cells import last_expression
from lampi.draw.pages.board import View, paint
from lampi.errors import Source
from lampi.stepping.stepper import Stepper

STEPS = 100_000
DEFINITIONS = """
def count (n : Int) : Int = if n < 0 then n else count (n + 1)
def fib (n : Int) : Int = if n < 2 then n else fib (n - 1) + fib (n - 2)
def total (n : Int) : Int = if n == 0 then 0 else n + total (n - 1)
def insert (x : Int) (xs : List Int) : List Int = match xs with
  | [] => [x]
  | y :: ys => if x <= y then x :: xs else y :: insert x ys
"""
LONG_RUNS = ("count 0", "fib 30", "foldr insert [] (reverse (range 1 300))", "total 1000000")
DRAWN = 10  # frames, at the end of each
CLICKS = 28

# From the click until the browser has painted the new diagram.
CLICK = """root => new Promise(resolve => {
  const began = performance.now();
  const painted = () => setTimeout(() => resolve(performance.now() - began));
  new MutationObserver((_, watcher) => { watcher.disconnect(); requestAnimationFrame(painted) })
    .observe(root.querySelector('.lampi-stepper-picture'), {childList: true, subtree: true});
  [...root.querySelectorAll('button')].find(button => button.innerText.includes('Next')).click();
})"""


def peak_megabytes() -> float:
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def long_run(expression: str) -> str:
    """A row of the table. It runs in a process of its own, whose peak memory is then its own."""
    context = Session().context
    checked, _ = last_expression(context, Source(DEFINITIONS + expression))
    stepper, before = Stepper(context.wind(checked), STEPS), peak_megabytes()
    deque(stepper.to_end(), maxlen=0)
    history, seeks = stepper.frames.history, []
    for position in [STEPS, *random.Random(0).sample(range(STEPS), 40)]:
        began = time.process_time()
        history.state(position)
        seeks.append(time.process_time() - began)
    memory, stacks = peak_megabytes() - before, stepper.frame.machine.stats.live_stacks
    last = [stepper.frames[stepper.number - back] for back in range(DRAWN, -1, -1)]
    history.state(last[0].position - len(last[0].steps))
    times = []
    for frame, following in pairwise(last):
        began = time.process_time()
        paint(frame, following, View())
        times.append(1000 * (time.process_time() - began))
    drawing = f"{statistics.median(times):.0f} ms", f"{max(times):.0f} ms"
    cells = f"{stacks:,}", f"{memory:.0f} MB", f"{max(seeks):.3f} s", *drawing
    return f"| `{expression}` | {' | '.join(cells)} |"


def clicks() -> str:
    if not (shutil.which("chromium") and find_spec("playwright")):
        return "Clicks are not measured: they need Chromium and the dev extra."
    sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
    from tests.browser.lab import Notebook, launch_chromium, serve_lab
    from tests.browser.stepper import OnPage
    from tests.draw.helpers import LECTURES

    with (
        tempfile.TemporaryDirectory() as home,
        serve_lab(Path(home)) as lab,
        launch_chromium() as chromium,
        Notebook(chromium, lab) as notebook,
    ):
        rows = ["| a click on Next, until the browser has painted | median | worst |"]
        rows += ["| --- | --- | --- |"]
        programs = {
            "`fib 6`": f"{DEFINITIONS}fib 6",
            **{f"`{name}.lampi`": LECTURES[name] for name in ("primes", "quicksort")},
        }
        for name, program in programs.items():
            *definitions, expression = program.splitlines()
            stepper = OnPage(notebook.run("\n".join([*definitions, f"%step {expression}"])))
            times = [stepper.root.evaluate(CLICK) for _ in range(CLICKS)]
            rows.append(f"| {name} | {statistics.median(times):.0f} ms | {max(times):.0f} ms |")
    return "\n".join(rows)


def main() -> None:
    heads = "stacks at the end | memory | worst seek | drawing, median | worst"
    print(f"| {STEPS:,} steps of | {heads} |")
    print("| --- " * 6 + "|")
    fresh = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, fresh, max_tasks_per_child=1) as pool:
        for row in pool.map(long_run, LONG_RUNS):
            print(row, flush=True)
    print(f"\n{clicks()}")


if __name__ == "__main__":
    main()
