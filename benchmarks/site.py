"""Measures the course as a site: what a first visit downloads, its first answer, and a click.

    python benchmarks/site.py

All is in wall time, in Chromium, from a plain server on loopback. It needs the `dev` extra and
Node.js. Each visit has a new browser profile, so nothing is cached.
"""

from __future__ import annotations

import gzip
import shutil
import statistics
import sys
import tempfile
import time
from importlib.util import find_spec
from pathlib import Path

from stepper import CLICK

from lampi_site.build import build

VISITS, CLICKS = 3, 20
CLICKED = "fib 6"
DEFINITIONS = "def fib (n : Int) : Int = if n < 2 then n else fib (n - 1) + fib (n - 2)\n"
ASK = """() => new Promise(resolve => {
  const { kernel } = jupyterapp.shell.currentWidget.sessionContext.session;
  kernel.requestExecute({code: "6 * 7", allow_stdin: false}).onIOPub = ({content}) => {
    if (content.data || content.evalue) resolve(content.data?.["text/plain"]);
  };
})"""


def download(sent: list[str]) -> str:
    files = [Path(name).read_bytes() for name in sent]
    plain, packed = sum(map(len, files)), sum(len(gzip.compress(each, 6)) for each in files)
    return f"{plain / 1e6:.1f} MB, or {packed / 1e6:.1f} MB with gzip"


def main() -> None:
    sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
    from tests.browser.lab import launch_chromium
    from tests.browser.stepper import OnPage
    from tests.site.browser.visitor import COURSE, SUB_PATH, Visitor, serve

    def in_a_link(visitor: Visitor) -> None:
        visitor.link("6 * 7").get_by_text("42 : Int").wait_for()

    def in_a_notebook(visitor: Visitor) -> None:
        if visitor.notebook("00-tour.ipynb").page.evaluate(ASK) != "42 : Int":
            raise SystemExit("The tour's kernel gave the wrong answer.")

    with tempfile.TemporaryDirectory() as root, serve(root) as site, launch_chromium() as chromium:
        build(str(COURSE), f"{root}/{SUB_PATH}")
        print("| first visit | download | first answer |\n| --- | --- | --- |")
        for name, answer in ("a link", in_a_link), ("the tour", in_a_notebook):
            times = []
            for _ in range(VISITS):
                site.sent.clear()
                visitor, began = Visitor(chromium, site.url), time.perf_counter()
                with visitor.context:
                    answer(visitor)
                    times.append(time.perf_counter() - began)
            print(f"| {name} | {download(site.sent)} | {min(times):.1f} s |", flush=True)
        page = Visitor(chromium, site.url).link(f"{DEFINITIONS}%step {CLICKED}")
        stepper = OnPage(page.locator(".jp-CodeCell").first)
        times = [stepper.root.evaluate(CLICK) for _ in range(CLICKS)]
    print(
        f"\nA click on Next in `%step {CLICKED}`, until the browser has painted: "
        f"median {statistics.median(times):.0f} ms, worst {max(times):.0f} ms of {len(times)}."
    )


if __name__ == "__main__":
    if shutil.which("chromium") and shutil.which("npm") and find_spec("playwright"):
        main()
    else:
        print("The site is not measured: that needs Chromium, Node.js and the dev extra.")
