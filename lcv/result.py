# SPDX-License-Identifier: BSD-3-Clause
"""The one result of every method.

Measuring, drawing and saving are imported on use, since a copy may leave
them out.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import scipy  # it loads scipy.ndimage, which is slow, on first use

from lcv.core.calibration import Calibration, from_spacing
from lcv.core.energy import model_energy
from lcv.core.features import difference, intensities
from lcv.core.input_image import InputImage, channels_last
from lcv.core.loop import Status
from lcv.core.messages import Message, option
from lcv.core.method import ARTICLE_DEFAULTS
from lcv.core.ordering import frozen
from lcv.core.parameters import Parameters, bad_value
from lcv.core.threads import one_blas_thread
from lcv.errors import InputError
from lcv.methods import OPTIONS

if TYPE_CHECKING:
    from lcv.measuring.objects import Objects

_MARGIN = 0.05  # of each side of an image; a scan's dark border is much thinner
_SPECKS = 0.1  # the share of the ground that may be noise inside an object


@dataclass(frozen=True, eq=False, repr=False)
class Segmentation:
    """What :func:`lcv.segment` found. Its arrays are read-only.

    Attributes
    ----------
    labels : ([Z,] H, W) int8 ndarray
        The phases, from the darkest (0); -1 where excluded.
    areas : (phases,) ndarray
        The pixels in each phase. Empty phases come last.
    means : (phases,) or (phases, C) ndarray
        In the image's units. An empty phase repeats the brightest one's.
    iterations : int
        Passes computed. A converged run counts its last, idle pass.
    status : {"converged", "cycle", "max_iter"}
    history_terms : dict of str to (iterations + 1,) ndarray, or None
        With ``track_energy``: the terms of :attr:`history`.
    illumination : ndarray or None
        With method "auto": the fitted lighting, as a brightness in the
        image's units for each pixel; NaN where excluded.
    warnings : tuple of str
        Each has a ``code``, and was also raised as ``SegmentationWarning``.
    calibration : Calibration or None
        The ``spacing`` of the pixels and its ``unit``, where known.
    guide : Guide or None
        With method "guided": what was learned, to apply to other images.
    uncertainty : ([Z,] H, W) float32 ndarray or None
        With method "guided": from 0 to 1, highest where the next stroke
        would help most. It is 0 on the strokes and where excluded.
    selection : dict
        The keywords that :meth:`select_objects` was given.

    Examples
    --------
    >>> import lcv
    >>> result = lcv.segment([[0, 0, 9, 9]])
    >>> result.labels, result.areas, result.means
    (array([[0, 0, 1, 1]], dtype=int8), array([2, 2]), array([0., 9.]))
    """

    labels: np.ndarray
    areas: np.ndarray
    means: np.ndarray
    iterations: int
    status: Status
    history_terms: dict[str, np.ndarray] | None
    illumination: np.ndarray | None
    warnings: tuple[Message, ...]
    _picture: InputImage
    _parameters: Parameters
    #: For each phase, the number whose bits are the article's fields, if any.
    _codes: np.ndarray | None
    calibration: Calibration | None = None
    guide: Any = None
    uncertainty: np.ndarray | None = None
    selection: dict[str, Any] = field(default_factory=dict)

    @property
    def _model(self) -> Parameters:
        """The parameters, with the article's weights if a method has none."""
        p = self._parameters
        return p if self.guide is None else replace(p, **ARTICLE_DEFAULTS)

    @property
    def parameters(self) -> dict[str, Any]:
        """The values really used, as keywords of :func:`lcv.segment`.

        Examples
        --------
        >>> import lcv
        >>> lcv.segment([[0, 0, 9, 9]]).parameters["beta"]
        500.0
        """
        return dict.fromkeys(OPTIONS) | asdict(self._parameters)

    @property
    def image(self) -> np.ndarray:
        """([Z,] H, W[, C]) input as it was read, with alpha composited.

        Examples
        --------
        >>> import lcv
        >>> lcv.segment([[0, 0, 9, 9]]).image.tolist()
        [[0, 0, 9, 9]]
        """
        return channels_last(self._picture.channels)

    @property
    def history(self) -> np.ndarray | None:
        """(iterations + 1,) energy that the method descends, if tracked.

        Examples
        --------
        >>> import lcv
        >>> lcv.segment([[0, 0, 9, 9]], track_energy=True).history.round()
        array([403., 292.,   4.,   4.])
        """
        if self.history_terms is None:
            return None
        return np.sum(list(self.history_terms.values()), axis=0)

    @property
    def energy(self) -> float:
        """The article's equation (LCV) at the result.

        Examples
        --------
        >>> import lcv
        >>> round(lcv.segment([[0, 0, 9, 9]]).energy, 1)
        4.3
        """
        return sum(self.energy_terms.values())

    @cached_property
    @one_blas_thread()
    def energy_terms(self) -> dict[str, float]:
        """The "fidelity", "local" and "perimeter" terms of :attr:`energy`.

        Examples
        --------
        >>> import lcv
        >>> lcv.segment([[0, 0, 9, 9]]).energy_terms["perimeter"]
        1.0
        """
        f = intensities(self._picture, self._parameters)
        labels, binary = self.labels, self._codes is not None
        if self._codes is not None:
            labels = self._codes.astype(np.int8)[labels]
        return model_energy(f, self._picture.mask, self._model, labels, binary)

    @cached_property
    @one_blas_thread()
    def difference(self) -> np.ndarray:
        """g*f - f of the rescaled channels, shaped like :attr:`image`.

        Examples
        --------
        >>> import lcv
        >>> lcv.segment([[0, 0, 9, 9]]).difference.round(2)
        array([[ 0.38,  0.46, -0.46, -0.38]])
        """
        picture, p = self._picture, self._model
        f = intensities(picture, p)
        for x in f:
            x[...] = difference(x, p, picture.mask)
        return frozen(channels_last(f))

    @cached_property
    def piecewise_constant(self) -> np.ndarray:
        """:attr:`image` with each phase at its mean; NaN where excluded.

        Examples
        --------
        >>> import lcv
        >>> lcv.segment([[0, 1, 9, 9]]).piecewise_constant
        array([[0.5, 0.5, 9. , 9. ]])
        """
        picture = self.means[self.labels]
        picture[self.labels < 0] = np.nan
        return frozen(picture)

    def mask(self, phase: int) -> np.ndarray:
        """A new ([Z,] H, W) boolean array, True on one phase.

        Parameters
        ----------
        phase : int
            From 0, the darkest. ``InputError`` if there is no such phase.

        Examples
        --------
        >>> import lcv
        >>> lcv.segment([[0, 0, 9, 9]]).mask(1)
        array([[False, False,  True,  True]])
        """
        return self.labels == self._checked("phase", phase)

    @cached_property
    def ground(self) -> int:
        """The phase that the objects lie on.

        With method "guided" it is 0. Of two phases, it is the other one than
        ``objects`` names. Otherwise it is the phase that holds most of the
        rim of the segmented pixels, unless that is a thin border round a page.

        Examples
        --------
        >>> import lcv
        >>> lcv.segment([[0, 0, 9, 9]]).ground
        0
        """
        if self.guide is not None or "ground" in self.selection:
            return self._checked("ground", self.selection.get("ground", 0))
        objects = getattr(self._parameters, "objects", None)
        if objects and len(self.areas) == 2 and self.areas.all():
            return 1 if objects == "dark" else 0
        return _surrounding(self.labels, self.areas)

    def select_objects(
        self,
        ground: int | None = None,
        *,
        split: bool | None = None,
        min_size: float | str | None = None,
        max_size: float | str | None = None,
        drop_border: bool | None = None,
    ) -> "Segmentation":
        """The same phases, with other objects to count, measure and outline.

        The keywords add to those of an earlier call, or replace them.

        Parameters
        ----------
        ground : int, optional
            The phase to leave out, if it is not :attr:`ground`.
        split : bool, optional
            First part touching objects at their waists. Needs scikit-image.
        min_size, max_size : float or str, optional
            The limits of what is kept: pixels, or text such as "20 um^2".
        drop_border : bool, optional
            Leave out the objects that touch the frame.

        Raises
        ------
        InputError
            For a bad value, or a unit where the pixels have none.

        Examples
        --------
        >>> import lcv
        >>> result = lcv.segment([[0, 0, 9, 9]]).select_objects(min_size=3)
        >>> result.count_objects(), result.objects.removed
        ([0, 0], {'min_size': 1})
        """
        values = {"ground": ground, "min_size": min_size, "max_size": max_size}
        switches = {"split": split, "drop_border": drop_border}
        rules = self.selection.copy()
        rules |= {k: v for k, v in values.items() if v is not None}
        rules |= {k: bool(on) for k, on in switches.items() if on is not None}
        kept = {k: v for k, v in rules.items() if v is not False}
        result = replace(self, selection=kept)
        _ = result.objects  # A bad rule is refused here, not later.
        return result

    @cached_property
    def objects(self) -> "Objects":
        """The objects, numbered from 1 as in :meth:`measure`.

        Its ``labels`` are a ([Z,] H, W) int32 image of those numbers, and
        ``removed`` says how many objects each rule of selection removed.

        Examples
        --------
        >>> import lcv
        >>> lcv.segment([[0, 0, 9, 9]]).objects.labels
        array([[0, 0, 1, 1]], dtype=int32)
        """
        from lcv.measuring.objects import select

        found, shape = self._components(), self.labels.shape
        return select(found, self.selection, self.calibration, shape)

    def count_objects(self, ground: int | None = None) -> list[int]:
        """For each phase, its number of objects; 0 if ground.

        Parameters
        ----------
        ground : int, optional
            As for :meth:`measure`, and so are the errors.

        Examples
        --------
        >>> import lcv
        >>> lcv.segment([[0, 0, 9, 9]]).count_objects()
        [0, 1]
        """
        on, phases = self._on(ground), range(len(self.areas))
        if self.selection:
            return np.bincount(on.objects.phases, None, len(phases)).tolist()
        totals = {phase: total for phase, _, total in on._components()}
        return [totals.get(phase, 0) for phase in phases]

    def measure(
        self,
        ground: int | None = None,
        *,
        spacing: Sequence[float] | str | None = None,
        unit: str | None = None,
        image: Any = None,
    ) -> dict[str, np.ndarray]:
        """Measure each object: a connected piece of a phase but the ground.

        Parameters
        ----------
        ground : int, optional
            The phase to leave out, if it is not :attr:`ground`.
        spacing, unit : sequence of float, and str; optional
            The size of a pixel along each axis, if not :attr:`calibration`.
            Text such as "0.5um" gives both.
        image : ([Z,] H, W[, C]) array, optional
            Channels to measure as "mean_0" ..., if not those segmented.

        Returns
        -------
        dict of str to (objects,) ndarray
            The columns of ``objects.csv``, as ``pandas.DataFrame`` takes them.

        Raises
        ------
        InputError
            For a bad value, or a ``unit`` without a ``spacing``.

        Examples
        --------
        >>> import lcv
        >>> lcv.segment([[0, 0, 9, 9]]).measure()["area"]
        array([2])
        """
        from lcv.measuring.table import measure

        calibration = self.calibration
        if given := from_spacing(spacing, self.labels.ndim):
            calibration = replace(given, unit=given.unit or unit)
        elif unit is not None:
            cause = option("unit"), " names the unit of ", option("spacing")
            raise InputError(cause, "give both", code="unit-without-spacing")
        labels, phases, _ = self._on(ground).objects
        return measure(
            labels, phases, self._picture.channels, image, calibration
        )

    def outlines(self, ground: int | None = None) -> dict[str, Any]:
        """The objects of :meth:`measure` as GeoJSON, in pixels, with holes.

        Parameters
        ----------
        ground : int, optional
            As for :meth:`measure`.

        Raises
        ------
        InputError
            For no such phase, or a volume.

        Examples
        --------
        >>> import lcv
        >>> [feature] = lcv.segment([[0, 0, 9, 9]]).outlines()["features"]
        >>> feature["geometry"]["coordinates"]
        [[[4, 0], [4, 1], [2, 1], [2, 0], [4, 0]]]
        """
        from lcv.measuring.outlines import feature_collection

        if self.labels.ndim != 2:
            cause, cure = "a volume has no outlines", "segment one slice"
            raise InputError(cause, cure, code="volume-outlines")
        labels, phases, _ = self._on(ground).objects
        return feature_collection(labels, phases)

    def overlay(self) -> np.ndarray:
        """The phases in colour over the image, as (H, W, 3) uint8.

        A volume is shown by its three middle slices.

        Examples
        --------
        >>> import lcv
        >>> lcv.segment([[0, 0, 9, 9]]).overlay().shape
        (1, 4, 3)
        """
        from lcv.rendering.panels import Panels

        return Panels(self).overlay()

    def plot(self, ax: Any = None) -> Any:
        """Draw the image with its numbered objects, and return the axes.

        A volume is shown by the contours on its three middle slices.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw, if not in a new figure.

        Examples
        --------
        >>> import lcv
        >>> lcv.segment([[0, 0, 9, 9]]).plot().get_title()
        'Objects: 1'
        """
        from lcv.rendering.notebook import plot

        return plot(self, ax)

    def save(self, folder: str | Path) -> None:
        """Write the files that the command writes with ``--measure``.

        Parameters
        ----------
        folder : str or Path
            Earlier results in it are replaced. ``InputError`` if it cannot be
            written, or if another file is in the way.

        Examples
        --------
        >>> import lcv, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     lcv.segment([[0, 0, 9, 9]]).save(folder)
        """
        from lcv.runs.job import save

        save(self, folder)

    def _repr_html_(self) -> str:
        from lcv.rendering.notebook import html

        return html(self)

    def _on(self, ground: int | None) -> "Segmentation":
        """The same result, on another ground."""
        if ground is None:
            return self
        return replace(self, selection=self.selection | {"ground": ground})

    def _components(self) -> Iterator[tuple]:
        """Each phase but the ground, its numbered components, their count."""
        by_corners = np.ones((3,) * self.labels.ndim, bool)
        for phase in range(len(self.areas)):
            if phase != self.ground:
                yield phase, *scipy.ndimage.label(self.mask(phase), by_corners)

    def _checked(self, name: str, phase: Any) -> int:
        last = len(self.areas) - 1
        if not (isinstance(phase, Integral) and 0 <= int(phase) <= last):
            wanted = f"a label from 0 (the darkest) to {last}"
            raise bad_value(name, wanted, phase)
        return int(phase)

    def __repr__(self) -> str:
        p = self._parameters
        return (
            f"Segmentation(method={p.method!r}, shape={self.labels.shape}, "
            f"phases={p.phases}, status={self.status!r}, "
            f"iterations={self.iterations}, areas={self.areas.tolist()})"
        )


def _surrounding(labels: np.ndarray, areas: np.ndarray) -> int:
    """The phase on the rim, or the page inside a border of that phase.

    A border fills little of the margin. So does the ground round a very large
    object, but only a border shares its phase with marks further in: the ink.
    """
    labels = np.atleast_1d(labels.squeeze())  # one slice is no rim
    used, ndimage = labels >= 0, scipy.ndimage
    rim = np.bincount(labels[used & ~ndimage.binary_erosion(used)]).argmax()
    window = [1 + 2 * math.ceil(_MARGIN * n) for n in labels.shape]
    inner = ndimage.minimum_filter(used, window, mode="constant")
    page = np.bincount(labels[used & ~inner]).argmax()
    inked = np.count_nonzero(labels[inner] == rim) > _SPECKS * areas[rim]
    return int(page if inked and areas[page] > areas[rim] else rim)
