# SPDX-License-Identifier: BSD-3-Clause
"""Remove an alpha channel without hiding what it outlines."""

import numpy as np

LUMA = np.array([0.299, 0.587, 0.114])
_BAND_VALUES = 2**18  # In floats, a band of this size stays in the cache.


def bands(array: np.ndarray) -> list[slice]:
    """Cut the first axis into bands, so that no float copy need be whole."""
    rows = max(1, _BAND_VALUES * len(array) // max(1, array.size))
    return [slice(top, top + rows) for top in range(0, len(array), rows)]


def flatten_alpha(
    pixels: np.ndarray, *, opaque: float | None = None
) -> tuple[np.ndarray, str | None]:
    """Composite an image on a background that contrasts with its content.

    Parameters
    ----------
    pixels : array of shape (..., C + 1)
        Integers or floats. The last channel is alpha, not premultiplied.
    opaque : float, optional
        The alpha that hides the background, if it is known.

    Returns
    -------
    colors : array of shape (..., C), of the same dtype
        The channel axis stays, even when C is 1.
    background : "black", "white" or None
        None when alpha is constant: it is then dropped, and `colors` is a
        view of `pixels`.
    """
    colors, alpha = pixels[..., :-1], pixels[..., -1:]
    if alpha.size == 0 or (alpha == alpha.flat[0]).all():
        return colors, None

    opaque = float(opaque or _opaque_value(alpha))
    flat = np.empty(colors.shape, pixels.dtype)
    with np.errstate(invalid="ignore", over="ignore"):  # Floats may be huge.
        name, level = _contrasting_background(pixels, opaque)
        for band in bands(pixels):
            flat[band] = _composite(pixels[band], opaque, level)
    return flat, name


def _as_floats(
    pixels: np.ndarray, opaque: float
) -> tuple[np.ndarray, np.ndarray]:
    """The colours, and the alpha as a weight from 0 to 1."""
    exact = np.float32 if pixels.dtype == np.uint8 else np.float64
    alpha: np.ndarray = pixels[..., -1:].astype(exact)
    weight = np.clip(alpha / opaque, 0, 1)
    return pixels[..., :-1].astype(exact), weight


def _contrasting_background(
    pixels: np.ndarray, opaque: float
) -> tuple[str, float]:
    """Black for content that is bright on average, else white; its level."""
    black, white = 0.0, opaque
    totals, area = np.zeros(pixels.shape[-1] - 1), 0.0
    for band in bands(pixels):
        colors, weight = _as_floats(pixels[band], opaque)
        seen = weight[..., 0] > 0
        if pixels.dtype.kind == "f":
            seen &= np.isfinite(colors).all(axis=-1)
        colors, weight = colors[seen], weight[seen][:, 0].astype(float)
        black = float(colors.min(initial=black))
        white = float(colors.max(initial=white))
        totals += weight @ colors
        area += weight.sum()
    total = totals @ LUMA if len(totals) == 3 else totals.mean()
    bright = total > area * (black + white) / 2
    return ("black", black) if bright else ("white", white)


def _composite(pixels: np.ndarray, opaque: float, level: float) -> np.ndarray:
    result, weight = _as_floats(pixels, opaque)
    result *= weight
    result += (1 - weight) * level
    # A NaN or an infinity under full transparency is no part of the picture.
    np.copyto(result, level, where=weight == 0)

    if pixels.dtype.kind != "f":
        np.rint(result, out=result)
    if pixels.dtype.kind in "iu" and pixels.dtype.itemsize == 8:
        # The largest 64-bit integer rounds up, out of range, as a float.
        top = np.nextafter(float(np.iinfo(pixels.dtype).max), 0)
        np.minimum(result, top, out=result)
    flat = result.astype(pixels.dtype)
    np.copyto(flat, pixels[..., :-1], where=weight == 1)
    return flat


def _opaque_value(alpha: np.ndarray) -> float:
    """The alpha that means opaque: 1, 255, 65535 or the largest present.

    The dtype alone cannot tell, since 8-bit data is often held in floats or
    in wider integers.
    """
    top = float(alpha.max(where=np.isfinite(alpha), initial=0))
    if alpha.dtype.kind in "bf" and top < 2:  # Resampling overshoots 1.
        return 1.0
    usual = 255.0 if top <= 255 else 65535.0
    if alpha.dtype.kind in "iu":
        usual = min(usual, float(np.iinfo(alpha.dtype).max))
    elif alpha.dtype.kind == "f":
        usual = min(usual, float(np.finfo(alpha.dtype).max))
    return max(usual, top)
