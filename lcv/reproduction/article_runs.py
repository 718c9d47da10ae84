# SPDX-License-Identifier: BSD-3-Clause
"""Compute the article's runs, each only once."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from lcv.api import quietly
from lcv.form.presets import ARTICLE, sample_path
from lcv.reader import read_image
from lcv.reproduction.published import FD_SWEEPS, NOISE, TABLE_1, Case
from lcv.result import Segmentation

# By SpaceX, in the public domain: see inputs/README.md.
_ROCKET = Path(__file__).with_name("rocket.png")
#: What is drawn when one of the article's images cannot be had.
STAND_INS = {
    "vessel": sample_path("retina"),
    "manuscript": sample_path("page"),
    "map": sample_path("terrain"),
    "brain": sample_path("mri"),
    "microscopy1": sample_path("cells"),
    "microscopy2": sample_path("text"),
    "turtle": _ROCKET,  # on which the three colour spaces disagree
    "bird": sample_path("cat"),
    "chopper": _ROCKET,
    "church": sample_path("coffee"),
    "butterfly": sample_path("cat"),
}
_NOISE_SEED = 9999  # the authors'


class ArticleRuns:
    """Runs on the images at ``paths``, and on stand-ins for the others."""

    def __init__(self, paths: Mapping[str, Path]) -> None:
        self.paths = paths
        self._results: dict[Case, Segmentation] = {}

    def has(self, cases: Iterable[Case]) -> bool:
        """Whether all these runs are on the article's own images."""
        return all(case.image in self.paths for case in cases)

    def energies(self, case: Case) -> np.ndarray:
        """Equation (LCV) at each pass, for a run that a figure plots."""
        return np.asarray(self[case].history)

    def image(self, case: Case) -> np.ndarray:
        """The input of a run, with the article's noise if it is noisy."""
        path = self.paths.get(case.image) or STAND_INS[case.image]
        image = read_image(path)
        if not case.noisy:
            return image
        random = np.random.RandomState(_NOISE_SEED)
        noise = random.normal(0, NOISE[case.image], image.shape)
        return np.clip(image / 255 + noise, 0, 1)

    def options(self, case: Case) -> dict[str, Any]:
        """The keywords of ``segment`` for a run."""
        options = vars(case).copy()
        del options["image"], options["noisy"]
        if case.image in ARTICLE and not case.noisy:
            options["rescale"] = ARTICLE[case.image]["rescale"]
        if case.method == "fd":
            options |= {"max_iter": FD_SWEEPS, "tol": 0}
        return options

    def __getitem__(self, case: Case) -> Segmentation:
        if case not in self._results:
            plotted = case in TABLE_1 or case.method == "fd"
            self._results[case] = quietly(
                self.image(case), track_energy=plotted, **self.options(case)
            )
        return self._results[case]
