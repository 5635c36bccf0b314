"""Parses a cell item by item, so that what stands before its first error can still run."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, suppress
from itertools import product
from typing import Any

import lark

from lampi.errors import LampiError, Source, Span
from lampi.host.recursion import deep_recursion
from lampi.limits import Limits
from lampi.syntax import heads, tables, tree
from lampi.syntax.blocks import with_blocks
from lampi.syntax.error_hints import reject_signature, unexpected
from lampi.syntax.layout import COMMAND, split_span, trim
from lampi.syntax.roles import PROOF_WORDS, assign_roles, mark_proofs
from lampi.syntax.sugar import equations
from lampi.syntax.sugar.equations import Local
from lampi.syntax.tokens import scan
from lampi.syntax.vocabulary import Names, Vocabulary, read_infix
from lampi.terms.notation import is_symbol

_FRAMES_PER_LEVEL = 24


def parse(source: Source, limits: Limits, names: Names | None = None) -> Iterator[tree.Item]:
    return parse_items(Span(source, 0, len(source.text)), limits, names)


def parse_items(span: Span, limits: Limits, names: Names | None = None) -> Iterator[tree.Item]:
    """Each item is read with the `names` of its turn. Adjacent equations are read together, and
    come as definitions, each after those that it uses."""
    vocabulary, items = Vocabulary(names), list(split_span(span))
    for item in reversed(items):  # An operator may be used above its fixity.
        with suppress(LampiError):
            if infix := read_infix(item):
                vocabulary.learn(infix)
    run: list[Local] = []
    for item in items:
        try:
            parsed = _command(item) or read_infix(item) or _parse(item, "item", limits, vocabulary)
            reject_signature(parsed)
        except LampiError:
            yield from _definitions(run, limits, vocabulary, broken=item)
            raise
        if isinstance(parsed, list):
            run += parsed
            vocabulary.operators.update(filter(is_symbol, [each.name.name for each in parsed]))
            continue
        if isinstance(parsed, tree.Infix):
            vocabulary.learn(parsed)
        elif run:
            yield from _definitions(run, limits, vocabulary)
            run = []
        yield parsed
    yield from _definitions(run, limits, vocabulary)


def parse_expression(span: Span, limits: Limits, names: Names | None = None) -> tree.Expression:
    expression: tree.Expression = _parse(span, "expression", limits, Vocabulary(names))
    return expression


def _nesting_limit(limits: Limits) -> AbstractContextManager[None]:
    return deep_recursion(limits, "nesting", limits.nesting * _FRAMES_PER_LEVEL)


def _definitions(
    run: Sequence[Local], limits: Limits, vocabulary: Vocabulary, broken: Span | None = None
) -> list[tree.Def | tree.Mutual]:
    """If a `broken` item cut the run short, only those that cannot have needed the rest."""
    if broken:
        left, sign, _ = broken.text.partition("=")
        whole = {each.name.name for each in run if not isinstance(each, tree.Signature)}
        whole -= {each.name.name for each in run[-1:] if sign and each.name.name in left}
        run = [each for each in run if each.name.name in whole]
    found: list[tree.Def | tree.Mutual] = []
    kept: set[str] = set()
    with _nesting_limit(limits):
        for group, _ in equations.in_dependency_order(equations.gather(run)):
            if broken:
                own = {each.binding.name.name for each in group}
                used = set[str]().union(*[equations.names_used(each.binding) for each in group])
                if not all(map(vocabulary.is_defined, used - own - kept)):
                    continue
                kept |= own
            found.append(tree.Mutual(group[0].span, (*group,)) if len(group) > 1 else group[0])
    return found


def _command(span: Span) -> tree.Command | None:
    found = COMMAND.match(span.source.text, span.start, span.end)
    if found is None:
        return None
    name, head = found["name"], Span(span.source, span.start, found.end())
    if not name:
        hint = "%help lists the commands."
        raise LampiError(
            "syntax", "A command's name must follow its % at once.", head, hints=[hint]
        )
    if found["mark"] == ":":
        if name not in ("t", "type"):
            hint = "Apart from :t, commands start with %. %help lists them."
            raise LampiError("syntax", f"There is no command :{name}.", head, hints=[hint])
        name = "type"
    argument = trim(Span(span.source, found.end(), span.end))
    return tree.Command(span, name, found["mark"] == "%%", argument)


def _parse(span: Span, start: str, limits: Limits, vocabulary: Vocabulary) -> Any:
    """`1 +- 2` is read with the operators that are known, and `calc x` with a name. Only text that
    has no meaning that way, such as `a <+> b = …`, is read again with new operators or keywords."""
    errors, known = [], vocabulary.operators
    for proofs, new_operators in product((False, True), repeat=2):
        if proofs and not any(word in span.text for word in PROOF_WORDS):
            break
        vocabulary.operators = known.copy() if new_operators else known
        try:
            return _read(span, start, limits, vocabulary, new_operators, proofs)
        except LampiError as error:
            errors.append(error)
        finally:
            vocabulary.operators = known
    raise max(reversed(errors), key=lambda error: (error.line, error.column))


def _read(
    span: Span,
    start: str,
    limits: Limits,
    vocabulary: Vocabulary,
    new_operators: bool,
    proofs: bool,
) -> Any:
    tokens = scan(span, limits, vocabulary, new_operators)
    if proofs:
        mark_proofs(tokens)
    assign_roles(tokens)
    is_local = start == "item" and heads.is_definition(tokens, 0)
    tokens = with_blocks(tokens, is_local)
    parser: Any = tables.parser().parse_interactive(start="local" if is_local else start)
    # Lark reads nothing of a token but its type, and ours are quicker to make than its own.
    feed = parser.parser_state.feed_token
    try:
        with _nesting_limit(limits):
            for token in tokens[:-1]:
                feed(token)
            token = tokens[-1]
            return feed(token, is_end=True)
    except lark.UnexpectedToken:
        raise unexpected(tokens, token, parser.accepts()) from None
