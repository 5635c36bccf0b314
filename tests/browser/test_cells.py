"""Plain cells, in real JupyterLab."""

from playwright.sync_api import expect


def test_a_cell_answers_and_an_error_points_at_its_place(notebook):
    outputs = notebook.run('"<b>" ++ "&"\n1 + nothing').locator(".jp-OutputArea-output")
    expect(outputs.first).to_have_text('"<b>&" : String')
    expect(outputs.last).to_contain_text("scope error at line 2, column 5")


def test_read_line_opens_the_input_box(notebook):
    cell = notebook.run('do { name <- readLine; print ("Hello, " ++ name) }', wait=False)
    cell.locator(".jp-Stdin-input").fill("Ada")
    cell.locator(".jp-Stdin-input").press("Enter")
    expect(cell.locator(".jp-OutputArea")).to_contain_text("Hello, Ada")


def test_an_endless_flood_is_cut_shows_progress_and_stops_at_an_interrupt(notebook):
    cell = notebook.run('def flood : IO Unit = do { print "more"; flood }\nflood', wait=False)
    expect(cell.get_by_text("Output cut after")).to_be_attached()
    expect(cell.locator(".lampi-progress progress")).to_be_attached()
    notebook.command("kernelmenu:interrupt")
    expect(cell.get_by_text("Every definition is kept")).to_be_attached()
    expect(notebook.run("%type flood").locator(".jp-OutputArea")).to_contain_text("Unit")


def test_a_huge_result_scrolls_in_a_box_and_keeps_its_type(notebook):
    cell = notebook.run(f"let square (n : Int) = n * n in {'square (' * 20}2{')' * 20}")
    expect(cell.locator(".jp-OutputArea pre").last).to_contain_text("… : Int\n[Output cut")
    assert cell.bounding_box()["height"] < 600
