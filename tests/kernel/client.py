"""Talks to a real kernel process through jupyter_client."""

import time
from contextlib import contextmanager
from dataclasses import dataclass, field

from jupyter_client.manager import start_new_kernel

PATIENCE = 60  # seconds; only a failing test waits this long
WIDGET = "application/vnd.jupyter.widget-view+json"


@dataclass
class Run:
    """A request, and the messages that it has caused so far."""

    request: str
    messages: list = field(default_factory=list)
    reply: dict | None = None

    def of(self, *kinds):
        return [message["content"] for message in self.messages if message["msg_type"] in kinds]

    def stream(self, name):
        return "".join(part["text"] for part in self.of("stream") if part["name"] == name)

    @property
    def results(self):
        return [content["data"]["text/plain"] for content in self.of("execute_result")]

    @property
    def displays(self):
        return [content["data"] for content in self.of("display_data", "update_display_data")]

    @property
    def error(self):
        return "\n".join(line for content in self.of("error") for line in content["traceback"])


class Client:
    def __init__(self, manager, channels):
        self.manager = manager
        self.channels = channels
        self.widgets = {}  # the state of each open widget, by its comm's id

    def start(self, code, *, cell=None, deleted=(), **options):
        content = {"code": code, "silent": False, "allow_stdin": True, "stop_on_error": False}
        metadata = {"cellId": cell, "deletedCells": list(deleted)}
        return self._send("execute_request", content | options, metadata)

    def run(self, code, **options):
        return self.finish(self.start(code, **options))

    def finish(self, run):
        self._until_idle(run)
        while not run.reply:
            reply = self.channels.get_shell_msg(timeout=PATIENCE)
            if reply["parent_header"]["msg_id"] == run.request:
                run.reply = reply["content"]
        return run

    def wait(self, run, condition):
        """Gather messages until `condition()` holds."""
        deadline = time.monotonic() + PATIENCE
        while not condition():
            message = self.channels.get_iopub_msg(timeout=max(0, deadline - time.monotonic()))
            self._track(message)
            if message["parent_header"].get("msg_id") == run.request:
                run.messages.append(message)

    def tell_widget(self, widget, data):
        run = self._send("comm_msg", {"comm_id": widget, "data": data})
        self._until_idle(run)
        return run

    def _send(self, kind, content, metadata=None):
        message = self.channels.session.msg(kind, content, metadata=metadata)
        self.channels.shell_channel.send(message)
        return Run(message["msg_id"])

    def _until_idle(self, run):
        self.wait(run, lambda: {"execution_state": "idle"} in run.of("status"))

    def _track(self, message):
        kind, content = message["msg_type"], message["content"]
        if kind == "comm_close":
            del self.widgets[content["comm_id"]]
        elif kind in ("comm_open", "comm_msg"):
            self.widgets.setdefault(content["comm_id"], {}).update(content["data"].get("state", {}))


@contextmanager
def started_kernel(folder, **options):
    manager, channels = start_new_kernel(PATIENCE, "lampi", cwd=folder, **options)
    try:
        yield Client(manager, channels)
    finally:
        channels.stop_channels()
        manager.shutdown_kernel(now=True)
