"""What the stepper shows of a frame, and what `%calc` and `%compare` show in a notebook."""

import re

import pytest

from lampi import Session
from lampi.commands.step import run_of
from lampi.draw.model.options import Options
from lampi.draw.model.scene import scene_at
from lampi.draw.pages.calculations import show_worked
from lampi.draw.pages.lines import ROWS, lines_of
from lampi.draw.pages.predicting import questions
from lampi.draw.render.diagram import diagram_of
from lampi.draw.render.marked import Mark
from tests.draw.helpers import LECTURES, frames_of, request_for, rows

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


@pytest.mark.parametrize("pace", ["equations", "every rule"])
@pytest.mark.parametrize("lecture", LECTURES)
def test_every_frame_fits_the_room_with_its_next_step(lecture, pace):
    for frame in frames_for(LECTURES[lecture], pace):
        diagram = diagram_of(scene_at(frame, ROOM))
        assert diagram.width <= ROOM.width + 10 and diagram.height <= ROOM.height + 5
        assert diagram.svg.count('class="next"') == (not frame.last)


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
