import pytest

import lampi
from lampi.commands.cells import last_expression
from lampi.errors import Source


@pytest.fixture
def wound():
    """Gives the machine for the last expression of a program."""

    def machine(text, typed=False):
        context = lampi.Session(engine="machine", typed=typed).context
        return context.wind(last_expression(context, Source(text))[0])

    return machine
