"""Run the benchmarks, check every answer, and print the tables.

    python benchmarks/run.py [SECTION]... [--runs N] [--cpu] [--plots FOLDER]

With no section it runs them all. It fails if an answer is wrong.
"""

from __future__ import annotations

import argparse
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

import lampi
from lampi.commands.cells import last_expression
from lampi.draw.model.samples import Samples
from lampi.draw.render import theme
from lampi.draw.render.plot import Curve, space_plot
from lampi.errors import Source
from lampi.machine.machine import Machine

HERE = Path(__file__).parent
HAS_GHC = all(map(shutil.which, ["ghc", "runghc"]))
# Without its cached bytecode Python would compile lampi at every start, as no installation does.
ENVIRONMENT = {name: text for name, text in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}

TAK, SMALL_TAK, SMALL_TAK_ANSWER = (27, 16, 8), (18, 12, 6), "7"
NUMERAL = 100_000


@dataclass(frozen=True)
class Program:
    name: str
    answer: str


DATA = [  # the programs that end in data
    Program("tak", "16"),
    Program("queens", "724"),
    Program("queens_fold", "724"),
    Program("edigits", "4559"),
    Program("editdist", "476"),
    Program("hamming", "606798"),
    Program("parser", "224527500"),
    Program("stsim", "(2002816, 180174)"),
    Program("sieve", "12553"),
    Program("peano", "1594323"),
    Program("sort", "14896058"),
    Program("classes", "(137438691328, 107207180957, 996)"),
]
CHURCH = Program("church", "s (" * (NUMERAL - 1) + "s z" + ")" * (NUMERAL - 1))
START = Program("start", "2")

# Each gives n, for an n and for ten times that.
SCALED = {
    "a stream, consumed": ("length (filter (λx. x > 0) (range 1 {n}))", 10_000_000),
    "a list, held": ("let xs = range 1 {n} in length xs + 0 * sum xs", 800_000),
    "a deep recursion": ("foldr (λ_ n. n + 1) 0 (range 1 {n})", 300_000),
}


def check(name: str, printed: str, answer: str) -> None:
    value = printed.strip().partition(" : ")[0]
    if numeral := re.fullmatch(r"λ\S+ (\S+) (\S+)\. (.*)", value):
        names = {numeral[1]: "s", numeral[2]: "z"}
        value = re.sub(r"\w+", lambda found: names.get(found[0], found[0]), numeral[3])
    if value.replace(", ", ",") != answer.replace(", ", ","):
        raise SystemExit(f"{name} gave the wrong answer: {printed[:200]!r}")


def cpu_time() -> float:
    import resource

    return time.process_time() + sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


clock: Callable[[], float] = time.perf_counter


def best(work: Callable[[], str], program: Program, runs: int) -> float:
    times = []
    for _ in range(runs):
        started = clock()
        printed = work()
        times.append(clock() - started)
        check(program.name, printed, program.answer)
    return min(times)


def output(*command: object) -> str:
    done = subprocess.run(
        [str(part) for part in command], capture_output=True, encoding="utf-8", env=ENVIRONMENT
    )
    if done.returncode:
        raise SystemExit(f"{command[0]} failed:\n{done.stderr}")
    return done.stdout


@cache
def interpreted(program: Program, runs: int) -> float | None:
    work = partial(output, "runghc", HERE / f"{program.name}.hs")
    return best(work, program, runs) if HAS_GHC else None


def optimised(program: Program, runs: int) -> float | None:
    if not HAS_GHC:
        return None
    with tempfile.TemporaryDirectory() as folder:
        binary = Path(folder) / program.name
        output("ghc", "-O2", "-outputdir", folder, "-o", binary, HERE / f"{program.name}.hs")
        return best(partial(output, binary), program, runs)


def source(name: str) -> tuple[str, str]:
    """A program's definitions, and the expression on its last line."""
    text = (HERE / f"{name}.lampi").read_text("utf-8")
    definitions, _, expression = text.rstrip().rpartition("\n")
    return definitions, expression


def table(*headings: str) -> None:
    row(*headings)
    row(*["---"] * len(headings))


def row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def compare(work: str, ours: float, theirs: float | None, unit: str) -> None:
    others = (f"{theirs:.3g} {unit}", f"{ours / theirs:.3g}") if theirs else ("", "")
    row(work, f"{ours:.3g} {unit}", *others)


def summary(times: list[tuple[float, float | None]]) -> None:
    if ratios := [ours / theirs for ours, theirs in times if theirs]:
        row("**geometric mean**", "", "", f"{statistics.geometric_mean(ratios):.3g}")
        row("**worst**", "", "", f"{max(ratios):.3g}")


def compiled(options: argparse.Namespace) -> None:
    for part in whole_process, evaluation_alone, scaling:
        part(options.runs)
        print()


def whole_process(runs: int) -> None:
    table("`lampi run`, whole process", "lampi", "`runghc`", "ratio")
    run = partial(output, sys.executable, "-m", "lampi", "run")
    run(HERE / "tak.lampi")  # writes the bytecode, and the run-time system's machine code

    def measure(program: Program) -> tuple[float, float | None]:
        ours = best(partial(run, HERE / f"{program.name}.lampi"), program, runs)
        compare(program.name, ours, theirs := interpreted(program, runs), "s")
        return ours, theirs

    summary([measure(program) for program in DATA])
    measure(CHURCH)
    measure(START)


def evaluation_alone(runs: int) -> None:
    table("evaluation alone", "lampi", "`ghc -O2`", "ratio")
    times = []
    for program in DATA:
        session, (definitions, expression) = lampi.Session(), source(program.name)
        session.run(f"{definitions}\n{expression}")  # compiles the definitions
        ours = best(partial(evaluated, session, expression), program, runs)
        times.append((ours, optimised(program, runs)))
        compare(program.name, *times[-1], "s")
    summary(times)


def scaling(runs: int) -> None:
    table("ten times the work", "n", "time", "for ten times n", "ratio")
    session = lampi.Session()
    for name, (text, size) in SCALED.items():
        less, more = (
            best(partial(evaluated, session, text.format(n=n)), Program(name, str(n)), runs)
            for n in (size, 10 * size)
        )
        row(name, f"{size:,}", f"{less:.3g} s", f"{more:.3g} s", f"{more / less:.3g}")


def evaluated(session: lampi.Session, expression: str) -> str:
    return session.run(expression)[0].value


@cache
def tak(x: int, y: int, z: int) -> tuple[int, int]:
    """Its value, and the calls that it takes."""
    if y >= x:
        return z, 1
    values, calls = zip(tak(x - 1, y, z), tak(y - 1, z, x), tak(z - 1, x, y), strict=True)
    value, last = tak(*values)
    return value, 1 + sum(calls) + last


def on_machine(
    name: str, expression: str, answer: str, run: Callable[[Machine], None]
) -> tuple[Machine, float]:
    context = lampi.Session(engine="machine").context
    checked = last_expression(context, Source(f"{source(name)[0]}\n{expression}"))[0]
    machine = context.wind(checked)
    started = time.perf_counter()
    run(machine)
    seconds = time.perf_counter() - started
    check(name, context.result(checked, machine.result()).value, answer)
    return machine, seconds


def machine(options: argparse.Namespace) -> None:
    small = "tak {} {} {}".format(*SMALL_TAK)
    work = [
        ("tak", small, SMALL_TAK_ANSWER),
        ("queens", "queens 8", "92"),
        ("queens_fold", "queens 8", "92"),
    ]
    table("machine", "contexts made", "peak contexts", "in each half", "peak stacks")
    for name, expression, answer in work:
        samples = Samples()
        done, _ = on_machine(name, expression, answer, samples.run)
        stats, sizes = done.stats, [size for _, size in samples.contexts]
        halves = f"{max(sizes[: len(sizes) // 2]):,} and {max(sizes[len(sizes) // 2 :]):,}"
        counts = f"{stats.contexts:,}", f"{stats.peak_contexts:,}", halves, f"{stats.peak_stacks:,}"
        row(f"{name}: `{expression}`", *counts)
        if options.plots:
            options.plots.mkdir(parents=True, exist_ok=True)
            curves = [
                Curve("stacks", samples.stacks, theme.NEXT, "5 2"),
                Curve("contexts", samples.contexts, theme.REFERENCE),
            ]
            plot = space_plot(curves, expression, "Contexts and stacks alive over the run")
            (options.plots / f"space-{name}.svg").write_text(plot, "utf-8")
    print()
    table("machine", "lampi", "`runghc`", "ratio")
    whole, start = (interpreted(program, options.runs) for program in (DATA[0], START))
    theirs = (whole - start) / tak(*TAK)[1] * 1e6 if whole and start else None
    seconds = min(
        on_machine("tak", small, SMALL_TAK_ANSWER, Machine.run)[1] for _ in range(options.runs)
    )
    compare("one call of tak", seconds / tak(*SMALL_TAK)[1] * 1e6, theirs, "µs")


def script(name: str, _: argparse.Namespace) -> None:
    if subprocess.run([sys.executable, HERE / f"{name}.py"], env=ENVIRONMENT).returncode:
        raise SystemExit(f"The {name} benchmark failed.")


SECTIONS: dict[str, Callable[[argparse.Namespace], None]] = {
    "compiled": compiled,
    "machine": machine,
    **{name: partial(script, name) for name in ("checker", "parallel", "stepper", "site")},
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(SECTIONS))
    parser.add_argument("--runs", type=int, default=3, help="take the best of this many")
    parser.add_argument("--plots", type=Path, help="a folder for the machine's space plots")
    parser.add_argument("--cpu", action="store_true", help="in `compiled`, measure CPU time")
    options = parser.parse_args()
    if options.cpu:
        global clock
        clock = cpu_time
    if unknown := [name for name in options.sections if name not in SECTIONS]:
        parser.error(f"there is no section {unknown[0]}; choose from {', '.join(SECTIONS)}")
    if not HAS_GHC:
        print("GHC is not installed, so there are no comparisons with it.")
    for name in options.sections or SECTIONS:
        print(f"\n## {name}\n", flush=True)
        SECTIONS[name](options)


if __name__ == "__main__":
    main()
