# SPDX-License-Identifier: BSD-3-Clause
"""The labelled sets. docs/accuracy.md gives their layout and their credits."""

import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lcv import Segmentation, SegmentationWarning
from lcv.core.input_image import brightness
from lcv.reader import read_image, read_labels

#: The hints of each set: ``objects`` and ``kind``. "either" is read from each
#: image's truth, and None stands for three phases.
SETS = {
    "dibco": ("dark", "text"),
    "manuscripts": ("dark", "text"),
    "nuclei_dsb2018": ("bright", "blobs"),
    "nuclei_nih3t3": ("bright", "blobs"),
    "histology": ("dark", "blobs"),
    "superalloy": ("dark", "blobs"),
    "worms": ("dark", "blobs"),
    "retina_chase": ("dark", "lines"),
    "retina_stare": ("dark", "lines"),
    "cracks": ("dark", "lines"),
    "blood_cells": (None, "regions"),
    "brainweb": (None, "regions"),
    "particles": ("either", "blobs"),
    "plants": ("either", "blobs"),
    "membranes": ("dark", "lines"),
    "water": ("either", "regions"),
    "tile_defects": ("either", "blobs"),
    "photographs": ("either", "regions"),
}
#: The sets of other fields. On the last three, only strokes can be right.
HARDER = tuple(SETS)[-6:]


@dataclass(frozen=True, eq=False)
class Problem:
    """An image, and its true phases from the darkest; -1 is not scored."""

    image: np.ndarray
    truth: np.ndarray
    mask: np.ndarray | None
    objects: str | None
    kind: str

    @property
    def phases(self) -> int:
        return 2 if self.objects else 3

    @property
    def grey(self) -> np.ndarray:
        if self.image.shape == self.truth.shape:
            return self.image.astype(float)
        return brightness(np.moveaxis(self.image, -1, 0))

    def dice(self, labels: np.ndarray) -> float:
        """That of the objects, or the mean over three phases."""
        scored = {"dark": [0], "bright": [1], None: [0, 1, 2]}[self.objects]
        pairs = [
            ((labels == i) & (self.truth >= 0), self.truth == i) for i in scored
        ]
        return float(
            np.mean([2 * (a & b).sum() / (a.sum() + b.sum()) for a, b in pairs])
        )

    def score(self, result: Segmentation) -> float:
        """That of what a user gets as objects, so a wrong polarity counts."""
        if not self.objects:
            return self.dice(result.labels)
        found = result.labels != result.ground
        return self.dice(found == (self.objects == "bright"))


def files(root: Path, name: str) -> list[Path]:
    """The images of one set."""
    pattern = "volume/t1_noisy.tif" if name == "brainweb" else "images/*"
    return sorted((root / name).glob(pattern))


def load(path: Path) -> Problem:
    """The problem that an image of one of the sets poses."""
    folder = path.parents[1]
    with warnings.catch_warnings():
        if folder.name == "brainweb":  # its pages are indeed a volume
            warnings.simplefilter("ignore", SegmentationWarning)
        image = read_image(path)
    objects, kind = SETS[folder.name]
    if folder.name == "brainweb":
        truth = read_labels(path.with_name("labels.tif")).astype(int) - 1
        mask = truth >= 0
        truth[read_labels(path.with_name("ignore.tif")) > 0] = -1
        return Problem(image, truth, mask, objects, kind)
    name = f"{path.stem}.png"
    truth = read_labels(folder / "masks" / name).astype(int)
    if objects == "either":
        grey = Problem(image, truth, None, None, kind).grey
        darker = grey[truth > 0].mean() < grey[truth == 0].mean()
        objects = "dark" if darker else "bright"
    if objects:
        truth = 1 * ((truth > 0) == (objects == "bright"))
    if folder.name.startswith("retina"):
        image = image[..., 1]
    if not (folder / "fov").exists():
        return Problem(image, truth, None, objects, kind)
    mask = read_labels(folder / "fov" / name) > 0
    return Problem(image, np.where(mask, truth, -1), mask, objects, kind)
