# SPDX-License-Identifier: BSD-3-Clause
"""The one result of every method."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np

from lcv.core.calibration import Calibration
from lcv.core.energy import model_energy
from lcv.core.features import difference, intensities
from lcv.core.input_image import InputImage, channels_last
from lcv.core.loop import Status
from lcv.core.ordering import Phases, frozen
from lcv.core.parameters import Parameters, pixel_sizes
from lcv.core.threads import one_blas_thread
from lcv.errors import InputError
from lcv.measuring import table
from lcv.measuring.objects import Objects, find_objects, surrounding_phase
from lcv.measuring.outlines import feature_collection
from lcv.methods import OPTIONS


@dataclass(frozen=True, eq=False, repr=False)
class Segmentation:
    """What :func:`lcv.segment` found. Its arrays are read-only.

    Attributes
    ----------
    iterations : int
        Passes computed. A converged run counts its last, idle pass.
    status : {"converged", "cycle", "max_iter"}
    history_terms : dict of str to (iterations + 1,) ndarray, or None
        With ``track_energy``: the terms of :attr:`history`.
    illumination : ndarray or None
        With method "auto": the fitted lighting, as a brightness in the
        image's units for each pixel; NaN where excluded.
    warnings : tuple of str
        The doubts that were also raised as ``SegmentationWarning``.
    calibration : Calibration or None
        The ``spacing`` of the pixels and its ``unit``, where known.
    """

    iterations: int
    status: Status
    history_terms: dict[str, np.ndarray] | None
    illumination: np.ndarray | None
    warnings: tuple[str, ...]
    _phases: Phases
    _picture: InputImage
    _parameters: Parameters
    _binary: bool
    calibration: Calibration | None = None

    @property
    def labels(self) -> np.ndarray:
        """int8 phases, from darkest (0) to brightest; -1 where excluded."""
        return self._phases.labels

    @property
    def areas(self) -> np.ndarray:
        """Pixels in each phase, (phases,). Empty phases come last."""
        return self._phases.areas

    @property
    def means(self) -> np.ndarray:
        """Mean of each phase in the image's units: (phases,) or (phases, C).

        An empty phase repeats the mean of the brightest one.
        """
        return channels_last(self._phases.means.T)

    @property
    def parameters(self) -> dict[str, Any]:
        """The values really used, as keywords of :func:`lcv.segment`."""
        return dict.fromkeys(OPTIONS) | asdict(self._parameters)

    @property
    def image(self) -> np.ndarray:
        """The input as it was read: channels last, alpha composited."""
        return channels_last(self._picture.channels)

    @property
    def history(self) -> np.ndarray | None:
        """With ``track_energy``: what the method descends, from the start."""
        if self.history_terms is None:
            return None
        return np.sum(list(self.history_terms.values()), axis=0)

    @property
    def energy(self) -> float:
        """Equation (LCV) of the result."""
        return sum(self.energy_terms.values())

    @cached_property
    @one_blas_thread()
    def energy_terms(self) -> dict[str, float]:
        """The "fidelity", "local" and "perimeter" terms of :attr:`energy`."""
        return self._energy_of(intensities(self._picture, self._parameters))

    def _energy_of(self, f: np.ndarray) -> dict[str, float]:
        labels, binary, mask = self.labels, self._binary, self._picture.mask
        if binary:
            labels = self._phases.codes.astype(np.int8)[labels]
        return model_energy(f, mask, self._parameters, labels, binary)

    @cached_property
    @one_blas_thread()
    def difference(self) -> np.ndarray:
        """g*f - f of the rescaled channels, shaped like :attr:`image`."""
        picture, p = self._picture, self._parameters
        f = intensities(picture, p)
        for x in f:
            x[...] = difference(x, p, picture.mask)
        return frozen(channels_last(f))

    @cached_property
    def piecewise_constant(self) -> np.ndarray:
        """Each pixel replaced by its phase's mean; NaN where excluded."""
        picture = self.means[self.labels]
        picture[self.labels < 0] = np.nan
        return frozen(picture)

    def mask(self, phase: int) -> np.ndarray:
        """A new boolean array, True on one phase; 0 is the darkest."""
        return self.labels == self._checked("phase", phase)

    @cached_property
    def ground(self) -> int:
        """The phase that the objects lie on.

        Of two phases, it is the other one than ``objects`` names. Otherwise
        it is the phase that holds most of the rim of the segmented pixels.
        """
        objects = getattr(self._parameters, "objects", None)
        if objects and len(self.areas) == 2 and self.areas.all():
            return 1 if objects == "dark" else 0
        return surrounding_phase(self.labels)

    def count_objects(self, ground: int | None = None) -> list[int]:
        """The number of connected pieces of each phase; 0 for the ground."""
        counts = [0] * len(self.areas)
        for objects in self._objects(ground):
            counts[objects.phase] = objects.total
        return counts

    def measure(
        self,
        ground: int | None = None,
        *,
        spacing: Sequence[float] | None = None,
        unit: str | None = None,
    ) -> dict[str, np.ndarray]:
        """Measure each connected piece of each phase but the ground.

        Parameters
        ----------
        ground : int, optional
            The phase to leave out, if it is not :attr:`ground`.
        spacing, unit : sequence of float, and str; optional
            The size of a pixel, if it is not :attr:`calibration`.

        Returns
        -------
        dict of str to ndarray
            The columns of ``objects.csv``, as ``pandas.DataFrame`` takes them.
        """
        calibration = self.calibration
        if sizes := pixel_sizes(spacing, self.labels.ndim):
            calibration = Calibration(sizes, unit)
        elif unit is not None:
            raise InputError("unit names the unit of spacing; give both")
        found = self._objects(ground)
        return table.measure(found, self._picture.channels, calibration)

    def outlines(self, ground: int | None = None) -> dict[str, Any]:
        """The objects of :meth:`measure` as GeoJSON, in pixels, with holes."""
        if self.labels.ndim != 2:
            raise InputError("a volume has no outlines; segment one slice")
        return feature_collection(self._objects(ground))

    def _objects(self, ground: int | None) -> Iterator[Objects]:
        ground = self.ground if ground is None else ground
        ground = self._checked("ground", ground)
        return find_objects(self.labels, len(self.areas), ground)

    def _checked(self, name: str, phase: Any) -> int:
        last = len(self.areas) - 1
        if not (isinstance(phase, Integral) and 0 <= int(phase) <= last):
            raise InputError(
                f"{name} must be a label from 0 (the darkest) to {last}, "
                f"not {phase!r}"
            )
        return int(phase)

    def __repr__(self) -> str:
        p = self._parameters
        return (
            f"Segmentation(method={p.method!r}, shape={self.labels.shape}, "
            f"phases={p.phases}, status={self.status!r}, "
            f"iterations={self.iterations}, areas={self.areas.tolist()})"
        )


@one_blas_thread()
def difference_and_energy(result: Segmentation) -> np.ndarray:
    """``result.difference``, which the result does not keep, being large.

    It keeps ``energy_terms``, which come almost free with the difference.
    """
    if not result._parameters.beta:
        return replace(result).difference
    f = intensities(result._picture, result._parameters)
    vars(result)["energy_terms"] = result._energy_of(f)
    return channels_last(f)
