"""The ordinary kernel: ipykernel carries the messages, and `Requests` answers them."""

from __future__ import annotations

import sys
from typing import Any

import comm
import ipywidgets
from ipykernel.iostream import OutStream
from ipykernel.kernelbase import Kernel

from lampi.outputs import OpenStepper
from lampi_kernel.requests import INFO, Requests
from lampi_kernel.transport import Message


class LampiKernel(Kernel):
    implementation = INFO["implementation"]
    implementation_version = INFO["implementation_version"]
    banner = INFO["banner"]
    language_info = INFO["language_info"]

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)  # type: ignore[no-untyped-call]
        self._streams = [each for each in (sys.stdout, sys.stderr) if isinstance(each, OutStream)]
        self._requests = Requests(self, self.log)
        self.comm_manager = comm.get_comm_manager()
        for kind in "comm_open", "comm_msg", "comm_close":
            self.shell_handlers[kind] = getattr(self.comm_manager, kind)
        ipywidgets.register_comm_target()

    def current_request(self) -> Message:
        request: Message = self.get_parent("shell")  # type: ignore[no-untyped-call]
        return request

    def publish(self, kind: str, content: Message, request: Message) -> None:
        if self.session:
            self.session.send(self.iopub_socket, kind, content, request)

    def ask(self) -> str:
        line: str = self.raw_input()  # type: ignore[no-untyped-call]
        return line

    def link(self, stepper: OpenStepper) -> None:
        return None

    @property
    def kernel_info(self) -> Message:
        # With subshells, JupyterLab would send clicks to a thread that no interrupt reaches.
        return {**super().kernel_info, "supported_features": []}

    def pre_handler_hook(self) -> None:
        self._requests.guard.listen()

    def post_handler_hook(self) -> None:
        """The guard keeps listening, since a stepper may run between requests."""

    async def execute_request(self, stream: Any, ident: Any, parent: Message) -> None:
        """ipykernel counts every request that is not silent. Only those in the history count."""
        content = parent["content"]
        if "code" in content and not (content.get("silent") or content.get("store_history", True)):
            self.execution_count -= 1
        await super().execute_request(stream, ident, parent)  # type: ignore[no-untyped-call]

    async def do_execute(
        self,
        code: str,
        silent: bool,
        store_history: bool = True,
        user_expressions: dict[str, str] | None = None,
        allow_stdin: bool = False,
        **_: object,
    ) -> Message:
        self._allow_stdin = allow_stdin
        for stream in self._streams:
            stream.set_parent(self.current_request())
        return self._requests.execute(self.current_request(), self.execution_count)

    async def do_history(self, *_: object, **request: Any) -> Message:
        return self._requests.history(request)

    async def do_is_complete(self, code: str) -> Message:
        return self._requests.is_complete(code)

    async def do_complete(self, code: str, cursor_pos: int) -> Message:
        return self._requests.complete(code, cursor_pos)

    async def do_inspect(
        self, code: str, cursor_pos: int, detail_level: int = 0, omit_sections: object = ()
    ) -> Message:
        return self._requests.inspect(code, cursor_pos, detail_level)
