# SPDX-License-Identifier: BSD-3-Clause
"""Fixtures for the commands ``reproduce`` and ``verify``."""

import sys

import pytest

from lcv.cli import progress, reproduce


@pytest.fixture
def images_flag(reference, runs, monkeypatch):
    """Names the article's images. Runs that other tests made are reused."""

    def shared(paths):
        assert paths == runs.paths
        return runs

    monkeypatch.setattr(reproduce, "ArticleRuns", shared)
    return f"--images={reference / 'paper/images'}"


@pytest.fixture
def terminal(capsys, monkeypatch):
    """Captures the output of a command that shows its progress at once."""
    monkeypatch.setattr(progress, "_DELAY", 0)
    monkeypatch.setattr(type(sys.stderr), "isatty", lambda _: True)
    return capsys
