"""How λ, Π, let and letrec print."""

from __future__ import annotations

from lampi.printing import halves
from lampi.printing.clauses import as_equations, as_pattern_function
from lampi.printing.layout import ALIGNED, FILL, Break, Part, Phrase, joined, marked, within
from lampi.printing.names import Binder
from lampi.printing.records import bound_record
from lampi.printing.values import section
from lampi.printing.writer import Writer, Writing
from lampi.terms.classes import is_constraint
from lampi.terms.core import HOLE, Binding, Lam, Let, LetRec, Term
from lampi.terms.notation import ARROW, BLOCK


def function(writer: Writer, term: Term) -> Writing[Phrase]:
    if isinstance(term, Lam) and not writer.annotations and (short := section(writer, term)):
        return (yield from short)
    if with_patterns := as_pattern_function(writer, term):
        return (yield from with_patterns)
    chain: list[tuple[Lam, Binder, Phrase | None]] = []
    while isinstance(term, Lam) and not term.pi and (not chain or writer.spend()):
        early = (yield term.annotation) if writer.annotations and term.annotation else None
        chain.append((term, binder := Binder(term.name), early))
        writer.names.enter([binder])
        term = term.body
    body = yield term
    shown: list[Part] = []
    holds_place = False  # an implicit binder that is shown needs those before it
    for node, binder, early in reversed(chain):
        writer.names.leave([binder])
        annotation = yield from writer.annotation(binder, node.annotation, early)
        needed = writer.implicits or bool(binder.uses) or holds_place
        if is_constraint(node.name) and not binder.uses:
            continue
        holds_place = node.implicit and needed
        if needed or not node.implicit:
            opener, closer = "{}" if node.implicit else "()" if annotation else ("", "")
            shown.append(writer.binding(node, opener, binder, *annotation, closer))
    marks = writer.marks(*[node for node, _, _ in chain])
    if not shown:
        return marked(marks, body)
    return Phrase(BLOCK, *marks, "λ", *joined(shown[::-1], FILL), ".", FILL, body)


def function_type(writer: Writer, term: Lam) -> Writing[Phrase]:
    domain = yield term.annotation or HOLE
    body = yield from writer.under([binder := Binder(term.name)], term.body)
    may_depend = binder.name != "_" and (binder.hidden_use or writer.cut)
    if is_constraint(term.name) and not binder.uses:
        body.hangs = body.level == ARROW
        return Phrase(min(ARROW, body.level), domain, " =>", FILL, body)
    if term.implicit or binder.uses or may_depend:
        opener, closer = "{}" if term.implicit else "()"
        domain = writer.binding(term, opener, binder, " : ", domain, closer)
    body.hangs = body.level == ARROW
    level = BLOCK if body.level == BLOCK else ARROW
    return Phrase(level, within(ARROW + 1, domain), " →", FILL, body)


def _equation(writer: Writer, node: Let | Binding, binder: Binder) -> Writing[Phrase]:
    clauses = as_equations(writer, binder, node.value) if writer.equations else None
    if clauses is None:
        return (yield from writer.equation(node, binder))
    return marked(writer.marks(node.value), (yield from clauses))


def _let(word: str, equations: list[Phrase], body: Phrase) -> Phrase:
    if not equations:
        return body
    bindings = joined(equations, ";", Break(len(word) + 1))
    return Phrase(BLOCK, f"{word} ", *bindings, ALIGNED, "in ", body, form=word)


def let(writer: Writer, term: Term) -> Writing[Phrase]:
    if record := bound_record(writer, term):
        return (yield from record)
    chain: list[tuple[Let, Binder, Phrase | None]] = []
    while isinstance(term, Let) and not (chain and (writer.cut or bound_record(writer, term))):
        binder = halves.binder_of_let(writer, term)
        is_due = writer.in_order and not binder.selects
        early = (yield from _equation(writer, term, binder)) if is_due else None
        chain.append((term, binder, early))
        writer.names.enter([binder])
        term = term.body
    body = yield term
    equations = []
    for node, binder, early in reversed(chain):
        writer.names.leave([binder])
        if writer.drops(binder):
            writer.hide(node.value, node.annotation)
        else:
            equations.append(early or (yield from _equation(writer, node, binder)))
    return marked(writer.marks(*[node for node, _, _ in chain]), _let("let", equations[::-1], body))


def letrec(writer: Writer, term: LetRec) -> Writing[Phrase]:
    if record := bound_record(writer, term):
        return (yield from record)
    nodes = {halves.binder_of(writer, each.name): each for each in term.bindings}
    binders = list(nodes)
    wanted: list[Binder] = binders[::-1] if writer.in_order else []
    equations: dict[Binder, Phrase] = {}

    def write_wanted() -> Writing[None]:
        while wanted and not writer.cut:
            if (each := wanted.pop()) not in equations and not each.selects:
                equations[each] = yield from _equation(writer, nodes[each], each)

    writer.names.bound += binders
    for binder, node in nodes.items():
        halves.merge(writer, node, binder)
    writer.names.open(binders)
    yield from write_wanted()
    for binder in binders:
        binder.wanted = wanted
    body = yield term.body
    for binder in binders:
        yield from write_wanted()
        if not writer.drops(binder):
            wanted.append(binder)
        elif binder not in equations:
            writer.hide(nodes[binder].value, nodes[binder].annotation)
    yield from write_wanted()
    writer.names.leave(binders)
    return _let("letrec", [equations[each] for each in binders if each in equations], body)
