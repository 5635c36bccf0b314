"""A student's copy of the course from release 0.1 keeps working. released/ has its two helpers."""

import subprocess
import sys
from pathlib import Path

PROGRAM = """
import "course.lampi"
guess (3, 1, 2) (shapeOf "λf. (λx. (λy. λz. f z) x) a b c")
expect (endsOf "(λx. (λy. λz. h) (f 1) (f 2)) (f 3)") ["top", "x", "x"]
expect (rulesOf "(λx. x * x) (1 + 2)") ["need", "primitive", "copy", "move", "primitive"]
expect (fst (measure "sum (range 1 4)")) "10"
proved (Refl : Eq 1 1)
%save (λ(x : Int). x * x) (1 + 2)
do { state <- stopAfter 2 (hashOf "(λ(x : Int). x * x) (1 + 2)"); pure (stringLength state) }
"""


def test_the_released_checks_still_run(tmp_path, monkeypatch):
    monkeypatch.setenv("LAMPI_STORE", str(tmp_path))
    done = subprocess.run(
        [sys.executable, "-m", "lampi", "run", "-"],
        input=PROGRAM,
        cwd=Path(__file__).parent / "released",
        capture_output=True,
        encoding="utf-8",
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.startswith("✓ Correct.\n" * 5)
    assert "After 2 steps:" in done.stdout
    assert done.stdout.endswith("64 : Int\n")
