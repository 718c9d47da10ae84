# SPDX-License-Identifier: BSD-3-Clause
"""The panels of one result: 8-bit arrays of exactly the input's size."""

from functools import cached_property

import numpy as np

from lcv.rendering.slices import Slices
from lcv.rendering.tone import Tone, as_rgb, mix, sample
from lcv.result import Segmentation

YELLOW = (255, 255, 0)
# One of these fills what lies outside a phase or a mask.
_TINTS = np.array([(158, 196, 226), (244, 170, 216), (150, 224, 170)])
# L, a and b as rough steps in R, G and B: a is red-green, b yellow-blue.
_OPPONENT = np.array([[1, 1, 1], [0.6, -0.3, 0], [0.2, 0.05, -0.6]])


def boundaries(labels: np.ndarray) -> np.ndarray:
    """Contours one pixel wide, for 2-D labels.

    They lie in the larger of the two phases, so thin strokes stay visible.
    """
    areas = [np.count_nonzero(labels == i) for i in range(labels.max() + 1)]
    rank = np.append(np.argsort(np.argsort(areas)), 99).astype(np.int8)[labels]
    edge = np.zeros(labels.shape, bool)
    edge[1:] |= rank[1:] > rank[:-1]
    edge[:-1] |= rank[:-1] > rank[1:]
    edge[:, 1:] |= rank[:, 1:] > rank[:, :-1]
    edge[:, :-1] |= rank[:, :-1] > rank[:, 1:]
    return edge & (labels >= 0)


class Panels:
    """Draws ``result``. A volume is shown by its three middle slices.

    ``pixels`` is the caller's own array, which unlike ``result.image`` still
    holds the values under a mask. ``stretch`` applies to 8-bit data too.
    """

    def __init__(
        self,
        result: Segmentation,
        pixels: np.ndarray | None = None,
        stretch: bool = False,
    ) -> None:
        self.result, shape = result, result.labels.shape
        self._slices = Slices(shape, result.parameters["spacing"])
        self._labels = self._slices(result.labels, -1)
        image = result.image.reshape(*shape, -1)
        if stretch:
            image = image.astype(float)
        self._tone = Tone(image.reshape(-1, image.shape[-1]))
        if pixels is not None:
            image = pixels.reshape(*shape, -1)[..., : image.shape[-1]]
        self._image = image

    def _show(self, values: np.ndarray) -> np.ndarray:
        shown = self._tone(self._slices(values))
        if self.result.labels.ndim == 3:
            whole = np.broadcast_to(True, self.result.labels.shape)
            shown[~self._slices(whole)] = 255
        return shown

    @cached_property
    def _tint(self) -> np.ndarray:
        """The tint that the fewest pixels of the image resemble."""
        if self.original.ndim == 2:
            return _TINTS[0]
        pixels = self.original.reshape(-1, 3)
        pixels = pixels[:: 1 + len(pixels) // 5000]
        alike = np.abs(pixels - _TINTS[:, None]).max(axis=2) < 40
        return _TINTS[alike.mean(axis=1).round(2).argmin()]

    def _tinted(self, picture: np.ndarray, keep: np.ndarray) -> np.ndarray:
        if keep.all():
            return picture
        out = np.empty((*keep.shape, 3), np.uint8)
        for k, level in enumerate(self._tint):
            plane = picture if picture.ndim == 2 else picture[..., k]
            out[..., k] = np.where(keep, plane, np.uint8(level))
        return out

    @cached_property
    def original(self) -> np.ndarray:
        """The input as displayed."""
        return self._show(self._image)

    def difference(self) -> np.ndarray:
        """g*f - f, mid-grey at zero."""
        d = self.result.difference.reshape(self._image.shape)
        d = self._slices(d).astype(np.float32)
        lab = (
            self._image.shape[-1] == 3
            and self.result.parameters["color_space"] == "lab"
        )
        d = d @ _OPPONENT.astype(np.float32) if lab else mix(d)
        size = np.abs(sample(d.ravel()))
        top = max(np.percentile(size, 99.8), size.max() / 4, 1e-6)
        return (d * (127 / top) + 128.5).clip(0, 255).astype(np.uint8)

    def illumination(self) -> np.ndarray | None:
        """The fitted lighting, on the scale of :attr:`original`."""
        light = self.result.illumination
        if light is None:
            return None
        shown = self._show(light[..., None])
        return self._tinted(shown, self._labels >= 0)

    def segmentation(self) -> np.ndarray:
        """Each phase filled with its mean."""
        means = self.result.means
        colours = self._tone(means.reshape(len(means), -1))
        return self._tinted(colours.take(self._labels, 0), self._labels >= 0)

    def contours(self) -> np.ndarray:
        """The boundaries, in yellow over the input."""
        picture = as_rgb(self.original)
        picture[boundaries(self._labels)] = YELLOW
        return picture

    def phase(self, number: int) -> np.ndarray:
        """The input inside one phase, counted from 0."""
        return self._tinted(self.original, self._labels == number)
