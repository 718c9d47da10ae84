# SPDX-License-Identifier: BSD-3-Clause
"""Work on a large array piece by piece.

A chain of NumPy operations on a whole image makes temporaries as large as
the image. On a chunk they stay in the processor's cache, and cost no memory.
"""

from collections.abc import Iterator

#: Pixels in a chunk: a few float64 channels of it fit a core's own cache.
CHUNK = 16_384


def chunks(count: int, size: int = CHUNK) -> Iterator[slice]:
    """Slices of ``size`` items (one at least) that cover ``count`` items."""
    size = max(size, 1)
    for start in range(0, count, size):
        yield slice(start, min(start + size, count))
