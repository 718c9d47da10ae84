# SPDX-License-Identifier: BSD-3-Clause
"""Where DICOM slices lie, and the volume that they make."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lcv.core.calibration import Calibration
from lcv.core.messages import Clause, Message
from lcv.errors import InputError
from lcv.reader.geometry.affine import LPS_TO_RAS, Geometry, tilt_notes

Numbers = tuple[float, ...]
CONVERT = "convert the series to NIfTI with dcm2niix"
_ROUNDING = 1e-3  # Of a cosine, or of a length in millimetres.
# As a fraction of a step. Rounding to 0.1 mm gives less, a lost slice more.
_UNEVEN = 0.2


@dataclass(frozen=True)
class Slice:
    """The tags that place a slice. A field is None if the file lacks it."""

    series: str | None = field(repr=False)
    number: int | None
    position: Numbers | None  # Of the first pixel.
    orientation: Numbers | None  # Cosines along a row, then down a column.
    spacing: Numbers | None  # (Y, X)
    at_detector: bool  # The spacing is not the patient's.
    thickness: float | None

    def calibration(self, *depth: float) -> Calibration | None:
        """That of its pixels, or of voxels so deep."""
        if self.spacing is None:
            return None
        caveat = "it is the detector's, at which the patient is magnified"
        return Calibration(
            (*depth, *self.spacing),
            "mm",
            source="the DICOM tags",
            caveat=caveat if self.at_detector else "",
        )


@dataclass(frozen=True)
class Layout:
    """The order of some slices, and the grid that they then make."""

    order: list[int]
    calibration: Calibration | None = None
    geometry: Geometry | None = None
    notes: tuple[Message, ...] = ()


def not_a_volume(cause: Clause, *cures: Clause) -> InputError:
    """The error for slices that cannot be stacked."""
    return InputError(cause, *cures, code="not-a-volume")


def attribute(dataset: Any, frame: int, group: str, name: str) -> Any:
    """A value given for one frame, for all frames, or at the top level."""
    own = dataset.get("PerFrameFunctionalGroupsSequence") or []
    shared = dataset.get("SharedFunctionalGroupsSequence") or []
    for groups in (*own[frame : frame + 1], *shared):
        for item in groups.get(group) or []:
            if name in item:
                return item.get(name)
    return dataset.get(name)


def read_slice(dataset: Any, frame: int) -> Slice:
    """The place of one frame of a data set."""

    def numbers(group: str, name: str, count: int) -> Numbers | None:
        try:
            value = attribute(dataset, frame, group, name)
            found = tuple(map(float, np.atleast_1d(value)))
        except (TypeError, ValueError):
            return None
        sound = len(found) == count and all(map(math.isfinite, found))
        return found if sound else None

    measures = "PixelMeasuresSequence"
    spacing = numbers(measures, "PixelSpacing", 2)
    at_detector = spacing is None
    spacing = spacing or numbers(measures, "ImagerPixelSpacing", 2)
    thickness = numbers(measures, "SpacingBetweenSlices", 1)
    thickness = thickness or numbers(measures, "SliceThickness", 1)
    position = numbers("PlanePositionSequence", "ImagePositionPatient", 3)
    cosines = numbers("PlaneOrientationSequence", "ImageOrientationPatient", 6)
    if cosines and not np.cross(cosines[:3], cosines[3:]).any():
        cosines = None
    offsets = dataset.get("GridFrameOffsetVector")  # Of a dose's slices.
    if frame and offsets and position and cosines:
        distance = float(offsets[frame]) - float(offsets[0])
        position = tuple(position + distance * _normal(cosines))
    number = numbers("", "InstanceNumber", 1)
    return Slice(
        series=dataset.get("SeriesInstanceUID"),
        number=int(number[0]) if number else None,
        position=position,
        orientation=cosines,
        spacing=spacing if spacing and min(spacing) > 0 else None,
        at_detector=at_detector,
        thickness=abs(thickness[0]) if thickness else None,
    )


def single(one: Slice) -> Layout:
    """The grid of a single slice."""
    geometry = None
    if one.spacing and one.position and one.orientation:
        step = _normal(one.orientation) * (one.thickness or 1)
        geometry = Geometry(_affine(one, step))
    return Layout([0], one.calibration(), geometry)


def arrange(slices: list[Slice]) -> Layout:
    """Order slices along their normal; refuse any that are not one volume."""
    first = slices[0]
    if (count := len({one.series for one in slices})) > 1:
        raise not_a_volume(
            f"the slices belong to {count} different series",
            "put each series in a folder of its own",
        )
    for name in ("orientation", "spacing"):
        values = [getattr(one, name) or () for one in slices]
        if len({*map(len, values)}) > 1 or not np.allclose(
            values, values[0], rtol=0, atol=_ROUNDING
        ):
            raise not_a_volume(
                f"the slices differ in {name}",
                "keep those of one scan, without its localiser",
            )
    if not (first.orientation and all(one.position for one in slices)):
        return _by_number(slices)

    normal = _normal(first.orientation)
    positions = np.array([one.position for one in slices])
    order = np.argsort(positions @ normal, kind="stable").tolist()
    positions = positions[order]
    step = (positions[-1] - positions[0]) / (len(slices) - 1)
    _check_even(positions, step, normal)
    if first.spacing is None:
        return Layout(order)
    calibration = first.calibration(round(float(step @ normal), 6))
    affine = _affine(slices[order[0]], step)
    return Layout(order, calibration, Geometry(affine), tilt_notes(affine))


def _check_even(
    positions: np.ndarray, step: np.ndarray, normal: np.ndarray
) -> None:
    gaps = np.diff(positions @ normal)
    if gaps.min() < _ROUNDING:
        raise not_a_volume(
            "several slices lie at one position, as copies, echoes or time "
            "points do",
            "keep one slice for each position",
            CONVERT,
        )
    even = positions[0] + np.arange(len(positions))[:, None] * step
    drift = np.linalg.norm(positions - even, axis=1).max()
    if max(np.ptp(gaps) / 2, drift) > _UNEVEN * gaps.min():
        raise not_a_volume(
            f"the slices are unevenly placed, from {gaps.min():.3g} to "
            f"{gaps.max():.3g} mm apart, with the widest gap after slice "
            f"{gaps.argmax()}",
            "add the missing ones",
            "keep an even run",
        )


def _by_number(slices: list[Slice]) -> Layout:
    """Order slices that give no position, as secondary captures may."""
    numbers = [one.number for one in slices if one.number is not None]
    if len(numbers) < len(slices) or (np.diff(sorted(numbers)) != 1).any():
        raise not_a_volume(
            "the slices have neither positions nor consecutive instance "
            "numbers",
            "add the missing ones",
            "export the series again",
        )
    first, calibration = slices[0], slices[0].calibration()
    if first.thickness:
        calibration = first.calibration(first.thickness)
    elif calibration:
        calibration = calibration.with_depth()
    note = "the slices give no position, so their instance numbers order them"
    notes = (Message("slice-order", note),)
    return Layout(np.argsort(numbers).tolist(), calibration, notes=notes)


def _normal(cosines: Numbers) -> np.ndarray:
    normal = np.cross(cosines[:3], cosines[3:])
    return normal / np.linalg.norm(normal)


def _affine(first: Slice, step: np.ndarray) -> np.ndarray:
    assert first.spacing and first.orientation and first.position
    height, width = first.spacing
    affine = np.eye(4)
    affine[:3, 0] = np.multiply(first.orientation[:3], width)
    affine[:3, 1] = np.multiply(first.orientation[3:], height)
    affine[:3, 2] = step
    affine[:3, 3] = first.position
    return LPS_TO_RAS @ affine
