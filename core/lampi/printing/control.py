"""How branching and sequencing print: match, if, `&&`, `||` and do."""

from __future__ import annotations

from collections.abc import Sequence

from lampi.printing import halves
from lampi.printing.layout import FILL, INDENTED, Part, Phrase, infix, joined, within
from lampi.printing.names import Binder
from lampi.printing.writer import Writer, Writing
from lampi.terms import known
from lampi.terms.core import Branch, Constructor, Lam, Let, Match, Prim, Term, spine
from lampi.terms.naming import name_of
from lampi.terms.notation import APPLICATION, ATOM, BLOCK, is_symbol
from lampi.terms.primitive import BIND

SYMBOLS: dict[Term, str] = {known.NIL: "[]", known.UNIT_VALUE: "()"}


def match(writer: Writer, term: Match) -> Writing[Phrase]:
    writer.hide(term.type)
    scrutinee = yield term.scrutinee
    bodies = {branch.constructor: branch.body for branch in term.branches}
    then, otherwise = bodies.get(known.TRUE, term.default), bodies.get(known.FALSE, term.default)
    if term.style == "match" or then is None or otherwise is None:
        return (yield from _arms(writer, term, within(BLOCK + 1, scrutinee)))
    if term.style == "&&" and otherwise is known.FALSE:
        return infix("&&", scrutinee, (yield then))
    if term.style == "||" and then is known.TRUE:
        return infix("||", scrutinee, (yield otherwise))
    first, second = (yield then), (yield otherwise)
    second.hangs = second.form == "if"
    condition = within(BLOCK + 1, scrutinee)
    first = Phrase(BLOCK, "then ", first)
    return Phrase(BLOCK, "if ", condition, FILL, first, INDENTED, "else ", second, form="if")


def _arms(writer: Writer, term: Match, scrutinee: Phrase) -> Writing[Phrase]:
    arms: list[tuple[list[Part], Phrase]] = []
    for branch in term.branches:
        binders = [Binder(name) for name in branch.names]
        body = yield from writer.under(binders, branch.body)
        arms.append((_pattern(writer, branch, binders), body))
    if term.default is not None:
        arms.append((["_"], (yield term.default)))
    if not arms:
        return Phrase(BLOCK, "nomatch ", scrutinee)
    parts: list[Part] = []
    for place, (pattern, body) in enumerate(arms, 1):
        takes_next_arm = body.ends_in_arm and place < len(arms)
        parts += [INDENTED, "| ", *pattern, " => ", within(ATOM, body) if takes_next_arm else body]
    phrase = Phrase(BLOCK, "match ", scrutinee, " with", *parts)
    phrase.ends_in_arm = True
    return phrase


def _pattern(writer: Writer, branch: Branch, binders: list[Binder]) -> list[Part]:
    fields: list[Part] = []
    holds_place = False  # an implicit field that is shown needs those before it
    for binder, implicit in zip(binders[::-1], branch.constructor.fields[::-1], strict=False):
        holds_place = implicit and (writer.implicits or bool(binder.uses) or holds_place)
        if holds_place or not implicit:
            fields.append(Phrase(ATOM, "{", binder, "}") if implicit else binder)
    return pattern(branch.constructor, fields[::-1])


def pattern(constructor: Constructor, fields: Sequence[Part]) -> list[Part]:
    name = "::" if constructor is known.CONS else SYMBOLS.get(constructor) or name_of(constructor)
    if constructor is known.PAIR_VALUE:
        return ["(", *joined(fields, ", "), ")"]
    if is_symbol(name) and len(fields) == constructor.fields.count(False) == 2:
        return [fields[0], f" {name} ", fields[1]]
    return joined([f"({name})" if is_symbol(name) else name, *fields], " ")


def statement(term: Term) -> tuple[Term, Lam] | None:
    """The action and the rest of `bind action (λx. rest)`."""
    head, applications = spine(term)
    if isinstance(head, Prim) and head.primitive is BIND:
        match [each.argument for each in applications if not each.implicit]:
            case [action, Lam(pi=False, implicit=False) as rest]:
                return action, rest
    return None


def do(writer: Writer, term: Term) -> Writing[Phrase]:
    chain: list[tuple[Term, Lam | Let, Binder, Phrase]] = []
    while writer.spend():
        if isinstance(term, Let):
            binder = halves.binder_of_let(writer, term)
            chain.append((term, term, binder, (yield from writer.equation(term, binder))))
        elif parts := statement(term):
            action, rest = parts
            writer.hide(
                rest.annotation, *[each.argument for each in spine(term)[1] if each.implicit]
            )
            chain.append((term, rest, binder := Binder(rest.name), (yield action)))
        else:
            break
        writer.names.enter([binder])
        term = chain[-1][1].body
    last = yield term
    writer.names.leave([binder for _, _, binder, _ in chain])
    statements: list[Part] = []
    for node, binding, binder, phrase in chain:
        if isinstance(binding, Let):
            if writer.drops(binder):
                continue
            phrase = Phrase(BLOCK, "let ", phrase)
        elif binder.uses or (writer.cut and binder.name != "_"):
            phrase = writer.binding(binding, binder, " <- ", phrase)
        statements += [INDENTED, *writer.marks(node, binding), _alone(phrase), ";"]
    return Phrase(APPLICATION, "do {", *statements, INDENTED, last, " }")


def _alone(phrase: Phrase) -> Phrase:
    """A let that starts a statement would end at its first `;`."""
    return within(ATOM, phrase) if phrase.form == "let" else phrase
