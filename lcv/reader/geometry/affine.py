# SPDX-License-Identifier: BSD-3-Clause
"""Where pixels lie in the patient or on a map, and masks on other grids."""

import math
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import scipy  # It loads scipy.ndimage, which is slow, on first use.

from lcv.core.messages import Message
from lcv.errors import InputError

# In voxels. Headers round positions, but a real shift is far larger.
_SAME_PLACE = 0.1
_NOTABLE_TILT = 1.0  # Degrees.
#: DICOM and ITK count to the patient's left and back, NIfTI the other way.
LPS_TO_RAS = np.diag([-1.0, -1.0, 1.0, 1.0])


@dataclass(frozen=True, eq=False)
class Geometry:
    """The place of each voxel.

    ``affine`` takes (column, row, slice, 1) to millimetres to the right,
    front and top of the patient. It is None for a NIfTI file that does not
    say. ``header`` is a NIfTI header that holds only the input's geometry.
    """

    affine: np.ndarray | None
    header: Any = field(default=None, repr=False)


@dataclass(frozen=True, eq=False)
class Georeference:
    """The place of each pixel on a map.

    ``affine`` takes (column, row, 0, 1) to the map. A GeoTIFF's ``tags``
    define that, and call the middle of the first pixel (centre, centre).
    """

    affine: np.ndarray
    epsg: int | None  # The code of the coordinates, if they have one.
    centre: float
    tags: list[Any]

    def from_pixels(self, xy: Any) -> np.ndarray:
        """Points (..., 2), counted from the picture's corner, on the map."""
        return np.subtract(xy, 0.5) @ self.affine[:2, :2].T + self.affine[:2, 3]

    def to_pixels(self, xy: np.ndarray) -> np.ndarray:
        """The inverse of `from_pixels`."""
        inverse = np.linalg.inv(self.affine[:2, :2])
        return (xy - self.affine[:2, 3]) @ inverse.T + 0.5


def shifted(affine: np.ndarray, slices: int) -> np.ndarray:
    """The affine of what remains when the first slices are left out."""
    moved = affine.copy()
    moved[:3, 3] += slices * affine[:3, 2]
    return moved


def directions(affine: np.ndarray | None) -> tuple[float, ...] | None:
    """The cosines of the axes; None for no affine, or a placeholder."""
    if affine is None or is_placeholder(affine):
        return None
    axes = affine[:3, :3]
    return tuple((axes / np.linalg.norm(axes, axis=0)).ravel().tolist())


def is_placeholder(affine: np.ndarray) -> bool:
    """With no affine at hand, scripts save nibabel's identity, or ITK's."""
    return any(np.array_equal(affine, x) for x in (np.eye(4), LPS_TO_RAS))


def steps_of(axes: np.ndarray) -> np.ndarray:
    """Each column's step, square to those before: they multiply to a volume."""
    steps = np.abs(np.diag(np.linalg.qr(axes).R))
    return np.array([float(f"{step:.12g}") for step in steps])


def coincide(one: np.ndarray, other: np.ndarray, sizes: Any) -> bool:
    """Whether two affines put the voxels of a grid in the same places."""
    reach = np.abs(one - other)[:3] @ (*(*sizes, 1, 1)[:3], 1)
    return bool(reach.max() <= _SAME_PLACE * steps_of(one[:3, :3]).min())


def tilt_notes(affine: np.ndarray) -> tuple[Message, ...]:
    """The note on slices that do not lie squarely above one another."""
    cosine = steps_of(affine[:3, :3])[2] / math.hypot(*affine[:3, 2])
    tilt = math.degrees(math.acos(min(cosine, 1)))
    cause = (
        f"the slices are tilted by {tilt:.0f} degrees, and are stacked as they "
        "are; only the sform of labels.nii.gz records the shear"
    )
    return (Message("slices-tilted", cause),) if tilt > _NOTABLE_TILT else ()


def onto_grid(
    values: np.ndarray,
    shape: tuple[int, ...],
    affine: np.ndarray,
    target: np.ndarray,
) -> tuple[np.ndarray, list[Message]]:
    """Lay a mask on the grid of an image, with notes on what that took.

    The mask's axes may be exchanged, reversed or cropped. Its voxels must
    coincide with the image's, for nothing is interpolated.
    """
    # From here on axes are (column, row, slice), as in the affines.
    source = np.atleast_3d(values.T)
    sizes = (*shape[::-1], 1)[:3]
    to_source = np.linalg.solve(affine, target)[:3]
    to_source[:, :3][:, np.equal(sizes, 1)] = 0  # One voxel has no direction.
    whole = np.rint(to_source).astype(int)
    error = np.abs(to_source - whole) @ (*np.subtract(sizes, 1), 1)
    strides = np.abs(whole[:, :3])
    one_to_one = (strides.sum(axis=0) == np.greater(sizes, 1)).all()
    if error.max() > _SAME_PLACE or not one_to_one:
        raise InputError(
            "its voxels do not coincide with the image's",
            "resample it to the image's grid, with nearest-neighbour "
            "interpolation",
            code="mask-mismatch",
        )

    lay = partial(
        scipy.ndimage.affine_transform,
        matrix=whole,
        output_shape=sizes,
        order=0,
    )
    inside = lay(np.ones(source.shape, bool))
    if not inside.any():
        cure = "check that it was drawn on this scan"
        cause = "it lies wholly outside the image"
        raise InputError(cause, cure, code="mask-mismatch")

    notes = []
    if not np.array_equal(whole[:, :3], np.diag(np.greater(sizes, 1))):
        notes.append("its axes are turned to match those of the image")
    if not inside.all():
        notes.append(
            f"by its position it covers {inside.mean():.1%} of the image, "
            "and the rest is taken as 0"
        )
    return lay(source).T.reshape(shape), [
        Message("mask-position", x) for x in notes
    ]
