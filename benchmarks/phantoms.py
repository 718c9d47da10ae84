# SPDX-License-Identifier: BSD-3-Clause
"""Unevenly lit test images whose true phases are known.

Each function returns an 8-bit image and its labels, darkest phase first.
"""

import numpy as np
from PIL import Image, ImageDraw, ImageFont

Phantom = tuple[np.ndarray, np.ndarray]

_TEXT = (
    "A lamp stands to the right of this",
    "page, so the paper on the left is",
    "darker than the ink on the right.",
    "No single threshold can part them.",
    "Local contrast can: each stroke is",
    "darker than the paper next to it,",
    "wherever on the page it lies.",
)


def _grid(shape: tuple[int, int]) -> np.ndarray:
    """Coordinates y and x, from -1 to 1."""
    axes = (np.linspace(-1, 1, n) for n in shape)
    return np.array(np.meshgrid(*axes, indexing="ij"))


def _blurred(x: np.ndarray, width: float) -> np.ndarray:
    from scipy.ndimage import gaussian_filter  # slow to import

    return gaussian_filter(x, width, mode="nearest", truncate=3)


def _photograph(scene: np.ndarray, noise: float, seed: int) -> np.ndarray:
    """Blur a scene in [0, 1] a little, add noise and round it to 8 bits."""
    image = _blurred(scene, 0.6)
    image += np.random.RandomState(seed).normal(0, noise, scene.shape)
    return np.rint(255 * image.clip(0, 1)).astype(np.uint8)


def _relief(shape: tuple[int, int], width: float, seed: int) -> np.ndarray:
    """Smooth random hills of unit deviation."""
    m = int(3 * width) + 1
    size = (shape[0] + 2 * m, shape[1] + 2 * m)
    z = np.random.RandomState(seed).normal(size=size)
    z = _blurred(z, width)[m:-m, m:-m]
    return (z - z.mean()) / z.std()


def page(seed: int = 0) -> Phantom:
    """Print under a lamp."""
    sheet = Image.new("L", (440, 280), 255)
    draw, font = ImageDraw.Draw(sheet), ImageFont.load_default(26)
    for row, line in enumerate(_TEXT):
        draw.text((16, 14 + 36 * row), line, 0, font)
    cover = np.array(sheet) / 255
    y, x = _grid(cover.shape)
    light = 0.3 + 0.62 * np.exp(-((x - 0.9) ** 2 + 0.5 * (y + 0.3) ** 2) / 2.2)
    scene = light - (0.22 + 0.16 * light) * (1 - cover)
    return _photograph(scene, 0.008, seed), (cover > 0.6).astype(np.int8)


def terrain(seed: int = 0) -> Phantom:
    """Contour lines on a shaded relief."""
    z = _relief((240, 360), 34, seed + 3)
    dy, dx = np.gradient(z)
    distance = np.abs((z * 1.6) % 1 - 0.5) / (1.6 * np.hypot(dy, dx) + 1e-9)
    ground = distance > 1.2
    shade = 0.62 + 0.2 * np.tanh((dx + dy) / (dx + dy).std())
    scene = shade - 0.3 * ~ground
    return _photograph(scene, 0.015, seed), ground.astype(np.int8)


def mri(seed: int = 0) -> Phantom:
    """Background, fluid, grey and white matter, under a coil's bias field."""
    y, x = _grid((220, 184))
    r, angle = np.hypot(y / 0.92, x / 0.9), np.arctan2(y, np.abs(x))
    folds = np.sin(15 * angle + 2 * np.sin(4 * angle))
    folds += 0.25 * _relief(r.shape, 6, seed)
    depth = np.minimum(1 - r - 0.11 * (1 + folds), np.abs(x) + 0.6 - np.abs(y))
    labels = (r < 1).astype(np.int8)
    labels[(depth > -0.06) & (r < 0.95)] = 2
    labels[(depth > 0.08) & (r < 0.88)] = 3
    labels[np.hypot((np.abs(x) - 0.3) / 0.13, (y - 0.05) / 0.2) < 1] = 2
    labels[np.hypot((np.abs(x) - 0.07 - y * y) / 0.06, y / 0.32) < 1] = 1
    scene = np.array([0.02, 0.22, 0.5, 0.72])[labels] * (1 + 0.2 * (x - y))
    return _photograph(scene, 0.015, seed), labels


def cells(seed: int = 0) -> Phantom:
    """Fluorescent nuclei of unlike brightness, on a glow."""
    random = np.random.RandomState(seed + 1)
    y, x = _grid((256, 256))
    labels, signal = np.zeros(y.shape, np.int8), np.zeros(y.shape)
    for cy, cx, turn, size, level in random.uniform(-1, 1, (110, 5)):
        z = (x - cx + 1j * (y - cy)) * np.exp(3j * turn)
        r = np.hypot(z.real / 1.3, z.imag) / (0.042 + 0.008 * size)
        if not labels[r < 1.5].any():
            labels[r < 1], signal[r < 1] = 1, 0.34 + 0.1 * level
    signal *= 1 + 0.08 * _relief(y.shape, 1.5, seed)
    glow = 0.06 + 0.42 * np.exp(-((x + 0.6) ** 2 + (y + 0.5) ** 2) / 1.1)
    return _photograph(glow + signal, 0.02, seed), labels
