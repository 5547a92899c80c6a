"""A real Chromium, which may load files and nothing else."""

import contextlib
import os
import shutil

import pytest

NAMES = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
)
# Without these, Chromium calls its maker's servers by itself.
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
LAPTOP = {"viewport": {"width": 1366, "height": 800}}
PHONE = {
    "viewport": {"width": 360, "height": 740},
    "is_mobile": True,
    "has_touch": True,
}


@contextlib.contextmanager
def chromium():
    program = os.environ.get("CWBAYES_CHROMIUM") or next(
        filter(None, map(shutil.which, NAMES)), None
    )
    if program is None:
        pytest.skip("no Chromium on PATH: install it, or name one in CWBAYES_CHROMIUM")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=FLAGS)


@contextlib.contextmanager
def watched_page(browser, **options):
    """A page whose test fails on a script error, a missing file, or a request for anything but a file."""
    faults = []

    def refuse(route):
        faults.append(f"asked for {route.request.url}")
        route.abort()

    with browser.new_context(**(LAPTOP | options)) as context:
        context.route(lambda url: not url.startswith("file:"), refuse)
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(f"{page.url}: {error}"))
        page.on(
            "console",
            lambda line: (
                line.type == "error"
                and faults.append(f"{line.location['url']}: {line.text}")
            ),
        )
        yield page
    assert not faults, faults


def scrolls_sideways(page):
    return (
        page.evaluate("document.documentElement.scrollWidth")
        > page.viewport_size["width"]
    )
