"""A rebuild refreshes outputs, and never stores one that contradicts its lesson."""

import nbformat
from nbformat.v4 import new_code_cell, new_notebook, new_output

from notebooks.rebuild import read, rebuild, seal, text_of


def write(folder, *cells):
    kernelspec = {"name": "lampi", "display_name": "lampi"}
    path = folder / "lesson.ipynb"
    nbformat.write(new_notebook(cells=list(cells), metadata={"kernelspec": kernelspec}), path)
    return path


def cell(source, stored="", **metadata):
    outputs = [new_output("display_data", {"text/plain": stored})]
    return new_code_cell(source, outputs=outputs, metadata=metadata)


def test_stale_outputs_are_replaced_but_numbers_that_vary_are_kept(tmp_path):
    path = write(
        tmp_path,
        cell("1 + 1", "3 : Int", shows=["^2"]),
        cell("1 + 1", "3 : Int", tags=["varies"]),
        cell("1 + 1", "3 : Nat", tags=["varies"]),
    )
    assert rebuild(path) == []
    built = read(path)
    assert [text_of(each) for each in built.cells] == ["2 : Int", "3 : Int", "2 : Int"]
    assert built.metadata.seal == seal(built)
    built.cells[0].source = "1 + 2"
    assert built.metadata.seal != seal(built)


def test_a_notebook_that_would_be_untrue_is_left_alone(tmp_path):
    path = write(
        tmp_path,
        cell("1 + 1", shows=["^3"]),
        cell("div 1 0"),
        cell("1", tags=["raises-exception"]),
    )
    before = path.read_bytes()
    assert [fault.split("\n")[0] for fault in rebuild(path)] == [
        "Cell 1 should show ^3",
        "Cell 2 should not fail",
        "Cell 3 should fail",
    ]
    assert path.read_bytes() == before
