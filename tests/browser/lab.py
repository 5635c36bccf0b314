"""Starts JupyterLab and Chromium, and works a notebook as a person would."""

import json
import os
import re
import secrets
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import nbformat
from playwright.sync_api import expect, sync_playwright

PATIENCE = 60  # seconds; only a failing test waits this long
KERNELSPEC = {"name": "lampi", "display_name": "lampi", "language": "lampi"}
SETTINGS = {
    "@jupyterlab/apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "@jupyterlab/completer-extension/manager": {"providerTimeout": PATIENCE * 1000},
    "@jupyterlab/notebook-extension/tracker": {"windowingMode": "none"},
}

expect.set_options(timeout=PATIENCE * 1000)


@contextmanager
def launch_chromium():
    with sync_playwright() as playwright:
        path = shutil.which("chromium") or shutil.which("chromium-browser")
        with playwright.chromium.launch(executable_path=path, args=["--disable-quic"]) as browser:
            yield browser


@dataclass
class Lab:
    url: str
    token: str
    folder: Path  # the server's root, where notebooks and the files they write go


@contextmanager
def serve_lab(home):
    """A server of JupyterLab and Notebook 7, with all its files and settings under `home`."""
    folder = home / "notebooks"
    folder.mkdir()
    for plugin, values in SETTINGS.items():
        path = home / "config/lab/user-settings" / f"{plugin}.jupyterlab-settings"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(values))
    token = secrets.token_hex()
    places = {
        "JUPYTER_CONFIG_DIR": "config",
        "JUPYTER_DATA_DIR": "data",
        "JUPYTER_RUNTIME_DIR": "runtime",
        "IPYTHONDIR": "ipython",
        "LAMPI_STORE": "store",
    }
    environment = os.environ | {name: str(home / place) for name, place in places.items()}
    command = [
        *(
            sys.executable,
            "-m",
            "jupyterlab",
            "--no-browser",
            "--allow-root",
            "--expose-app-in-browser",
        ),
        *("--ip=127.0.0.1", "--port=0", f"--IdentityProvider.token={token}"),
        "--LabApp.extension_manager=readonly",
        "--LabApp.news_url=",
        "--JupyterNotebookApp.expose_app_in_browser=True",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--ServerApp.jpserver_extensions=jupyter_lsp=False",
    ]
    with (home / "server.log").open("w") as log:
        server = subprocess.Popen(command, cwd=folder, env=environment, stdout=log, stderr=log)
    try:
        yield Lab(_address(server, home), token, folder)
    finally:
        server.terminate()
        server.wait(PATIENCE)


def _address(server, home):
    deadline = time.monotonic() + 2 * PATIENCE
    while server.poll() is None and time.monotonic() < deadline:
        for path in (home / "runtime").glob("jpserver-*.json"):
            if (text := path.read_text()).endswith("}"):
                return json.loads(text)["url"]
        time.sleep(0.1)
    raise RuntimeError(f"JupyterLab did not start:\n{(home / 'server.log').read_text()}")


class Notebook:
    """A notebook open in a tab. `name` is a notebook in the server's folder; else one is made."""

    def __init__(self, chromium, lab, name=None, *, height=1000, scale=1, app="lab"):
        self.lab, self.app = lab, app
        self.workspace = secrets.token_hex(4)
        self.path = lab.folder / (name or f"{self.workspace}.ipynb")
        if not self.path.exists():
            cells = [nbformat.v4.new_code_cell()]
            empty = nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": KERNELSPEC})
            nbformat.write(empty, self.path)
        size = {"width": 1280, "height": height}
        self.context = chromium.new_context(viewport=size, device_scale_factor=scale)
        self.context.set_default_timeout(PATIENCE * 1000)
        self.page = self.context.new_page()
        self.cells = self.page.locator(".jp-NotebookPanel:not(.lm-mod-hidden) .jp-CodeCell")
        self.open()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.page.evaluate("jupyterapp.shell.currentWidget.sessionContext.shutdown()")
        self.context.close()

    def open(self):
        """Load the page, or load it again, and wait for the kernel."""
        place = f"lab/workspaces/{self.workspace}/tree" if self.app == "lab" else "notebooks"
        self.page.goto(f"{self.lab.url}{place}/{self.path.name}?token={self.lab.token}")
        self.page.wait_for_function(
            "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status"
            " === 'idle'"
        )
        self.page.locator("#jupyterlab-splash").wait_for(state="detached")

    def command(self, name, **arguments):
        """Run a command of JupyterLab's, such as `kernelmenu:interrupt`, to its end."""
        script = "async ([name, args]) => { await jupyterapp.commands.execute(name, args) }"
        self.page.evaluate(script, [name, arguments])

    def type(self, source):
        """Put `source` in an empty last cell, with the cursor after it, and return the cell."""
        self.cells.last.locator(".cm-content").click()
        if self.cells.last.locator(".cm-content").inner_text().strip():
            count = self.cells.count()
            self.command("notebook:insert-cell-below")
            expect(self.cells).to_have_count(count + 1)
        cell = self.cells.nth(self.cells.count() - 1)
        cell.locator(".cm-content").click()
        self.page.keyboard.insert_text(source)
        return cell

    def run(self, source, *, wait=True):
        """Type a new cell, run it, and return it. Its outputs match `.jp-OutputArea-output`."""
        return self.run_cell(self.type(source), wait=wait)

    def run_cell(self, cell, *, wait=True):
        prompt = cell.locator(".jp-InputPrompt")
        before = prompt.inner_text()
        cell.locator(".cm-content").click()
        self.page.keyboard.press("Control+Enter")
        expect(prompt).not_to_have_text(before)
        if wait:
            expect(prompt).to_have_text(re.compile(r"\[\d+\]"))
        return cell

    def theme(self, name):
        """Switch to the theme called `Light` or `Dark`."""
        self.command("apputils:change-theme", theme=f"JupyterLab {name}")
        expect(self.page.locator("body")).to_have_attribute(
            "data-jp-theme-name", f"JupyterLab {name}"
        )
        self.page.locator("#jupyterlab-splash").wait_for(state="detached")

    def save(self):
        """Save the notebook, and return it as it is on disk."""
        self.page.evaluate("jupyterapp.shell.currentWidget.context.save()")
        return nbformat.read(self.path, as_version=4)
