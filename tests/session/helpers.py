"""Short ways to run a cell and look at what came of it."""

import pytest

from lampi import LampiError


def values(session, text):
    return [result.value for result in session.run(text)]


def shown(session, text):
    return [str(output) for output in session.outputs(text)]


def failure(session, text):
    with pytest.raises(LampiError) as caught:
        session.run(text)
    return caught.value
