# SPDX-License-Identifier: BSD-3-Clause
"""Captioned pictures in a grid, on one white sheet."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from lcv.rendering.marks import resized

_Font = ImageFont.FreeTypeFont | ImageFont.ImageFont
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
    columns = [width] * max(map(len, rows))
    for row in rows:
        for i, cell in enumerate(row):
            if cell:
                columns[i] = max(columns[i], cell.picture.shape[1])
    page = _Page(columns, text_size)
    strips = [page.heading(banner, _BANNER)] if banner else []
    if title:
        strips.append(page.heading(title, "white"))
    strips += map(page.row, rows)
    strips.append(page.strip(page.gap))
    return np.concatenate([np.asarray(strip) for strip in strips])


class _Page:
    """Draws the horizontal strips that are stacked into a sheet."""

    def __init__(self, columns: list[int], text_size: int) -> None:
        self.gap = text_size
        self._columns = columns
        self._width = sum(columns) + (len(columns) + 1) * self.gap
        self._font = _font(text_size)
        self._line = round(_LEADING * text_size)

    def strip(self, height: int, color: str = "white") -> Image.Image:
        return Image.new("RGB", (self._width, height), color)

    def heading(self, text: str, color: str) -> Image.Image:
        lines = self._wrap(text, self._width - 2 * self.gap)
        strip = self.strip(len(lines) * self._line + self.gap, color)
        self._write(strip, lines, self.gap, self.gap // 2, "la")
        return strip

    def row(self, cells: Row) -> Image.Image:
        """The pictures stand on one line, with their captions below it."""
        placed, left = [], self.gap
        for cell, width in zip(cells, self._columns, strict=False):
            if cell:
                caption = self._wrap(cell.caption, width)
                placed.append((cell, left + width // 2, caption))
            left += width + self.gap
        foot = self.gap + max(len(cell.picture) for cell, _, _ in placed)
        text_top = foot + self.gap // 3
        most_lines = max(len(caption) for _, _, caption in placed)
        strip = self.strip(text_top + most_lines * self._line)
        for cell, middle, caption in placed:
            H, W = cell.picture.shape[:2]
            x, y = middle - W // 2, foot - H
            if cell.framed:
                strip.paste(_FRAME, (x - 1, y - 1, x + W + 1, foot + 1))
            strip.paste(Image.fromarray(cell.picture), (x, y))
            self._write(strip, caption, middle, text_top, "ma")
        return strip

    def _write(
        self, strip: Image.Image, lines: list[str], x: int, y: int, anchor: str
    ) -> None:
        draw = ImageDraw.Draw(strip)
        for i, line in enumerate(lines):
            at = x, y + i * self._line
            draw.text(at, line, "black", self._font, anchor)

    def _wrap(self, text: str, width: int) -> list[str]:
        lines = []
        for paragraph in text.splitlines():
            line, *words = paragraph.split(" ")
            for word in words:
                if self._font.getlength(f"{line} {word}") <= width:
                    line = f"{line} {word}"
                else:
                    lines.append(line)
                    line = word
            lines.append(line)
        return lines


@cache
def _font(size: int) -> _Font:
    """matplotlib's DejaVu, which has Greek, found without importing it."""
    spec = find_spec("matplotlib")
    folder = Path(spec.origin if spec and spec.origin else "").parent
    try:
        path = folder / "mpl-data/fonts/ttf/DejaVuSans.ttf"
        return ImageFont.truetype(str(path), size)
    except OSError:
        return ImageFont.load_default(size)
