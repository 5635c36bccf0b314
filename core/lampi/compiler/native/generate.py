"""Intermediate form → steps. This is where laziness becomes explicit.

As in the Python back end, `lazy` gives something that may be a thunk, `strict` gives its value,
and `tail` returns it. A let costs nothing until it is first mentioned: if that mention is strict,
its value is computed on the spot, with no thunk.
"""

from __future__ import annotations

from collections.abc import Sequence

from lampi.compiler import ir
from lampi.compiler.ir import Case, Const, Expression, Operate, Procedure, Service, Variable
from lampi.compiler.ir.plans import plan_of
from lampi.compiler.native import actions, choices, crossing, layout
from lampi.compiler.native.emit import Function, Role
from lampi.compiler.native.layout import DATA, FUNCTION, SUSPENDED, THUNK, WORD, header, opening
from lampi.compiler.native.llvm.writer import Word, field
from lampi.compiler.native.module import compiled
from lampi.compiler.native.operations import Operations, speculation
from lampi.compiler.native.primitives import Operation
from lampi.compiler.native.steps import Branch, Call, Do, Give, Register, Step, TooLarge
from lampi.compiler.native.system import routine
from lampi.compiler.passes.numeric import surely_forced
from lampi.compiler.passes.selectors import name_fields, selection
from lampi.terms.primitive import REF_CELL, RUN_ST, WRITE_REF

_MOST_NODES = 4000
_FEW_LETS = 8
_AGELESS = -(2**62)


class Generator(Operations):
    """Generates one function."""

    subject: Register  # of the latest `Case`

    def define(self) -> None:
        procedure, plan = self.procedure, plan_of(self.procedure)
        if ir.size(plan.body, _MOST_NODES) > _MOST_NODES:
            raise TooLarge
        body = name_fields(plan.parameters, plan.body)
        if procedure.arity:
            kinds = dict(plan.demand.order)
            given = [Register(self.coarse(kinds.get(at))) for at in range(len(plan.parameters))]
            self.values.update(zip(plan.parameters, given, strict=True))
            self.tail(body)
            assembly = Function(Role.PROCEDURE).assembly(given, self.steps)
        else:
            # Work ahead of need that has begun on a constant is not dropped for taking long.
            self.steps.append(Do(lambda out: out.store("%run", field("age"), _AGELESS), []))
            assembly = self.inner_function([], body)
            self.compiled.captures = [each for each in self.captured if isinstance(each, Procedure)]
        self.module.define(assembly, procedure.blamed, procedure.symbol)

    def inner_function(self, parameters: Sequence[Variable], body: Expression) -> str:
        """The assembly of a closure, or with no parameters, of a thunk."""
        itself, given = Register(), [Register() for _ in parameters]
        self.values.update(zip(parameters, given, strict=True))
        self.tail(body)
        first = 2 * WORD - (FUNCTION if parameters else THUNK)
        self.steps[:0] = _loads(itself, first, list(self.captured.values()))
        role = Role.CLOSURE if parameters else Role.THUNK
        return Function(role).assembly([itself, *given], self.steps)

    def enclose(self, parameters: Sequence[Variable], body: Expression) -> Register:
        inner = Generator(self.procedure, self.compiled, self)
        code = self.module.define(inner.inner_function(parameters, body), self.procedure.blamed)
        start = [header(len(parameters) or SUSPENDED, 2 + len(inner.outer)), code]
        return self.allocate(start, inner.outer, FUNCTION if parameters else THUNK)

    def allocate(self, start: Sequence[Word], rest: Sequence[Register], tag: int) -> Register:
        kind = None if tag == THUNK else object
        return self.do(lambda out, *words: out.allocate([*start, *words], tag), rest, kind)

    def lazy(self, node: Expression, ahead: bool = False) -> Register:
        """If `ahead`, the value is arithmetic that is sure to be needed."""
        match node:
            case Variable() | Procedure():
                return self.look_up(node)
            case Const():
                return self.module.constant(node.value)
            case ir.Lambda():
                return self.enclose(node.parameters, node.body)
            case ir.Construct():
                fields = [self.lazy(each) for each in node.fields]
                made = self.allocate(opening(node.tag, len(fields)), fields, DATA)
                self.matched[made] = node.tag, fields
                return made
            case ir.Let() if _is_value(node) and not ahead:
                self.waiting[node.variable] = node.value
                return self.lazy(node.body)
            case ir.Support(Service.NUMERAL, [Const(number)]) if number in layout.SMALL:
                start = [header(SUSPENDED, 3), routine("numeral"), layout.small(number)]
                return self.allocate(start, [], THUNK)
        if selected := selection(node):
            subject = self.look_up(selected.subject)
            tag, fields = self.matched.get(subject, (None, []))
            if tag is selected.tag:
                return fields[selected.place]
            wanted = Register(object, opening(selected.tag, selected.fields)[0])
            rest = [subject, wanted, self.module.constant(selected.place + 1)]
            return self.allocate([layout.SELECTOR, routine("select")], rest, THUNK)
        return self.speculate(node, lambda: self.thunk(node, ahead))

    def thunk(self, node: Expression, ahead: bool = False) -> Register:
        made = self.enclose([], node)
        if ahead:
            self.steps.append(Call(routine("ahead"), [made], made))
        return made

    def strict(self, node: Expression, kind: type = object) -> Register:
        node = self.enter(node)
        match node:
            case Variable() if node in self.waiting:
                value = self.values[node] = self.strict(self.waiting.pop(node))
            case Operate():
                value = self.operate(node)
            case ir.Call() | ir.Apply() | ir.Support():
                self.call(node, value := Register(object))
            case Case():
                if (body := self.only_arm(node)) is not None:
                    return self.strict(body, kind)
                self.case(node, value := Register(object))
            case _:
                value = self.force(self.lazy(node))
        self.check(value, kind)
        return value

    def tail(self, node: Expression) -> None:
        node = self.enter(node)
        match node:
            case Variable() if node in self.waiting:
                self.tail(self.waiting.pop(node))
            case ir.Call() | ir.Apply() | ir.Support():
                self.call(node, None)
            case Case():
                if (body := self.only_arm(node)) is not None:
                    self.tail(body)
                else:
                    self.case(node, None)
            case _:
                self.finish(self.operate(node) if isinstance(node, Operate) else self.lazy(node))

    def finish(self, value: Register, target: Register | None = None) -> None:
        """Evaluate a register, into `target` or as the function's result."""
        if target:
            self.move(self.force(value), target)
        elif self.kind_of(value) is None:
            self.steps.append(Call(routine("force"), [value], None))
        else:
            self.steps.append(Give(value))

    def into(self, node: Expression, target: Register | None) -> None:
        if target:
            self.move(self.strict(node), target)
        else:
            self.tail(node)

    def enter(self, node: Expression) -> Expression:
        """Bind the lets around an expression, and give what is inside them."""
        while isinstance(node, ir.Let | ir.LetRec):
            if isinstance(node, ir.Let):
                self.waiting[node.variable] = node.value
            else:
                self.letrec(node)
            node = node.body
        return node

    def letrec(self, node: ir.LetRec) -> None:
        """Make an empty alias for each, and fill them once they all exist."""
        cells = [self.allocate([layout.ALIAS, 0], [], THUNK) for _ in node.variables]
        self.values.update(zip(node.variables, cells, strict=True))
        for value, cell in zip(node.values, cells, strict=True):
            # Never another variable as it is, for aliases must not go round in a circle.
            is_value = isinstance(value, ir.Lambda | ir.Construct)
            made = self.lazy(value) if is_value else self.thunk(value)
            self.steps.append(Do(lambda out, cell, made: out.store(cell, WORD, made), [cell, made]))

    def only_arm(self, node: Case) -> Expression | None:
        """Evaluate the scrutinee. If just one arm can follow, enter it and give its body."""
        subject = self.subject = self.strict(node.scrutinee)
        if not node.arms:
            return node.default or Const(ir.OPAQUE)
        if subject not in self.matched:
            if len(node.bodies) > 1:
                return None
            self.steps.append(Branch(_choice(node), [subject], [[], [Give(None)]]))
            self.take_apart(subject, node.arms[0])
        tag, fields = self.matched[subject]
        for arm in node.arms:
            if arm.tag is tag:
                self.values.update(zip(arm.variables, fields, strict=True))
                return arm.body
        return node.default or Const(ir.OPAQUE)

    def take_apart(self, subject: Register, arm: ir.Arm) -> None:
        fields = [Register() for _ in arm.variables]
        self.steps += _loads(subject, WORD - DATA, fields)
        self.values.update(zip(arm.variables, fields, strict=True))
        self.matched[subject] = arm.tag, fields

    def case(self, node: Case, target: Register | None) -> None:
        """Branch on the scrutinee that `only_arm` has just evaluated."""
        subject, arms = self.subject, []
        self.settle(node.bodies, is_tail=target is None)
        for arm in *node.arms, None:
            with self.path() as steps:
                if arm:
                    self.take_apart(subject, arm)
                if body := arm.body if arm else node.default:
                    self.into(body, target)
                steps.append(Do(lambda _: None, []) if body else Give(None))
            arms.append(steps)
        self.steps.append(Branch(_choice(node), [subject], arms))

    def call(self, node: ir.Call | ir.Apply | ir.Support, target: Register | None) -> None:
        match node:
            case ir.Call(procedure):
                values, known = self.arguments(node), compiled(procedure)
                self.compiled.mentions[procedure] = None
                code = known.address if known else f"@{procedure.symbol}"
                self.steps.append(Call(code, values, target))
            case ir.Apply(function, arguments):
                values = [self.strict(function), *[self.lazy(each) for each in arguments]]
                self.steps.append(Call(None, values, target))
            case ir.Support(Service.SELECT, [record, Const(label)]):
                values = [self.strict(record), self.module.constant(layout.label_number(label))]
                self.steps.append(Call(routine("project"), values, target))
            case ir.Support(Service.PERFORM, [Const((tag, *constants))]):
                self.perform(tag, [Const(each) for each in constants], target)
            case ir.Support(Service.PERFORM, [ir.Construct(tag, fields)]):
                self.perform(tag, fields, target)
            case ir.Support(Service.PERFORM, [request]):
                self.steps.append(_request(self.strict(request), target))
            case ir.Support(Service.NUMERAL, [Const(number)]) if number in layout.SMALL:
                self.finish(self.lazy(node), target)
            case _:
                raise TooLarge

    def arguments(self, node: ir.Call) -> list[Register]:
        plan = plan_of(node.procedure)
        ready = {at: self.strict(node.arguments[at], kind) for at, kind in plan.demand.order}
        for place, argument in enumerate(node.arguments):
            if place not in ready:
                is_needed = place in plan.needed and plan_of(self.procedure).signature
                ready[place] = self.needed(argument) if is_needed else self.lazy(argument)
        return [ready[place] for place in range(len(ready))]

    def needed(self, node: Expression) -> Register:
        """Arithmetic that is sure to be needed, though not yet. So are the lets that it forces."""
        for binder in surely_forced(node):
            if binder in self.waiting:
                self.values[binder] = self.needed(self.waiting.pop(binder))
        return self.lazy(node, ahead=True)

    def perform(
        self, tag: object, arguments: Sequence[Expression], target: Register | None
    ) -> None:
        if tag is REF_CELL:
            self.into(ir.Construct(layout.REFERENCE, [arguments[0], Const(0)]), target)
        elif tag is WRITE_REF:
            self.steps.append(Do(actions.write, [self.lazy(each) for each in arguments]))
            self.into(Const(0), target)
        elif tag is RUN_ST:
            program = self.strict(arguments[0])
            # It may be a function of the state thread, which exists only in types.
            call = Call(
                None, [program, self.module.constant(ir.OPAQUE)], action := Register(object)
            )
            arms: list[list[Step]] = [[call], [Do(lambda _, word: word, [program], action)]]
            self.steps.append(Branch(choices.is_function, [program], arms))
            self.values[variable := Variable()] = action
            self.into(actions.run_state(variable), target)
        elif isinstance(tag, Operation):
            values = [self.strict(each, ir.AnyScalar) for each in arguments]
            self.finish(self.call_python(tag, values, Register()), target)
        else:
            assert isinstance(tag, ir.Request)
            self.request(tag, arguments, target)

    def request(
        self, tag: ir.Request, arguments: Sequence[Expression], target: Register | None
    ) -> None:
        """Python reads the arguments whole, and so needs us to stop, unless they can cross."""
        if call := crossing.on_values(tag, arguments):
            self.into(call, target)
            return
        if (operation := crossing.on_scalar(tag)) is None:
            self.steps.append(_request(self.lazy(ir.Construct(tag, arguments)), target))
            return
        value = self.strict(arguments[0])
        with self.path() as direct:
            self.finish(self.call_python(operation, [value], Register()), target)
        with self.path() as stopping:
            stopping.append(_request(self.allocate(opening(tag, 1), [value], DATA), target))
        self.steps.append(Branch(choices.is_scalar, [value], [direct, stopping]))


def _request(call: Register, target: Register | None) -> Call:
    return Call(routine("stop"), [call], target, layout.REQUEST)


def _choice(node: Case) -> choices.Choice:
    return choices.has_header([opening(arm.tag, len(arm.variables))[0] for arm in node.arms])


def _loads(source: Register, first: int, targets: Sequence[Register]) -> list[Step]:
    return [
        Do(lambda out, word, offset=first + place * WORD: out.load(word, offset), [source], target)
        for place, target in enumerate(targets)
    ]


def _is_value(node: Expression) -> bool:
    """Whether a few lets lie around a function or data, or all is cheap, so it needs no thunk."""
    values: list[Expression] = []
    while isinstance(node, ir.Let) and len(values) < _FEW_LETS:
        values.append(node.value)
        node = node.body
    if isinstance(node, ir.Lambda | ir.Construct):
        return True
    return all(speculation(each) for each in (node, *values))
