"""Runs large and endless programs at the default limits, on every engine, under a 4 GB cap.

    python benchmarks/limits.py [WORD]...

With words, it runs only the programs whose names hold one. It fails if any answer is wrong.
"""

from __future__ import annotations

import os
import resource
import subprocess
import sys
from dataclasses import dataclass

CAP = 4 * 2**30
SECONDS = 900
LIMIT = "limit error"


@dataclass(frozen=True)
class Program:
    source: str
    answer: str  # what its output starts with


def large(scale: int = 1) -> dict[str, Program]:
    """Programs that are within the limits, at a fraction of their full size."""
    items, terms, million = 20_000 // scale, 5_000 // scale, 1_000_000 // scale
    lets = "; ".join(f"x{n + 1} = x{n} + 1" for n in range(terms))
    definitions = "".join(f"def x{n + 1} = x{n} + 1\n" for n in range(terms))
    return {
        "literal list": Program(f"length {list(range(items))}", str(items)),
        "long sum": Program(" + ".join(["1"] * terms), str(terms)),
        "long let": Program(f"let x0 = 0; {lets} in x{terms}", str(terms)),
        "many definitions": Program(f"def x0 = 0\n{definitions}x{terms}", str(terms)),
        "nested calls": Program("id (" * terms + "7" + ")" * terms, "7"),
        "deep foldr": Program(f"foldr (λ_ n. n + 1) 0 (range 1 {million})", str(million)),
    }


ENDLESS = {
    "open brackets": Program("(" * 1_000_000, LIMIT),
    "endless recursion": Program("def f (n : Int) : Int = 1 + f (n + 1)\nf 0", LIMIT),
    "endless growth": Program(
        "def f (xs : List Int) : Int = match xs with | [] => 0 | _ => f (1 :: xs)\nf [1]", LIMIT
    ),
    "endless spine": Program("%untyped\n(λx. x x x) (λx. x x x)", LIMIT),
    "endless tree": Program("data T = N T T\ndef t : T = N t t\nt", "N (N"),
    "endless type": Program("def T (n : Int) : Type = T (n + 1)\n(1 : T 0)", LIMIT),
}


def restrict() -> None:
    resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP))
    resource.setrlimit(resource.RLIMIT_CPU, (SECONDS, SECONDS))


def measure(name: str, program: Program, engine: str) -> bool:
    command = [sys.executable, "-m", "lampi", "run", "--engine", engine, "-"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(command, encoding="utf-8", preexec_fn=restrict, **pipes) as process:
        process.stdin.write(program.source)
        process.stdin.close()
        output = process.stdout.read()
        _, _, usage = os.wait4(process.pid, 0)
    is_right = output.startswith(program.answer)
    verdict = program.answer if is_right else f"WRONG: {output[-200:]!r}"
    seconds, megabytes = usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024
    print(f"{name:<20}{engine:<10}{seconds:>7.1f} s{megabytes:>7.0f} MB  {verdict}", flush=True)
    return is_right


def main(words: list[str]) -> int:
    outcomes = [
        measure(name, program, engine)
        for name, program in (large() | ENDLESS).items()
        for engine in ("machine", "compiled")
        if not words or any(word in name for word in words)
    ]
    return 0 if all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
