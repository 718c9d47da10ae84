# SPDX-License-Identifier: BSD-3-Clause
"""Values of any type and channel count as 8-bit grey or RGB."""

import numpy as np

_SAMPLES = 1 << 18  # enough values for a percentile


def sample(values: np.ndarray) -> np.ndarray:
    """An even sample of the rows of a long array."""
    return values[:: 1 + len(values) // _SAMPLES]


def mix(values: np.ndarray) -> np.ndarray:
    """(..., C) as grey or RGB. Other counts get hues around the wheel."""
    count = values.shape[-1]
    if count in (1, 3):
        return values[..., 0] if count == 1 else values
    turns = np.arange(count)[:, None] / count - (np.arange(3) - 1) / 3
    hues = 1 + np.cos(2 * np.pi * turns)
    return values @ (hues / hues.sum(axis=0))


class Tone:
    """Shows 8-bit data as it is, and stretches all else to be seen.

    ``values`` is (pixels, channels). The stretch spans their range, or their
    bulk when a few outliers would leave the rest black.
    """

    def __init__(self, values: np.ndarray) -> None:
        self._rounding = 0.5
        if values.dtype == np.uint8:
            self._low, self._high, self._rounding = 0.0, 255.0, 1e-6
        elif values.dtype == np.uint16 and not (values % 257).any():
            # IPOL widens 8-bit uploads in this way.
            self._low, self._high, self._rounding = 0.0, 65535.0, 1e-6
        else:
            self._low, self._high = float(values.min()), float(values.max())
            low, high = np.percentile(sample(values) / 4.0, (0.1, 99.9))
            if 0 < high - low < self._high / 16 - self._low / 16:
                self._low, self._high = 4 * float(low), 4 * float(high)

    def __call__(self, values: np.ndarray) -> np.ndarray:
        """(..., C) in the image's units to uint8; 8-bit means are truncated."""
        if values.dtype != np.uint8 or values.shape[-1] not in (1, 3):
            x = np.nan_to_num(values.astype(float), nan=self._low)
            x = x.clip(self._low, self._high, out=x) / 2 - self._low / 2
            span = self._high / 2 - self._low / 2  # halves cannot overflow
            x = x / span if span else x + 0.5
            return (255 * mix(x) + self._rounding).astype(np.uint8)
        return mix(values)


def as_rgb(picture: np.ndarray) -> np.ndarray:
    """A new (H, W, 3) array from grey or RGB."""
    return np.stack([picture] * 3, -1) if picture.ndim == 2 else picture.copy()
