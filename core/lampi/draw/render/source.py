"""A state as source, with marks on what changed and on the place of the next step."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import groupby

from lampi.draw.model.excerpt import Excerpt
from lampi.draw.model.labels import count, visible
from lampi.draw.model.scene import Scene
from lampi.draw.model.window import Budget, Window
from lampi.draw.render.markup import escape
from lampi.machine.stacks import Binder, Dtor, Stack
from lampi.printing import show
from lampi.terms.core import Definition, Lit, Match, Numeral, Term
from lampi.terms.naming import footnote

_BUDGET = Budget(stacks=120, depth=60, column=120, owners=12, binders=24, arguments=24)
_PRINTED = 30_000  # characters, among which the place of the next step is looked for
_SHOWN = 3_000

# A character, whether it has just changed, and whether it is at the place of the next step.
_Character = tuple[str, bool, bool]


@dataclass(frozen=True, slots=True)
class Marked:
    text: str
    spans: str  # the same text as HTML

    @property
    def block(self) -> str:
        """It needs the style sheet `theme.CSS`."""
        return f'<pre class="lampi-source">{self.spans}</pre>'


def source_of(scene: Scene) -> Marked:
    """A large state is cut far from the focus."""
    structure = scene.structure
    window = Window(scene, _BUDGET, structure.root)
    parts = [_part(scene, window, structure.root, _SHOWN, scene.options.columns)]
    for inner, outer in window.gaps.items():
        between = count(structure.size[outer] - structure.size[inner], "stack")
        parts.append(_comment(f"further in, past {between}:"))
        parts.append(_part(scene, window, inner, _SHOWN, scene.options.columns))
    if left_out := sum(
        structure.shows(each) and each not in window.rows for each in structure.home
    ):
        parts.append(_comment(f"left out: {count(left_out, 'binder')}"))
    if note := footnote([part.text for part in parts]):
        parts.append(_comment(note))
    return Marked("\n".join(part.text for part in parts), "\n".join(part.spans for part in parts))


def line_of(scene: Scene, length: int) -> Marked:
    """One line: as much of the state as fits around the next step."""
    window = Window(scene, _BUDGET, scene.structure.root)
    chain = [scene.focus, *scene.structure.ancestors(scene.focus)]
    top = next((stack for stack in chain if stack in window.gaps), scene.structure.root)
    line = _part(scene, window, top, length, None)
    return Marked(f"… {line.text}", f"… {line.spans}") if top in window.gaps else line


class _Marking(Excerpt):
    """Gives each constant that is to be marked a node of its own, since marks go by identity."""

    def __init__(self, scene: Scene, window: Window) -> None:
        super().__init__(scene.structure, window)
        self.scene = scene

    def head(self, stack: Stack, depth: int) -> Term:
        term = super().head(stack, depth)
        marked = stack in (self.scene.next, _inspected(self.scene)) or stack in self.scene.changes
        if not marked or stack.pending or not isinstance(stack.head, Term):
            return term
        return replace(term) if isinstance(term, Lit | Numeral) else Definition(show(term))


def _inspected(scene: Scene) -> Stack | None:
    """If the next step is a match, its scrutinee. The mark ends there, short of the branches."""
    head = scene.next.head if isinstance(scene.next, Stack) else None
    return head.scrutinee if isinstance(head, Dtor) and isinstance(head.term, Match) else None


def _part(scene: Scene, window: Window, top: Stack, length: int, columns: int | None) -> Marked:
    excerpt = _Marking(scene, window)
    term = excerpt.read(top)
    nodes: dict[Stack | Binder, object] = dict([*excerpt.calls.items(), *excerpt.bindings.items()])
    marked = [node for node in nodes if node is scene.next or node in scene.changes]
    inspected = (stack := _inspected(scene)) and excerpt.terms.get(stack)
    printed = excerpt.render(term, _PRINTED, columns, {inspected, *map(nodes.get, marked)})
    changed, upcoming = [False] * len(printed.text), [False] * len(printed.text)
    for node in marked:
        places = printed.bindings if isinstance(node, Binder) else printed.ranges
        start, end = places.get(nodes[node], (0, 0))
        if node in scene.changes:
            changed[start:end] = [True] * (end - start)
        if node is scene.next:
            end = printed.ranges.get(inspected, (start, end))[1]
            upcoming[start:end] = [True] * (end - start)
    characters = _crop(list(zip(printed.text, changed, upcoming, strict=True)), length)
    return Marked(visible("".join(each[0] for each in characters)), _spans(characters))


def _crop(characters: list[_Character], length: int) -> list[_Character]:
    """At most `length` characters, around the next step."""
    centre = next((place for place, each in enumerate(characters) if each[2]), 0)
    start = max(0, min(centre - length // 2, len(characters) - length))
    dots = [("…", False, False)]
    kept = characters[start : start + length]
    return dots * (start > 0) + kept + dots * (start + length < len(characters))


def _spans(characters: list[_Character]) -> str:
    """The tags are ones that still show in an untrusted notebook, which drops style sheets."""
    pieces = []
    for (changed, upcoming), run in groupby(_unindented(characters), lambda each: each[1:]):
        piece = escape("".join(each[0] for each in run))
        piece = f'<i class="lampi-changed">{piece}</i>' if changed else piece
        pieces.append(f'<u class="lampi-next">{piece}</u>' if upcoming else piece)
    return "".join(pieces)


def _unindented(characters: list[_Character]) -> list[_Character]:
    """With no marks on the indentation of lines."""
    cleared, indenting = [], False
    for each in characters:
        indenting = each[0] == "\n" or (indenting and each[0] == " ")
        cleared.append((each[0], False, False) if indenting else each)
    return cleared


def _comment(text: str) -> Marked:
    return Marked(f"-- {text}", f'<span class="lampi-note">-- {text}</span>')
