"""The kernel as it runs in a browser, under Pyodide. `extension/static/worker.js` starts it.

ipywidgets imports IPython, which would double the download and the wait. It asks only whether
IPython is running, unless one uses `interact` or `Output`. So it is given one that says no.
"""

import sys
from importlib.util import find_spec
from types import ModuleType

if find_spec("IPython") is None:
    _absent = ModuleType("IPython")
    vars(_absent).update(
        get_ipython=lambda: None, display=None, clear_output=None, InteractiveShell=None
    )
    for _name in "IPython", "IPython.display", "IPython.core.interactiveshell":
        sys.modules[_name] = _absent
