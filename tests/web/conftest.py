# SPDX-License-Identifier: BSD-3-Clause
"""A real server on a free loopback port, and a headless browser."""

import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

MAIN = Path(__file__).parents[2] / "main.py"
QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@contextmanager
def serving(temporary):
    pytest.importorskip("flask", reason="the web extra is not installed")
    with subprocess.Popen(
        [sys.executable, MAIN, "serve", "--port", "0", "--no-browser"],
        stdout=subprocess.PIPE,
        text=True,
        env=os.environ | {"TMPDIR": str(temporary)},
    ) as process:
        try:
            yield (
                process,
                re.search(r"http://\S+", process.stdout.readline())[0],
            )
        finally:
            process.terminate()


@pytest.fixture
def own_server(tmp_path):
    with serving(tmp_path) as running:
        yield running


@pytest.fixture(scope="module")
def browser_and_url(tmp_path_factory):
    api = pytest.importorskip("playwright.sync_api", reason="no browser driver")
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("Chromium is not installed, so the page is not tested")
    with (
        serving(tmp_path_factory.mktemp("server")) as (_, url),
        api.sync_playwright() as driver,
    ):
        browser = driver.chromium.launch(executable_path=chromium, args=QUIET)
        yield browser, url
        browser.close()


@pytest.fixture
def page(browser_and_url):
    browser, url = browser_and_url
    page = browser.new_page(viewport={"width": 1360, "height": 900})
    faults = []
    page.on("pageerror", lambda error: faults.append(error))
    page.on(
        "request",
        lambda r: (
            r.url.startswith((url, "blob:", "data:")) or faults.append(r.url)
        ),
    )
    page.goto(url)
    page.wait_for_selector("#history li")
    page.wait_for_selector("#result[aria-busy=false]")
    yield page
    page.close()
    assert not faults
