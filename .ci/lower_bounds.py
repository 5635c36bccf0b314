"""Print each requirement that lampi runs on, pinned to its lower bound in pyproject.toml."""

import tomllib
from pathlib import Path

text = (Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8")
project = tomllib.loads(text)["project"]
extras = project["optional-dependencies"]
for requirement in [*project["dependencies"], *extras["native"], *extras["cluster"]]:
    if ">=" not in requirement:
        raise SystemExit(f"pyproject.toml gives no lower bound for {requirement}")
    print(requirement.replace(">=", "==", 1))
