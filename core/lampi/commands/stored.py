"""`%save` and `%load`: terms and machine states in the store."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from lampi.check.scope import Checked, Entry, Scope
from lampi.commands.context import Context
from lampi.errors import LampiError, Span
from lampi.outputs import Notice, Output, Result
from lampi.printing import show
from lampi.store import saved
from lampi.store.folder import Folder
from lampi.syntax import tree
from lampi.terms import reach
from lampi.terms.core import Definition, Hole, Prim, Term
from lampi.terms.digest import Declared, form
from lampi.terms.traverse import subterms

if TYPE_CHECKING:
    from lampi.machine.machine import Machine


class ScopeNames:
    """What a loaded term can share with a session."""

    def __init__(self, scope: Scope) -> None:
        self._scope = scope

    def declarations(self, name: str) -> Iterable[Declared]:
        entries = [*self._scope.meanings(name), self._scope.from_prelude(name)]
        return [each.term for each in entries if each and isinstance(each.term, Declared)]

    def primitive(self, name: str, target: str, type: Term | None) -> Prim:
        """The session's own foreign function, if it has this target and type."""
        wanted = name, target, form(type).digest
        for entry in self._scope.meanings(name.partition(".")[0]):
            for each in reach.everything(entry.term):
                if isinstance(each, Prim) and _signature(each) == wanted:
                    return each
        raise LampiError(
            "store",
            f"This stored term calls the foreign function {name}, which is not declared here.",
            hints=[f"Loading imports nothing. If you trust it, {_declaring(name, target, type)}"],
        )


def _signature(prim: Prim) -> tuple[str, str | None, bytes]:
    return prim.primitive.name, prim.primitive.foreign, form(prim.type).digest


def _declaring(name: str, target: str, type: Term | None) -> str:
    shown = show(type) if type else "?"
    if target.startswith(":"):
        return f'first call Session.define("{name}", "{shown}", function).'
    if "." in name:
        module = name.partition(".")[0]
        return (
            f'first declare the foreign record {module}, in which {name} : {shown} is "{target}".'
        )
    return f'first declare: foreign {name} : {shown} = "{target}"'


def save(context: Context, argument: Span) -> Iterator[Output]:
    if not argument.text:
        yield Result(_save_interrupted(context))
        return
    node = context.parse(argument)
    checked = context.elaborate(node)
    if checked.type and any(isinstance(part, Hole) for part in subterms(checked.type)):
        checked = _generalised(context, node)
    term = checked.term
    if isinstance(term, Definition) and term.value is not None and not term.group:
        term = term.value  # `%load` gives it a name of its own
    yield Result(saved.save(Folder(context.store), term, checked.type))


def _generalised(context: Context, node: tree.Expression) -> Checked:
    """An expression with the type that `def` gives it, in which holes are implicit parameters."""
    from lampi.check import typed

    binding = tree.Binding(node.span, tree.Name(node.span, "%save"), (), None, node)
    declared = typed.declare(tree.Def(node.span, binding, ""), context.scope, context.limits)
    [entry] = declared.entries.values()
    return Checked(entry.term, entry.type)


def _save_interrupted(context: Context) -> str:
    if context.state.interrupted is None:
        raise LampiError(
            "store",
            "%save needs an expression, since no interrupted machine is there to be saved.",
            hints=[
                "Compiled code has no state that can be saved. To stop a run and go on later, "
                "choose %engine machine, run it, interrupt it, and then enter %save."
            ],
        )
    return save_state(context, *context.state.interrupted)


def save_state(context: Context, machine: Machine, checked: Checked) -> str:
    """Store the present state of a machine that was wound from `checked`, and give its hash."""
    type = checked.type if machine.runs_action else checked.yields or checked.type
    return saved.save(Folder(context.store), machine.term(), type)


def load(context: Context, argument: Span) -> Iterator[Output]:
    words = re.fullmatch(r'"?(\S+?)"?\s+as\s+(\S.*)', argument.text, re.DOTALL)
    if words is None:
        raise LampiError("syntax", "%load needs a hash and a name.", expected="%load HASH as name")
    place = Span(argument.source, argument.start + words.start(2), argument.end)
    name = context.parse(place)
    if not isinstance(name, tree.Name):
        raise LampiError("syntax", "This is not a name that can be defined.", place)
    term, type = saved.load(Folder(context.store), words[1], ScopeNames(context.scope))
    definition = Definition(name.name, type, term, loaded=True)
    context.bind(name.name, Entry(definition, type, type is not None))
    if context.mode == "run":
        yield Notice(f"Loaded {name.name}" + (f" : {show(type)}" if type else ", unchecked"))
