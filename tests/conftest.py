# SPDX-License-Identifier: BSD-3-Clause
"""Fixtures for the whole suite."""

import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, database=None
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference():
    """The folder of third-party reference data, which we may not ship."""
    folder = os.environ.get("LCV_REFERENCE_DATA")
    if not folder:
        pytest.skip("LCV_REFERENCE_DATA does not name the reference data")
    return Path(folder)
