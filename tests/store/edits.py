"""Ways in which the Python behind `foreign f : Int -> Int = "outer:f"` can lie in another file.

Each has some files. An edit changes the `FACTOR` in one of them.
"""

from pathlib import Path

INNER = "def f(n): return n * FACTOR"
LAYOUTS = {
    "module": {"outer.py": INNER},
    "package": {"outer/__init__.py": "from .inner import f", "outer/inner.py": INNER},
    "helper": {"outer.py": "from helper import f", "helper.py": INNER},
    "helper of a helper": {
        "outer.py": "import helper\nf = helper.deep.inner.f",
        "helper.py": "import deep.inner",
        "deep/inner.py": INNER,
    },
    "import in a function": {
        "outer.py": "def f(n):\n    import helper\n    return helper.f(n)",
        "helper.py": INNER,
    },
    "import by string": {
        "outer.py": "import importlib\nf = importlib.import_module('hel' + 'per').f",
        "helper.py": INNER,
    },
}
DECLARATION = 'foreign f : Int -> Int = "outer:f"\n'


def write(layout, factor):
    for name, text in LAYOUTS[layout].items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text.replace("FACTOR", str(factor)))
