"""One pass over a state, to learn what the machine does not store: owners, ends, sizes, names."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from itertools import islice

from lampi.draw.model.names import Names
from lampi.machine.actions import is_cell
from lampi.machine.mentions import Numbering
from lampi.machine.stacks import (
    Application,
    Binder,
    Deferred,
    Dtor,
    Group,
    Scope,
    Stack,
    TypeOf,
    context,
    nodes,
    substacks,
)
from lampi.terms.core import (
    HOLE,
    App,
    Constructor,
    Definition,
    Field,
    Lam,
    Let,
    LetRec,
    Match,
    Term,
    Var,
    VarT,
)
from lampi.terms.naming import name_of
from lampi.terms.notation import Method
from lampi.terms.traverse import children, with_scrutinee

_DATA_LOOKED_AT = 40  # stacks; more than a chip can quote


class Structure:
    """Without `annotations` it leaves out implicit arguments, the binders that only they use, and
    those of methods.

    `written` is the id of the last binder that came from the source text. With no `numbering`,
    binders are numbered among those alive.
    """

    def __init__(
        self, root: Stack, written: int, numbering: Numbering | None = None, *, annotations: bool
    ) -> None:
        self.root = root
        self.written = written
        self.annotations = annotations
        self.owner: dict[Stack, Stack] = {}  # owners come before what they own
        self.home: dict[Binder, Stack] = {}
        self.cells: list[Binder] = []  # ST's references
        self._holders: dict[Stack, Binder] = {}  # of right-hand sides and annotations
        self._ends: dict[Stack | Binder, Binder | None] = {root: None}
        self._erased: set[Binder] = set()
        self._contexts: dict[Stack, list[Binder]] = {}
        self._globals: set[str] = set()
        self._todo = [root]
        while self._todo:
            self._visit(self._todo.pop())
        self.names = Names(numbering or Numbering(root, self._globals))
        self.size = dict.fromkeys([root, *self.owner], 1)
        for stack, owner in reversed(self.owner.items()):
            self.size[owner] += self.size[stack]

    def shows(self, node: Binder | Application) -> bool:
        """Whether a binder or a pending application belongs in pictures."""
        if isinstance(node, Binder):
            return node not in self._erased
        return self.annotations or not node.implicit

    def binders(self, stack: Stack) -> list[Binder]:
        """Those of its context that are shown, the outermost first."""
        if stack not in self._contexts:
            self._contexts[stack] = list(filter(self.shows, context(stack)))
        return self._contexts[stack]

    def arguments(self, stack: Stack) -> list[Stack]:
        """Those of its pending applications that are shown, the first one first."""
        return [each.argument for each in reversed(stack.pending) if self.shows(each)]

    def operands(self, stack: Stack) -> list[Stack]:
        """What its head works on: a scrutinee, any branches that are wound, and its arguments."""
        head = stack.head
        inner = [head.scrutinee, *head.arms] if isinstance(head, Dtor) else []
        return inner + self.arguments(stack)

    def entry(self, stack: Stack) -> Binder | Stack:
        """The binder in whose row a stack stands; or if there is none, the stack itself."""
        return self._holders.get(stack, stack)

    def is_bare(self, stack: Stack) -> bool:
        """Whether all there is to see of a stack is a head that owns nothing."""
        if type(stack.head) is Dtor:
            return False
        return stack.next is stack or not (
            any(map(self.shows, stack.pending)) or any(map(self.shows, context(stack)))
        )

    def is_data(self, stack: Stack) -> bool:
        """Whether a stack is constructors and bare stacks alone, as an evaluated list is."""
        todo = [stack]
        for each in islice(todo, _DATA_LOOKED_AT):  # grows
            if not self.is_bare(each):
                if type(each.head) is not Constructor or self.binders(each):
                    return False
                todo += self.arguments(each)
        return True

    def end(self, stack: Stack) -> Binder | None:
        end = self._ends[stack]
        while end is not None and not self.shows(end):
            end = self._ends[end]
        return end

    def ancestors(self, stack: Stack) -> Iterator[Stack]:
        while stack in self.owner:
            stack = self.owner[stack]
            yield stack

    def uses(self, term: Term, scope: Scope, under: int = 0) -> list[Binder]:
        """The binders that show in the text of a deferred term, which lies `under` more."""
        indices, _ = _mentions(term, self.annotations)
        return [scope[under - 1 - index] for index in indices if index >= under]

    def _visit(self, stack: Stack) -> None:
        if stack.next is not stack or type(stack.head) is Dtor:
            self._visit_spine(stack)
        head = stack.head
        if type(head) is Binder:
            self._use(head)
        elif type(head) is Definition:
            self._globals.add(name_of(head))
        elif type(head) is TypeOf:
            self._use(head.binder)
        elif type(head) is Dtor or type(head) is Deferred:
            indices, names = _mentions(head.term, self.annotations, type(head) is Dtor)
            self._globals.update(names)
            for index in indices:
                self._use(head.scope[-1 - index])
            if type(head) is Dtor:
                for part in (head.scrutinee, *head.arms):
                    self._own(stack, part)

    def _visit_spine(self, stack: Stack) -> None:
        outer = self._ends[stack]
        self._ends.update(substacks(stack, outer))
        for node in nodes(stack):
            if isinstance(node, Application):
                if node.binder is None and self.shows(node):
                    self._own(stack, node.argument)
                continue
            for binder in node.members if isinstance(node, Group) else [node]:
                self._bind(stack, binder, outer)
                outer = binder

    def _bind(self, stack: Stack, binder: Binder, outer: Binder | None) -> None:
        self.home[binder], self._ends[binder] = stack, outer
        if isinstance(binder.annotation, Stack):
            self._holders[binder.annotation] = binder
            self._own(stack, binder.annotation)
        if binder.side is None:
            return
        self._holders[binder.side] = binder
        if is_cell(binder):
            self.cells.append(binder)
        made = binder.id > self.written and binder.group is None
        may_hide = binder.implicit or made or isinstance(binder.name, Method)
        if binder.refs and may_hide and not self.annotations:
            self._erased.add(binder)  # until a use of it turns up
        else:
            self._own(stack, binder.side)

    def _use(self, binder: Binder) -> None:
        if binder in self._erased and binder.side and not isinstance(binder.name, Method):
            self._erased.remove(binder)
            self._own(self.home[binder], binder.side)

    def _own(self, owner: Stack, stack: Stack) -> None:
        self.owner[stack] = owner
        self._todo.append(stack)


@lru_cache(maxsize=1024)
def _mentions(
    term: Term, annotations: bool, branches_only: bool = False
) -> tuple[list[int], set[str]]:
    """The free indices and the names of definitions that show when `term` is printed."""
    if branches_only and isinstance(term, Match | Field):
        term = with_scrutinee(term, HOLE)
    indices, names = set(), set()
    seen, todo = set(), [(term, 0)]
    while todo:
        node, depth = place = todo.pop()
        if place in seen:
            continue
        seen.add(place)
        if isinstance(node, Var | VarT) and node.index >= depth:
            indices.add(node.index - depth)
        elif isinstance(node, Definition):
            names.add(node.name)
        todo += [(part, depth + binders) for part, binders in _printed_parts(node, annotations)]
    return sorted(indices), names


def _printed_parts(term: Term, annotations: bool) -> list[tuple[Term, int]]:
    parts = children(term)
    match term:
        case Match() | Field() if term.type is not None:
            return parts[:-1]
        case App(implicit=True) if not annotations:
            return parts[:1]
        case Lam(pi=False) | Let() if term.annotation is not None and not annotations:
            return parts[1:]
        case LetRec() if not annotations:
            bodies = [*(binding.value for binding in term.bindings), term.body]
            return [(body, len(term.bindings)) for body in bodies]
    return parts
