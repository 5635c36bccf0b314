"""The diagram of a machine's state, in each form that it is shown or saved in."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from lampi.draw.fit import fitted
from lampi.draw.graph import labelled
from lampi.draw.markup import svg_element
from lampi.draw.options import DEFAULTS, Options
from lampi.draw.paint import paint
from lampi.draw.picture import Picture
from lampi.draw.scene import Scene, scene_of
from lampi.draw.text import text_of
from lampi.machine.machine import Machine
from lampi.machine.steps import Step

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
        source: str = labelled(self.picture, lines).source
        return source


def draw(machine: Machine, options: Options = DEFAULTS, steps: Sequence[Step] = ()) -> Diagram:
    """`steps` are those that led to this state, and what they changed is marked."""
    return diagram_of(scene_of(machine, options, steps))


def diagram_of(scene: Scene) -> Diagram:
    return painted(fitted(scene), scene.options)


def painted(picture: Picture, options: Options) -> Diagram:
    painting = paint(picture, options)
    image = svg_element(painting.body, painting.width, painting.height, LABEL)
    return Diagram(image, painting.width, painting.height, picture, options)


def svg(machine: Machine) -> str:
    return draw(machine).svg
