"""A real Chromium, which may load files and nothing else."""

import contextlib
import os
import shutil

import pytest

PROGRAM_NAMES = (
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


def _find_chromium():
    """Return the program that CWBAYES_CHROMIUM names, or one on PATH, or else skip."""
    candidates = [os.environ.get("CWBAYES_CHROMIUM"), *map(shutil.which, PROGRAM_NAMES)]
    for program in candidates:
        if program:
            return program
    pytest.skip("no Chromium on PATH: install it, or name one in CWBAYES_CHROMIUM")


@contextlib.contextmanager
def chromium():
    """Start a headless Chromium, and give Playwright's handle on it."""
    program = _find_chromium()
    playwright_api = pytest.importorskip("playwright.sync_api")
    with playwright_api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=FLAGS)


@contextlib.contextmanager
def watched_page(browser, **options):
    """Open a page that fails its test if anything goes wrong in the browser.

    The faults are a script error, a missing file, and a request for anything but a
    file. The screen is a laptop's, unless ``options`` say otherwise.
    """
    faults = []

    def refuse(route):
        faults.append(f"asked for {route.request.url}")
        route.abort()

    def note_script_error(error):
        faults.append(f"{page.url}: {error}")

    def note_console_error(message):
        if message.type == "error":
            faults.append(f"{message.location['url']}: {message.text}")

    with browser.new_context(**(LAPTOP | options)) as context:
        context.route(lambda url: not url.startswith("file:"), refuse)
        page = context.new_page()
        page.on("pageerror", note_script_error)
        page.on("console", note_console_error)
        yield page
    assert not faults, faults


def scrolls_sideways(page):
    """Return whether a page is wider than its screen."""
    page_width = page.evaluate("document.documentElement.scrollWidth")
    return page_width > page.viewport_size["width"]
