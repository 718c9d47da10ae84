# SPDX-License-Identifier: BSD-3-Clause
"""A file of strokes: a label image, a layer, or the image scribbled on."""

from dataclasses import dataclass

import numpy as np
import scipy  # it loads scipy.ndimage, which is slow, on first use

from lcv.core.color import to_hsv
from lcv.core.messages import Message
from lcv.errors import InputError
from lcv.reader import formats
from lcv.reader.files import FilePath, is_folder, naming
from lcv.reader.formats import folder
from lcv.reader.formats.samples import merge_grey
from lcv.reader.image import ImageFile
from lcv.reader.labels import LabelFile, load_labels
from lcv.reader.request import MAX_PIXELS, Request

_MOST_CLASSES = 16
_HUES = {"blue": 230, "cyan": 180, "green": 120, "yellow": 58, "orange": 32}
_HUES |= {"red": 0, "magenta": 300}
_NEUTRALS = ("black", "grey", "white")  # as tones, they follow the 360 hues
_ORDER = ("blue", *_NEUTRALS, *list(_HUES)[1:])
_SAME_HUE = 12  # degrees either way; orange is 26 from yellow
_LEAST_CHROMA = 0.15  # JPEG tints a neutral stroke by less
_LEAST_CHANGE = 0.2  # of the full range; JPEG seldom moves a pixel so far
# The rim of a soft stroke has a mixed colour. Its core is at least this share
# as strong as the strongest paint in a window of this width.
_CORE, _WINDOW = 0.7, 5
# A colour is meant if it makes this share of a stroke, and this many pixels.
_SHARE, _LEAST_PIXELS = 0.25, 6
_FITTED_PIXELS = 20_000  # enough for a handful of coefficients
_AS_LAYER = "draw on a transparent layer, in a few strong colours"
_MIXED = Message("stroke-colors", "its colours are hard to tell", _AS_LAYER)


@dataclass(frozen=True, eq=False)
class StrokesFile(LabelFile):
    """Strokes as ``segment`` takes them: -1 is unmarked, and 0 the ground.

    ``legend`` says in words which colour or value became which class.
    """

    legend: str


def load_strokes(
    path: FilePath,
    image: ImageFile | np.ndarray,
    *,
    max_pixels: int = MAX_PIXELS,
) -> StrokesFile:
    """Read strokes, and number their classes.

    In a label image, 0 is unmarked, 1 the ground, and 2 the class 1. If it has
    values over 16, the commonest is unmarked and the least other the ground.

    Anything else is paint: on a transparent layer, on a plain canvas or on
    the image. Each hue is a class, and they are numbered in the order blue,
    black, grey, white, cyan, green, yellow, orange, red, magenta. So blue is
    always the ground. A single colour is class 1, unless it is blue or black.

    Parameters
    ----------
    path, max_pixels
        As for `load_labels`.
    image : ImageFile or array
        What the strokes were drawn on.

    Raises
    ------
    InputError
        As `load_labels` does, and for paint on another picture than ``image``.

    Examples
    --------
    >>> layer = np.zeros((20, 30, 4), np.uint8)
    >>> layer[2], layer[9] = (255, 0, 0, 255), (0, 0, 255, 255)
    >>> np.save("layer.npy", layer)
    >>> load_strokes("layer.npy", np.zeros((20, 30))).legend
    'blue is the ground, red is class 1'
    """
    read = folder.read if is_folder(path) else formats.read
    shown = read(path, Request(max_pixels=max_pixels))
    stored = read(path, Request(max_pixels=max_pixels, stored=True))
    alpha = shown.pixels[..., -1]
    is_layer = shown.alpha and alpha.min() <= alpha.max() / 2
    plain = merge_grey(stored.pixels[..., : 3 if stored.rgb else 1])
    if not is_layer and plain.shape[-1] == 1:
        labels = load_labels(path, like=image, max_pixels=max_pixels)
        in_palette = shown.rgb and not stored.rgb
        if strokes := _numbered(labels, in_palette):
            return strokes
    colors = np.ma.getdata(shown.pixels)[..., : 3 if shown.rgb else 1]
    white = 255 if colors.dtype.itemsize == 1 else max(colors.max(), 1)
    colors = np.broadcast_to(colors / np.float32(white), (*alpha.shape, 3))
    with naming("use", path):
        photo = np.asarray(getattr(image, "pixels", image))
        return _painted(colors, alpha if is_layer else _change(colors, photo))


def _legend(names: dict[int, str]) -> str:
    roles = (
        f"{name} is {f'class {number}' if number else 'the ground'}"
        for number, name in names.items()
    )
    return ", ".join(roles) or "nothing is marked"


def _numbered(labels: LabelFile, in_palette: bool) -> StrokesFile | None:
    """A class for each marked value, or None if this is no label image."""
    found, counts = np.unique(labels.values, return_counts=True)
    commonest = found[counts.argmax()]
    # A paint program's palette need not give its canvas the index 0.
    if len(found) > _MOST_CLASSES + 1 or (in_palette and commonest):
        return None
    if (found % 1).any() or found[-1] > _MOST_CLASSES:
        marks = dict(enumerate(found[found != commonest]))
    else:
        ground = 0 if found[0] < 0 else 1  # with -1, it is the library's array
        marks = {int(mark) - ground: mark for mark in found[found >= ground]}
    values = np.full(labels.values.shape, -1, np.int8)
    for number, mark in marks.items():
        values[labels.values == mark] = number
    names = {number: f"value {mark:g}" for number, mark in marks.items()}
    return StrokesFile(values, labels.notes, _legend(names))


def _change(colors: np.ndarray, photo: np.ndarray) -> np.ndarray:
    """How far each pixel is from the image; 0 if it may be just noise.

    The painter may have had the image stretched or in grey, or a blank canvas.
    So each colour is first fitted as a linear function of its channels.
    """
    shape = colors.shape[:-1]
    if shape not in (photo.shape, photo.shape[:-1]):
        cause = f"its shape is {shape}, and the image's {photo.shape}"
        cure = "save it at the image's size"
        raise InputError(cause, cure, code="strokes-mismatch")
    y = colors.reshape(-1, 3)
    x = np.nan_to_num(photo.reshape(len(y), -1), posinf=0)
    some = np.random.default_rng(0).integers(len(y), size=_FITTED_PIXELS)
    terms, kept = np.c_[x[some], np.ones(len(some))], np.ones(len(some), bool)
    for _ in range(5):  # each round leaves out more of the paint
        fit = np.linalg.lstsq(terms[kept], y[some][kept], rcond=None)[0]
        errors = np.abs((terms @ fit).clip(0, 1) - y[some]).max(axis=1)
        kept = errors <= 2 * np.median(errors)
    noise = 6 * np.median(errors[kept])  # JPEG's errors have long tails
    if noise > 2 * _LEAST_CHANGE:
        cause = "it is neither a label image nor this image with strokes on it"
        raise InputError(cause, _AS_LAYER, code="strokes-mismatch")
    fit = fit.astype(np.float32)
    change = np.abs((x @ fit[:-1] + fit[-1]).clip(0, 1) - y).max(axis=1)
    change[change < max(noise, _LEAST_CHANGE)] = 0
    return change.reshape(shape)


def _painted(colors: np.ndarray, strength: np.ndarray) -> StrokesFile:
    """A class for each colour, where the paint is strong."""
    values, ndimage = np.full(strength.shape, -1, np.int8), scipy.ndimage
    nearby = ndimage.maximum_filter(strength, _WINDOW, axes=(-2, -1))
    if not (core := strength > _CORE * nearby).any():
        return StrokesFile(values, (), _legend({}))
    hue, saturation, value = to_hsv(colors[core].T)
    neutral = saturation * value < _LEAST_CHROMA
    tones = np.where(neutral, 360 + np.rint(2 * value), 360 * hue % 360)
    tones = tones.astype(int)
    by_corners = np.ones((3,) * core.ndim)
    pieces = ndimage.label(strength, by_corners)[0][core]
    enough = np.maximum(_SHARE * np.bincount(pieces), _LEAST_PIXELS)
    found, left = [], np.ones(len(tones), bool)
    while left.any():  # the commonest tone first
        tone = int(np.bincount(tones[left]).argmax())
        apart = np.where(neutral | (tone >= 360), 360, _apart(tones, tone))
        own = left & ((apart <= _SAME_HUE) | (tones == tone))
        if (np.bincount(pieces[own], minlength=len(enough)) >= enough).any():
            found.append((_name(tone), tone, own))
        left &= ~own & (apart > 1.5 * _SAME_HUE)
    if len(found) > _MOST_CLASSES:
        cause = f"it has more than {_MOST_CLASSES} colours"
        raise InputError(cause, _AS_LAYER, code="too-many-labels")
    found.sort(key=lambda f: (_ORDER.index(f[0]), (270 - f[1]) % 360))
    first = int(len(found) == 1 and found[0][0] not in _ORDER[:2])
    numbers, names = values[core], {}
    for number, (name, _, own) in enumerate(found, first):
        numbers[own], names[number] = number, name
    values[core] = numbers
    # A thin or translucent stroke takes on the tones beneath it.
    distinct = len({*names.values()} - {"grey"}) == len(found)
    # Such tones, and JPEG's own errors, make a class of crumbs, not of strokes.
    classes = (ndimage.label(values == n, by_corners) for n in names)
    whole = all(np.count_nonzero(x) >= _LEAST_PIXELS * n for x, n in classes)
    clear = distinct and whole and np.mean(numbers < 0) < _SHARE
    return StrokesFile(values, () if clear else (_MIXED,), _legend(names))


def _apart(hues: np.ndarray | int, hue: int) -> np.ndarray:
    """Degrees round the colour wheel."""
    return np.abs((hues - hue + 180) % 360 - 180)


def _name(tone: int) -> str:
    if tone >= 360:
        return _NEUTRALS[tone - 360]
    return min(_HUES, key=lambda name: int(_apart(_HUES[name], tone)))
