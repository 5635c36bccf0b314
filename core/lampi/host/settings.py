"""A setting of the interpreter that all threads share, though each may need another value."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import RLock, get_ident
from typing import Generic, TypeVar

_Value = TypeVar("_Value")


class SharedSetting(Generic[_Value]):
    """Each thread's latest request counts, and `choose` decides between threads. When no request
    is left, the setting is put back as it was."""

    def __init__(
        self,
        read: Callable[[], _Value],
        write: Callable[[_Value], None],
        choose: Callable[[list[_Value]], _Value],
    ) -> None:
        self._read, self._write, self._choose = read, write, choose
        self._lock = RLock()
        # Each request as (thread, value), the latest last; and under None, the value from before.
        # An entry comes and goes in one operation, so no interrupt can leave it half made.
        self._requests: dict[object, tuple[int | None, _Value]] = {}

    @contextmanager
    def requested(self, value: _Value) -> Iterator[None]:
        request = object()
        try:
            with self._lock:
                self._requests.setdefault(None, (None, self._read()))
                self._requests[request] = get_ident(), value
                self._apply()
            yield
        finally:
            try:
                self._withdraw(request)
            except BaseException:  # an interrupt
                self._withdraw(request)
                raise

    def own(self) -> _Value:
        """The value that this thread would have if it were alone."""
        with self._lock:
            latest = dict(self._requests.values())
            return latest.get(get_ident(), latest.get(None, self._read()))

    def _withdraw(self, request: object) -> None:
        with self._lock:
            self._requests.pop(request, None)
            if self._requests:
                self._apply()

    def _apply(self) -> None:
        before, *wanted = dict(self._requests.values()).values()
        self._write(self._choose(wanted) if wanted else before)
        if not wanted:
            self._requests.clear()
