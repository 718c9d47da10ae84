# SPDX-License-Identifier: BSD-3-Clause
"""What a caller asks of a file, and the checks made before decoding."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral, Real

from lcv.errors import InputError

MAX_PIXELS = 100_000_000


@dataclass(frozen=True)
class Request:
    """The options of `load_image`."""

    page: int | None = None
    channel: int | None = None
    stack: bool = True
    max_pixels: int = MAX_PIXELS

    def __post_init__(self) -> None:
        for name, value in (("page", self.page), ("channel", self.channel)):
            whole = isinstance(value, Integral) and not isinstance(value, bool)
            if value is not None and not (whole and value >= 0):
                raise InputError(
                    f"{name} must be a whole number, counted from 0, "
                    f"not {value!r}"
                )
        if not (isinstance(self.max_pixels, Real) and self.max_pixels >= 1):
            raise InputError(
                f"max_pixels must be at least 1, not {self.max_pixels!r}"
            )

    def check_size(self, shape: Sequence[int], channels: int = 1) -> None:
        """Refuse a spatial shape, (H, W) or (Z, H, W), read from a header."""
        count = math.prod(int(n) for n in shape)
        size = " x ".join(str(n) for n in reversed(shape))
        if min(*shape, channels) < 1:
            raise InputError(
                f"it has no pixels (its size is {size}); export it again"
            )
        if count > self.max_pixels:
            unit = "voxels" if len(shape) == 3 else "pixels"
            raise InputError(
                f"its {size} = {count:,} {unit} exceed the limit of "
                f"{int(self.max_pixels):,}; crop or shrink it, or raise "
                "--max-pixels (max_pixels in Python)"
            )
        self.check_values(count * channels)

    def check_values(self, count: int) -> None:
        """Refuse what takes more room than the largest RGBA image allowed."""
        if count > 4 * max(self.max_pixels, MAX_PIXELS):
            raise InputError(
                f"decoding it needs room for {count:,} values; save fewer "
                "channels or a smaller part, or raise --max-pixels "
                "(max_pixels in Python)"
            )

    def choose_page(self, count: int) -> int:
        """The index of the page wanted, in a file that has `count`."""
        return _choose("page", self.page, count)

    def choose_channel(self, count: int) -> int:
        """The index of the channel wanted, in a file that has `count`."""
        return _choose("channel", self.channel, count)

    def frame_notes(self, count: int) -> list[str]:
        """The notice owed to a caller who did not choose among frames."""
        if count == 1 or self.page is not None:
            return []
        return [f"frame 0 of {count} is used; --page N chooses another"]


def _choose(name: str, index: int | None, count: int) -> int:
    if index is not None and index >= count:
        cure = (
            f"choose --{name} from 0 to {count - 1}"
            if count > 1
            else f"it has only {name} 0, so leave out --{name}"
        )
        raise InputError(f"it has no {name} {index}; {cure}")
    return int(index or 0)
