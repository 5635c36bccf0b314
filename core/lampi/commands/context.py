"""The state of a session, and the few things that a command does with it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, Protocol

from lampi import engines
from lampi.check.scope import Checked, Declared, Entry, Note, Scope
from lampi.check.totality import proofs, reliance
from lampi.commands.redefinition import Uses
from lampi.errors import LampiError, Span
from lampi.host.memory import collector_paused
from lampi.limits import Limits
from lampi.outputs import Output, Progress, Result
from lampi.prelude import PRELUDE
from lampi.printing import show
from lampi.syntax import tree
from lampi.syntax.parser import parse_expression
from lampi.terms import reach
from lampi.terms.core import Definition, Term
from lampi.terms.known import UNIT_VALUE
from lampi.terms.naming import Naming
from lampi.terms.world import World

if TYPE_CHECKING:
    from lampi.machine.machine import Machine
    from lampi.machine.state import Strategy


class Elaborator(Protocol):
    """What the modules `check.typed` and `check.untyped.items` both offer."""

    def expression(self, node: tree.Expression, scope: Scope, limits: Limits) -> Checked: ...

    def declare(self, item: tree.Declaration, scope: Scope, limits: Limits) -> Declared: ...


@dataclass(slots=True, eq=False)
class State:
    """What a session has built up. `%reset` forgets the names."""

    scope: Scope = field(default_factory=PRELUDE.scope)
    uses: Uses = field(default_factory=Uses)
    # Goals, warnings and notices. Whoever runs the cell shows them before the next output.
    remarks: list[Output] = field(default_factory=list)
    # The machine that the last interrupt stopped, and the expression that it was running.
    interrupted: tuple[Machine, Checked] | None = None
    limits: Limits = field(default_factory=Limits)  # those of the item that is being run
    # The files that this cell has imported, with or without checking, and the names each gave.
    imported: dict[tuple[str, bool], dict[str, Entry]] = field(default_factory=dict)
    # The latest notes on each goal, with the declaration that holds it.
    goals: dict[str, tuple[tree.Node, list[Note]]] = field(default_factory=dict)
    naming: Naming | None = None  # that of the latest cell


@dataclass(slots=True, eq=False)
class Context:
    """Settings, and the state that they apply to.

    A setting that holds for one cell or one file is made on a copy, which shares the state. So
    there is nothing to put back after an error or an interrupt.
    """

    engine: str
    typed: bool
    store: str | None  # a folder or an fsspec URL; None for the default
    limits: Limits = field(default_factory=Limits)
    strategy: Strategy = "need"  # of the commands that show an evaluation
    folded: frozenset[str] = frozenset()  # the functions that take one step there
    world: World = field(default_factory=World)
    progress: Callable[[Progress], None] = lambda progress: None
    # Takes the place of the engine for plain expressions, as a cluster does.
    evaluator: Callable[[Context, Checked], Term] | None = None
    # What becomes of expressions: they are run, only checked, or left out of an imported file.
    mode: Literal["run", "check", "import"] = "run"
    on_checked: Callable[[Checked, Span], None] = lambda checked, span: None
    on_bound: Callable[[str, Entry], None] = lambda name, entry: None
    on_declared: Callable[[Context, tree.Node, Iterable[str]], None] = lambda *_: None
    importers: tuple[str, ...] = ()  # the files that wait for this one, outermost first
    state: State = field(default_factory=State)
    # What a command keeps between calls, such as a cluster, under a key of its own.
    kept: dict[object, Any] = field(default_factory=dict)

    @property
    def scope(self) -> Scope:
        return self.state.scope

    def parse(self, text: Span) -> tree.Expression:
        """An expression, read with the operators that are in scope."""
        return parse_expression(text, self.limits, self.scope)

    def elaborate(self, source: Span | tree.Expression) -> Checked:
        """An expression as a closed term, checked unless the session is untyped."""
        node = self.parse(source) if isinstance(source, Span) else source
        checked = self._elaborator().expression(node, self.scope, self.limits)
        self.state.remarks += checked.notes
        return checked

    def declare(self, item: tree.Declaration) -> None:
        declared = self._elaborator().declare(item, self.scope, self.limits)
        self.accept(declared)
        self._keep_goals(item, declared.notes)
        self.on_declared(self, item, declared.entries)

    def _keep_goals(self, item: tree.Node, notes: Sequence[Note]) -> None:
        goals = [each for each in notes if each.place]
        for goal in reversed(goals):
            members = item.members if isinstance(item, tree.Mutual) else ()
            holders = [m for m in members if m.span.start <= goal.span.start < m.span.end]
            alike = [each for each in goals if each.span == goal.span]
            self.state.goals[goal.span.text.strip("(?) ")] = [item, *holders][-1], alike

    def _elaborator(self) -> Elaborator:
        if self.typed:
            from lampi.check import typed

            return typed
        from lampi.check.untyped import items as untyped

        return untyped

    def accept(self, declared: Declared) -> None:
        self.state.remarks += declared.notes
        for name, entry in declared.entries.items():
            if isinstance(entry.term, Definition) and not entry.term.prelude:
                entry.term.span = entry.span
            self.bind(name, entry)
        for each in reliance.names_of(declared):
            self.state.remarks += proofs.warnings(each, self.scope, self.limits)

    def bind(self, name: str, entry: Entry) -> None:
        """Make a name stand for something, with a notice if others still use its old meaning."""
        old = next(iter(self.scope.meanings(name)), None) or PRELUDE.loaded(name)
        self.scope.bind(name, entry)
        if old and self.state.goals:
            goals = self.state.goals.items()
            self.state.goals = {goal: held for goal, held in goals if held[0].span != old.span}
        self.state.uses.record(name, entry, old)
        self.on_bound(name, entry)

    def runs(self, checked: Checked) -> bool:
        """Whether an action at the head of this expression is to be run."""
        return checked.type is None or checked.yields is not None

    def wind(
        self, checked: Checked, *, weak: bool = False, strategy: Strategy | None = None
    ) -> Machine:
        """A machine for an expression, not yet run. A `weak` one stops at the weak head form."""
        run_action = self.runs(checked) and not weak
        return engines.wind(
            checked.term,
            self.limits,
            self.world,
            run_action=run_action,
            weak=weak,
            strategy=strategy or self.strategy,
        )

    def finish(self, machine: Machine, checked: Checked) -> Term:
        """Run a machine to its result, and remember it if an interrupt stops it."""
        with collector_paused():
            try:
                machine.run()
            except KeyboardInterrupt:
                self.state.interrupted = (machine, checked) if machine.state.whole else None
                raise
            except LampiError:
                machine.discard()
                raise
        return machine.result()

    def evaluate(self, checked: Checked) -> Term:
        """The normal form, by the session's engine. An IO action is run."""
        if self.engine == "machine":
            return self.finish(self.wind(checked, strategy="need"), checked)
        try:
            run_action = self.runs(checked)
            return engines.run_compiled(
                checked.term, self.limits, self.world, run_action=run_action
            )
        except KeyboardInterrupt:
            self.state.interrupted = None
            raise

    def answer(self, checked: Checked) -> Result:
        """The answer to a plain expression."""
        self.progress(Progress("Evaluating"))
        value = self.evaluator(self, checked) if self.evaluator else self.evaluate(checked)
        return self.result(checked, value)

    def result(self, checked: Checked, value: Term) -> Result:
        """The printed form of an expression's value."""
        type = checked.yields or checked.type
        silent = value is UNIT_VALUE and self.runs(checked)
        # Without types, only an action within reach tells that one was run.
        silent = silent and any(each.action for each in reach.primitives(checked.term))
        return Result(show(value), show(type) if type else None, silent)
