# SPDX-License-Identifier: BSD-3-Clause
"""The stacked channels (f, g*f - f) of the article's Remark 1.

LCV is Chan-Vese on these channels with the weights (lambda, beta), so a
solver needs to know neither colour nor the local term.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import DTypeLike

from lcv.core.color import to_hsv, to_lab
from lcv.core.input_image import InputImage
from lcv.core.messages import use
from lcv.core.parameters import Parameters
from lcv.core.threads import Workers
from lcv.errors import InputError

_ROUNDING = 1e-9  # a converted channel that varies less is constant
_LARGEST = 1e6  # unscaled values beyond this could overflow float32
_TRUNCATE = 2.0  # the Gaussian's radius, in sigmas (C4)
_NO_WEIGHT = 1e-20  # stands in for a weight of 0, far from any used pixel


@dataclass(frozen=True, eq=False)
class Features:
    """``X`` is (channels, *shape) in float64, with a weight for each channel.

    The first ``plain`` channels are f. The others are g*f - f, and are left
    out when beta is 0.
    """

    X: np.ndarray
    weights: np.ndarray
    plain: int


def intensities(
    image: InputImage, p: Parameters, dtype: DTypeLike = float
) -> np.ndarray:
    """Return f: (C, *shape), normally in [0, 1] (C1, C2)."""
    source = image.channels
    converted = len(source) == 3 and p.color_space != "rgb"
    if converted:
        convert = to_lab if p.color_space == "lab" else to_hsv
        f = convert(source, dtype)
    else:  # wide values keep their digits until they are scaled
        f = source.astype(dtype if np.can_cast(source.dtype, dtype) else float)
    if p.rescale == "minmax":
        for x in f:
            _stretch(x, _ROUNDING if converted else 0.0)
    elif not converted and source.dtype.kind in "iu":
        limits = np.iinfo(source.dtype)
        f -= float(limits.min)
        f /= float(limits.max) - float(limits.min)
    elif max(f.max(), -f.min()) > _LARGEST:
        raise InputError(
            f"the image has values beyond {_LARGEST:g}, too large to use as "
            "they are",
            use("rescale", "minmax"),
            code="values-too-large",
        )
    return f.astype(dtype, copy=False)


def _stretch(x: np.ndarray, rounding: float) -> None:
    """Map ``x`` onto [0, 1] in place, or to 0 if its range is ``rounding``."""
    low, high = float(x.min()), float(x.max())
    if high - low > float(np.finfo(x.dtype).max):  # the range would overflow
        x /= 2
        low, high = low / 2, high / 2
    if high - low > rounding:
        x -= low
        x /= high - low
    else:
        x[...] = 0


def difference(
    f: np.ndarray, p: Parameters, mask: np.ndarray | None
) -> np.ndarray:
    """Return g*f - f for one channel, averaging over used pixels only."""
    from scipy.ndimage import gaussian_filter  # slow to import

    sigmas = [p.sigma / h for h in p.steps(f.ndim)]
    g = partial(
        gaussian_filter, sigma=sigmas, mode="nearest", truncate=_TRUNCATE
    )
    if mask is None:
        d = g(f)
        d -= f
        return d
    d = g(f * mask)
    d /= np.maximum(g(mask, output=f.dtype), f.dtype.type(_NO_WEIGHT))
    d -= f
    d *= mask
    return d


def features(image: InputImage, p: Parameters, margin: int = 0) -> Features:
    """Stack the channels, on a grid extended by ``margin`` pixels (C4)."""
    f = intensities(image, p)
    plain = len(f)
    weights = np.repeat([p.lam, p.beta] if p.beta else [p.lam], plain)
    X = np.empty((len(weights), *(n + 2 * margin for n in image.shape)))
    for k in range(plain):
        X[k] = np.pad(f[k], margin, mode="edge")
    del f  # before the Gaussians, which need memory too

    def fill(k: int) -> None:
        X[k] = difference(X[k - plain], p, image.mask)

    Workers(X[0].size).map(fill, range(plain, len(X)))
    return Features(X, weights, plain)


def magnitudes(X: np.ndarray) -> np.ndarray:
    """The largest absolute value in each flat channel, without a copy."""
    return np.maximum(X.max(axis=1), -X.min(axis=1))
