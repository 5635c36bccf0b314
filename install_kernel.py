"""Register the lampi kernel with a Jupyter that lives in another environment.

Run this with the Python that has lampi installed. A Jupyter in that same environment finds the
kernel already.
"""

from __future__ import annotations

import argparse
import json
import shutil
import sys
from importlib import metadata, resources
from pathlib import Path

PARTS = {"kernelspec": "kernels/lampi", "labextension": "labextensions/jupyterlab-lampi"}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    place = parser.add_mutually_exclusive_group()
    place.add_argument("--user", action="store_true", help="for this user (the default)")
    place.add_argument("--sys-prefix", action="store_true", help="in this Python's environment")
    place.add_argument("--prefix", type=Path, help="in the environment at PREFIX")
    parser.add_argument("--uninstall", action="store_true", help="remove it from that place")
    return parser.parse_args()


def data_folder(arguments: argparse.Namespace) -> Path:
    from jupyter_core.paths import jupyter_data_dir

    prefix = Path(sys.prefix) if arguments.sys_prefix else arguments.prefix
    return Path(prefix / "share" / "jupyter" if prefix else jupyter_data_dir())


def install(data: Path) -> str:
    """Copy the kernelspec, bound to this Python, and the extension that highlights lampi."""
    for part, place in PARTS.items():
        with resources.as_file(resources.files("lampi_kernel") / part) as source:
            shutil.copytree(source, data / place, dirs_exist_ok=True)
    path = data / PARTS["kernelspec"] / "kernel.json"
    spec = json.loads(path.read_text("utf-8"))
    spec["argv"][0] = sys.executable
    path.write_text(json.dumps(spec, indent=2) + "\n", "utf-8")
    return (
        f"Installed the lampi kernel in {path.parent}\n"
        "For the stepper, Jupyter's own environment needs: pip install jupyterlab_widgets"
    )


def uninstall(data: Path) -> str:
    folders = [data / place for place in PARTS.values() if (data / place).is_dir()]
    for folder in folders:
        shutil.rmtree(folder)
    return "\n".join(f"Removed {each}" for each in folders) or f"There is no lampi kernel in {data}"


def main() -> None:
    arguments = parse_arguments()
    try:
        metadata.distribution("lampi")
    except metadata.PackageNotFoundError:
        project = Path(__file__).resolve().parent
        sys.exit(
            f"lampi is not installed here. First run: {sys.executable} -m pip install {project}"
        )
    try:
        print((uninstall if arguments.uninstall else install)(data_folder(arguments)))
    except OSError as error:
        sys.exit(f"Could not change {error.filename}: {error.strerror}")


if __name__ == "__main__":
    main()
