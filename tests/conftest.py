# SPDX-License-Identifier: BSD-3-Clause
"""Fixtures for the whole suite."""

import os
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from hypothesis import settings
from PIL import Image

from benchmarks import phantoms
from lcv.reproduction import images
from lcv.reproduction.article_runs import ArticleRuns
from lcv.reproduction.published import IMAGES

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, database=None
)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item):
    """A docstring's example may write files, so it runs in an empty folder."""
    if not isinstance(item, pytest.DoctestItem):
        return (yield)
    with (
        tempfile.TemporaryDirectory() as folder,
        pytest.MonkeyPatch.context() as patch,
    ):
        patch.chdir(folder)
        return (yield)


@pytest.fixture(scope="session")
def reference():
    """The folder of third-party reference data, which we may not ship."""
    folder = os.environ.get("LCV_REFERENCE_DATA")
    if not folder:
        pytest.skip("LCV_REFERENCE_DATA does not name the reference data")
    return Path(folder)


@pytest.fixture(autouse=True)
def offline(monkeypatch, tmp_path_factory):
    """No test may download the article's images or use the user's cache."""
    nowhere = tmp_path_factory.getbasetemp() / "nowhere"
    monkeypatch.delenv("LCV_IMAGES", raising=False)
    monkeypatch.setenv("LCV_IMAGES_URL", nowhere.as_uri())
    monkeypatch.setenv("XDG_CACHE_HOME", str(nowhere.with_name("cache")))


@pytest.fixture(scope="session")
def runs(reference):
    """The article's runs on its own images, shared between tests."""
    return ArticleRuns(
        images.find(IMAGES, reference / "paper/images", pytest.fail)
    )


@pytest.fixture
def picture_file(tmp_path):
    """A small unevenly lit image, in a folder of its own."""
    path = tmp_path / "in" / "scan.png"
    path.parent.mkdir()
    Image.fromarray(phantoms.terrain()[0][:48, :70]).save(path)
    return path


@pytest.fixture
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def start():
    """Start Python, with lcv on its path, as a process group of its own."""
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[1])}
    started = []

    def popen(*args, **options):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        process = subprocess.Popen(
            [sys.executable, *map(str, args)],
            env=environment,
            text=True,
            start_new_session=True,
            # A suite that runs in the background would pass on "ignore Ctrl-C".
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            **pipes | options,
        )
        started.append(process)
        return process

    yield popen
    for process in started:
        process.kill()
        process.communicate()
