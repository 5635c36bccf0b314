"""Machines to draw, and ways to read a picture."""

import re
import xml.etree.ElementTree as ElementTree
from pathlib import Path

import lampi
from lampi.commands.cells import last_expression
from lampi.commands.step import trace_file
from lampi.draw.model.options import DEFAULTS
from lampi.draw.model.picture import Stub
from lampi.draw.model.scene import scene_of
from lampi.draw.render.source import source_of
from lampi.errors import Source
from lampi.stepping.sentences import explained_step

SVG = "{http://www.w3.org/2000/svg}"
DOUBLE = "(λx. x + x) (1 + 2)"
PAPER = r"((\x. (\y. \z. z y x) (\y. y)) (\x. x)) (\z. z)"
FIBS = "def fibs : List Int = 0 :: 1 :: zipWith (+) fibs (drop 1 fibs)\ntake 5 fibs"
SORT = """
def insert (x : Int) (xs : List Int) : List Int = match xs with
  | [] => [x]
  | y :: ys => if x <= y then x :: y :: ys else y :: insert x ys
foldr insert [] [3, 1, 2]
"""
APPEND = """
def append {A : Type} {m n : Nat} (xs : Vec A m) (ys : Vec A n) : Vec A (m + n) = match xs with
  | VNil => ys
  | VCons x rest => VCons x (append rest ys)
append (VCons 1 (VCons 2 VNil)) (VCons 3 VNil)
"""
COUNTER = "runST (do { r <- newRef 1; x <- readRef r; writeRef r (x + 1); readRef r })"
DEEP = "letrec f n = if n == 0 then 0 else n + f (n - 1) in f 100000"
LEAK = "letrec f n a = if n == 0 then a else f (n - 1) (a + n) in f 100000 0"

# Programs of the size that a lecturer steps through. The last line of each is its expression.
LECTURES = {
    path.stem.replace("_", " "): path.read_text("utf-8").strip()
    for path in sorted((Path(__file__).parents[2] / "examples/lectures").glob("*.lampi"))
}


def wound(text, *, typed=True, steps=0):
    context = lampi.Session(engine="machine", typed=typed).context
    machine = context.wind(last_expression(context, Source(text))[0])
    machine.run(steps)
    return machine


def request_for(program, *, typed=True):
    """What `%step` gives for the last line of a program."""
    *declarations, expression = program.strip().split("\n")
    *_, request = lampi.Session(typed=typed).outputs(
        "\n".join([*declarations, f"%step {expression}"])
    )
    return request


def page_of(program, *, typed=True):
    return trace_file(request_for(program, typed=typed), "page.html").decode()


def states(machine, most=400):
    """The machine after each step, with the steps to mark."""
    yield machine, []
    while not machine.done and machine.stats.steps < most:
        yield machine, [explained_step(machine)]


def marked_source(machine, options=DEFAULTS, steps=()):
    return source_of(scene_of(machine, options, steps))


def texts(svg):
    return [element.text for element in ElementTree.fromstring(svg).iter(f"{SVG}text")]


def paths(svg, kind):
    return ElementTree.fromstring(svg).findall(f".//{SVG}path[@class='{kind}']")


def frames_of(svg):
    """The left, top, right and bottom of each box and stub, by its id."""
    found = {}
    for group in ElementTree.fromstring(svg).findall(f"{SVG}g[@transform]"):
        x, y = map(float, group.get("transform")[len("translate(") : -1].split())
        outline = group.findall(f"{SVG}rect")[-1]
        name = group.get("data-stack") or group.get("data-stub")
        found[name] = x, y, x + float(outline.get("width")), y + float(outline.get("height"))
    return found


def paths_cross_boxes(svg):
    """Whether any line between boxes runs through the inside of one."""
    boxes = frames_of(svg).values()
    for path in ElementTree.fromstring(svg).findall(f"{SVG}path[@class]"):
        x = y = 0
        for command, text in re.findall(r"([MHVhvq])([^A-Za-z]+)", path.get("d")):
            *_, a, b = 0, *map(float, text.split())
            moves = {"M": (a, b), "H": (b, y), "V": (x, b), "h": (x + b, y), "v": (x, y + b)}
            (left, right), (top, bottom) = map(
                sorted, zip((x, y), end := moves.get(command, (x + a, y + b)), strict=True)
            )
            if command != "M" and any(
                left < east - 2 and west + 2 < right and top < south - 2 and north + 2 < bottom
                for west, north, east, south in boxes
            ):
                return True
            x, y = end
    return False


def rows(diagram):
    return [row for node in diagram.picture.nodes.values() for row in getattr(node, "rows", ())]


def row_named(diagram, name):
    [row] = [row for row in rows(diagram) if row.part == "context" and row.text == name]
    return row


def shown(text, *, typed=True):
    [display] = lampi.Session(typed=typed).outputs(text)
    return display


def stubs(diagram):
    """All that can be unfolded: stacks, and runs of rows."""
    return [
        *(node for node in diagram.picture.nodes.values() if isinstance(node, Stub)),
        *(row.chip for row in rows(diagram) if row.chip),
        *(Stub(row.id, [row.text], "") for row in rows(diagram) if row.mark == "folded"),
    ]
