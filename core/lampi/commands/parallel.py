"""`%parallel`, `%cluster` and `%cache`."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from importlib.util import find_spec

from lampi.check.scope import Checked
from lampi.commands.context import Context
from lampi.commands.stored import ScopeNames
from lampi.errors import LampiError, Span
from lampi.host.browser import require_installation
from lampi.outputs import Display, Notice, Output, Progress
from lampi.parallel import driver
from lampi.parallel.cluster import Cluster
from lampi.parallel.record import Record
from lampi.store.folder import Folder
from lampi.store.keys import Keys
from lampi.store.rebuild import Builder
from lampi.store.slots import FINISHED, Slots
from lampi.terms import reach
from lampi.terms.core import Definition, Term
from lampi.wording import counted


@cache
def _local_cluster() -> Cluster:
    """All the sessions of a process share one, as they share its cores."""
    return Cluster()


def _require_dask() -> None:
    require_installation("Parallel evaluation")
    if find_spec("distributed") is None:
        hint = 'Install it in a clone of lampi: pip install ".[cluster]"'
        raise LampiError("runtime", "Parallel evaluation needs the cluster extra.", hints=[hint])


def _cluster(context: Context) -> Cluster:
    _require_dask()
    joined: Cluster | None = context.kept.get(Cluster)
    return joined or _local_cluster()


def join(context: Context, address: str) -> None:
    """Use the cluster at an address from now on, or for `local` the one on this computer."""
    _require_dask()
    left = context.kept.get(Cluster)
    joined = None if address == "local" else Cluster(address)
    if joined:
        joined.client()
    context.kept[Cluster] = joined
    if left:
        left.close()


def evaluate(context: Context, checked: Checked) -> Term:
    def warn(text: str) -> None:
        if Notice(text) not in context.state.remarks:
            context.state.remarks.append(Notice(text))

    keys = Keys(checked.term)
    for module in sorted(code.module for code in keys.edited):
        warn(
            f"The Python code behind {module} has changed since it was loaded, so its calls stay "
            "in this process. Run its foreign declaration again to load the new text."
        )
    builder = Builder(ScopeNames(context.scope), reach.data_types(checked.term))
    par_map = context.scope.from_prelude("parMap")
    job = driver.Job(
        checked.term,
        context.runs(checked),
        context.limits,
        context.world,
        par_map.term if par_map and isinstance(par_map.term, Definition) else None,
        _cluster(context),
        Record(_finished(context), keys, builder, warn),
        lambda done, total: context.progress(Progress("Tasks", done, total)),
    )
    context.state.interrupted = None
    return driver.evaluate(job)


def parallel(context: Context, argument: Span) -> Iterator[Output]:
    checked = context.elaborate(argument)
    context.progress(Progress("Evaluating"))
    yield context.result(checked, evaluate(context, checked))


def cluster(context: Context, argument: Span) -> Iterator[Output]:
    context.progress(Progress("Connecting"))
    if argument.text:
        join(context, argument.text.strip('"'))
    current = _cluster(context)
    workers = current.threads()
    kind = "Cluster" if current.address else "Local cluster"
    lines = [
        f"{kind} at {current.client().scheduler.address}, with {counted(len(workers), 'worker')}"
    ]
    lines += [f"  {name}  {counted(workers[name], 'thread')}" for name in sorted(workers)]
    yield Display("\n".join(lines))


def finished_work(context: Context, argument: Span) -> Iterator[Output]:
    if argument.text not in ("", "clear"):
        raise LampiError("syntax", "%cache takes only the word clear.", argument)
    slots = _finished(context)
    sizes = slots.sizes()
    held = f"{counted(len(sizes), 'result')} in {counted(sum(sizes), 'byte')}"
    if argument.text:
        slots.clear()
        yield Display(f"Cleared the record of finished work, which held {held}.")
    else:
        yield Display(f"The record of finished work holds {held}.")


def _finished(context: Context) -> Slots:
    return Slots(Folder(context.store), FINISHED)
