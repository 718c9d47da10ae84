# SPDX-License-Identifier: BSD-3-Clause
"""The article's 50 runs, with what the authors' program made of each.

``published.json`` holds only facts: checksums of the images, and for each run
its pass count and a checksum of its partition.
"""

import hashlib
import json
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from lcv.form.presets import ARTICLE, keywords

_DATA = json.loads(Path(__file__).with_suffix(".json").read_text())
#: For each image, its ``path`` in the authors' repository and its ``sha256``.
IMAGES: dict[str, dict[str, str]] = _DATA["images"]
#: The standard deviation of the noise that Section 6.1 adds.
NOISE = {"vessel": 0.01, "manuscript": 0.05, "map": 0.05}
#: The cap of Section 6.
MAX_PASSES = 200
#: The images on which the article compares with finite differences.
FD_IMAGES = ("vessel", "map")
# The article gives no settings for finite differences. Of the steps 0.1, 0.5,
# 2, 10, 50 and 500, this one lowers their energy in the fewest sweeps.
FD_STEP, FD_SWEEPS = 10, 60


@dataclass(frozen=True)
class Case:
    """One run on one of the article's images."""

    image: str
    phases: int
    lam: float
    beta: float
    dt: float
    noisy: bool = False
    method: str = "paper"
    color_space: str = "lab"

    def by_fd(self) -> "Case":
        """The same model, solved by finite differences."""
        return replace(self, method="fd", dt=FD_STEP)


#: What their program made of each: its ``partition`` and its ``passes``, which
#: are the cap if it never converged.
RUNS = {Case(**run["case"]): run["outcome"] for run in _DATA["runs"]}
#: The iteration counts that Table 1 prints, in its order.
TABLE_1 = {
    case: RUNS[case]["table_1"]
    for case in sorted(RUNS, key=lambda c: (list(IMAGES).index(c.image), c.dt))
    if RUNS[case].get("table_1")
}


def main_case(image: str) -> Case:
    """The article's main settings for an image."""
    values = keywords(ARTICLE[image])
    del values["rescale"]
    return Case(image, **values)


def partition_checksum(labels: np.ndarray) -> str:
    """A digest that does not depend on how the phases are numbered."""
    _, first, phase = np.unique(labels, return_index=True, return_inverse=True)
    numbers = first.argsort().argsort().astype(np.uint8)  # by first appearance
    return hashlib.sha256(numbers[phase].tobytes()).hexdigest()
