"""Slides of a term as it is wound token by token, and unwound again."""

from __future__ import annotations

from collections.abc import Iterator

from lampi.draw.layout.folding import fitted
from lampi.draw.model.excerpt import clip
from lampi.draw.model.labels import visible
from lampi.draw.model.options import DEFAULTS, Options
from lampi.draw.model.picture import Box
from lampi.draw.model.scene import Changes, Scene
from lampi.draw.model.structure import Structure
from lampi.draw.model.tokens import Token, tokens_of, wrap
from lampi.draw.model.tree import label_of
from lampi.draw.model.window import row_id
from lampi.draw.pages.slides import Slide, slide_show
from lampi.draw.pages.states import Rendering, figure
from lampi.draw.render.diagram import LABEL, Diagram, painted
from lampi.draw.render.marked import plain
from lampi.draw.render.markup import escape, image, styled, trusted_or, unstyled
from lampi.draw.render.tree import TREE_LABEL, Tree
from lampi.machine.get_ast import get_ast
from lampi.machine.heap import Heap
from lampi.machine.stacks import Application, Binder, Group, Stack, head_kind
from lampi.machine.wind import wind
from lampi.printing import show
from lampi.terms.core import ELIDED, App, Lam, Let, LetRec, Term

_WIDTH = 30  # of a term that is quoted in a sentence
_REBUILT_WIDTH = 200


def winding(term: Term) -> Rendering:
    clipped = clip(term)
    tokens = tokens_of(_named_apart(clipped))
    tree = Tree(tokens)
    options = Options(width=round(DEFAULTS.width - tree.width))
    diagrams = [_diagram(tokens, wound, options) for wound in range(len(tokens) + 1)]
    pairs = [(tree.svg(wound), diagram.svg) for wound, diagram in enumerate(diagrams)]
    cut = clipped is not term or tokens[-1].term is ELIDED
    start = "The stack starts empty. Winding walks down the left edge of the tree."
    start += " The term is large, so parts of it are left out as …." * cut
    slides = [Slide("start", start, 0), *_winding(tokens), *_unwinding(tokens)]
    lines = [f"{slide.label:<10} {slide.sentence} {slide.code}".rstrip() for slide in slides]
    turn = len(tokens) + 1
    text = "\n".join([*lines[:turn], diagrams[-1].text, *lines[turn:]])
    show_html = slide_show(slides, [unstyled(left + right) for left, right in pairs])
    images = image(pairs[-1][0], TREE_LABEL) + image(pairs[-1][1], LABEL)
    listing = escape("\n".join(lines))
    html = styled(trusted_or(show_html, f"{images}<pre>{listing}</pre>"))
    return Rendering(visible(text), html, figure("", [*pairs[-1]], plain("\n".join(lines))))


def _wound(term: Term) -> Structure:
    heap = Heap()
    root = heap.new_stack(None)
    wind(heap, root, term, {})
    return Structure(root, heap.contexts, annotations=False)


def _named_apart(term: Term) -> Term:
    """With the names of the finished diagram, so that no name changes from slide to slide."""
    structure = _wound(term)
    for binder, name in [(binder, structure.names.of(binder)) for binder in structure.home]:
        binder.name = name
    return get_ast(structure.root)


def _diagram(tokens: list[Token], wound: int, options: Options) -> Diagram:
    """The real stack after `wound` tokens, with the row of the last one marked."""
    whole = wound == len(tokens)
    structure = _wound(tokens[0].term if whole else wrap(tokens[:wound], ELIDED))
    picture = fitted(Scene(structure, options, Changes(()), structure.root, None, ()))
    root = next(iter(picture.nodes.values()))
    assert isinstance(root, Box)
    newest = ["head"] if whole else _newest_rows(structure.root)
    for row in root.rows:
        row.changed = row.id in newest
        if row.id == "head" and not whole:
            row.note = ""
    return painted(picture, options)


def _newest_rows(stack: Stack) -> list[str]:
    match node := stack.prev:
        case Application():
            return [row_id(node.argument)]
        case Binder():
            return [row_id(node)]
        case Group():
            return [row_id(member) for member in node.members]
    return []


def _winding(tokens: list[Token]) -> Iterator[Slide]:
    for place, token in enumerate(tokens):
        yield Slide(label_of(token.term, token.names), _wind_sentence(token, tokens), place + 1)


def _wind_sentence(token: Token, tokens: list[Token]) -> str:
    label = label_of(token.term, token.names)
    match token.term:
        case App():
            argument = _argument(token)
            return f"pushAppl: {argument} is wound into a stack of its own, a pending application."
        case Lam() if token.partner is not None:
            argument = _argument(tokens[token.partner])
            return f"pushCtxt: {label} pairs with the nearest pending application, {argument}."
        case Lam():
            return f"pushCtxt: no application is pending, so {label} stays open."
        case Let() | LetRec():
            return f"pushCtxt: {label} joins the context, with its own right-hand side."
    kind = head_kind(_wound(tokens[0].term).root.head)
    return f"{label} is the head, a {kind}. The term is wound."


def _unwinding(tokens: list[Token]) -> Iterator[Slide]:
    for place, token in reversed(list(enumerate(tokens))):
        label = label_of(token.term, token.names)
        match token.term:
            case App() if token.partner is not None:
                binder = tokens[token.partner]
                what = f"let_a applies it to the right-hand side of {label_of(binder.term, ())}"
            case App():
                what = "apply gives it a pending application"
            case Lam() | Let() | LetRec():
                what = f"let_l puts it under {label}"
            case _:
                what = "val starts the term from the head"
        rebuilt = show(token.term, token.names, width=_REBUILT_WIDTH)
        yield Slide(f"↑{label}", f"Unwinding: {what}:", place + 1, rebuilt)


def _argument(token: Token) -> str:
    assert isinstance(token.term, App)
    return show(token.term.argument, token.names, width=_WIDTH)
