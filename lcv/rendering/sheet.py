# SPDX-License-Identifier: BSD-3-Clause
"""Captioned pictures in a grid, on one white sheet."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import zip_longest
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from lcv.rendering.display import resized
from lcv.rendering.labeled import LabeledPicture

#: How captions spell the article's parameters.
SYMBOLS = {"lam": "λ", "beta": "β", "dt": "dt", "sigma": "\u03c3"}
_TALLEST = 1.5  # a fitted picture's height, over the width that it may take
_LEADING = 1.4  # a line's height, over the size of its text
_BANNER, _FRAME = "#FFD27F", "#BBBBBB"


@dataclass(frozen=True, eq=False)
class Cell:
    """A picture and the words under it. A plot needs no frame."""

    picture: np.ndarray
    caption: str
    framed: bool = True


Row = Sequence[Cell | None]


def fitted_size(shape: tuple[int, ...], width: int) -> tuple[int, int]:
    """The (width, height) of a picture scaled to ``width``, or less if tall."""
    H, W = shape[:2]
    scale = min(width / W, _TALLEST * width / H)
    return max(1, round(W * scale)), max(1, round(H * scale))


def fit(picture: np.ndarray, width: int) -> np.ndarray:
    """A picture at its :func:`fitted_size`."""
    return resized(picture, fitted_size(picture.shape, width))


def fit_lines(
    labeled: LabeledPicture,
    draw: Callable[[LabeledPicture], np.ndarray],
    width: int,
) -> np.ndarray:
    """``fit(draw(labeled), width)``, but the lines are drawn after scaling.

    They neither fade in a large image, nor cover the pixels of a small one.
    """
    W, H = fitted_size(labeled.labels.shape, width)
    pixel = W / labeled.labels.shape[1]  # the size of one on the sheet
    finer = 1.5 if 1 <= pixel < 4 else 1  # for lines 2/3 or 4/3 wide
    line = 1 if pixel < 1.25 else 2 if pixel < 8 else 3
    size = round(finer * W), round(finer * H)
    codes = Image.fromarray(labeled.labels.view(np.uint8))
    labels = np.array(codes.resize(size, Image.Resampling.NEAREST), np.int8)
    picture = resized(labeled.picture, size)
    scaled = replace(labeled, picture=picture, labels=labels, width=line)
    return resized(draw(scaled), (W, H))


def sheet(
    rows: Sequence[Row],
    title: str = "",
    width: int = 0,
    banner: str = "",
    text_size: int = 14,
) -> np.ndarray:
    """Draw rows of cells as an RGB array. A ``banner`` stands out on top.

    Pictures keep their size. A column is as wide as its widest picture, and
    at least ``width``.
    """
    columns = [
        max([width, *(cell.picture.shape[1] for cell in column if cell)])
        for column in zip_longest(*rows)
    ]
    gap = text_size
    total = sum(columns) + (len(columns) + 1) * gap
    strips = []
    for text, color in (banner, _BANNER), (title, "white"):
        if lines := _wrap(text, total - 2 * gap, text_size):
            height = len(lines) * round(_LEADING * text_size) + gap
            strips.append(Image.new("RGB", (total, height), color))
            _write(strips[-1], lines, (gap, gap // 2), "la", text_size)
    strips += [_row(row, columns, total, text_size) for row in rows]
    strips.append(Image.new("RGB", (total, gap), "white"))
    return np.concatenate([np.asarray(strip) for strip in strips])


def _row(row: Row, columns: list[int], total: int, size: int) -> Image.Image:
    """The pictures stand on one line, with their captions below it."""
    placed, left = [], size
    for cell, width in zip(row, columns, strict=False):
        if cell:
            caption = _wrap(cell.caption, width, size)
            placed.append((cell, left + width // 2, caption))
        left += width + size
    foot = size + max(len(cell.picture) for cell, _, _ in placed)
    text_top = foot + size // 3
    most_lines = max(len(caption) for _, _, caption in placed)
    height = text_top + most_lines * round(_LEADING * size)
    strip = Image.new("RGB", (total, height), "white")
    for cell, middle, caption in placed:
        H, W = cell.picture.shape[:2]
        x, y = middle - W // 2, foot - H
        if cell.framed:
            strip.paste(_FRAME, (x - 1, y - 1, x + W + 1, foot + 1))
        strip.paste(Image.fromarray(cell.picture), (x, y))
        _write(strip, caption, (middle, text_top), "ma", size)
    return strip


def _write(
    strip: Image.Image, lines: list[str], at: tuple, anchor: str, size: int
) -> None:
    for i, line in enumerate(lines):
        start = at[0], at[1] + i * round(_LEADING * size)
        ImageDraw.Draw(strip).text(start, line, "black", _font(size), anchor)


def _wrap(text: str, width: int, size: int) -> list[str]:
    """Lines of ``width`` pixels. textwrap can count only characters."""
    lines = []
    for paragraph in text.splitlines():
        first, *words = paragraph.split(" ")
        lines.append(first)
        for word in words:
            if _font(size).getlength(f"{lines[-1]} {word}") <= width:
                lines[-1] += f" {word}"
            else:
                lines.append(word)
    return lines


@cache
def _font(size: int) -> ImageFont.FreeTypeFont | ImageFont.ImageFont:
    """matplotlib's DejaVu, since Pillow's own font has no Greek."""
    from matplotlib import get_data_path

    path = Path(get_data_path(), "fonts/ttf/DejaVuSans.ttf")
    if not path.exists():  # some distributions package the fonts apart
        return ImageFont.load_default(size)
    return ImageFont.truetype(str(path), size)
