"""How classes look among core terms. They need no kind of term of their own.

    class Equal a => Shape a where      data Shape a = Shape{area} (Equal a) (a -> Float)
      area : a -> Float                 area = λ{a} {d}. match d with | Shape{area} _ m => m

An instance is a definition whose value, the dictionary, has a further definition for each method.
A constraint is an implicit parameter with a name that no source can spell, such as `Shape=>`.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeGuard

from lampi.terms.core import HOLE, DataType, Definition, Lam, Match, RecordType, Term, Var, spine
from lampi.terms.notation import is_symbol
from lampi.terms.traverse import rewrite, shift


def constraint_name(class_name: str) -> str:
    return f"{class_name}=>"


def is_constraint(name: str) -> bool:
    """Whether a bound name is that of a dictionary."""
    return name.endswith("=>") and not is_symbol(name)


def constructor_name(class_name: str, methods: Sequence[str]) -> str:
    """`Shape{area}`. The methods are named here since the names of fields do not count in a hash,
    and two classes that differ only in them would otherwise be one."""
    return f"{class_name}{{{','.join(methods)}}}"


def is_class(head: object) -> TypeGuard[DataType]:
    return type(head) is DataType and any(c.name.endswith("}") for c in head.constructors[:1])


def methods(data: DataType) -> list[str]:
    """The last fields of a dictionary. Those before them are for the superclasses."""
    return [name for name in data.constructors[0].name[len(data.name) + 1 : -1].split(",") if name]


def superclass_count(data: DataType) -> int:
    return len(data.constructors[0].fields) - len(methods(data))


def instance_key(head: object) -> str:
    """The name under which instances are kept: `List` for `List a`, and none for a variable."""
    if isinstance(head, DataType | Definition):
        return head.name
    return "Record" if isinstance(head, RecordType) else ""


def _under_implicits(term: Term | None) -> Term:
    while type(term) is Lam and term.implicit:
        term = term.body
    return term or HOLE


def selection(term: Term) -> tuple[Term, DataType, int] | None:
    """The dictionary, the class and the place, if a term takes one field of a dictionary."""
    if type(term) is Match and len(term.branches) == 1:
        data, body = term.branches[0].constructor.data, term.branches[0].body
        count = len(term.branches[0].names)
        if is_class(data) and type(body) is Var and body.index < count:
            return term.scrutinee, data, count - 1 - body.index
    return None


def resolved(term: Term) -> Term:
    """`area {Circle} {instance}` is the instance's own `area`, so it costs nothing to call."""
    if found := selection(term):
        return _field(found[0], found[2]) or term
    head, applications = spine(term)
    found = selection(_under_implicits(head.value)) if type(head) is Definition else None
    if found and len(applications) == found[1].parameters + 1:
        return _field(applications[-1].argument, found[2]) or term
    return term


def _field(dictionary: Term, place: int) -> Term | None:
    head, applications = spine(dictionary)
    if not (type(head) is Definition and is_instance(head)):
        return None
    fields = [each for each in spine(_under_implicits(head.value))[1] if not each.implicit]

    def argument(term: Term, depth: int) -> Term | None:
        if type(term) is Var and term.index >= depth:
            return shift(applications[depth - 1 - term.index].argument, depth)
        return None

    return rewrite(fields[place].argument, argument)


def is_instance(definition: Definition) -> bool:
    head = spine(_under_implicits(definition.value))[0] if definition.is_method else None
    return is_class(getattr(head, "data", None))


def is_dispatch(term: object) -> bool:
    """Whether evaluating a term only finds out which instance's method is meant."""
    if type(term) is Definition and term.is_method:
        return is_instance(term) or is_dispatch(_under_implicits(term.value))
    return type(term) is Match and selection(term) is not None


def parts(name: Term) -> list[Term]:
    """An instance and its methods, given any of them. Any other name stands alone."""
    found: list[Term] = name.derived.get(parts, [name]) if type(name) is Definition else [name]
    return found
