"""The `lampi` command. It exits with 0, with 1 for a lampi error, or with 2 for a wrong call."""

from __future__ import annotations

import argparse
import atexit
import gc
import os
import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress

from lampi import console, engines
from lampi.check.scope import Entry, Note
from lampi.commands.cells import last_expression, located, run_cell
from lampi.errors import LampiError, Source, interrupt_report
from lampi.limits import Limits
from lampi.outputs import OpenStepper
from lampi.session import Session
from lampi.syntax.text import decode, read_file
from lampi.terms.core import Term
from lampi.terms.naming import in_force

# What a shell reports for a program that SIGINT or SIGPIPE ended.
_INTERRUPTED = 130
_PIPE_CLOSED = 141


def main(arguments: Sequence[str] | None = None) -> int:
    _spare_the_collector()
    console.prepare_streams()
    parser = _parser()
    options = parser.parse_args(arguments)
    if options.checkpoint and (options.parallel or options.cluster or options.engine == "compiled"):
        parser.error("--checkpoint runs on the machine alone: not compiled, nor on a cluster")
    action: Callable[[Session, argparse.Namespace], int] = options.action
    try:
        return action(Session(options.engine, not options.untyped), options)
    except LampiError as error:
        console.complain(error)
        return 1
    except KeyboardInterrupt as interrupt:
        console.complain(interrupt_report(interrupt))
        return _INTERRUPTED
    except OSError as error:
        # Python flushes standard output once more as it exits, and would fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return _PIPE_CLOSED
        console.complain(f"lampi: {error}")
        return 1
    except Exception as error:
        console.admit(error)
        return 1


def _spare_the_collector() -> None:
    """Terms and modules live until exit, so searching them for cycles, then or before, is waste.
    The young are searched often all the same, while they are still in the processor's cache."""
    gc.set_threshold(2_000, 250)
    atexit.register(gc.freeze)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="lampi", description="The lazy, dependently typed λΠ calculus."
    )
    parser.set_defaults(engine="auto", checkpoint=False)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def add(name: str, action: object, help: str, *, file: bool = True) -> argparse.ArgumentParser:
        command = commands.add_parser(name, help=help, description=help)
        command.set_defaults(action=action)
        if file:
            command.add_argument("file", type=_file, metavar="FILE", help="- is standard input")
        command.add_argument("--untyped", action="store_true", help="start with checking off")
        return command

    run = add("run", _run, "run a file, and print the value and type of each expression")
    check = add("check", _check, "check a file's types, and evaluate nothing; open goals fail")
    check.add_argument("--total", action="store_true", help="every definition must be total")
    trace = add("trace", _trace, "write the steps of a file's last expression, as HTML or PDF")
    trace.add_argument("-o", "--output", required=True, metavar="OUT.html|OUT.pdf")
    repl = add("repl", _repl, "answer what you type", file=False)
    for command in (run, repl):
        command.add_argument("--engine", choices=engines.NAMES, default="auto")
    _add_ways_to_run(run)
    about = "build a web site that runs a folder's notebooks in the browser"
    site = commands.add_parser("site", help=about, description=about)
    site.set_defaults(action=_site, untyped=False)
    site.add_argument("folder", metavar="FOLDER")
    site.add_argument("-o", "--output", required=True, metavar="OUT")
    return parser


def _add_ways_to_run(run: argparse.ArgumentParser) -> None:
    ways = run.add_mutually_exclusive_group()
    ways.add_argument("--parallel", action="store_true", help="evaluate on a local Dask cluster")
    ways.add_argument("--cluster", metavar="ADDRESS", help="evaluate on this Dask cluster")
    ways.add_argument(
        "--checkpoint",
        action="store_true",
        help="run on the machine and save its state, so that the same command resumes after a kill",
    )
    run.add_argument(
        "--interval",
        type=_seconds,
        default=1.0,
        metavar="SECONDS",
        help="the time between checkpoints (default: %(default)s)",
    )


def _seconds(text: str) -> float:
    with suppress(ValueError):
        if float(text) > 0:
            return float(text)
    raise argparse.ArgumentTypeError(f"{text} is not a number of seconds above 0")


def _file(name: str) -> str:
    if name != "-" and not os.path.exists(name):
        raise argparse.ArgumentTypeError(f"there is no file {name}")
    return name


def _read(name: str, limits: Limits) -> Source:
    if name == "-":
        enough = 5 * limits.source  # to be past the limit in any encoding, if the input is endless
        return decode(sys.stdin.buffer.read(enough), "<stdin>", limits)
    return read_file(name, limits)


def _run(session: Session, options: argparse.Namespace) -> int:
    context = session.context
    source = _read(options.file, context.limits)
    outputs = run_cell(context, source)
    if options.checkpoint:
        from lampi.commands.checkpoints import run_with_checkpoints

        outputs = run_with_checkpoints(context, source, options.interval)
    elif options.parallel or options.cluster:
        from lampi.commands import parallel

        parallel.join(context, options.cluster or "local")
        context.evaluator = parallel.evaluate
    for output in outputs:
        console.report(output)
    return 0


def _check(session: Session, options: argparse.Namespace) -> int:
    """A hole that is left in an expression is harmless, since nothing can build on it."""
    context, harmless, unfinished = session.context, set[Note](), 0
    context.mode = "check"
    context.on_checked = lambda checked, _: harmless.update(
        note for note in checked.notes if note.kind == "hole"
    )
    declared: dict[Term, Entry] = {}
    context.on_bound = lambda _, entry: declared.update({entry.term: entry})
    for output in run_cell(context, _read(options.file, context.limits)):
        console.report(output)
        if isinstance(output, Note) and output.kind != "warning" and output not in harmless:
            unfinished += 1
    if unfinished:
        console.complain(f"Goals and holes still open: {unfinished}.")
    partial = _count_partial(session, declared.values()) if options.total else 0
    return 1 if unfinished or partial else 0


def _count_partial(session: Session, entries: Iterable[Entry]) -> int:
    from lampi.commands.totality import refusals

    errors = list(refusals(session.context, entries))
    for error in errors:
        console.complain(error)
    if errors:
        console.complain(f"Declarations not known to be total: {len(errors)}.")
    return len(errors)


def _trace(session: Session, options: argparse.Namespace) -> int:
    from lampi.commands.step import trace_file

    context = session.context
    checked, span = last_expression(context, _read(options.file, context.limits))
    with located(span), in_force(context.state.naming):
        content = trace_file(
            OpenStepper(context.wind(checked), span, checked, context), options.output
        )
    try:
        with open(options.output, "wb") as file:
            file.write(content)
    except OSError as error:
        problem = f"The file {options.output} cannot be written: {error.strerror}."
        raise LampiError("runtime", problem) from None
    return 0


def _site(_: Session, options: argparse.Namespace) -> int:
    from lampi_site.build import build

    build(options.folder, options.output)
    print(f"The site is in {options.output}.")
    return 0


def _repl(session: Session, options: argparse.Namespace) -> int:
    from lampi.repl import interact

    interact(session)
    return 0
