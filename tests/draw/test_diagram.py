"""What a diagram says about a state, and that it is true."""

import re
import subprocess
import sys
from html import unescape
from itertools import combinations

import pytest
from hypothesis import given, settings
from pygraphviz import AGraph

from lampi.draw.layout.lanes import Fork, in_lanes
from lampi.draw.layout.routes import MOST_WIRES, routes_of
from lampi.draw.model.options import Options
from lampi.draw.render.diagram import draw
from lampi.errors import LampiError
from lampi.host.graphviz import lay_out
from lampi.machine.machine import Machine
from lampi.machine.stacks import all_stacks, context
from lampi.stepping.sentences import explained_step
from lampi.terms.traverse import same
from tests.draw.helpers import (
    APPEND,
    COUNTER,
    DOUBLE,
    FIBS,
    PAPER,
    SORT,
    frames_of,
    marked_source,
    paths,
    row_named,
    rows,
    states,
    texts,
    wound,
)
from tests.generators.untyped import programs, pure_terms

ANNOTATED = Options(annotations=True)


def test_a_stack_is_its_context_then_its_head_then_its_pending_applications():
    assert draw(wound(DOUBLE)).text.splitlines() == [
        "┌ root",
        "│ let x =  (×2 not yet)",
        "│     ┌ ends at top",
        "│     │ in +  (Prim)",
        "│     │ @ 1",
        "│     │ @ 2",
        "│     └",
        "│ in +  (Prim)",
        "│ @ x  ◀ next",
        "│ @ x",
        "└",
    ]


def test_a_shared_binder_shows_its_count_and_how_far_it_has_come():
    notes = []
    for machine, _ in states(wound(DOUBLE)):
        notes += [text for text in texts(draw(machine).svg) if text.startswith("×")]
    assert list(dict.fromkeys(notes)) == [
        "×2 not yet",
        "×2 evaluating",
        "×2 evaluated",
        "×1 evaluated",
    ]


def test_only_what_a_step_changed_is_marked():
    machine = wound(DOUBLE, steps=3)
    step = explained_step(machine)
    assert step.rule == "copy"
    changed = [(row.keyword, row.atom) for row in rows(draw(machine, steps=[step])) if row.changed]
    assert changed == [("let", "3"), ("@", "3")]
    assert not any(row.changed for row in rows(draw(machine)))


def test_a_binder_that_is_about_to_be_collected_is_the_next_place():
    diagram = draw(wound("(λx y. y) (1 + 2) 3"))
    assert [row.text for row in rows(diagram) if row.mark == "next"] == ["x"]


def test_the_end_pointers_of_the_papers_example():
    diagram = draw(wound(PAPER, typed=False))
    root, *sides = diagram.picture.nodes.values()
    assert [side.end for side in sides] == ["ends at top", "ends at x₁", "ends at top"]
    assert [side.end_place.row for side in sides] == ["end", root.rows[0].id, "end"]
    assert [side.rows[0].mark for side in sides] == ["open"] * 3


def test_the_three_kinds_of_line_differ_in_pattern_and_can_be_switched_off():
    machine = wound(PAPER, typed=False)
    svg = draw(machine).svg
    patterns = {
        paths(svg, kind)[0].get("stroke-dasharray") for kind in ("owns", "end", "reference")
    }
    assert len(patterns) == 3
    assert not paths(draw(machine, Options(ends=False)).svg, "end")
    assert not paths(draw(machine, Options(references=False)).svg, "reference")


def test_a_cyclic_list_draws_as_a_cycle():
    diagram = draw(wound("letrec xs = 1 :: 2 :: xs in xs"))
    binder = row_named(diagram, "xs")
    assert binder.atom == "1 :: 2 :: xs"
    assert [place.row for place in binder.references] == [binder.id]


def test_an_evaluated_list_or_tree_takes_one_row_until_it_is_unfolded():
    machine = wound("data T = L | N T Int T\nconst [1, 2, 3] (N L 1 (N L 2 L))")
    diagram = draw(machine)
    assert [row.atom for row in rows(diagram)] == [None, "[1, 2, 3]", "N L 1 (N L 2 L)"]
    unfolded = draw(machine, Options(unfolded=frozenset([rows(diagram)[1].chip.id])))
    assert [row.atom for row in rows(unfolded)][-2:] == ["1", "[2, 3]"]


def test_a_recursive_group_and_its_branches():
    diagram = draw(
        wound(
            "letrec even n = if n == 0 then True else odd (n - 1); odd m = not (even m) in even 2"
        )
    )
    assert [row_named(diagram, name).keyword for name in ("even", "odd")] == ["rec", "and"]
    cases = [(row.keyword, row.text) for row in rows(diagram) if row.is_case]
    assert cases == [("then", "True"), ("else", "odd (n - 1)")]


def test_a_reference_is_a_cell_whose_content_changes():
    contents = []
    for machine, _ in states(wound(COUNTER)):
        contents += [row.atom for row in rows(draw(machine)) if row.keyword == "cell"]
    assert None not in contents and contents[0] != contents[-1]


def test_annotations_and_implicit_arguments_are_shown_on_request():
    machine = wound("λ(n : Nat). Just n")
    assert {"Nat", "{@}"} <= set(texts(draw(machine, ANNOTATED).svg))
    assert not {"Nat", "{@}"} & set(texts(draw(machine).svg))


def test_an_implicit_binder_is_shown_once_something_visible_uses_it():
    assert "{A}" not in texts(draw(wound("(λ{A : Type} (x : A). x) {Int} 1")).svg)
    assert "{A}" in texts(draw(wound("(λ{A : Type} (x : Int). A) {Int} 1")).svg)


def test_equal_names_are_told_apart_as_in_the_source():
    machine = wound("λx x₁ x. (λx. x) x x₁", typed=False)
    names = [row.text for row in rows(draw(machine)) if row.part == "context"]
    assert len(set(names)) == 4
    assert set(re.findall(r"x[^ .)]*", marked_source(machine).text)) == set(names)


def check_picture(machine, options, steps):
    diagram = draw(machine, options, steps)
    frames = frames_of(diagram.svg)
    assert frames.keys() == diagram.picture.nodes.keys()
    for left, top, right, bottom in frames.values():
        assert 0 <= left < right <= diagram.width and 0 <= top < bottom <= diagram.height
    for a, b in combinations(frames.values(), 2):
        assert a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1]
    if not (machine.done or machine.state.heap.dead or machine.state.cycles):
        assert diagram.text.count("◀ next") == 1
    stacks = [stack for stack, _ in all_stacks(machine.root)]
    counts = {f"b{binder.id}": binder.refs for stack in stacks for binder in context(stack)}
    for row in rows(diagram):
        assert not row.note.startswith("×") or row.note.startswith(f"×{counts[row.id]} ")
    source = marked_source(machine, options, steps)
    assert unescape(re.sub("<[^>]*>", "", source.spans)) == source.text != ""
    return diagram


@pytest.mark.parametrize(
    "program", [FIBS, SORT, APPEND, COUNTER], ids=lambda text: text[:12].strip()
)
def test_every_state_of_a_run_fits_and_its_root_stays_put(program):
    tops = set()
    for machine, steps in states(wound(program)):
        diagram = check_picture(machine, Options(width=830, height=320), steps)
        tops.add(frames_of(diagram.svg)[f"s{machine.root.id}"][1])
        assert diagram.width <= 840 and diagram.height <= 330
    assert len(tops) == 1


@settings(derandomize=True, database=None, deadline=None, max_examples=40)
@given(programs() | pure_terms())
def test_generated_states_draw_and_looking_changes_nothing(term):
    machine, steps = Machine(term), []
    for number in range(9):
        before, counts = machine.term(), machine.stats
        check_picture(machine, ANNOTATED if number % 2 else Options(), steps)
        assert same(machine.term(), before) and machine.stats == counts
        if machine.done:
            break
        try:
            steps = [explained_step(machine)]
        except LampiError as error:  # the program may fail, but drawing it may not
            assert error.kind == "runtime"
            break


def test_the_dot_holds_every_stack_and_line():
    diagram = draw(wound(PAPER, typed=False))
    graph = AGraph(string=diagram.dot)
    assert set(graph.nodes()) == set(diagram.picture.nodes)
    styles = [edge.attr["style"] for edge in graph.edges()]
    assert [styles.count(style) for style in ("", "dotted", "dashed")] == [3, 3, 6]


def test_drawing_needs_no_dot_program_and_is_silent():
    code = f"import lampi; print(lampi.Session().machine({DOUBLE!r}).svg()[:4])"
    command = [sys.executable, "-X", "utf8", "-c", code]
    done = subprocess.run(command, env={"PATH": ""}, capture_output=True, text=True, check=True)
    assert (done.stdout, done.stderr) == ("<svg\n", "")


def test_with_no_graphviz_at_all_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pygraphviz", None)
    monkeypatch.setenv("PATH", "")
    with pytest.raises(LampiError, match="needs Graphviz") as caught:
        lay_out("digraph { a }")
    assert "pygraphviz" in caught.value.hints[0]


def test_a_constant_is_evaluated_whatever_its_hidden_type():
    diagram = draw(wound("let a = Nothing {List Int}; b = Nil {List Int} in (a, a, b, b)"))
    assert [row_named(diagram, name).note for name in "ab"] == ["×2 evaluated"] * 2


def test_an_operator_is_drawn_as_it_is_written():
    assert "++" in texts(draw(wound('"a" ++ "b"')).svg)


def test_a_crowd_loses_references_far_from_the_next_step_and_nothing_else():
    fold = "def add z xs = match xs with | [] => z | x :: r => add (z + x) r\nadd 0 [1, 2, 3]"
    left_out = 0
    for machine, _ in states(wound(fold)):
        picture = draw(machine).picture
        drawn = routes_of(picture, Options())
        root = drawn.columns[0][0]
        wires = {(line.kind, line.outer) for line in drawn.passages if line.outer.box == root}
        assert len(wires) <= MOST_WIRES
        missing = set(picture.lines(ends=True, references=True)) - set(drawn.lines)
        assert {line.kind for line in missing} <= {"reference"}
        left_out += len(missing)
    assert left_out


def test_wires_that_need_not_cross_do_not():
    down = {"upper": Fork(10, [50]), "lower": Fork(30, [90])}
    up = {"upper": Fork(50, [10]), "lower": Fork(90, [30])}
    assert (in_lanes(down), in_lanes(up)) == (["lower", "upper"], ["upper", "lower"])
