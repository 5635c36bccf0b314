"""Installing lampi outside the checkout, and registering its kernel."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

PROJECT = Path(__file__).parents[2]

RUN_A_CELL = """
import lampi, sys
from jupyter_client.manager import run_kernel
assert lampi.__file__.startswith(sys.prefix), lampi.__file__
with run_kernel(kernel_name="lampi") as client:
    client.execute_interactive("sum (range 1 10)\\n%stack 1", timeout=60)
"""


def call(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def new_environment(folder):
    """A venv with no lampi in it. To need no network, it borrows this one's other packages."""
    venv.create(folder, symlinks=True)
    packages = Path(sysconfig.get_path("purelib", vars={"base": folder}))
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    return folder / "bin" / "python"


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """A git repository of the project as it is now, whether or not that is committed."""
    copy = tmp_path_factory.mktemp("repository")
    for folder in "core", "lampi_kernel", "lampi_site":
        shutil.copytree(PROJECT / folder, copy / folder)
    for file in "pyproject.toml", "README.md", "LICENSE", ".gitignore":
        shutil.copy(PROJECT / file, copy)
    author = "-c", "user.name=test", "-c", "user.email=test@localhost"
    for arguments in ["init"], ["add", "."], [*author, "commit", "--no-gpg-sign", "-m", "All"]:
        call("git", *arguments, cwd=copy)
    return copy


def built_wheel(repository, folder):
    call(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, repository)
    return next(folder.glob("*.whl"))


def git_url(repository, _):
    return f"git+{repository.as_uri()}"


@pytest.mark.parametrize("source", [built_wheel, git_url])
def test_the_installed_kernel_runs_a_cell(source, repository, tmp_path):
    python = new_environment(tmp_path / "venv")
    offline = "--no-index", "--no-deps", "--no-build-isolation", "--ignore-installed"
    call(python, "-m", "pip", "install", *offline, source(repository, tmp_path))
    assert list((tmp_path / "venv/share/jupyter/labextensions").glob("*/package.json"))
    assert list((tmp_path / "venv").rglob("lampi_site/extension/static/worker.js"))
    alone = os.environ | {"JUPYTER_DATA_DIR": str(tmp_path / "data")}
    assert "55 : Int" in call(python, "-c", RUN_A_CELL, cwd=tmp_path, env=alone)


@pytest.mark.parametrize("place", ["default", "--user", "--prefix"])
def test_install_kernel_registers_this_python_and_takes_it_back(place, tmp_path):
    options = {"default": [], "--user": [place], "--prefix": [place, tmp_path]}[place]
    data = tmp_path / ("share/jupyter" if place == "--prefix" else "user")
    script = sys.executable, PROJECT / "install_kernel.py", *options
    environment = os.environ | {"JUPYTER_DATA_DIR": str(tmp_path / "user")}
    call(*script, env=environment)
    assert json.loads((data / "kernels/lampi/kernel.json").read_text())["argv"][0] == sys.executable
    assert (data / "labextensions/jupyterlab-lampi/package.json").exists()
    call(*script, "--uninstall", env=environment)
    assert list(data.glob("*/*")) == []
    assert "no lampi kernel" in call(*script, "--uninstall", env=environment)


def test_install_kernel_with_sys_prefix_writes_in_that_environment(tmp_path):
    python = new_environment(tmp_path)
    environment = os.environ | {"PYTHONPATH": str(PROJECT)}
    call(python, PROJECT / "install_kernel.py", "--sys-prefix", env=environment)
    spec = json.loads((tmp_path / "share/jupyter/kernels/lampi/kernel.json").read_text())
    assert spec["argv"][0] == str(python)


def test_install_kernel_says_when_lampi_is_missing(tmp_path):
    venv.create(tmp_path, symlinks=True)
    command = tmp_path / "bin/python", PROJECT / "install_kernel.py", "--prefix", tmp_path
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 1
    assert "pip install" in done.stderr
    assert not (tmp_path / "share").exists()
