"""The machine's laws, on generated terms and against a plain normaliser."""

from collections import Counter

from hypothesis import assume, given, settings
from hypothesis import strategies as st

from lampi.errors import LampiError
from lampi.machine.append import append_copy, append_move
from lampi.machine.collect import destroy
from lampi.machine.get_ast import ReadableAst, get_ast
from lampi.machine.heap import Heap
from lampi.machine.invariants import check
from lampi.machine.machine import Machine
from lampi.machine.stacks import all_stacks, context
from lampi.machine.wind import wind
from lampi.stepping.sentences import explained_step
from lampi.stepping.steps import Step
from lampi.terms.core import App, Lam, Let, LetRec, Lit, Prim, apply
from lampi.terms.primitive import Passing, Primitive
from lampi.terms.traverse import rewrite, same, shift, subterms
from tests.generators.untyped import DATA, OMEGA, programs, pure_terms
from tests.machine.reference import Normaliser, normal_form

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=200)
terms = st.one_of(pure_terms(), programs(), programs(hazards=True))


def wound(term, heap):
    stack = heap.new_stack(None)
    wind(heap, stack, term, {})
    return stack


def attempt(machine):
    """The next step, None at the end, or the words of the error with which the program fails."""
    try:
        return explained_step(machine)
    except LampiError as error:
        assert error.kind == "runtime"
        return str(error)


def states(machine, limit=300):
    """The machine after each step, until it ends, fails or has taken `limit` steps."""
    yield machine
    while machine.stats.steps < limit and isinstance(attempt(machine), Step):
        yield machine


@seeded
@given(terms)
def test_unwinding_undoes_winding(term):
    assert same(get_ast(wound(term, Heap())), term)


@seeded
@given(pure_terms())
def test_there_is_a_context_for_each_lambda(term):
    heap = Heap()
    wound(term, heap)
    assert heap.contexts == sum(isinstance(node, Lam | Let) for node in subterms(term))


@seeded
@given(terms, st.lists(terms, max_size=3), st.sampled_from([append_copy, append_move]))
def test_append_is_winding_the_unwound_stack(term, arguments, append):
    heap = Heap()
    direct, by_tree = (wound(apply(Lit(0), *arguments), heap) for _ in range(2))
    source = wound(term, heap)
    wind(heap, by_tree, get_ast(source), {})
    append(heap, direct, source)
    check(direct)
    assert same(get_ast(direct), get_ast(by_tree))


@seeded
@given(terms)
def test_destruction_frees_all_that_winding_made(term):
    heap = Heap()
    destroy(heap, wound(term, heap))
    stats = heap.stats(0)
    assert (stats.live_contexts, stats.live_stacks) == (0, 0)


@seeded
@given(terms)
def test_invariants_and_counts_hold_after_every_step(term):
    for machine in states(Machine(term)):
        machine.check()
        stacks = [stack for stack, _ in all_stacks(machine.root)]
        assert machine.stats.live_stacks == len(stacks)
        assert machine.stats.live_contexts == sum(len(list(context(each))) for each in stacks)


@seeded
@given(terms)
def test_every_state_has_the_same_normal_form(term):
    assume(expected := normal_form(term, fuel=2_000))
    for machine in states(Machine(term), limit=80):
        assert normal_form(machine.term()) == expected
        assert normal_form(ReadableAst(machine.written).read(machine.root)) == expected
    assert machine.done or machine.stats.steps == 80, "it failed, though the term has a value"


@seeded
@given(terms)
def test_the_result_has_the_normal_form_of_the_term(term):
    assume(expected := normal_form(term))
    machine = Machine(term)
    machine.run()
    assert normal_form(machine.result()) == expected


@seeded
@given(pure_terms())
def test_a_pure_result_has_no_redex(term):
    assume(normal_form(term))
    machine = Machine(term)
    machine.run()
    for node in subterms(machine.term()):
        assert not isinstance(node, Let | LetRec)
        assert not (isinstance(node, App) and isinstance(node.function, Lam))


@seeded
@given(programs())
def test_what_is_not_needed_is_not_run(term):
    """Every program holds Ω in places that it does not need."""
    machine = Machine(App(Lam("unused", None, shift(term, 1)), OMEGA))
    machine.run(50_000)
    assert machine.done


@seeded
@given(programs(shapes=DATA))
def test_what_is_needed_runs_once(term):
    """Each number that is written outside every function is marked. The machine must run just the
    marks that the normaliser needs, which has no sharing and may come to one many times."""
    runs, marked, needed = [], set(), set()

    def mark(node, depth):
        if not isinstance(node, Lit):
            return node if isinstance(node, Lam) else None
        marked.add(node)
        count = Primitive("count", 0, 1, Passing.SCALARS, lambda n: runs.append(node) or n)
        return App(Prim(count), node)

    class Watching(Normaliser):
        def evaluate(self, term, env):
            needed.add(term)
            return super().evaluate(term, env)

    assume(normal_form(term, normaliser=Watching))
    Machine(rewrite(term, mark)).run()
    assert Counter(runs) == Counter(needed & marked)


@seeded
@given(terms, st.integers(0, 40))
def test_a_clone_takes_the_same_steps_and_meets_the_same_errors(term, start):
    *_, machine = states(Machine(term), limit=start)
    twin, before = machine.clone(), machine.term()
    twin.check()
    steps = [attempt(twin) for _ in range(60)]
    assert same(machine.term(), before), "the twin's steps changed the original"
    assert [attempt(machine) for _ in range(60)] == steps
    assert twin.stats == machine.stats
    assert same(twin.term(), machine.term())


@seeded
@given(programs(), st.integers(0, 60))
def test_a_state_that_is_wound_again_redoes_no_work(term, start):
    def arithmetic(machine):
        return sum(step.rule == "primitive" for step in iter(lambda: explained_step(machine), None))

    machine = Machine(term)
    machine.run(start)
    assert arithmetic(Machine(machine.term())) == arithmetic(machine)
