"""A slide show made of radio buttons and CSS. It needs no kernel and no script.

It has no ids either, so a notebook may hold the same show twice. The buttons Back and Next are
drawn by the labels on either side of the chosen one.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from lampi.draw.render.markup import escape
from lampi.draw.render.theme import CHANGED_TINT, FONT, INK, RULE, SHADE, SVG_STYLE

_CSS = f"""
.lampi-slides{{position:relative;display:flex;flex-wrap:wrap;gap:4px;padding-left:150px;
color:{INK.css}}}
.lampi-slides input{{position:absolute;opacity:0;pointer-events:none}}
.lampi-slides label,.lampi-slides label::before{{font:13px/22px {FONT};padding:0 7px;margin:0;
border:1px solid {RULE.css};border-radius:12px;cursor:pointer}}
.lampi-slides label:has(:checked){{background:{CHANGED_TINT.css};border-color:{INK.css}}}
.lampi-slides label:has(:focus-visible){{outline:2px solid {INK.css}}}
.lampi-slides label::before{{position:absolute;top:0;border-radius:3px;background:{SHADE.css}}}
.lampi-slides label:has(+div+label>:checked)::before{{content:"◀ Back";left:0}}
.lampi-slides label:has(:checked)+div+label::before{{content:"Next ▶";left:72px}}
.lampi-slides>div{{display:none;order:1;width:calc(100% + 150px);margin:6px 0 0 -150px;flex:none}}
.lampi-slides>.lampi-columns{{flex-wrap:nowrap}}
.lampi-slides svg{{min-width:0}}
.lampi-slides label:has(:checked)+div{{display:block;min-height:3em;font-size:15px}}
"""


@dataclass(frozen=True, slots=True)
class Slide:
    label: str
    sentence: str
    picture: int  # slides may share one
    code: str = ""


def slide_show(slides: Sequence[Slide], pictures: Sequence[str]) -> str:
    """Each picture is SVG with no style sheet."""
    choices = "".join(
        f'.lampi-slides:has([value="{place}"]:checked)>[data-picture="{place}"]{{display:flex}}'
        for place in range(len(pictures))
    )
    parts = [
        f'<label><input type="radio" name="slide" value="{slide.picture}"'
        f"{'' if place else ' checked'}>{escape(slide.label)}</label>"
        f"<div>{escape(slide.sentence)}"
        f'<pre class="lampi-source">{escape(slide.code)}</pre></div>'
        for place, slide in enumerate(slides)
    ]
    parts += [
        f'<div class="lampi-columns" data-picture="{place}">{picture}</div>'
        for place, picture in enumerate(pictures)
    ]
    style = f"<style>{SVG_STYLE}{_CSS}{choices}</style>"
    return f'{style}<form class="lampi-slides">{"".join(parts)}</form>'
