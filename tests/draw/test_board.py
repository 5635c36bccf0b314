"""What the stepper shows of a frame, and what `%calc` and `%compare` show in a notebook."""

import re
from itertools import pairwise, product

import pytest

from lampi import Session
from lampi.commands.step import run_of
from lampi.draw.model.options import Options
from lampi.draw.model.picture import Box, Stub
from lampi.draw.model.scene import scene_at
from lampi.draw.pages.calculations import show_worked
from lampi.draw.pages.lines import ROWS, lines_of
from lampi.draw.pages.predicting import questions
from lampi.draw.render.diagram import diagram_of
from lampi.draw.render.marked import Mark, plain
from lampi.terms.core import Constructor
from tests.draw.helpers import LECTURES, frames_of, paths_cross_boxes, request_for, rows

ROOM = Options(width=834, height=320)


def frames_for(program, pace="equations"):
    return run_of(request_for(program), looking=False).frames(pace, 150)


def marked_part(line, mark):
    return "".join(text for text, marks in line.runs() if marks & mark)


def test_the_lines_mark_what_was_rewritten_what_came_of_it_and_what_is_next():
    _, frame, following, *_ = frames_for(LECTURES["insertion sort"])
    lines = lines_of(frame).with_next(following)
    assert marked_part(lines.before, Mark.REWRITTEN) == "isort [3, 1, 2]"
    assert marked_part(lines.now, Mark.CHANGED) == "insert 3 (isort [1, 2])"
    assert marked_part(lines.now, Mark.NEXT) == "isort [1, 2]"


def test_a_long_line_is_cut_to_its_rows_around_the_change():
    frame = frames_for(str([*range(90), "1 + 1", *range(90)]).replace("'", ""))[1]
    written = lines_of(frame).written(40)
    assert len(written.text.splitlines()) == ROWS
    assert max(map(len, written.text.splitlines())) <= 40
    assert marked_part(written, Mark.REWRITTEN) == "1 + 1"
    assert marked_part(written, Mark.CHANGED) == "2"


def test_a_waiting_match_is_titled_with_its_call_in_place_of_its_cases():
    frame = frames_for(LECTURES["insertion sort"])[1]
    diagram = diagram_of(scene_at(frame))
    titles = [row for row in rows(diagram) if row.part == "title"]
    assert [row.text for row in titles[1:]] == ["insert 3 (isort [1, 2])", "isort [1, 2]"]
    unfolded = diagram_of(scene_at(frame, Options(unfolded=frozenset([titles[1].id]))))
    assert "y :: ys =>" in unfolded.text and "y :: ys =>" not in diagram.text


def test_a_chain_too_wide_for_the_room_hangs_before_any_of_it_is_folded():
    diagram = diagram_of(scene_at(frames_for(LECTURES["insertion sort"])[3], ROOM))
    boxes = frames_of(diagram.svg)
    assert len(boxes) == 5 and len({left for left, *_ in boxes.values()}) < 5
    assert diagram.text.count("ends at") == 4 and "⊞" not in diagram.text


@pytest.mark.parametrize(
    ("lecture", "pace"),
    [
        *product(LECTURES, ["equations"]),
        *product(["insertion sort", "sieve", "tree", "sum in st"], ["every rule"]),
    ],
)
def test_every_frame_fits_the_room_with_its_next_step(lecture, pace):
    for frame in frames_for(LECTURES[lecture], pace):
        diagram = diagram_of(scene_at(frame, ROOM))
        assert diagram.width <= ROOM.width + 10 and diagram.height <= ROOM.height + 5
        assert diagram.svg.count('class="next"') == (not frame.last)
        assert pace != "equations" or not paths_cross_boxes(diagram.svg)


@pytest.mark.parametrize("lecture", LECTURES)
def test_the_line_before_is_the_line_of_the_frame_before(lecture):
    for frame, following in pairwise(frames_for(LECTURES[lecture])):
        line, before = (each.text.split("   -- ")[0] for each in (frame.line, following.before))
        assert line == before and following.before.marks


@pytest.mark.parametrize("lecture", LECTURES)
def test_what_owns_the_next_step_is_not_folded(lecture):
    for frame in frames_for(LECTURES[lecture]):
        scene = scene_at(frame, ROOM)
        owner = scene.structure.owner.get(scene.focus)
        if owner and not (isinstance(owner.head, Constructor) or scene.structure.cells):
            assert isinstance(diagram_of(scene).picture.nodes.get(f"s{owner.id}"), Box)


def test_a_stub_lists_the_calls_that_wait_in_it():
    frame = frames_for(LECTURES["sieve"])[15]
    nodes = diagram_of(scene_at(frame, Options(width=500, height=320))).picture.nodes
    lines = [line for node in nodes.values() if isinstance(node, Stub) for line in node.lines]
    assert lines[0] == "[3, …]" and lines[-1].startswith("filter test")


def test_a_reference_stays_in_view_and_dictionaries_do_not():
    for frame in frames_for(LECTURES["sum in st"])[2:-2]:
        context = [row for row in rows(diagram_of(scene_at(frame, ROOM))) if row.part == "context"]
        [cell] = [row for row in context if row.keyword == "cell"]
        names = {row.text for row in context}
        assert cell.atom in names and names.isdisjoint(["bind", "pure", ">>", "field"])


def test_a_write_is_marked_in_the_reference():
    frames = frames_for(LECTURES["sum in st"])
    writes = [lines_of(each) for each in frames if each.line.reason.startswith("writeRef")]
    assert [marked_part(each.now, Mark.CHANGED) for each in writes] == ["newRef 1", "newRef 3"]
    assert marked_part(writes[0].before, Mark.REWRITTEN) == "writeRef total 1"


@pytest.mark.parametrize(
    "rows",
    [
        ["letrec xs = f (g xs) (h xs)", "in 0 :: take (4 - 1) xs"],
        ["filter even [1, 2, 3]", "-- testing mod 1 2 == 0"],
        ["do { a <- newRef 1;", "writeRef a (1 + 2) }"],
        ["qsort [1, 2, 3] ++ [4]", "++ qsort [5, 6, 7]"],
        ['print "a; b in c"', "(long argument here)"],
        ["x" * 32, "x" * 8],
    ],
)
def test_a_line_breaks_between_its_largest_parts(rows):
    text = " ".join(rows) if " " in rows[0] else "".join(rows)
    assert [row.text for row in plain(text).wrapped(32)] == rows


@pytest.mark.parametrize("lecture", LECTURES)
def test_each_question_has_one_right_answer(lecture):
    for frame in frames_for(LECTURES[lecture])[1:]:
        _, *asked = questions(frame).split('<div class="lampi-stepper-question">')
        assert asked and all(each.count("data-right") == 1 for each in asked)


def worked(cell):
    *_, output = Session().outputs(cell)
    return show_worked(output.content)


def test_three_calculations_stand_side_by_side_and_text_stays_text():
    html = worked('%compare (λx. x ++ x) ("<" ++ "b>")').html
    assert re.findall("<div><b>(.*?)</b>", html) == ["by need", "by name", "by value"]
    assert "&lt;b&gt;&lt;b&gt;" in html and "<b><b>" not in html


def test_the_leak_of_a_lazy_left_fold_shows_in_the_plot():
    fold = """
add : Int -> Int -> Int
add z 0 = z
add z n = add (z + 1) (n - 1)
%compare add 0 40"""
    curves = re.findall('<polyline points="([^"]*)"', worked(fold).html)
    need, _, value = ([float(point.split(",")[1]) for point in each.split()] for each in curves)
    assert max(need) - min(need) > 5 * (max(value) - min(value))
