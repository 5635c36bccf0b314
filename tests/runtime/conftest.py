import sys

import pytest

from lampi import Session
from tests.runtime.running import ENGINES


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """An empty working folder, which is forgotten by Python's path afterwards."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path[:])
    return tmp_path


@pytest.fixture(params=ENGINES)
def session(request):
    return Session(engine=request.param)


@pytest.fixture(params=ENGINES)
def untyped(request):
    return Session(engine=request.param, typed=False)
