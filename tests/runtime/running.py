"""Short ways to ask a session for a value or an error."""

import pytest

from lampi import LampiError

ENGINES = ["machine", "compiled"]


def value(session, source):
    return session.run(source)[-1].value


def failure(session, source, kind="runtime"):
    """The message of the error that `source` must end in."""
    with pytest.raises(LampiError) as caught:
        session.run(source)
    assert caught.value.kind == kind, str(caught.value)
    assert caught.value.span is not None
    return caught.value.message
