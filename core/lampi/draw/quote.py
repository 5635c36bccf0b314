"""Short source text for the parts of a state that a diagram names and does not draw."""

from __future__ import annotations

from dataclasses import dataclass

from lampi.draw.excerpt import Excerpt
from lampi.draw.markup import shorten
from lampi.draw.scene import Scene
from lampi.draw.survey import Survey
from lampi.draw.window import Budget, Window
from lampi.machine.stacks import Binder, Deferred, Dtor, Scope, Stack
from lampi.terms.core import (
    HOLE,
    App,
    Branch,
    Constructor,
    Definition,
    Field,
    Prim,
    Term,
    Var,
    apply,
)
from lampi.terms.known import CONS, TRUE
from lampi.terms.printer import show

_WIDTH = 26
_PREVIEW = Budget(stacks=12, depth=12, owners=0, binders=3, arguments=6)


@dataclass(frozen=True, slots=True)
class Case:
    """A branch of a Dtor. Once it is wound into a stack, only its pattern is left to quote."""

    keyword: str
    lines: list[str]
    uses: list[Binder]


def quote_stack(scene: Scene, stack: Stack) -> str:
    excerpt = Excerpt(scene.survey, Window(scene, _PREVIEW, stack))
    return excerpt.render(excerpt.read(stack), _WIDTH).text


def quote_deferred(survey: Survey, deferred: Deferred) -> str:
    return _quote(survey, deferred.term, deferred.scope, ())


def quote_head(survey: Survey, stack: Stack) -> str:
    match head := stack.head:
        case Binder():
            return shorten(survey.name(head), _WIDTH)
        case Definition(operator=str(operator)):
            return operator
        case Constructor() if head is CONS:
            return "::"
        case Prim():
            return head.primitive.name
        case Dtor(term=Field(label=label)):
            return f".{label}"
        case Dtor(term=term):
            return "match" if term.style == "match" else "if"
    excerpt = Excerpt(survey)
    return excerpt.render(excerpt.head(stack, 0), _WIDTH).text


def branches(survey: Survey, dtor: Dtor) -> list[Case]:
    term = dtor.term
    if isinstance(term, Field):
        return []
    cases = []
    for branch in term.branches:
        word = "then" if branch.constructor is TRUE else "else"
        lead = ("|", f"{_pattern(branch)} =>") if term.style == "match" else (word, "")
        cases.append(_case(survey, dtor, *lead, branch.body, branch.names))
    if term.default is not None:
        cases.append(_case(survey, dtor, "|", "_ =>", term.default, ()))
    return cases


def _case(
    survey: Survey, dtor: Dtor, keyword: str, pattern: str, body: Term, names: tuple[str, ...]
) -> Case:
    if dtor.arms:
        return Case(keyword, [pattern], [])
    text = _quote(survey, body, dtor.scope, names)
    line = f"{pattern} {text}".lstrip()
    lines = [line] if len(line) <= _WIDTH else [pattern, text]
    return Case(keyword, lines, survey.uses(body, dtor.scope, len(names)))


def _pattern(branch: Branch) -> str:
    constructor = branch.constructor
    term = apply(constructor, *[HOLE] * constructor.data.parameters, implicit=True)
    for index, implicit in zip(reversed(range(len(branch.names))), constructor.fields, strict=True):
        term = App(term, Var(index), implicit)
    return show(term, branch.names, width=_WIDTH)


def _quote(survey: Survey, term: Term, scope: Scope, inner: tuple[str, ...]) -> str:
    """A deferred term, which lies under the binders called `inner` as well as its scope."""
    levels = range(min(scope, default=0), 0)
    names = [survey.name(scope[level]) if level in scope else "_" for level in levels]
    full = survey.annotations
    return show(term, [*names, *inner], annotations=full, implicits=full, width=_WIDTH)
