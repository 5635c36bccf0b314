"""Short source text for the parts of a state that a diagram names and does not draw."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache, cached_property, partial
from itertools import chain

from lampi.draw.model.choosing import for_source
from lampi.draw.model.excerpt import Excerpt
from lampi.draw.model.labels import shorten
from lampi.draw.model.scene import Scene
from lampi.draw.model.structure import Structure
from lampi.machine.stacks import Binder, Deferred, Dtor, Scope, Stack
from lampi.printing import show
from lampi.stepping.graph import Graph, Record
from lampi.stepping.titles import Titles
from lampi.terms.core import (
    HOLE,
    App,
    Branch,
    Constructor,
    Definition,
    Field,
    Match,
    Prim,
    Term,
    Var,
    apply,
)
from lampi.terms.known import CONS, TRUE, ZERO

_WIDTH = 26
_PREVIEW_STACKS, _PREVIEW_ROWS = 14, 5


@dataclass(frozen=True, slots=True)
class Case:
    """A branch of a Dtor. Once it is wound into a stack, only its pattern is left to quote."""

    keyword: str
    lines: list[str]
    uses: list[Binder]
    arm: Stack | None = None


class Quotes:
    """Those of one scene. A diagram is described many times as it is fitted, so they are kept."""

    def __init__(self, scene: Scene) -> None:
        self.scene, structure = scene, scene.structure
        self.head = cache(partial(quote_head, structure))
        self.branches = cache(partial(branches, structure))
        self.folded, self.title = cache(self._folded), cache(self._title)
        self._calling: set[Stack] = set()  # a call waits in each, or in something that it owns
        for waiter in filter(self.is_call, [scene.focus, *scene.waiting]):
            for stack in chain([waiter], structure.ancestors(waiter)):
                if stack in self._calling:
                    break
                self._calling.add(stack)

    @cached_property
    def _titles(self) -> Titles:
        if self.scene.titles:
            return self.scene.titles()
        structure = self.scene.structure
        return Titles(Graph(structure.root, Record("need"), 0), {}, structure.names.numbering)

    def is_call(self, stack: Stack) -> bool:
        return bool(self.scene.titles) and type(stack.head) is Dtor and self._titles.is_call(stack)

    def _title(self, stack: Stack, length: int, *, outline: bool = False) -> str:
        return shorten(self._titles.of(stack, length, outline=outline), length)

    def _folded(self, stack: Stack, length: int) -> str:
        """Its source. Beside a line it is as the line has it, if the source would begin with its
        context, or show the match of a waiting call."""
        window = for_source(self.scene, stack, _PREVIEW_STACKS, _PREVIEW_ROWS)
        has_lets = any(isinstance(each, Binder) and each.side for each in window.chosen)
        if stack in self._calling or (self.scene.brief and has_lets and not stack.open):
            return self.title(stack, length)
        excerpt = Excerpt(self.scene.structure, window)
        text = excerpt.render(excerpt.read(stack), length).text
        is_cut_cases = stack.open and type(stack.head) is Dtor and text.endswith("…")
        return "λ…" if is_cut_cases else text


def quote_deferred(structure: Structure, deferred: Deferred) -> str:
    return _quote(structure, deferred.term, deferred.scope, ())


def quote_name(structure: Structure, binder: Binder) -> str:
    """A long name loses its middle, since a subscript may be at its end."""
    name = structure.names.of(binder)
    return name if len(name) <= _WIDTH else f"{name[: _WIDTH - 9]}…{name[-8:]}"


def quote_head(structure: Structure, stack: Stack) -> str:
    match head := stack.head:
        case Binder():
            return quote_name(structure, head)
        case Definition(operator=str(operator)):
            return operator
        case Constructor() if head is CONS:
            return "::"
        case Prim():
            return show(head, width=_WIDTH).strip("()")
        case Dtor(term=Field(label=label)):
            return shorten(f".{label}", _WIDTH)
        case Dtor():
            return "if" if _is_if(head) else "match"
    excerpt = Excerpt(structure)
    return excerpt.render(excerpt.head(stack, 0), _WIDTH).text


def branches(structure: Structure, dtor: Dtor) -> list[Case]:
    term = dtor.term
    if isinstance(term, Field):
        return []
    branches: list[Branch | Term] = [*term.branches, *([term.default] if term.default else [])]
    cases = [_case(structure, dtor, place, each) for place, each in enumerate(branches)]
    return sorted(cases, key=lambda case: case.keyword != "then")


def _case(structure: Structure, dtor: Dtor, place: int, branch: Branch | Term) -> Case:
    body, names = (branch.body, branch.names) if isinstance(branch, Branch) else (branch, ())
    uses = [] if dtor.arms else structure.uses(body, dtor.scope, len(names))
    taken = {structure.names.of(binder) for binder in uses}
    names = tuple(f"{name}1" if name in taken else name for name in names)
    keyword, pattern = "|", "_ =>"
    if isinstance(branch, Branch) and _is_if(dtor):
        keyword, pattern = "then" if branch.constructor is TRUE else "else", ""
    elif isinstance(branch, Branch):
        pattern = f"{_pattern(branch.constructor, names, structure.annotations)} =>"
    if dtor.arms:
        return Case(keyword, [pattern], uses, dtor.arms[place])
    text = _quote(structure, body, dtor.scope, names)
    line = f"{pattern} {text}".lstrip()
    return Case(keyword, [line] if len(line) <= _WIDTH else [pattern, text], uses)


def _is_if(dtor: Dtor) -> bool:
    return isinstance(dtor.term, Match) and dtor.term.style != "match"


def _pattern(constructor: Constructor, names: tuple[str, ...], implicits: bool) -> str:
    """A pattern has no parameters, but the printer needs them to write a list or a tuple."""
    if constructor is ZERO:
        return constructor.name
    spelt_out = implicits and any(constructor.fields)
    parameters = [] if spelt_out else [HOLE] * constructor.data.parameters
    term = apply(constructor, *parameters, implicit=True)
    for index, implicit in zip(reversed(range(len(names))), constructor.fields, strict=True):
        term = App(term, Var(index), implicit)
    return show(term, names, implicits=spelt_out, width=_WIDTH)


def _quote(structure: Structure, term: Term, scope: Scope, inner: tuple[str, ...]) -> str:
    """A deferred term, which lies under the binders called `inner` as well as its scope."""
    levels = range(min(scope, default=0), 0)
    names = [structure.names.of(scope[level]) if level in scope else "_" for level in levels]
    full = structure.annotations
    return show(term, [*names, *inner], annotations=full, implicits=full, width=_WIDTH)
