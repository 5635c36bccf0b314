"""Whether a console has been given a whole cell, or should wait for another line."""

from __future__ import annotations

from collections import Counter

from lampi.errors import LampiError, Span
from lampi.limits import Limits
from lampi.syntax import heads
from lampi.syntax.blocks import with_blocks
from lampi.syntax.layout import COMMAND, split
from lampi.syntax.roles import assign_roles
from lampi.syntax.text import clean
from lampi.syntax.tokens import OPERAND_ENDS, Token, Unfinished, scan
from lampi.syntax.vocabulary import Vocabulary, read_infix


def is_complete(text: str) -> bool:
    """Wrong text is complete: running it shows the error. A block that could take more lines, such
    as the arms of a match or the clauses of a function, ends with an empty line."""
    limits = Limits()
    try:
        source = clean(text, None, limits)
        items = list(split(source))
        if not items or read_infix(items[-1]):
            return True
        last = items[-1]
        command = COMMAND.match(last.text)
        code = Span(source, last.start + (command.end() if command else 0), last.end)
        tokens = scan(code, limits, Vocabulary(), new_operators=True)
    except LampiError as error:
        return not isinstance(error, Unfinished)
    assign_roles(tokens)
    is_local = not command and heads.is_definition(tokens, 0)
    types = [token.type for token in with_blocks(tokens, is_local)][:-1]
    empty_lines = source.text[len(source.text.rstrip()) :].count("\n")
    if _lacks_more(types, is_local):
        return empty_lines > 1
    is_block = last.text.startswith("%%") or not {"DO_BLOCK", "WHERE", "GUARD"}.isdisjoint(types)
    is_block |= "\n" in last.text and not {"VBAR", "MUTUAL"}.isdisjoint(types)
    is_block |= "\n" in last.text and any(each.text == "calc" for each in tokens)
    return empty_lines > 0 or not (is_block or (is_local and _tests_something(tokens)))


def _lacks_more(types: list[str], is_local: bool) -> bool:
    count, written = Counter(types), [each for each in types if each != "END"]
    return bool(types) and (
        written[-1] not in OPERAND_ENDS
        or count["LET"] + count["LETREC"] > count["IN"]
        or count["IF"] > count["ELSE"]
        or count["MATCH"] > count["WITH"]
        or count["DEF"] + count["FOREIGN"] + count["GUARD"] > count["EQUAL"]
        or (is_local and not count["EQUAL"])
    )


def _tests_something(equation: list[Token]) -> bool:
    """Whether a clause has a pattern that is no variable, so that another may well follow."""
    patterns = [equation[place] for place in heads.head(equation, 0)[0]]
    if equation[0].partner and len(patterns) == 1:
        return False
    return any(
        each.type not in ("NAME", "OPERATOR")
        or (each.text[0].isupper() and each is not equation[0])
        for each in patterns
    )
