"""The program in a stepper's link gives the same answer in a new session, and holds no more."""

from urllib.parse import parse_qs, urlsplit

import pytest

from lampi import Session
from lampi.outputs import OpenStepper
from lampi_site.worker.links import Declarations, link_to

UNUSED = "def unused : Int = 0"
CELLS = {
    "chain": ["def a : Int = 1", "def b : Int = a + 1", "%step b -- not unused"],
    "old meaning": ["def a : Int = 1\ndef b : Int = a", "def a : Int = 10", "%step a + b"],
    "equations": [
        "size : List a -> Int\nsize [] = 0\nsize (_ :: r) = 1 + size r",
        "%step size [7]",
    ],
    "constructor": ["data Colour = Red | Green", "%step [Green]"],
    "mutual": [
        "mutual\n  def up (n : Int) : Int = if n == 0 then 0 else down (n - 1)\n"
        "  def down (n : Int) : Int = 1 + up n",
        "%step up 2",
    ],
    "fixity": ["infixr 5 <->\ndef (<->) (a b : Int) : Int = a - b", "%step 9 <-> 4 <-> 1 + 1"],
    "backticks": [
        "infixr 5 `less`\ndef less (a b : Int) : Int = a - b",
        "%step 9 `less` 4 `less` 1",
    ],
    "untyped": ["%untyped\ndef self = λx. x x", "%step self (λy. y)"],
    "untyped for a cell": ["%%untyped\ndef self = λx. x x\n%step self (λy. y)"],
    "whole cell": ["%%step\ndef a : Int = 1\nlet b = a\n    c = b\n  in c"],
    "several lines": ["%step let b = 1\n          c = b\n  in c"],
    "instance": [
        "class Size a where\n  size : a -> Int",
        "instance Size Int where\n  size n = 1",
        "instance Size Int where\n  size n = n",
        "data Box = Box Int deriving (Eq)\ninstance Size Box where\n  size (Box n) = size n",
        "%step (size (Box 5), Box 1 == Box 1)",
    ],
    "strategy": ["%fold sum +", "%%strategy name\n%step sum [1, 2]"],
    "import": ['import "lists.lampi"', "%step second"],
    "reset": ["def length (n : Int) : Int = n", "%reset", "%step length [1]"],
}


def stepper_of(session, cells):
    outputs = [output for cell in cells for output in session.outputs(cell)]
    return next(output for output in outputs if isinstance(output, OpenStepper))


def answer(stepper):
    stepper.machine.run()
    return stepper.machine.source(), stepper.context.strategy, stepper.context.folded


@pytest.mark.parametrize("cells", CELLS.values(), ids=CELLS)
def test_a_link_needs_nothing_else(cells, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    library = tmp_path / "lists.lampi"
    library.write_text("def first : Int = 1\ndef second : Int = first + 1")
    session, declarations = Session(), Declarations()
    session.context.on_declared = declarations.record
    stepper = stepper_of(session, [UNUSED, *cells])
    program = declarations.program(stepper)
    library.unlink()
    assert UNUSED not in program
    assert answer(stepper_of(Session(), [program])) == answer(stepper)


@pytest.mark.parametrize(("lines", "part"), [(1, "query"), (1000, "fragment")])
def test_a_long_program_is_not_sent_to_the_server(lines, part):
    program = "λx. x + 1 && y -- #%\n" * lines
    link = urlsplit(link_to(program, "https://example.org/course/"))
    assert link.path == "/course/repl/index.html"
    assert parse_qs(getattr(link, part)) == {"kernel": ["lampi"], "code": [program]}
