# SPDX-License-Identifier: BSD-3-Clause
"""The panels of one result: 8-bit arrays of exactly the input's size."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from lcv.rendering.display import DisplayRange, grey_or_rgb, in_strips, sample
from lcv.rendering.labeled import LabeledPicture, filled, hatched
from lcv.rendering.palette import contour_color
from lcv.rendering.slices import MiddleSlices
from lcv.result import Segmentation

# L, a and b as rough steps in R, G and B: a is red-green, b yellow-blue.
_OPPONENT = np.array([[1, 1, 1], [0.6, -0.3, 0], [0.2, 0.05, -0.6]], "f4")
_UNCLIPPED = 99.8  # percentile of |g*f - f| that is drawn as black or white
_MOST_GAIN = 4  # over the scale that would clip nothing
_ROUNDING_NOISE = 1e-6  # a smaller difference is drawn as none
_MID_GREY, _WHITE = 128, 255


class Panels:
    """Draws ``result``. A volume is shown by its three middle slices.

    ``pixels`` is the caller's own array, which unlike ``result.image`` still
    holds the values under a mask. For ``from_ipol`` see DisplayRange.
    """

    def __init__(
        self,
        result: Segmentation,
        pixels: np.ndarray | None = None,
        from_ipol: bool = False,
    ) -> None:
        self.result, shape = result, result.labels.shape
        self.slices = MiddleSlices(shape, result.parameters["spacing"])
        self._color_space = result.parameters["color_space"]
        self._labels = self.slices(result.labels, -1)
        values = result.image.reshape(result.labels.size, -1)
        self._channels = values.shape[1]
        self._display = DisplayRange(values, from_ipol)
        image = result.image if pixels is None else pixels
        self._image = image.reshape(*shape, -1)[..., : self._channels]

    @cached_property
    def original(self) -> np.ndarray:
        """The input as displayed."""
        shown = self._display(self.slices(self._image))
        return np.ascontiguousarray(self.slices.with_gaps(shown, _WHITE))

    @cached_property
    def labeled(self) -> LabeledPicture:
        """The labels on :attr:`original`, to draw at any size."""
        color = contour_color(self.original)
        phases = len(self.result.areas)
        return LabeledPicture(self.original, self._labels, phases, color)

    def contours(self) -> np.ndarray:
        """The boundaries over the input."""
        return self.labeled.contours()

    def overlay(self) -> np.ndarray:
        """The objects in colour, on the ground as it is."""
        return self._without_excluded(self.labeled.overlay(self.result.ground))

    def segmentation(self, colors: np.ndarray | None = None) -> np.ndarray:
        """Each phase filled with one of ``colors``, or else with its mean."""
        if colors is None:
            means = self.result.means
            colors = self._display(means.reshape(len(means), -1))
        return self._without_excluded(filled(self._labels, colors))

    def illumination(self) -> np.ndarray:
        """The fitted lighting, on the scale of :attr:`original`."""
        light = np.asarray(self.result.illumination)
        shown = self._display(self.slices(light[..., None]))
        return self._without_excluded(shown)

    def difference(self) -> np.ndarray:
        """g*f - f, mid-grey at zero."""
        # It is large, so it is read from a copy: the result would keep it.
        d = replace(self.result).difference.reshape(self._image.shape)
        d = self.slices(d)
        sizes = np.abs(self._steps(sample(d.reshape(-1, self._channels))))
        usual = np.percentile(sizes, _UNCLIPPED)
        top = max(usual, sizes.max() / _MOST_GAIN, _ROUNDING_NOISE)
        gain = (_WHITE - _MID_GREY) / float(top)

        def greys(band: np.ndarray) -> np.ndarray:
            return np.rint(_MID_GREY + gain * self._steps(band)).clip(0, _WHITE)

        return self.slices.with_gaps(in_strips(greys, d), _WHITE)

    def _steps(self, d: np.ndarray) -> np.ndarray:
        """Differences of (..., C) channels as differences of grey or RGB."""
        d = d.astype(np.float32)
        lab = self._channels == 3 and self._color_space == "lab"
        return d @ _OPPONENT if lab else grey_or_rgb(d)

    def _without_excluded(self, picture: np.ndarray) -> np.ndarray:
        striped = hatched(picture, self._labels < 0)
        return self.slices.with_gaps(striped, _WHITE)
