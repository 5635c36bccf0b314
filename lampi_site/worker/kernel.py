"""The browser's kernel: a web worker carries the messages, and `Requests` answers them."""

from __future__ import annotations

import gc
import io
import json
import logging
import os
import signal
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, Protocol

import comm
import ipywidgets
from comm.base_comm import BaseComm

from lampi.errors import LampiError
from lampi.limits import Limits
from lampi.outputs import OpenStepper
from lampi_kernel.requests import INFO, Requests
from lampi_kernel.transport import Link, Message
from lampi_site.worker import sandbox
from lampi_site.worker.drive import Drive
from lampi_site.worker.links import Declarations, link_to

_ROOT = Path("/drive")
_LIMITS = Limits(depth=1_000_000, stacks=1_500_000)  # a tab has little memory, and never frees any


class Page(Protocol):
    """What `worker.js` offers."""

    site: str  # its address
    folder: str  # the notebook's, within the site
    sandboxed: bool

    def post(self, json: str) -> None: ...

    def ask(self) -> str | bool:
        """A line from the input box; True if the visitor interrupts; False if there is no box."""


class WorkerKernel:
    def __init__(self, page: Page) -> None:
        self._page = page
        self._request: Message = {"header": {}}
        self._count = 0
        self._drive = Drive(_ROOT)
        (_ROOT / page.folder).mkdir(parents=True, exist_ok=True)
        os.chdir(_ROOT / page.folder)
        # No file of the visitor's, or of a link's, may stand in for a module that lampi imports.
        sys.path[:] = filter(os.path.isabs, sys.path)
        sys.dont_write_bytecode = True
        os.environ["LAMPI_STORE"] = str(_ROOT / ".store")
        for tables in Path.home().rglob("parser-*"):
            tables.chmod(0o600)  # unpacking leaves them open to all, and so not to be trusted
        log = logging.getLogger("lampi")
        log.addHandler(logging.StreamHandler())  # the browser's console
        sys.stdout, sys.stderr = _Stream("stdout", self._emit), _Stream("stderr", self._emit)
        self._requests = Requests(self, log)
        self._requests.guard.listen()
        self._declarations = Declarations()
        self._requests.session.context.on_declared = self._declarations.record
        self._requests.session.context.limits = _LIMITS
        signal.signal(signal.SIGALRM, lambda *_: self._requests.bar.redraw())
        comm.create_comm = partial(_Comm, self._emit)
        ipywidgets.register_comm_target()
        if page.sandboxed:
            sandbox.enter(_ROOT)
        gc.freeze()

    def current_request(self) -> Message:
        return self._request

    def publish(self, kind: str, content: Message, request: Message, **more: object) -> None:
        self._post("publish", type=kind, content=content, parent=request["header"], **more)

    def ask(self) -> str:
        line = self._page.ask()
        if line is True:
            raise KeyboardInterrupt
        if line is False:
            hint = "It needs https, and a window that is not private. A reload may help."
            raise LampiError("runtime", "readLine got no answer from the page.", hints=[hint])
        return line

    def link(self, stepper: OpenStepper) -> Link:
        address = link_to(self._declarations.program(stepper), self._page.site)
        return Link(address, partial(self._post, "copy", text=address))

    def handle(self, text: str) -> None:
        """Answer a request, which comes with the files that have changed since the last."""
        received = json.loads(text)
        self._request = received["request"]
        self._requests.guard.listen()
        self._drive.update(received["files"])
        reply = self._reply(self._request["header"]["msg_type"], self._request["content"])
        self._post("done", reply=reply, files=self._drive.changes())

    def interrupt(self) -> None:
        """For an interrupt that came between requests, as while a stepper plays."""
        signal.raise_signal(signal.SIGINT)

    def _reply(self, kind: str, content: Message) -> Message | None:
        requests, comms = self._requests, comm.get_comm_manager()
        match kind:
            case "kernel_info_request":
                return {"status": "ok", "protocol_version": "5.3", "help_links": [], **INFO}
            case "execute_request" if self._request.get("aborted"):  # by an error or an interrupt
                return {"status": "aborted"}
            case "execute_request":
                return self._execute(content)
            case "complete_request":
                return requests.complete(content["code"], content["cursor_pos"])
            case "inspect_request":
                place = content["code"], content["cursor_pos"]
                return requests.inspect(*place, content.get("detail_level", 0))
            case "is_complete_request":
                return requests.is_complete(content["code"])
            case "history_request":
                return requests.history(content)
            case "comm_info_request":
                names = {key: {"target_name": it.target_name} for key, it in comms.comms.items()}
                return {"status": "ok", "comms": names}
            case "comm_open" | "comm_msg" | "comm_close":
                getattr(comms, kind)(None, None, self._request | {"buffers": []})
        return None

    def _execute(self, content: Message) -> Message:
        if not content.get("silent"):
            self._count += content.get("store_history", True)
            self._emit("execute_input", {"code": content["code"], "execution_count": self._count})
        return self._requests.execute(self._request, self._count)

    def _emit(self, kind: str, content: Message, **more: object) -> None:
        self.publish(kind, content, self._request, **more)

    def _post(self, kind: str, **parts: object) -> None:
        self._page.post(json.dumps({"kind": kind, **parts}))


class _Stream(io.TextIOBase):
    def __init__(self, name: str, emit: Callable[[str, Message], None]) -> None:
        self._name, self._emit = name, emit

    def write(self, text: str) -> int:
        self._emit("stream", {"name": self._name, "text": text})
        return len(text)


class _Comm(BaseComm):
    """A widget's channel. None of the stepper's widgets has binary buffers."""

    def __init__(self, emit: Callable[..., None], **options: Any) -> None:
        self._emit = emit
        super().__init__(**options)

    def publish_msg(
        self,
        msg_type: str,
        data: Any = None,
        metadata: Any = None,
        buffers: Any = None,
        **keys: Any,
    ) -> None:
        content = {"comm_id": self.comm_id, "data": data or {}, **keys}
        self._emit(msg_type, content, metadata=metadata or {})
