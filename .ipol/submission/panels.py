# SPDX-License-Identifier: BSD-3-Clause
"""The demo's pictures. Each panel has exactly the input's size."""

from pathlib import Path

import numpy as np
from PIL import Image
from scipy.ndimage import maximum_filter

from lcv.core.energy import Terms
from lcv.core.features import difference, intensities
from lcv.core.input_image import InputImage, channels_last
from lcv.core.ordering import Phases
from lcv.core.parameters import Parameters
from lcv.rendering.palette import contour_color, veil_color
from lcv.rendering.plots import energy_plot

_WIDENED = 257  # IPOL's factor from 8 bits to 16
_VEIL = 0.85  # the veil's share of a pixel outside a phase


def draw_input(folder: Path, image: InputImage, p: Parameters) -> None:
    """The input, and g*f - f of its first channel with zero at mid-grey."""
    _save(folder / "original.png", _shown(image, channels_last(image.channels)))
    d = difference(intensities(image, p)[0], p, None)
    _save(folder / "difference.png", 128 + 127 * d / (np.abs(d).max() or 1))


def draw_phases(
    folder: Path, image: InputImage, phases: Phases, prefix: str = ""
) -> None:
    """The labels, each phase at its mean, the contours, and each phase."""
    labels, means = phases.labels, channels_last(phases.means.T)
    _save(folder / f"{prefix}labels.png", labels)
    _save(folder / f"{prefix}segmentation.png", _shown(image, means)[labels])
    shown = _shown(image, np.moveaxis(image.channels, 0, -1)) * np.ones(3)
    # A contour lies in the larger phase, so that thin strokes stay visible.
    rank = np.argsort(np.argsort(-phases.areas))[labels]
    line = (maximum_filter(rank, 3) > rank)[..., None]
    contours = np.where(line, contour_color(shown), shown)
    _save(folder / f"{prefix}contours.png", contours)
    veiled = (1 - _VEIL) * shown + _VEIL * np.array(veil_color(shown))
    for i in range(len(means)):
        phase = np.where((labels == i)[..., None], shown, veiled)
        _save(folder / f"{prefix}phase_{i + 1}.png", phase)


def draw_energy(folder: Path, energy: list[Terms]) -> None:
    """(LCV) and its terms at each pass, as a plot and as a table."""
    terms = {k: np.array([row[k] for row in energy]) for k in energy[0]}
    curves = {"total": np.sum(list(terms.values()), axis=0), **terms}
    _save(folder / "energy.png", energy_plot(curves))
    table = np.column_stack([range(len(energy)), *curves.values()])
    header = ",".join(["iteration", *curves])
    np.savetxt(folder / "energy.csv", table, "%.9g", ",", "\n", header, "", "")


def _shown(image: InputImage, values: np.ndarray) -> np.ndarray:
    """Values from 0 to 255. Only data deeper than 8 bits is stretched."""
    f = image.channels
    if f.dtype == np.uint8:
        return values
    if image.is_constant or not (f % _WIDENED).any():
        return values / _WIDENED
    return (values - f.min()) * (255 / (f.max() - f.min()))


def _save(path: Path, pixels: np.ndarray) -> None:
    Image.fromarray(np.rint(pixels).astype(np.uint8)).save(path)
