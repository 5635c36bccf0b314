"""What the predict switch asks before the next frame, as HTML. board.js marks the answers."""

from __future__ import annotations

from collections.abc import Mapping

from lampi.draw.model.labels import shorten
from lampi.draw.render.markup import escape
from lampi.stepping.frame import Frame

_MOST_PLACES = 6
_PLACE_LENGTH, _EQUATION_LENGTH = 28, 70


def questions(following: Frame | None) -> str:
    """First the place, unless there is only one, and then the equation, if there is a choice."""
    if following is None or following.error:
        return ""
    asked = []
    if question := following.question():
        others = [each for each in question.places if each != question.place]
        places = [*others[-_MOST_PLACES + 1 :], question.place]
        texts: dict[str, bool] = {}
        for start, end in sorted(places, key=lambda each: (each[0], -each[1])):
            text = shorten(question.text[start:end], _PLACE_LENGTH)
            texts[text] = texts.get(text) or (start, end) == question.place
        if len(texts) > 1 or len(question.equations) < 2:
            asked.append(_ask("Which part is rewritten next?", texts))
        if len(question.equations) > 1:
            right = shorten(question.equation or "", _EQUATION_LENGTH)
            equations = (shorten(each, _EQUATION_LENGTH) for each in question.equations)
            asked.append(_ask("By which equation?", {each: each == right for each in equations}))
    elif following.steps:
        asked.append(_ask("Where is the next step? Click its row in the diagram.", {}))
    return "".join(asked)


def _ask(prompt: str, choices: Mapping[str, bool]) -> str:
    buttons = "".join(
        f'<button class="lampi-stepper-button lampi-stepper-choice"{" data-right" * right}>'
        f"{escape(text)}</button>"
        for text, right in choices.items()
    )
    skip = '<button class="lampi-stepper-button lampi-stepper-choice" data-skip>Show me</button>'
    return f'<div class="lampi-stepper-question"><b role="status">{prompt}</b>{buttons}{skip}</div>'
