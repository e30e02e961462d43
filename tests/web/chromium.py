"""The Chromium that is installed, kept from any traffic of its own."""

import os
import shutil
from contextlib import contextmanager

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

# The shell draws no window around a page, and so does half the work.
PROGRAMS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-smooth-scrolling",
]


@contextmanager
def chromium():
    names = filter(None, (os.environ.get("DFL_TEST_BROWSER"), *PROGRAMS))
    if not (program := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("no Chromium on PATH; install one, or name it in DFL_TEST_BROWSER")
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=program, args=QUIET) as browser:
        yield browser


@contextmanager
def page_with_axe(browser, address):
    """A tab in a window of its own. Loaded with each page, axe is compiled only once."""
    with browser.new_context(base_url=address) as context:
        context.add_init_script(Axe().axe_script)
        yield context.new_page()


def sit_down(page, address, session):
    page.context.add_cookies([{"name": "dfl", "value": session, "url": address}])


def violations(page):
    """Each rule of accessibility that a page with axe breaks, and the first element that does so."""
    found = page.evaluate("async () => (await axe.run({resultTypes: ['violations']})).violations")
    return [(page.url, each["id"], each["nodes"][0]["html"]) for each in found]
