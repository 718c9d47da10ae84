# SPDX-License-Identifier: BSD-3-Clause
"""What a caller asks of a file, and the checks made before decoding."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral, Real

from lcv.core.messages import Clause, Flag, Message, Option, increase
from lcv.core.parameters import bad_value
from lcv.errors import InputError

MAX_PIXELS = 100_000_000
_RGBA_VALUES = 4


@dataclass(frozen=True)
class Part:
    """What is read of a file of ``frames`` frames, each of ``depth`` slices."""

    frames: int = 1
    depth: int = 1
    frame: int = 0
    z: int | None = 0  # None for the whole volume.
    may_be_volume: bool = False  # The frames could be taken as slices.

    @property
    def pages(self) -> int:
        """The slices of all the frames."""
        return self.frames * self.depth


@dataclass(frozen=True)
class Request:
    """The options of `load_image`.

    ``stored`` asks for a mask's values: as the file stores them, with no
    palette, inversion or stretch. ``in_folder`` says that the file is one
    slice of a folder that is being stacked.
    """

    page: int | None = None
    channel: int | None = None
    frame: int | None = None
    stack: bool = True
    max_pixels: int = MAX_PIXELS
    position: int | None = None
    level: int | None = None
    stored: bool = False
    in_folder: bool = False

    def __post_init__(self) -> None:
        for name in ("page", "channel", "frame", "position", "level"):
            value = getattr(self, name)
            whole = isinstance(value, Integral) and not isinstance(value, bool)
            if value is not None and not (whole and value >= 0):
                raise bad_value(name, "a whole number, counted from 0", value)
        if not (isinstance(self.max_pixels, Real) and self.max_pixels >= 1):
            raise bad_value("max_pixels", "at least 1", self.max_pixels)

    def check_size(
        self, shape: Sequence[int], channels: int = 1, *cures: Clause
    ) -> None:
        """Refuse a spatial shape, (H, W) or (Z, H, W), read from a header."""
        count = math.prod(int(n) for n in shape)
        size = " x ".join(str(n) for n in reversed(shape))
        if min(*shape, channels) < 1:
            cause = f"it has no pixels (its size is {size})"
            raise InputError(cause, "export it again", code="no-pixels")
        if count > self.max_pixels:
            unit = "voxels" if len(shape) == 3 else "pixels"
            raise InputError(
                f"its {size} = {count:,} {unit} exceed the limit of "
                f"{int(self.max_pixels):,}",
                *cures,
                "crop or shrink it",
                increase("max_pixels"),
                code="too-large",
            )
        self.check_values(count * channels)

    def check_values(self, count: int) -> None:
        """Refuse what takes more room than the largest RGBA image allowed."""
        if count > _RGBA_VALUES * max(self.max_pixels, MAX_PIXELS):
            raise InputError(
                f"decoding it needs room for {count:,} values",
                "save fewer channels or a smaller part",
                increase("max_pixels"),
                code="too-large",
            )

    def choose_part(self, frames: int = 1, depth: int = 1) -> Part:
        """The frame and the slice wanted."""
        if self.frame is None and self.page is not None:
            frame, z = divmod(choose("page", self.page, frames * depth), depth)
            return Part(frames, depth, frame, z)
        frame = choose("frame", self.frame, frames)
        if self.page is None and depth > 1:
            return Part(frames, depth, frame, z=None)
        return Part(frames, depth, frame, choose("page", self.page, depth))

    def frame_notes(self, part: Part) -> list[Message]:
        """The note for a caller who did not choose among several frames."""
        if part.frames == 1 or (self.page, self.frame) != (None, None):
            return []
        if self.stored:
            return [Message("part-chosen", f"frame 0 of {part.frames} is used")]
        what, key = ("volume", "frame") if part.depth > 1 else ("frame", "page")
        cures = [
            ("choose another with ", Option(key)),
            ("run them all with ", Flag("each_page")),
        ]
        if part.may_be_volume:  # A run's method sets ``stack``.
            general = Flag("method", ("descent", "auto"))
            cures.append(("take them as one volume with ", general))
        cause = f"{what} 0 of {part.frames} is used"
        return [Message("part-chosen", cause, *cures)]


def choose(name: str, index: int | None, count: int) -> int:
    """The page or other part wanted, of the ``count`` that a file has."""
    if index is None or index < count:
        return int(index or 0)
    cause = f"it has no {name} {index}"
    cure: Clause = "choose ", Option(name), f" from 0 to {count - 1}"
    if count == 1:
        cause, cure = f"{cause}, only {name} 0", ("leave out ", Option(name))
    raise InputError(cause, cure, code="no-such-part")
