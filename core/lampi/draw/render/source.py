"""A state as source, with marks on what changed and on the place of the next step."""

from __future__ import annotations

from dataclasses import replace

from lampi.draw.model.choosing import for_source
from lampi.draw.model.excerpt import Excerpt
from lampi.draw.model.scene import Scene
from lampi.draw.model.window import Window
from lampi.draw.render.marked import Mark, Marked, marked, plain
from lampi.machine.stacks import Binder, Dtor, Stack
from lampi.printing import show
from lampi.terms.core import Definition, Lit, Match, Numeral, Term
from lampi.terms.naming import footnote
from lampi.wording import counted

_STACKS, _ROWS = 120, 24
_PRINTED = 30_000  # characters, among which the place of the next step is looked for
_SHOWN = 3_000


def source_of(scene: Scene) -> Marked:
    """A large state is cut far from the focus."""
    structure = scene.structure
    window = for_source(scene, structure.root, _STACKS, _ROWS)
    length = _SHOWN // (1 + len(window.gaps))
    parts = [_part(scene, window, structure.root, length, scene.options.columns)]
    for inner, (outer, *_) in window.gaps.items():
        between = counted(structure.size[outer] - structure.size[inner], "stack")
        parts.append(_comment(f"further in, past {between}:"))
        parts.append(plain("\n") + _part(scene, window, inner, length, scene.options.columns))
    if left_out := sum(
        structure.shows(each) and each not in window.rows for each in structure.home
    ):
        parts.append(_comment(f"left out: {counted(left_out, 'binder')}"))
    if note := footnote([part.text for part in parts]):
        parts.append(_comment(note))
    return sum(parts, plain(""))


def line_of(scene: Scene, length: int) -> Marked:
    """One line: as much of the state as fits around the next step."""
    window = for_source(scene, scene.structure.root, _STACKS, _ROWS)
    chain = [scene.focus, *scene.structure.ancestors(scene.focus)]
    top = next((stack for stack in chain if stack in window.gaps), scene.structure.root)
    line = _part(scene, window, top, length, None)
    return plain("… ") + line if top in window.gaps else line


class _Marking(Excerpt):
    """Gives each constant that is to be marked a node of its own, since marks go by identity."""

    def __init__(self, scene: Scene, window: Window) -> None:
        super().__init__(scene.structure, window)
        self.scene = scene

    def head(self, stack: Stack, depth: int) -> Term:
        term = super().head(stack, depth)
        noted = stack in (self.scene.next, _inspected(self.scene)) or stack in self.scene.changes
        if not noted or stack.pending or not isinstance(stack.head, Term):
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
    noted = [node for node in nodes if node is scene.next or node in scene.changes]
    inspected = (stack := _inspected(scene)) and excerpt.terms.get(stack)
    printed = excerpt.render(term, _PRINTED, columns, {inspected, *map(nodes.get, noted)})
    changed, upcoming = [], []
    for node in noted:
        places = printed.bindings if isinstance(node, Binder) else printed.ranges
        start, end = places.get(nodes[node], (0, 0))
        if node in scene.changes:
            changed.append((start, end))
        if node is scene.next:
            upcoming.append((start, printed.ranges.get(inspected, (start, end))[1]))
    return marked(printed.text, changed, upcoming).cropped(length)


def _comment(text: str) -> Marked:
    return plain("\n") + plain(f"-- {text}", Mark.NOTE)
