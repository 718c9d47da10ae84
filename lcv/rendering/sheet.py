# SPDX-License-Identifier: BSD-3-Clause
"""Captioned pictures in a grid, on one white sheet."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

_GAP, _LINE = 14, 20
_Font = ImageFont.FreeTypeFont | ImageFont.ImageFont


@dataclass(frozen=True, eq=False)
class Cell:
    """A picture and the words under it."""

    picture: np.ndarray
    caption: str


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


def fit(picture: np.ndarray, width: int) -> np.ndarray:
    """Scale to ``width``, or less if tall. Enlarged pixels stay crisp."""
    H, W = picture.shape[:2]
    scale = min(width / W, 1.5 * width / H)
    size = max(1, round(W * scale)), max(1, round(H * scale))
    how = Image.Resampling.NEAREST if scale >= 1 else Image.Resampling.HAMMING
    return np.array(Image.fromarray(picture).resize(size, how))


def _wrap(text: str, font: _Font, width: int) -> list[str]:
    lines: list[str] = []
    for paragraph in text.splitlines():
        lines.append("")
        for word in paragraph.split(" "):
            if lines[-1] and font.getlength(f"{lines[-1]} {word}") > width:
                lines.append("")
            lines[-1] = f"{lines[-1]} {word}".strip()
    return lines


def sheet(
    rows: Sequence[Sequence[Cell | None]],
    title: str,
    width: int = 300,
    banner: str = "",
) -> np.ndarray:
    """Draw rows of cells ``width`` wide. A ``banner`` stands out on top."""
    total = max(map(len, rows)) * (width + _GAP) + _GAP
    small, large = _font(14), _font(16)
    notice = _wrap(banner, large, total - 2 * _GAP)
    band = len(notice) * _LINE + _GAP if notice else 0
    texts = [
        (_GAP, _GAP // 2 + i * _LINE, line, large, "la")
        for i, line in enumerate(notice)
    ]
    pictures, y = [], band + _GAP
    for line in _wrap(title, large, total - 2 * _GAP):
        texts.append((_GAP, y, line, large, "la"))
        y += _LINE + 2
    for row in rows:
        cells = [(i, c, fit(c.picture, width)) for i, c in enumerate(row) if c]
        y = bottom = y + _GAP + max(len(picture) for _, _, picture in cells)
        for i, cell, picture in cells:
            middle = _GAP + i * (width + _GAP) + width // 2
            H, W = picture.shape[:2]
            pictures.append((picture, middle - W // 2, bottom - H))
            for k, line in enumerate(_wrap(cell.caption, small, width)):
                texts.append(
                    (middle, bottom + 5 + k * _LINE, line, small, "ma")
                )
                y = max(y, bottom + (k + 1) * _LINE + 2)
    page = Image.new("RGB", (total, y + _GAP), "white")
    draw = ImageDraw.Draw(page)
    if band:
        draw.rectangle((0, 0, total, band), "#FFD27F")
    for picture, x, y in pictures:
        H, W = picture.shape[:2]
        draw.rectangle((x - 1, y - 1, x + W, y + H), outline="#BBBBBB")
        page.paste(Image.fromarray(picture), (x, y))
    for x, y, line, font, anchor in texts:
        draw.text((x, y), line, "black", font, anchor)
    return np.array(page)
