"""Serves a built site as a plain host would, and visits it with every other host out of reach."""

import secrets
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import quote

from playwright.sync_api import expect

from tests.browser.lab import PATIENCE, Notebook

COURSE = Path(__file__).parents[3] / "notebooks"
SUB_PATH = "some/course"


class _Handler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def copyfile(self, source, target):
        self.server.sent.append(source.name)
        super().copyfile(source, target)


@contextmanager
def serve(root):
    """The server has the site's address as `url`, and the files that it has sent as `sent`."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(_Handler, directory=root)) as server:
        server.url, server.sent = f"http://127.0.0.1:{server.server_port}/{SUB_PATH}/", []
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


class Visitor:
    """A browser profile. `strays` lists what it has asked of any place outside the site."""

    def __init__(self, chromium, url):
        self.url, self.strays = url, []
        # The proxy is the site's own server, which forwards nothing.
        proxy = {"server": url.removesuffix(f"/{SUB_PATH}/"), "bypass": "127.0.0.1"}
        self.context = chromium.new_context(viewport={"width": 1280, "height": 720}, proxy=proxy)
        self.context.grant_permissions(["clipboard-read", "clipboard-write"])
        self.context.set_default_timeout(PATIENCE * 1000)
        self.context.on("request", self._note)

    def _note(self, request):
        own = self.url, "blob:", "data:"
        if not request.url.startswith(own) and "service-worker-heartbeat" not in request.url:
            self.strays.append(request.url)

    def notebook(self, name):
        """In a workspace of its own, or the page would open the earlier notebooks too."""
        url = f"{self.url}lab/index.html?workspace={secrets.token_hex(4)}&path={name}"
        return SiteNotebook(self.context.new_page(), url)

    def link(self, *cells):
        code = "".join(f"&code={quote(cell)}" for cell in cells)
        return self.open(f"{self.url}repl/index.html?kernel=lampi{code}")

    def open(self, url):
        page = self.context.new_page()
        page.goto(url)
        return page


class SiteNotebook(Notebook):
    def __init__(self, page, url):
        self.page, self.url = page, url
        self.cells = page.locator(".jp-NotebookPanel:not(.lm-mod-hidden) .jp-CodeCell")
        self.open()

    def open(self):
        self.page.goto(self.url)
        self.page.wait_for_function(
            "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status"
            " === 'idle'"
        )
        self.page.locator("#jupyterlab-splash").wait_for(state="detached")

    def gives(self, source, text):
        expect(self.run(source).locator(".jp-OutputArea")).to_contain_text(text)

    def run_all(self):
        """Run the notebook, and give its code cells as they would be saved."""
        self.command("notebook:run-all-cells")
        # That ends at the first error, though the kernel may go on. It answers in order.
        kernel = "jupyterapp.shell.currentWidget.sessionContext.session.kernel"
        self.page.evaluate(f"async () => {{ await {kernel}.requestHistory({{}}) }}")
        cells = self.page.evaluate("jupyterapp.shell.currentWidget.model.toJSON().cells")
        return [cell for cell in cells if cell["cell_type"] == "code"]
