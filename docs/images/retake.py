"""Retakes stepper.png in real JupyterLab. It needs Chromium and the `dev` extra.

python docs/images/retake.py
"""

import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
CLICKS = 3


def main() -> None:
    sys.path.insert(0, str(HERE.parents[1]))
    from tests.browser.lab import Notebook, launch_chromium, serve_lab
    from tests.browser.stepper import OnPage
    from tests.draw.helpers import LECTURES

    *definitions, expression = LECTURES["insertion sort"].strip().splitlines()

    with (
        tempfile.TemporaryDirectory() as home,
        serve_lab(Path(home)) as lab,
        launch_chromium() as chromium,
        Notebook(chromium, lab, height=700, scale=1.5) as notebook,
    ):
        notebook.run("\n".join(definitions))
        stepper = OnPage(notebook.run(f"%step {expression}"))
        stepper.move("Next", CLICKS)
        notebook.page.mouse.move(0, 0)
        stepper.root.screenshot(path=HERE / "stepper.png")


if __name__ == "__main__":
    main()
