"""A plain normaliser to hold the machine against: call by name, with no stacks and no sharing."""

import operator
from dataclasses import dataclass

from lampi.terms import core, known

OPERATIONS = {
    "+": operator.add,
    "-": operator.sub,
    "<": operator.lt,
    "==": operator.eq,
    "div": operator.floordiv,
}


class NoAnswer(Exception):
    """The term went wrong, or ran out of fuel."""


@dataclass
class Applied:
    """A constant, a variable's level or a stuck destructor, with its unevaluated arguments."""

    head: object
    arguments: tuple = ()


def normal_form(term, fuel=20_000, normaliser=None):
    """Nested tuples, equal for equal normal forms; or None if there is no answer."""
    normaliser = (normaliser or Normaliser)(fuel)
    try:
        return normaliser.quote(normaliser.evaluate(term, ()), 0)
    except (NoAnswer, RecursionError, ZeroDivisionError, TypeError):
        return None


class Normaliser:
    """An environment holds a pair of thunks for each binder: its value, and its annotation."""

    def __init__(self, fuel):
        self.fuel = fuel

    def later(self, term, env):
        return lambda: self.evaluate(term or core.HOLE, env)

    def evaluate(self, term, env):
        self.fuel -= 1
        if self.fuel < 0:
            raise NoAnswer
        match term:
            case core.Var(index):
                return env[index][0]()
            case core.VarT(index):
                return env[index][1]()
            case core.Lam(_, annotation, body):
                return lambda x: self.evaluate(body, ((x, self.later(annotation, env)), *env))
            case core.Let(name, annotation, value, body):
                return self.evaluate(core.App(core.Lam(name, annotation, body), value), env)
            case core.LetRec(bindings, body):
                inner = []
                cells = [
                    (self.later(b.value, inner), self.later(b.annotation, inner)) for b in bindings
                ]
                inner += (*reversed(cells), *env)
                return self.evaluate(body, inner)
            case core.App(function, argument):
                return self.apply(self.evaluate(function, env), self.later(argument, env))
            case core.Match():
                return self.match(term, env)
            case core.Field(record, label):
                value = self.evaluate(record, env)
                if is_stuck(value):
                    return Applied(lambda depth: (label, self.quote(value, depth)))
                if callable(value) or not isinstance(value.head, core.Record):
                    raise NoAnswer
                return value.arguments[1 + value.head.labels.index(label)]()
        return Applied(term)

    def apply(self, function, argument):
        if callable(function):
            return function(argument)
        head, arguments = function.head, (*function.arguments, argument)
        if isinstance(head, core.Lit) or len(arguments) > getattr(head, "arity", 99):
            raise NoAnswer
        if not isinstance(head, core.Prim) or len(arguments) != 2:
            return Applied(head, arguments)
        values = [each() for each in arguments]
        if not all(is_stuck(each) or is_number(each) for each in values):
            raise NoAnswer
        if any(map(is_stuck, values)):
            return Applied(head, arguments)
        result = OPERATIONS[head.primitive.name](*(each.head.value for each in values))
        if isinstance(result, bool):
            return Applied(known.TRUE if result else known.FALSE)
        return Applied(core.Lit(result))

    def match(self, term, env):
        value = self.evaluate(term.scrutinee, env)
        if is_stuck(value):
            return Applied(lambda depth: self.quote_match(term, value, env, depth))
        for branch in term.branches:
            if not callable(value) and value.head is branch.constructor:
                fields = value.arguments[branch.constructor.data.parameters :]
                return self.evaluate(branch.body, (*((x, None) for x in reversed(fields)), *env))
        if term.default is None:
            raise NoAnswer
        return self.evaluate(term.default, env)

    def quote_match(self, term, value, env, depth):
        arms = []
        for body, count in [(b.body, len(b.names)) for b in term.branches] + [(term.default, 0)]:
            fields = [(variable(depth + place), None) for place in reversed(range(count))]
            arms.append(self.quote(self.later(body, (*fields, *env))(), depth + count))
        return "match", self.quote(value, depth), *arms

    def quote(self, value, depth):
        if callable(value):
            return "λ", self.quote(value(variable(depth)), depth + 1)
        head = value.head
        skipped = head.data.parameters if isinstance(head, core.Constructor) else 0
        skipped += isinstance(head, core.Record)
        arguments = [self.quote(each(), depth) for each in value.arguments[skipped:]]
        return head(depth) if callable(head) else repr(head), *arguments


def variable(level):
    return lambda: Applied(level)


def is_number(value):
    return isinstance(getattr(value, "head", None), core.Lit) and type(value.head.value) is int


def is_stuck(value):
    if callable(value):
        return False
    if isinstance(value.head, core.Prim):
        return len(value.arguments) >= 2
    return callable(value.head) or isinstance(value.head, int | core.Definition | core.Hole)
