"""What carries a kernel's messages: ipykernel's sockets, or a web worker's port."""

from __future__ import annotations

from typing import Any, Protocol

Message = dict[str, Any]


class Transport(Protocol):
    def current_request(self) -> Message:
        """The request that is being answered, or else the last one."""

    def publish(self, kind: str, content: Message, request: Message) -> None:
        """Send an output that belongs to `request`."""

    def ask(self) -> str:
        """Open Jupyter's input box, and wait for the line."""
