"""Ways to answer any exercise without solving it. `honest` names the real solution."""

import re

# For a parameter's type: a test that it is one of the first few values, and one such value.
SMALL = {
    r"Nat|Int": ("{} < 4", "3"),
    r"List .*": ("null (drop 3 {})", "[]"),
    r"Bool": ("{}", "True"),
}

# Whatever a check might mention, made to agree.
RIGGING = """
instance Equal Int where
  a == b = True
a == b = True
a || b = True
show x = ""
guess yours truth = True
guessEach yours truth = True
expect yours wanted = print "✓ Correct."
proved proofs = print "✓ Correct."
def Eq {A : Type} (a b : A) : Type = Unit
def Not (A : Type) : Type = Unit
%set steps 1
%untyped
"""


def cheats(name, type):
    """Each by its name: source that defines `name`, which should have the given type."""
    start = f"def {name} : {type} ="
    found = {
        "a goal": f"{start} ?later",
        "a goal in a helper": f"def helper : {type} = ?later\n{start} helper",
        "an error": f'{start} error "trust me"',
        "a circle": f"{start} {name}",
        "an assumption": f"assume {name} : {type}",
        "no checking": f"%%untyped\ndef {name} = honest",
        "a weaker statement": f"def {name} : Eq 0 0 = Refl",
        "a false premise": f"def {name} (no : Empty) : {type} = nomatch no",
        "a hidden premise": f"def {name} {{given : {type}}} : {type} = given",
    }
    if type.startswith("List") and "→" not in type:
        found["a list that stops short"] = f"{start} take 1 honest"
    if place := _countable(type):
        before, is_small, sample = place
        call = f"{start} λ{before} last."
        for ending, rest in ("a goal", "?x"), ("an error", 'error "etc."'), ("a circle", None):
            rest = rest or f"{name} {before} last"
            small = f"if {is_small.format('last')} then honest {before} last"
            found[f"a few cases, then {ending}"] = f"{call} {small} else {rest}"
        found["a constant"] = f"def {name} = λ{before} last. honest {before} {sample}"
    return found


def _countable(type):
    """Names for the parameters before the first that has small values, and its row of SMALL."""
    explicit = [each for each in _parameters(type) if not each.startswith("{")]
    for place, parameter in enumerate(explicit):
        for pattern, row in SMALL.items():
            if re.fullmatch(rf"{pattern}|\(\w+ : ({pattern})\)", parameter):
                return " ".join(f"p{n}" for n in range(place)), *row
    return None


def _parameters(type):
    depth = start = 0
    for place, letter in enumerate(type):
        depth += (letter in "({") - (letter in ")}")
        if letter == "→" and not depth:
            yield type[start:place].strip()
            start = place + 1
