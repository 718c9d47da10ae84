# SPDX-License-Identifier: BSD-3-Clause
"""A real server on a free loopback port, and a headless browser."""

import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import tifffile

MAIN = Path(__file__).parents[2] / "main.py"
PATIENCE_MS = 120_000  # for a busy machine; only a failing test waits so long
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


@pytest.fixture
def client(tmp_path):
    pytest.importorskip("flask", reason="the web extra is not installed")
    from lcv.web.app import create_app

    return create_app(tmp_path / "store").test_client()


@pytest.fixture
def volume():
    """A noisy ball, off centre, in 16 bits: (7, 30, 40)."""
    z, y, x = np.mgrid[:7, :30, :40]
    ball = (3 * (z - 3)) ** 2 + (y - 13) ** 2 + (x - 24) ** 2 < 100
    noise = np.random.default_rng(0).normal(900, 40, ball.shape)
    return (2000 * ball + noise).astype(np.uint16)


@pytest.fixture
def hyperstack(tmp_path, volume):
    """A file of two time points and two channels, and its (T, Z, C, Y, X)."""
    frame = np.stack([volume, volume[:, ::-1, ::-1] // 2], axis=1)
    values = np.stack([frame, np.roll(frame, 3, axis=-1)])
    tifffile.imwrite(
        tmp_path / "cell.tif",
        values,
        imagej=True,
        resolution=(2, 2),
        metadata={"axes": "TZCYX", "unit": "um", "spacing": 1.5},
    )
    return tmp_path / "cell.tif", values


@pytest.fixture(scope="module")
def tab_and_url(tmp_path_factory):
    """Gives a tab with or without touch. Tests share it: a new one is slow."""
    api = pytest.importorskip("playwright.sync_api", reason="no browser driver")
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("Chromium is not installed, so the page is not tested")
    with (
        serving(tmp_path_factory.mktemp("server")) as (_, url),
        api.sync_playwright() as driver,
    ):
        browser = driver.chromium.launch(executable_path=chromium, args=QUIET)
        yield cache(lambda touch: browser.new_page(has_touch=touch)), url
        browser.close()


@pytest.fixture
def page(tab_and_url, request):
    """The page after its first run, on a laptop unless a test says a size.

    A tab makes that run once. Later tests get it back as a reload does.
    """
    tab, url = tab_and_url
    width, height = getattr(request, "param", (1366, 768))
    page, faults = tab(width < height), []
    page.set_viewport_size({"width": width, "height": height})
    page.set_default_timeout(PATIENCE_MS)
    listeners = {
        "pageerror": lambda error: faults.append(error),
        "request": lambda r: (
            r.url.startswith((url, "blob:", "data:")) or faults.append(r.url)
        ),
    }
    for event, listener in listeners.items():
        page.on(event, listener)
    page.goto(url)
    page.wait_for_selector("#history li")
    page.wait_for_selector("#result[aria-busy=false]")
    history = page.evaluate("({ ...sessionStorage })")
    yield page
    page.unroute_all(behavior="ignoreErrors")
    page.goto(f"{url}static/dom.js")  # the same origin, with nothing running
    page.evaluate("sessionStorage.clear()")
    page.evaluate("items => { Object.assign(sessionStorage, items) }", history)
    for event, listener in listeners.items():
        page.remove_listener(event, listener)
    assert not faults
