# SPDX-License-Identifier: BSD-3-Clause
"""Fixtures for the tests of the command line."""

import os
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.fixture
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def start():
    """Start Python, with lcv on its path, as a process group of its own."""
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
    started = []

    def popen(*args, **options):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        process = subprocess.Popen(
            [sys.executable, *map(str, args)],
            env=environment,
            text=True,
            start_new_session=True,
            **pipes | options,
        )
        started.append(process)
        return process

    yield popen
    for process in started:
        process.kill()
        process.communicate()
