# SPDX-License-Identifier: BSD-3-Clause
"""A progress bar for a loop."""

from collections.abc import Collection, Iterable
from typing import TypeVar

Item = TypeVar("Item")


def progress(items: Collection[Item], unit: str) -> Iterable[Item]:
    """``items``, with a bar if standard error is a terminal."""
    from tqdm import tqdm

    return tqdm(items, f"{unit}s", unit=unit, leave=False, disable=None)
