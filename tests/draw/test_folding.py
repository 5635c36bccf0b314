"""Large states fold far from the focus, and unfold again."""

import pytest

from lampi.draw.model.options import Options
from lampi.draw.model.picture import Box
from lampi.draw.render.diagram import draw
from tests.draw.helpers import DEEP, LEAK, marked_source, rows, states, stubs, wound

WIDE = "f " + " ".join(f"(g {number})" for number in range(3000))
LONG = "[" + ", ".join(["1 + 1"] * 3000) + "]"


@pytest.fixture(scope="module", params=[(DEEP, 48_000), (LEAK, 24_000), (WIDE, 0), (LONG, 500)])
def large(request):
    program, steps = request.param
    machine = wound(program, typed=False, steps=steps)
    while machine.state.heap.dead:
        machine.step()
    assert machine.stats.live_stacks > 5000 and machine.done == (program is WIDE)
    return machine


def test_a_large_state_gives_a_small_picture_with_the_next_step_in_it(large):
    diagram, source = draw(large), marked_source(large)
    assert len(diagram.svg) < 30_000 and len(source.text) < 4000
    assert stubs(diagram)
    assert ("◀ next" in diagram.text) == ("lampi-next" in source.spans) == (not large.done)


def test_every_stub_can_be_clicked_and_unfolds(large):
    folded = draw(large)
    assert stubs(folded)
    for stub in stubs(folded)[:3]:
        assert f'data-stub="{stub.id}"' in folded.svg
        unfolded = draw(large, Options(unfolded=frozenset([stub.id])))
        assert stub.id not in [each.id for each in stubs(unfolded)]


def test_stubs_account_for_every_stack_that_is_not_drawn():
    machine = wound(DEEP, typed=False, steps=3000)
    diagram = draw(machine, Options(annotations=True))
    boxes = [node for node in diagram.picture.nodes.values() if isinstance(node, Box)]
    atoms = [row for row in rows(diagram) if row.atom is not None and not row.chip]
    hidden = sum(int(stub.note.split()[0].replace(",", "")) for stub in stubs(diagram))
    assert len(boxes) + len(atoms) + hidden == machine.stats.live_stacks


def test_a_long_context_says_how_many_binders_it_hides():
    lets = "; ".join(f"x{number + 1} = x{number}" for number in range(99))
    machine = wound(f"let x0 = 1; {lets} in x99", typed=False)
    binders = [row for row in rows(draw(machine)) if row.part == "context"]
    assert binders[0].text == f"{101 - len(binders)} binders"
    assert binders[-1].text == "x99"
    assert marked_source(machine).text.endswith("-- left out: 76 binders")


def test_a_match_with_many_cases_folds_the_last():
    names = [f"C{number}" for number in range(20)]
    cases = " ".join(f"| {name} => {number}" for number, name in enumerate(names))
    machine = wound(f"data T = {' | '.join(names)}\nmatch C3 with {cases}")
    [stub] = stubs(draw(machine))
    assert stub.lines == ["14 cases"]
    assert "C19 => 19" in draw(machine, Options(unfolded=frozenset([stub.id]))).text


def test_a_long_result_is_shown_from_its_start():
    machine = wound("[" + ", ".join(f"{n} + 1" for n in range(200)) + "]")
    *_, (_, steps) = states(machine)
    assert marked_source(machine, steps=steps).text.startswith("[1, 2, 3, 4, 5, ")
