"""A term that is chosen by a type: at once if the type is known, or else when it comes to be."""

from __future__ import annotations

from collections.abc import Callable

from lampi.check.holes.constraints import expect, postpone
from lampi.check.holes.solving import is_local, restrict
from lampi.check.reports import messages
from lampi.check.semantics.context import Context
from lampi.check.semantics.environment import EMPTY, size
from lampi.check.semantics.failures import Blocked, Unsupported
from lampi.check.semantics.reduction import blocker
from lampi.check.semantics.state import Problem
from lampi.check.semantics.values import (
    NOTHING,
    UNIVERSE,
    Applied,
    Forced,
    Meta,
    Overload,
    Role,
    Value,
    former,
    weaken,
)
from lampi.errors import LampiError, Span
from lampi.terms.core import Term
from lampi.terms.known import INT, ST


class _Choice(Problem):
    """A literal, an operator or a name whose type is not known yet."""

    __slots__ = ("build", "context", "overload", "placeholder", "span", "type")
    is_default = True

    def __init__(
        self,
        context: Context,
        span: Span,
        type: Value,
        overload: Overload,
        build: Callable[[Forced], Term],
    ) -> None:
        super().__init__(context.state)
        self.context, self.span, self.type = context, span, type
        self.overload, self.build = overload, build
        env = context.env if is_local(context.state, overload) else EMPTY
        self.placeholder = Meta(env, self.facts, type, span, "", Role.POSTPONED)
        self.placeholder.problem = self

    def retry(self) -> None:
        try:
            form = narrow(self.context, self.type, self.overload)
        except Unsupported as failure:
            raise self._error(failure) from None
        if isinstance(form, Meta):
            form.waiting.append(self)
        else:
            self._choose(form)

    def _choose(self, type: Forced) -> None:
        self.done = True
        self.context.state.assign(self.placeholder, self.build(type))

    def _default(self) -> Applied:
        form = narrow(self.context, self.type, self.overload)
        if isinstance(form, Meta) and form.overload:
            return default_of(self.context, self.span, form.overload, bool(form.name))
        return default_of(self.context, self.span, self.overload)

    def insist(self) -> bool:
        default = self._default()
        self._choose(default)
        expect(self.context, self.span, default, self.type)
        return True

    def preview(self) -> Term | None:
        data, count = self.overload.default
        return self.build(former(data, *[NOTHING] * count))

    def _error(self, failure: Unsupported) -> LampiError:
        return messages.mismatch(self.context, self.span, former(INT), self.type, failure)


def default_of(context: Context, span: Span, overload: Overload, named: bool = True) -> Applied:
    """The name of a hole becomes that of an implicit parameter, if it is generalised."""
    data, count = overload.default
    name = "s" if named and data is ST else ""
    return former(data, *[context.hole(span, UNIVERSE, name).reference] * count)


def narrow(context: Context, type: Value, overload: Overload) -> Forced | Meta:
    """A type that an overload has, or the hole that will decide which."""
    try:
        form = restrict(context.state, type, overload)
    except Blocked as blocked:
        return blocked.metas[0]
    return blocker(form) or form


def overloaded(
    context: Context, span: Span, type: Value, overload: Overload, build: Callable[[Forced], Term]
) -> Term:
    """The term that `build` gives for `type`. Raises `Unsupported` if that cannot be."""
    form = narrow(context, type, overload)
    if not isinstance(form, Meta):
        return build(form)
    choice = _Choice(context, span, type, overload, build)
    postpone(context.state, choice, [form])
    return weaken(choice.placeholder, context.size - size(choice.placeholder.env))
