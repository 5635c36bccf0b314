import pytest

from lampi import Session


@pytest.fixture
def store(tmp_path, monkeypatch):
    """The folder that every session and child process of a test uses as its store."""
    monkeypatch.setenv("LAMPI_STORE", str(tmp_path / "store"))
    return tmp_path / "store"


@pytest.fixture
def session(store):
    return Session()
