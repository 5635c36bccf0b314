"""What carries a kernel's messages: ipykernel's sockets, or a web worker's port."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

from lampi.outputs import OpenStepper

Message = dict[str, Any]


class Link(NamedTuple):
    address: str
    copy: Callable[[], None]  # to the reader's clipboard


class Transport(Protocol):
    def current_request(self) -> Message:
        """The request that is being answered, or else the last one."""

    def publish(self, kind: str, content: Message, request: Message) -> None:
        """Send an output that belongs to `request`."""

    def ask(self) -> str:
        """Open Jupyter's input box, and wait for the line."""

    def link(self, stepper: OpenStepper) -> Link | None:
        """Where anyone can open the same stepper. Only a site has such a place."""
