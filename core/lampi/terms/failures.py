"""The run-time errors that every engine reports in the same words.

`what` describes a value in weak head form, as `describe` does.
"""

from __future__ import annotations

from lampi.errors import LampiError
from lampi.terms.core import Constructor, DataType, Lam, Lit, Numeral, Prim, Record, Term
from lampi.terms.known import NAT
from lampi.terms.naming import name_of
from lampi.terms.notation import OPERATORS
from lampi.terms.rope import kind_of

_SCALARS = {int: "an Int", float: "a Float", str: "a String", bytes: "a Bytes value"}


def describe(head: Term) -> str:
    """A value in a few words, from its head alone."""
    match head:
        case Lit():
            return _SCALARS[kind_of(head.held)]
        case Numeral():
            return describe(NAT.constructors[min(head.value, 1)])
        case Constructor():
            return f"{name_of(head)}, a constructor of {name_of(head.data)}"
        case Record():
            return "a record"
        case Prim() if head.primitive.action:
            return "an action"
        case Lam(pi=False) | Prim():
            return "a function"
        case DataType():
            return f"the type {name_of(head)}"
    return "a type"


def needs_itself(name: str) -> LampiError:
    return LampiError("runtime", f"The value of {name} needs itself, so it has none.")


def not_a_function(what: str) -> LampiError:
    return LampiError("runtime", f"An argument was given to {what}, which takes no more.")


def no_branch(what: str) -> LampiError:
    return LampiError("runtime", f"This match has no case for {what}.")


def no_field(label: str, what: str) -> LampiError:
    return LampiError("runtime", f"There is no field {label} in {what}.")


def bad_argument(primitive: str, what: str) -> LampiError:
    hints = []
    if primitive in OPERATORS and primitive not in ("-", "/") and f"of {NAT.name}" in what:
        hints = [f"With no types, {primitive} is on Nat only if an operand says so: (n : Nat)."]
    return LampiError("runtime", f"The primitive {primitive} cannot work on {what}.", hints=hints)


def not_an_action(what: str) -> LampiError:
    return LampiError("runtime", f"Only an action can be run, and this is {what}.")


def effect_in_pure_code(primitive: str) -> LampiError:
    return LampiError("runtime", f"{primitive} acts on the world, so runST cannot run it.")


def escaped_reference() -> LampiError:
    return LampiError("runtime", "A reference was used outside the runST that made it.")
