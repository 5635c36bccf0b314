"""Programs to step, and a stepper for each."""

from lampi import Session
from lampi.stepping.stepper import Stepper
from lampi.terms.world import World

DEFINITIONS = """
def tail (xs : List Int) : List Int = match xs with | [] => [] | _ :: rest => rest
def fibs : List Int = 0 :: 1 :: zipWith (+) fibs (tail fibs)
def fact (n : Int) : Int = if n == 0 then 1 else n * fact (n - 1)
def spin (n : Int) : Int = if n < 0 then n else spin (n + 1)
def insert (x : Int) (xs : List Int) : List Int = match xs with
  | [] => [x]
  | y :: ys => if x <= y then x :: xs else y :: insert x ys
def sort (xs : List Int) : List Int = match xs with
  | [] => []
  | x :: rest => insert x (sort rest)
def append {A : Type} {m n : Nat} (xs : Vec A m) (ys : Vec A n) : Vec A (m + n) = match xs with
  | VNil => ys
  | VCons x rest => VCons x (append rest ys)
"""


class Script(World):
    """A world with lines to read, which remembers what is printed."""

    def __init__(self, *lines):
        self.lines = list(lines)
        self.printed = ""

    def write(self, text):
        self.printed += text

    def read_line(self):
        line = self.lines.pop(0)
        if isinstance(line, BaseException):
            raise line
        return line


def wound(expression, *, world=None, session=None):
    session = session or Session()
    session.context.world = world or World()
    *_, request = session.outputs(f"{DEFINITIONS}\n%step {expression}")
    return request.machine


def stepper_for(expression, *, limit=100_000, pace="rules", **options):
    return Stepper(wound(expression, **options), limit, pace)


def make(move):
    for _ in move:
        pass
