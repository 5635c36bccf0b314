"""Signatures and clauses, gathered into bindings and put in an order in which they can be made."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from lampi.errors import LampiError, Span
from lampi.syntax import tree
from lampi.syntax.free_names import LETTER, FreeNames
from lampi.syntax.layout import doc_above
from lampi.syntax.operators import join
from lampi.syntax.passages import clause_of
from lampi.syntax.sugar import guards, lazy_patterns
from lampi.syntax.sugar.parts import explicit
from lampi.syntax.vocabulary import Vocabulary
from lampi.terms.graphs import in_order
from lampi.terms.nodes import immutable
from lampi.terms.notation import is_symbol


@immutable
class Equation(tree.Node):
    name: tree.Name
    arm: tree.Arm


Local = tree.Signature | Equation | tree.Binding


def equation(
    span: Span,
    left: tree.Pattern,
    outcomes: Sequence[tree.Outcome],
    where: tuple[tree.Group, ...],
    vocabulary: Vocabulary,
) -> Sequence[Local]:
    """A clause of a function, or the bindings of a pattern."""
    arm = tree.Arm(span, (), tuple(outcomes), where, "clause")
    if not isinstance(left, tree.NamePattern) or _is_pattern(left, arm, vocabulary):
        return lazy_patterns.bindings(span, left, _value(left.span.text, [arm]), vocabulary)
    outcomes = [
        replace(each, clause=replace(each.clause, name=left.name, left=left.span.text))
        for each in outcomes
        if each.clause
    ]
    start = left.span.start
    place = Span(span.source, start, start + len(left.name))
    name = tree.Name(place if place.text == left.name else left.span, left.name)
    return [Equation(span, name, tree.Arm(span, left.arguments, tuple(outcomes), where, "clause"))]


def _is_pattern(left: tree.NamePattern, right: tree.Arm, vocabulary: Vocabulary) -> bool:
    """`Just x = lookup k t` takes a value apart, but `Succ n = λf x. f (n f x)` defines Succ."""
    constructor = vocabulary.constructor(left.name)
    if constructor is None or not left.arguments:
        return False
    if is_symbol(left.name) or left.span.text[0] == "(":
        return True
    names = {each.name for each in lazy_patterns.variables(left, vocabulary)}
    fits = constructor.fields.count(False) == _explicit_count(left.arguments)
    return fits and bool(names) and names.isdisjoint(FreeNames().of(right))


def _explicit_count(patterns: Sequence[tree.PatternArgument]) -> int:
    return sum(not each.implicit for each in patterns)


def around(groups: Sequence[tree.Group], body: tree.Expression) -> tree.Expression:
    for group in reversed(groups):
        body = tree.Let(body.span, group.bindings, body, group.recursive)
    return body


def _value(name: str, arms: Sequence[tree.Arm], signed: bool = False) -> tree.Expression:
    first = arms[0]
    if not (first.patterns or first.outcomes[0].guard or signed):
        return around(first.where, first.outcomes[0].body)
    return tree.Cases(join(first, arms[-1]), name, guards.completed(arms))


def gather(entries: Sequence[Local]) -> list[tree.Def]:
    """A definition for each binding, and for each run of clauses of one name."""
    signatures: dict[str, tree.Signature] = {}
    runs: list[list[Equation] | tree.Binding] = []
    for before, entry in zip([None, *entries], entries, strict=False):
        name = entry.name.name
        if isinstance(entry, tree.Signature):
            if signatures.setdefault(name, entry) is not entry:
                raise LampiError("scope", f"{name} has a signature already.", entry.name.span)
        elif isinstance(entry, tree.Binding):
            runs.append(entry)
        elif isinstance(before, Equation) and before.name.name == name and _goes_on(before, entry):
            assert isinstance(runs[-1], list)
            runs[-1].append(entry)
        else:
            runs.append([entry])
    definitions = [_definition(run, signatures) for run in runs]
    for name, signature in signatures.items():
        hints = [
            f"Its equations go straight after it, with no def: {name} x = …",
            f"To postulate it, write assume. To put {name} in front of a list, write ::.",
        ]
        problem = f"{name} has a signature, but no equation."
        raise LampiError("syntax", problem, signature.span, hints=hints)
    return definitions


def _goes_on(before: Equation, clause: Equation) -> bool:
    """Whether two equations of one name are clauses of one function."""
    counts = [_explicit_count(each.arm.patterns) for each in (before, clause)]
    if counts[0] != counts[1]:
        problem = f"Each clause of {clause.name.name} needs the same number of patterns."
        hint = "A pattern of several words needs parentheses: f (Just x) (y :: ys) = …"
        expected, found = map(str, counts)
        raise LampiError("syntax", problem, clause.name.span, expected, found, [hint])
    return bool(clause.arm.patterns or before.arm.outcomes[-1].guard)


def _definition(
    run: list[Equation] | tree.Binding, signatures: dict[str, tree.Signature]
) -> tree.Def:
    """It takes its signature out of `signatures`."""
    name = run.name if isinstance(run, tree.Binding) else run[0].name
    signature = signatures.pop(name.name, None)
    if isinstance(run, list):
        value = _value(name.name, [each.arm for each in run], signed=bool(signature))
        run = tree.Binding(join(run[0], run[-1]), name, (), None, value)
    if signature is None:
        return tree.Def(run.span, run, doc_above(run.span))
    if run.parameters or run.type:
        problem = f"{name.name} has a signature, so its types are not given here as well."
        raise LampiError("syntax", problem, name.span)
    span = join(signature, run) if signature.span.start < run.span.start else run.span
    return tree.Def(span, replace(run, type=signature.type), signature.doc or doc_above(run.span))


def in_dependency_order(definitions: Sequence[tree.Def]) -> list[tuple[list[tree.Def], bool]]:
    """The groups that use each other, each after those it uses, and whether it is recursive."""
    places: dict[str, int] = {}
    for place, each in enumerate(definitions):
        name = each.binding.name
        if places.setdefault(name.name, place) != place and name.name != "_":
            hint = "The clauses of one function stand together, with nothing between them."
            raise LampiError(
                "scope", f"{name.name} is defined twice here.", name.span, hints=[hint]
            )
    uses = {
        place: sorted(places[name] for name in names_used(each.binding) if name in places)
        for place, each in enumerate(definitions)
    }
    return [
        ([definitions[place] for place in group], len(group) > 1 or group[0] in uses[group[0]])
        for group in in_order(uses)
    ]


def names_used(binding: tree.Binding) -> set[str]:
    """A small letter in a signature does not wait for a definition of that name further on."""
    free = FreeNames()
    if not isinstance(binding.type, tree.Scheme):
        return free.of(binding)
    in_type = {n for n in free.of(binding.type) if not (n.islower() and LETTER.fullmatch(n))}
    return in_type | free.of(binding.value)


def where(entries: Sequence[Local]) -> tuple[tree.Group, ...]:
    return tuple(
        tree.Group(group[0].span, tuple([each.binding for each in group]), recursive)
        for group, recursive in in_dependency_order(gather(entries))
    )


def let(entries: Sequence[Local], vocabulary: Vocabulary) -> tuple[tree.Binding, ...]:
    """A binding with plain parameters counts as a clause where a signature or clause shows it."""
    by_clauses = {each.name.name for each in entries if not isinstance(each, tree.Binding)}
    found: list[Local] = []
    for each in entries:
        name = each.name.name
        may_be = name in by_clauses or (name[0].isupper() and vocabulary.constructor(name))
        other = _as_equation(each, vocabulary) if may_be else []
        found += other if len(other) > 1 or (other and name in by_clauses) else [each]
    bindings = [each for each in found if isinstance(each, tree.Binding)]
    return tuple(bindings if len(bindings) == len(found) else [d.binding for d in gather(found)])


def _as_equation(entry: Local, vocabulary: Vocabulary) -> Sequence[Local]:
    if not isinstance(entry, tree.Binding) or entry.type:
        return []
    if any(each.type or each.implicit for each in entry.parameters):
        return []
    patterns = [explicit(tree.NamePattern(p.span, p.names[0].name, ())) for p in entry.parameters]
    left = tree.NamePattern(join(entry, (entry.name, *patterns)[-1]), entry.name.name, (*patterns,))
    value = entry.value
    outcome = tree.Outcome(value.span, None, value, clause_of(None, "", None, value.span))
    return equation(entry.span, left, [outcome], (), vocabulary)
