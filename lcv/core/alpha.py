# SPDX-License-Identifier: BSD-3-Clause
"""Remove an alpha channel without hiding what it outlines."""

import numpy as np

LUMA = np.array([0.299, 0.587, 0.114])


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
    colours : array of shape (..., C), of the same dtype
        The channel axis stays, even when C is 1.
    background : "black", "white" or None
        None when alpha is constant: it is then dropped, and `colours` is a
        view of `pixels`.
    """
    colours, alpha = pixels[..., :-1], pixels[..., -1:]
    if alpha.size == 0 or (alpha == alpha.flat[0]).all():
        return colours, None

    opaque = float(opaque or _opaque_value(alpha))
    exact: type = np.float32 if pixels.dtype == np.uint8 else np.float64
    weight: np.ndarray = np.clip(alpha.astype(exact) / opaque, 0, 1)
    seen = (weight > 0) & np.isfinite(colours).all(axis=-1, keepdims=True)
    result: np.ndarray = colours.astype(exact)
    black = float(result.min(where=seen, initial=0))
    white = float(result.max(where=seen, initial=opaque))

    with np.errstate(invalid="ignore", over="ignore"):
        result *= weight
        axes = tuple(range(pixels.ndim - 1))
        totals = result.sum(axis=axes, where=seen, dtype=np.float64)
        total = totals @ LUMA if len(totals) == 3 else totals.mean()
        area = weight.sum(where=seen, dtype=np.float64)
        bright = total > area * (black + white) / 2
        name, level = ("black", black) if bright else ("white", white)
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
    np.copyto(flat, colours, where=weight == 1)
    return flat, name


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
