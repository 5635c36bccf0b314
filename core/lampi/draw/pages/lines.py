"""The line before and the line now, as on a blackboard, cut to the rows that there is room for."""

from __future__ import annotations

from dataclasses import dataclass

from lampi.draw.model.scene import Scene
from lampi.draw.render.marked import Mark, Marked, marked, plain
from lampi.stepping.frame import Frame

ROWS = 5
_INDENT = plain("  ")
_UNCHANGED = "only the stacks change"


@dataclass(frozen=True, slots=True)
class Lines:
    """`before` and `reason` are empty in the first frame, and for an error."""

    before: Marked
    reason: str
    now: Marked

    def with_next(self, following: Frame | None) -> Lines:
        """With the part marked that the following frame rewrites."""
        coming = following and following.before
        if not coming:
            return self
        now = self.now
        if coming.text.startswith(now.characters):  # it may go on with a guard that is being tested
            now += plain(coming.text[len(now) :])
        marks = [each for each in coming.marks if now.characters.startswith(coming.text[: each[1]])]
        return Lines(self.before, self.reason, now.marking(Mark.NEXT, marks))

    def rows(self, columns: int) -> tuple[list[Marked], list[Marked], list[Marked]]:
        """Of each of the three, `ROWS` in all. They leave a margin of two columns for the `=`."""
        reason = _rows(plain(f"{{ {self.reason} }}" if self.reason else ""), columns - 2, 2)
        now = _rows(self.now, columns - 2, ROWS - len(reason) - bool(reason))
        before = _rows(self.before, columns - 2, ROWS - len(reason) - len(now))
        return before, reason, now

    def written(self, columns: int) -> Marked:
        """Those rows with their margins."""
        before, reason, now = self.rows(columns)
        margins = ["= " if reason and row is reason[0] else "  " for row in before + reason + now]
        rows = zip(margins, before + reason + now, strict=True)
        return sum((plain(f"\n{margin}") + row for margin, row in rows), plain(""))[1:]


def _rows(line: Marked, columns: int, most: int) -> list[Marked]:
    """Those after the first are indented."""
    if len(line) <= columns or most == 1:
        return line.fitted(columns, 1)
    first, *rest = line.fitted(columns - len(_INDENT), most)
    return [first, *(_INDENT + row for row in rest)]


def lines_of(frame: Frame) -> Lines:
    before, line = frame.before, frame.line
    now = marked(line.text, line.marks)
    if before is None or frame.error:
        return Lines(plain(""), "", now)
    old = plain(before.text).marking(Mark.REWRITTEN, before.marks)
    return Lines(old, line.reason or _UNCHANGED, now)


def sentence_of(frame: Frame, scene: Scene) -> str:
    """An equation stands between the lines, so its sentence is free to say what needed it."""
    if frame.pace != "equations" or frame.summary or not frame.reason:
        return scene.sentence(frame.wording)
    if frame.reason.why:
        return f"Why now: {frame.reason.why}."
    return "Nothing waits for this step."
