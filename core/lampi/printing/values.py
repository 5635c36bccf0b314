"""How names, literals and applications print, with the sugar for lists, tuples and operators."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from lampi.printing import halves, lists
from lampi.printing.control import SYMBOLS, do, statement
from lampi.printing.layout import FILL, Part, Phrase, braces, infix, marked, within
from lampi.printing.names import Binder
from lampi.printing.records import record, record_type, unapplied
from lampi.printing.writer import Writer, Writing
from lampi.terms import classes, known
from lampi.terms.core import (
    ELIDED,
    App,
    Constructor,
    DataType,
    Definition,
    Elided,
    Hole,
    Lam,
    Lit,
    Numeral,
    Prim,
    Record,
    RecordType,
    Scalar,
    Term,
    Universe,
    Var,
    VarT,
    spine,
)
from lampi.terms.digits import to_digits
from lampi.terms.implicits import undecided
from lampi.terms.naming import Named, name_of
from lampi.terms.notation import (
    APPLICATION,
    ATOM,
    SUM,
    Fixity,
    Operand,
    is_code_point,
    is_symbol,
    show_character,
    show_float,
    show_string,
)
from lampi.terms.traverse import free_indices

_QUICK_BITS = 50_000  # a bounded text does not wait for the digits of a longer number


def leaf(writer: Writer, term: Term) -> Phrase:
    match term:
        case Var():
            return Phrase(ATOM, writer.names.variable(term.index))
        case Lit() | Numeral():
            return _literal(writer, term.value)
        case VarT():
            binder = writer.names.variable(term.index)
            binder.type_used = True
            return Phrase(ATOM, "'", binder)
        case Hole():
            return Phrase(ATOM, f"?{term.name}")
        case Universe():
            return Phrase(ATOM, "Type")
        case Record() | RecordType():
            return unapplied("record" if isinstance(term, Record) else "Record", term.labels)
        case Definition() | DataType() | Constructor() | Prim():
            return Phrase(ATOM, _constant(writer, term))
    return Phrase(ATOM, "…")


def _constant(writer: Writer, term: Definition | DataType | Constructor | Prim) -> Part:
    if term is known.ZERO:
        return "0"
    if term in SYMBOLS:
        return SYMBOLS[term]
    if symbol := _symbol(term):
        return f"({symbol})" if term is not known.PAIR else writer.names.constant(name_of(term))
    return writer.names.constant(name_of(term))


def _symbol(head: Term) -> str | None:
    """The operator that `head` is written as, between two arguments."""
    if isinstance(head, Prim):
        name = head.primitive.name
        return "++" if _is_primitive(head, "appendText") else name if is_symbol(name) else None
    if isinstance(head, Definition | Constructor) and is_symbol(head.name):
        return name_of(head)
    if isinstance(head, Definition):
        return None if head.is_method else head.operator
    return "×" if head is known.PAIR else "::" if head is known.CONS else None


def _is_primitive(head: Term, *names: str) -> bool:
    return isinstance(head, Prim) and head.primitive.name in names and not head.primitive.foreign


def _packed_function(head: Term, layout: Term) -> str | None:
    """A `packed Point {…}` defines `packPoint` as `pack "Point {…}"`, and `unpackPoint` alike."""
    if isinstance(head, Prim) and isinstance(layout, Lit) and _is_primitive(head, "pack", "unpack"):
        return head.primitive.name + str(layout.value).partition(" ")[0]
    return None


def _literal(writer: Writer, value: Scalar) -> Phrase:
    if isinstance(value, str | bytes) and len(value) > writer.width:
        value = value[: int(writer.width)]
    if isinstance(value, str):
        return Phrase(ATOM, show_string(value))
    if isinstance(value, bytes):
        return Phrase(APPLICATION, writer.names.constant("bytes"), f" {list(value)}")
    if isinstance(value, int) and value.bit_length() > max(_QUICK_BITS, 4 * writer.width):
        return leaf(writer, ELIDED)
    text = to_digits(value) if isinstance(value, int) else show_float(value)
    if (name := text.removeprefix("-")).isalpha():
        writer.names.constant(name)
    return Phrase(SUM if text.startswith("-") else ATOM, text)


def application(writer: Writer, term: App) -> Writing[Phrase]:
    head, applications = spine(term)
    head = method(writer, head) or head
    if isinstance(head, Var) or (sugar := _sugar(writer, term, head, applications)) is None:
        return (yield from _plain(writer, (yield head), applications, undecided(head)))
    writing, count = sugar
    explicit = [place for place, each in enumerate(applications) if not each.implicit]
    taken = explicit[count - 1] + 1 if count else len(applications) if not explicit else explicit[0]
    writer.hide(*[each.argument for each in applications[:taken] if each.implicit])
    phrase = marked(writer.marks(head, *applications[:taken]), (yield from writing))
    return (yield from _plain(writer, phrase, applications[taken:]))


def method(writer: Writer, term: Term) -> Definition | None:
    """A field of a dictionary prints as the method that selects it."""
    if (found := classes.selection(term)) is None:
        return None
    writer.hide(term)
    _, data, place = found
    name = [*[data.name] * classes.superclass_count(data), *classes.methods(data)][place]
    return Definition(name, operator=name)


def _plain(
    writer: Writer, function: Phrase, applications: Sequence[App], named: Mapping[int, str] = {}
) -> Writing[Phrase]:
    """The implicit arguments whose places are `named` are shown, unless they say nothing."""
    parts: list[Part] = []
    for place, each in enumerate(applications):
        if each.implicit and not writer.implicits:
            if place in named and not _is_evident(each.argument):
                parts += [FILL, braces(f"{named[place]} = ", (yield each.argument))]
            else:
                writer.hide(each.argument)
        elif not writer.cut or not parts:
            argument = yield each.argument
            parts += [FILL, braces(argument) if each.implicit else within(ATOM, argument)]
    phrase = Phrase(APPLICATION, within(APPLICATION, function), *parts) if parts else function
    return marked(writer.marks(*applications[:-1]), phrase)


def _is_evident(argument: Term) -> bool:
    """Whether an argument is a hole, or such a value as `()` or `Refl`, which fills itself in."""
    head, _ = spine(argument)
    if isinstance(head, Constructor):
        return len(head.data.constructors) == 1 and not head.fields
    return isinstance(head, Hole)


def _sugar(
    writer: Writer, term: App, head: Term, applications: Sequence[App]
) -> tuple[Writing[Phrase], int] | None:
    """The special form for `head`, if it has one, and how many explicit arguments that takes."""
    arguments = [each.argument for each in applications if not each.implicit]
    count = len(arguments)
    if isinstance(head, Record) and count >= (size := len(head.labels)):
        return record(writer, head.labels, arguments[:size]), size
    if isinstance(head, RecordType) and count:
        return record_type(writer, head.labels, arguments[0]), 1
    code = term.argument.value if head is known.CODE_POINT and type(term.argument) is Lit else None
    if isinstance(code, int) and is_code_point(code):
        return _atom(show_character(chr(code))), 1
    if head is known.NIL:
        return _same(head), 0
    if head is known.CONS and count == 2:
        return _list(writer, term), 2
    if head is known.PAIR_VALUE and count == 2:
        return _tuple(writer, term), 2
    if term.function is known.SUCC and count:
        return _successors(writer, term), 1
    if head is known.ST and count and arguments[0] is known.WORLD:
        return _same(Definition("IO")), 1
    if count >= 2 and (symbol := _symbol(head)):
        return _infix(head, symbol, *arguments[:2]), 2
    if comparison := _comparison(head, arguments):
        return _infix(head, *comparison), count
    if count == 1 and _is_primitive(head, "negate"):
        return _negation(arguments[0]), 1
    if count and (name := _packed_function(head, arguments[0])):
        return _same(Definition(name)), 1
    call = known.first_call(applications) if writer.equations else None
    if call and (half := halves.half(writer, call)):
        return _atom(writer.names.use(half)), 1
    if count == 2 and statement(term):
        return do(writer, term), 2
    return None if writer.annotations else lists.notation(writer, head, arguments)


def _comparison(head: Term, arguments: Sequence[Term]) -> tuple[str, Term, Term] | None:
    """`/=`, `<=`, `>` and `>=` on Nat stand for `==` and `<`, negated or turned round by a λ."""
    match head, arguments:
        case Definition(name="not", prelude=True), [App(App(Definition() as test, left), right)]:
            if test.prelude and test.operator in ("==", "<") and not test.is_method:
                return ("/=", left, right) if test.operator == "==" else ("<=", right, left)
        case Lam("m", known.NAT, Lam("n", known.NAT, App() as body)), [left, right]:
            found = _comparison(body.function, [body.argument])
            match found or body:
                case (str(symbol), Var(1), Var(0)):
                    return symbol, left, right
                case ("<=", Var(0), Var(1)):
                    return ">=", left, right
                case App(App(Definition(operator="<", prelude=True), Var(0)), Var(1)):
                    return ">", left, right
    return None


def _same(term: Term) -> Writing[Phrase]:
    return (yield term)


def _infix(head: Term, symbol: str, left: Term, right: Term) -> Writing[Phrase]:
    declared = head.derived.get(Fixity) if isinstance(head, Definition | Constructor) else None
    return infix(symbol, (yield left), (yield right), declared)


def _atom(text: Part) -> Writing[Phrase]:
    yield from ()
    return Phrase(ATOM, text)


def section(writer: Writer, term: Lam) -> Writing[Phrase] | None:
    """`(+ 1)`, for a λ that was written so and still has that form."""
    head, applications = spine(term.body)
    operands = [each.argument for each in applications if not each.implicit]
    if (
        not isinstance(term.name, Operand)
        or len(operands) != 2
        or not isinstance(head, Var | Named)
    ):
        return None
    for missing, given in operands, operands[::-1]:
        if isinstance(missing, Var) and missing.index == 0 and 0 not in free_indices(given):
            writer.hide(term.annotation)
            return _section(writer, term, head, given, on_left=given is operands[0])
    return None


def _section(writer: Writer, term: Lam, head: Term, given: Term, on_left: bool) -> Writing[Phrase]:
    binder = Binder(term.name)
    operand = within(APPLICATION, (yield from writer.under([binder], given)))
    sign: Part = _symbol(head) or Phrase(
        ATOM, "`", (yield from writer.under([Binder("_")], head)), "`"
    )
    parts = (operand, " ", sign) if on_left else (sign, " ", operand)
    return Phrase(ATOM, "(", *writer.marks(term), *parts, ")")


def _negation(operand: Term) -> Writing[Phrase]:
    return Phrase(SUM, "-", within(APPLICATION, (yield operand)))


def _cells(
    writer: Writer, term: Term, constructor: Constructor
) -> Writing[tuple[list[tuple[list[Part], Phrase]], Term]]:
    """The items of a chain that nests to the right, each with its cell's marks, and its end."""
    items: list[tuple[list[Part], Phrase]] = []
    while not writer.cut:
        head, applications = spine(term)
        fields = [each.argument for each in applications if not each.implicit]
        if head is not constructor or len(fields) != 2:
            return items, term
        writer.hide(*[each.argument for each in applications if each.implicit])
        items.append((writer.marks(head, *applications) if items else [], (yield fields[0])))
        term = fields[1]
    return items, ELIDED


def _commas(items: Sequence[tuple[list[Part], Phrase]]) -> list[Part]:
    return [part for marks, item in items for part in (",", FILL, *marks, item)][2:]


def _list(writer: Writer, term: Term) -> Writing[Phrase]:
    items, tail = yield from _cells(writer, term, known.CONS)
    head, applications = spine(tail)
    if head is known.NIL and all(each.implicit for each in applications):
        writer.hide(tail)
        return Phrase(ATOM, "[", *_commas(items), *writer.marks(tail), "]")
    phrase = yield tail
    if isinstance(tail, Elided):
        return Phrase(ATOM, "[", *_commas([*items, ([], phrase)]), "]")
    for marks, item in reversed(items):
        phrase = marked(marks, infix("::", item, phrase))
    return phrase


def _tuple(writer: Writer, term: Term) -> Writing[Phrase]:
    items, last = yield from _cells(writer, term, known.PAIR_VALUE)
    return Phrase(ATOM, "(", *_commas([*items, ([], (yield last))]), ")")


def _successors(writer: Writer, term: Term) -> Writing[Phrase]:
    chain: list[App] = []
    while isinstance(term, App) and term.function is known.SUCC:
        chain.append(term)
        term = term.argument
    if term is known.ZERO or isinstance(term, Numeral):
        number = len(chain) + (term.value if isinstance(term, Numeral) else 0)
        return marked(writer.marks(term, *chain), _literal(writer, number))
    heads = []
    for node in chain:
        if writer.cut:
            break
        heads.append((writer.marks(node), (yield node.function)))
    phrase = yield term
    for marks, successor in reversed(heads):
        phrase = marked(marks, Phrase(APPLICATION, successor, " ", within(ATOM, phrase)))
    return phrase
