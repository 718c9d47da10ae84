# SPDX-License-Identifier: BSD-3-Clause
"""The size of what a run will read, learnt before it is decoded."""

import math
from pathlib import Path
from typing import NamedTuple

from lcv.errors import InputError
from lcv.reader import read_header
from lcv.runs.settings import Settings


class Size(NamedTuple):
    """The spatial shape of an image, and its number of channels."""

    shape: tuple[int, ...]
    channels: int

    @property
    def pixels(self) -> int:
        """Pixels, or voxels."""
        return math.prod(self.shape)


def image_size(path: Path, settings: Settings) -> Size | None:
    """None if the file cannot be read; reading it will give the reason."""
    try:
        header = read_header(
            path,
            page=settings.page,
            channel=settings.channel,
            frame=settings.frame,
            stack=settings.stack or settings.pages_are_slices,
            max_pixels=settings.max_pixels,
        )
    except InputError:
        return None
    return Size(header.shape, header.channels)
