# SPDX-License-Identifier: BSD-3-Clause
"""The panels of one result: 8-bit arrays of exactly the input's size."""

from functools import cached_property

import numpy as np

from lcv.rendering.marks import Marks, color_for, filled, hatched
from lcv.rendering.slices import Slices
from lcv.rendering.tone import Tone, in_bands, mix, sample
from lcv.result import Segmentation, difference_and_energy

# L, a and b as rough steps in R, G and B: a is red-green, b yellow-blue.
_OPPONENT = np.array([[1, 1, 1], [0.6, -0.3, 0], [0.2, 0.05, -0.6]], "f4")
_UNCLIPPED = 99.8  # percentile of |g*f - f| that is drawn as black or white
_MOST_GAIN = 4  # over the scale that would clip nothing
_ROUNDING_NOISE = 1e-6  # a smaller difference is drawn as none
_MID_GREY, _WHITE = 128, 255


class Panels:
    """Draws ``result``. A volume is shown by its three middle slices.

    ``pixels`` is the caller's own array, which unlike ``result.image`` still
    holds the values under a mask. ``stretch`` applies to 8-bit data too. For
    ``from_ipol`` see :class:`Tone`.
    """

    def __init__(
        self,
        result: Segmentation,
        pixels: np.ndarray | None = None,
        stretch: bool = False,
        from_ipol: bool = False,
    ) -> None:
        self.result, shape = result, result.labels.shape
        self._slices = Slices(shape, result.parameters["spacing"])
        self._labels = self._slices(result.labels, -1)
        image = result.image.reshape(*shape, -1)
        if stretch:
            image = image.astype(float)
        channels = image.shape[-1]
        self._tone = Tone(image.reshape(-1, channels), from_ipol)
        if pixels is not None:
            image = pixels.reshape(*shape, -1)[..., :channels]
        self._image = image

    @cached_property
    def original(self) -> np.ndarray:
        """The input as displayed."""
        shown = self._tone(self._slices(self._image))
        return np.ascontiguousarray(self._slices.parted(shown, _WHITE))

    @cached_property
    def marks(self) -> Marks:
        """The partition on :attr:`original`, to draw at any size."""
        color = color_for(self._slices.first(self.original))
        phases = len(self.result.areas)
        return Marks(self.original, self._labels, phases, color)

    def contours(self) -> np.ndarray:
        """The boundaries over the input."""
        return self.marks.contours()

    def overlay(self) -> np.ndarray:
        """The phases in translucent colours over the input."""
        return self.marks.overlay()

    def phase(self, number: int) -> np.ndarray:
        """One phase, counted from 0, with its contour; the rest is muted."""
        return self._slices.parted(self.marks.phase(number), _WHITE)

    def segmentation(self) -> np.ndarray:
        """Each phase filled with its mean."""
        means = self.result.means
        colors = self._tone(means.reshape(len(means), -1))
        return self._without_excluded(filled(self._labels, colors))

    def illumination(self) -> np.ndarray:
        """The lighting that "auto" fitted, on the scale of :attr:`original`."""
        light = np.asarray(self.result.illumination)
        shown = self._tone(self._slices(light[..., None]))
        return self._without_excluded(shown)

    def difference(self) -> np.ndarray:
        """g*f - f, mid-grey at zero."""
        d = difference_and_energy(self.result).reshape(self._image.shape)
        d = self._slices(d)
        sizes = np.abs(
            self._steps(sample(d.reshape(-1, self._image.shape[-1])))
        )
        top = max(
            np.percentile(sizes, _UNCLIPPED),
            sizes.max() / _MOST_GAIN,
            _ROUNDING_NOISE,
        )
        gain = (_WHITE - _MID_GREY) / float(top)

        def greys(band: np.ndarray) -> np.ndarray:
            return np.rint(_MID_GREY + gain * self._steps(band)).clip(0, _WHITE)

        return self._slices.parted(in_bands(greys, d), _WHITE)

    def _steps(self, d: np.ndarray) -> np.ndarray:
        """Differences of (..., C) channels as differences of grey or RGB."""
        d = d.astype(np.float32)
        return d @ _OPPONENT if self._in_lab else mix(d)

    @cached_property
    def _in_lab(self) -> bool:
        space = self.result.parameters["color_space"]
        return self._image.shape[-1] == 3 and space == "lab"

    def _without_excluded(self, picture: np.ndarray) -> np.ndarray:
        return self._slices.parted(hatched(picture, self._labels < 0), _WHITE)
