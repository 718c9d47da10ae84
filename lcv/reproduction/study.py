# SPDX-License-Identifier: BSD-3-Clause
"""Compute the article's runs, each only once."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from lcv.api import quietly
from lcv.ipol.presets import ARTICLE, sample_path
from lcv.reader import read_image
from lcv.reproduction.published import NOISE, TABLE_1, Case
from lcv.result import Segmentation

#: The sample that is drawn when one of the article's images cannot be had.
STAND_INS = {
    "vessel": "retina",
    "manuscript": "page",
    "map": "terrain",
    "brain": "mri",
    "microscopy1": "cells",
    "microscopy2": "text",
    "turtle": "coffee",
    "bird": "cat",
    "chopper": "coffee",
    "church": "coffee",
    "butterfly": "cat",
}
# The article gives no settings for finite differences. Of the steps 0.1, 0.5,
# 2, 10, 50 and 500, this one lowers their energy in the fewest sweeps.
FD_STEP, FD_SWEEPS = 10, 60


def finite_differences(case: Case) -> Case:
    """The same model, solved by finite differences."""
    return case.but(method="fd", dt=FD_STEP)


class Study:
    """Runs on the images at ``paths``, and on stand-ins for the others."""

    def __init__(self, paths: Mapping[str, Path]) -> None:
        self.paths = paths
        self._results: dict[Case, Segmentation] = {}

    def image(self, case: Case) -> np.ndarray:
        """The input of a run, with the article's noise if it is noisy."""
        path = self.paths.get(case.image) or sample_path(STAND_INS[case.image])
        image = read_image(path)
        if not case.noisy:
            return image
        noise = np.random.RandomState(9999).normal(
            0, NOISE[case.image], image.shape
        )
        return np.clip(image / 255 + noise, 0, 1)

    def options(self, case: Case) -> dict[str, Any]:
        """The keywords of ``segment`` for a run."""
        options = {
            k: v for k, v in vars(case).items() if k not in ("image", "noisy")
        }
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
