"""`%split ?goal x`: a declaration again, with a clause or an arm for each case of a variable."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import count

from lampi.check import typed
from lampi.check.matching.cases import Case
from lampi.commands.context import Context
from lampi.errors import LampiError, Span
from lampi.outputs import Display, Output
from lampi.syntax import tree
from lampi.syntax.characters import NAME, NAME_PART
from lampi.terms.notation import APPLICATION, ATOM, BLOCK

_ARGUMENT = re.compile(rf"\?(?P<goal>{NAME_PART}+)\s+(?P<variable>{NAME})")
_REST_OF_LINE = re.compile(r"[ \t]*(?:--.*)?(?:\n|\Z)")
_INDENTATION = re.compile(r"[ \t]*")

_Edit = tuple[Span, str]  # a place, and the text that is to stand there
_Part = tuple[tree.Pattern, int]


def split(context: Context, argument: Span) -> Iterator[Output]:
    found = _ARGUMENT.fullmatch(argument.source.text, argument.start, argument.end)
    if found is None:
        problem = "%split needs a goal and one of its variables."
        raise LampiError("syntax", problem, argument, "%split ?goal x")
    variable = Span(argument.source, *found.span("variable"))
    holder, notes = context.state.goals.get(found["goal"], (None, []))
    if holder is None:
        problem = f"No declaration that has been checked has the goal ?{found['goal']}."
        hint = "Write %split below the declaration, which must check apart from its goals."
        raise LampiError("scope", problem, argument, hints=[hint])
    goal = notes[0].span
    place = _binder(holder, goal, variable.text)
    cases = typed.cases(notes, variable, bool(place))
    goals = _goal_names(found["goal"], len(cases), holder.span.source.text)
    if place and cases:
        edit = _repeated(*place, goal, cases, goals)
    else:
        edit = goal, _match(holder.span, goal, variable.text, cases, goals)
    declaration = _edited(holder.span, [edit])
    yield Display(declaration, cell=_cell(argument, edit, declaration))


def _binder(holder: tree.Node, goal: Span, name: str) -> tuple[tree.Arm, Span, int] | None:
    """The clause or arm whose whole right side is the goal, if its patterns bind the variable;
    where they do; and how tightly a pattern must hold together to stand there."""
    for arm in tree.walk(holder):
        match arm:
            case tree.Arm(outcomes=[tree.Outcome(guard=None) as only], where=()):
                if only.body.span != goal or arm.form not in ("arm", "clause"):
                    continue
                todo = _explicit(arm.patterns, BLOCK if arm.form == "arm" else ATOM)
                for pattern, level in todo:
                    if isinstance(pattern, tree.NamePattern) and pattern.span.text == name:
                        return arm, pattern.span, level
                    todo += _parts(pattern)
    return None


def _explicit(arguments: Sequence[tree.PatternArgument], level: int) -> list[_Part]:
    return [(each.pattern, level) for each in arguments if not each.implicit]


def _parts(pattern: tree.Pattern) -> list[_Part]:
    match pattern:
        case tree.NamePattern():
            return _explicit(pattern.arguments, ATOM)
        case tree.AsPattern():
            return [(pattern.pattern, ATOM)]
        case tree.ListPattern(tail=tail) if tail:
            return [*[(each, APPLICATION) for each in pattern.items], (tail, BLOCK)]
        case tree.ListPattern() | tree.TuplePattern():
            return [(each, BLOCK) for each in pattern.items]
    return []


def _goal_names(name: str, number: int, text: str) -> list[str]:
    """A single case keeps the goal's name."""
    stem = f"{name}_" if name[-1].isdigit() else name
    numbered = (f"?{stem}{place}" for place in count(1))
    unused = (each for each in numbered if not re.search(rf"\{each}(?!{NAME_PART})", text))
    return [f"?{name}"] if number == 1 else [next(unused) for _ in range(number)]


def _repeated(
    arm: tree.Arm, binder: Span, level: int, goal: Span, cases: Sequence[Case], goals: list[str]
) -> _Edit:
    """The clause or arm once for each case, laid out as it was."""
    start = arm.span.start if arm.form == "clause" else arm.patterns[0].span.start
    whole = Span(goal.source, start, goal.end)
    copies = []
    for case, name in zip(cases, goals, strict=True):
        pattern = f"({case.pattern})" if case.level < level else case.pattern
        copies.append(_edited(whole, [(binder, pattern), (goal, name)]))
    before = _line_before(whole)
    if arm.form == "arm":
        return whole, (f"\n{before}" if before.strip() == "|" else " | ").join(copies)
    is_inline = before.rstrip().endswith((";", "{"))
    return whole, ("; " if is_inline else "\n" + re.sub(r"\S", " ", before)).join(copies)


def _match(holder: Span, goal: Span, name: str, cases: Sequence[Case], goals: list[str]) -> str:
    """A match to take the place of a goal. It needs no parentheses as a whole right side."""
    text, before = goal.source.text, _line_before(goal)
    indentation = " " * (len(before) - len(before.lstrip()) + 2)
    if inner := re.search(r".*\b(?:where|let|letrec|do)\s+(?=\S)", before):
        indentation = " " * (inner.end() + 2)
    arms = [f"\n{indentation}| {case.pattern} => {g}" for case, g in zip(cases, goals, strict=True)]
    match = f"match {name} with{''.join(arms)}" if cases else f"nomatch {name}"
    is_whole = text[holder.start : goal.start].rstrip().endswith(("=", "=>", "⇒"))
    rest = _REST_OF_LINE.match(text, goal.end, holder.end)
    following = rest and _INDENTATION.match(text, rest.end(), holder.end)
    is_last = following and len(following[0]) < len(indentation)
    return match if is_whole and is_last else f"({match})"


def _line_before(span: Span) -> str:
    text = span.source.text
    return text[text.rfind("\n", 0, span.start) + 1 : span.start]


def _edited(whole: Span, edits: Sequence[_Edit]) -> str:
    text, parts, position = whole.source.text, list[str](), whole.start
    for place, new in sorted(edits, key=lambda edit: edit[0].start):
        parts += text[position : place.start], new
        position = place.end
    return "".join(parts) + text[position : whole.end]


def _cell(argument: Span, edit: _Edit, declaration: str) -> str:
    """The cell without the command. A declaration from elsewhere takes the command's place."""
    source = argument.source
    cell = Span(source, 0, len(source.text))
    command = Span(source, source.text.rfind("%split", 0, argument.start), argument.end)
    if edit[0].source is not source:
        return _edited(cell, [(command, declaration)])
    start = command.start - len(_line_before(command))
    rest = _REST_OF_LINE.match(source.text, command.end)
    line = Span(source, start, rest.end() if rest else command.end)
    return _edited(cell, [edit, (line, "")]).rstrip()
