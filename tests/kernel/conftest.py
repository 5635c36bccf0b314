import os

import pytest

from tests.kernel.client import started_kernel


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The kernel's working folder."""
    return tmp_path_factory.mktemp("notebooks")


@pytest.fixture(scope="module")
def kernel(folder):
    with started_kernel(folder, env=os.environ | {"LAMPI_STORE": str(folder / "store")}) as client:
        yield client
