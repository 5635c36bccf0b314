"""The diagram of a machine's state, in each form that it is shown or saved in."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from lampi.draw.layout.folding import fitted
from lampi.draw.model.options import DEFAULTS, Options
from lampi.draw.model.picture import Picture
from lampi.draw.model.scene import Scene, scene_of
from lampi.draw.render import svg
from lampi.draw.render.boxes import paint
from lampi.draw.render.dot import dot_of
from lampi.draw.render.text import text_of
from lampi.machine.machine import Machine
from lampi.stepping.steps import Step

LABEL = "A diagram of the machine's stacks"


@dataclass(frozen=True, slots=True)
class Diagram:
    svg: str
    width: float
    height: float
    picture: Picture
    options: Options

    @property
    def text(self) -> str:
        return text_of(self.picture)

    @property
    def dot(self) -> str:
        lines = self.picture.lines(ends=self.options.ends, references=self.options.references)
        return dot_of(self.picture, lines)


def draw(machine: Machine, options: Options = DEFAULTS, steps: Sequence[Step] = ()) -> Diagram:
    """`steps` are those that led to this state, and what they changed is marked."""
    return diagram_of(scene_of(machine, options, steps))


def diagram_of(scene: Scene) -> Diagram:
    return painted(fitted(scene), scene.options)


def painted(picture: Picture, options: Options) -> Diagram:
    body, layout = paint(picture, options)
    image = svg.document(body, layout.width, layout.height, LABEL)
    return Diagram(image, layout.width, layout.height, picture, options)
