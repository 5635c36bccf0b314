"""Retakes stepper.png in real JupyterLab. It needs Chromium and the `dev` extra.

python docs/images/retake.py
"""

import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
CELL = """\
def fibs : List Int = 0 :: 1 :: zipWith (+) fibs (drop 1 fibs)
%step take 3 fibs"""
CLICKS = 2


def main() -> None:
    sys.path.insert(0, str(HERE.parents[1]))
    from tests.browser.lab import Notebook, launch_chromium, serve_lab
    from tests.browser.stepper import OnPage

    with (
        tempfile.TemporaryDirectory() as home,
        serve_lab(Path(home)) as lab,
        launch_chromium() as chromium,
        Notebook(chromium, lab, scale=1.5) as notebook,
    ):
        stepper = OnPage(notebook.run(CELL))
        stepper.move("Next", CLICKS)
        notebook.page.mouse.move(0, 0)
        stepper.cell.screenshot(path=HERE / "stepper.png")


if __name__ == "__main__":
    main()
