"""Retakes the pictures of the stepper in real JupyterLab. It needs Chromium and the `dev` extra.

python docs/images/retake.py
"""

import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
PICTURES = {"stepper.png": ("insertion sort", 3), "primes.png": ("primes", 9)}  # and the frame


def main() -> None:
    sys.path.insert(0, str(HERE.parents[1]))
    from tests.browser.lab import Notebook, launch_chromium, serve_lab
    from tests.browser.stepper import OnPage
    from tests.draw.helpers import LECTURES

    with (
        tempfile.TemporaryDirectory() as home,
        serve_lab(Path(home)) as lab,
        launch_chromium() as chromium,
    ):
        for name, (lecture, frame) in PICTURES.items():
            with Notebook(chromium, lab, height=720, scale=1.5) as notebook:
                *definitions, expression = LECTURES[lecture].splitlines()
                notebook.run("\n".join(definitions))
                stepper = OnPage(notebook.run(f"%step {expression}"))
                stepper.move("Next", frame)
                notebook.page.mouse.move(0, 0)
                stepper.root.screenshot(path=HERE / name)


if __name__ == "__main__":
    main()
