import pytest

from lampi import Session


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("LAMPI_STORE", raising=False)


@pytest.fixture(params=["machine", "compiled"])
def engine(request):
    return request.param


@pytest.fixture
def session():
    return Session()
