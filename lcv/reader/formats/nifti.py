# SPDX-License-Identifier: BSD-3-Clause
"""NIfTI-1 and NIfTI-2, plain or gzipped, through nibabel.

The file's axes (i, j, k) are the array's columns, rows and slices, as in ITK.
"""

import gzip
import math
from contextlib import suppress
from typing import Any, BinaryIO

import nibabel
import numpy as np
from numpy.lib.recfunctions import structured_to_unstructured

from lcv.core.calibration import Calibration
from lcv.core.messages import Message
from lcv.reader.formats import GZIP, Opened, check_dtype
from lcv.reader.geometry import affine as grids
from lcv.reader.image import Header, ImageFile
from lcv.reader.request import Part, Request

# By the codes of metre, millimetre and micron. No unit means millimetres.
_MILLIMETRES = {1: 1e3, 2: 1.0, 3: 1e-3}
# All that is kept of a header. Its text and extensions may name the patient.
_GEOMETRY_FIELDS = (
    *("qform_code", "quatern_b", "quatern_c", "quatern_d"),
    *("qoffset_x", "qoffset_y", "qoffset_z"),
    *("sform_code", "srow_x", "srow_y", "srow_z"),
)
_FORMS = "sform", "qform"  # Of the affine. The first that is set is used.
_SPACE = 3  # Three axes of space, then time, then channels.
_SPACE_UNIT_CODES = 8  # The unit of time is added in multiples of 8.
_FLOAT32_ROUNDING = 1e-4  # Relative, after a rotation.
_SCALING_ERROR = 0.01  # Whole numbers stored with a slope come back inexact.
_BLOCK_BYTES = 2**20


def open_image(file: BinaryIO, request: Request) -> Opened:
    """Open one volume or slice, to be scaled by the slope and intercept."""
    zipped = file.read(len(GZIP)) == GZIP
    file.seek(0)
    stream: Any = gzip.GzipFile(fileobj=file) if zipped else file
    second = stream.read(8).endswith(b"n+2\0")
    stream.seek(0)
    kind = nibabel.Nifti2Image if second else nibabel.Nifti1Image
    scan = kind.from_file_map(kind.make_file_map({"image": stream}), mmap=False)
    shape: tuple[int, ...] = (*scan.shape, 1, 1, 1)
    width, height, depth, frames, *channels = shape
    if 0 in scan.shape:
        request.check_size(scan.shape)
    part = request.choose_part(frames, depth)
    space = (depth, height, width) if part.z is None else (height, width)
    color = scan.get_data_dtype().names is not None

    def read() -> ImageFile:
        pixels = _read_samples(scan, part).reshape(*space, -1)
        # gzip verifies its checksum only at the end of the stream.
        while zipped and stream.read(_BLOCK_BYTES):
            pass
        if request.stored and pixels.dtype.kind == "f":
            whole = np.rint(pixels)
            if np.allclose(pixels, whole, rtol=0, atol=_SCALING_ERROR):
                pixels = whole
        calibration = _calibration(scan, len(space))
        geometry, notes = _geometry(scan, part.z or 0), _form_notes(scan)
        if geometry.affine is not None and part.z is None:
            notes += grids.tilt_notes(geometry.affine)
        return ImageFile(
            pixels,
            rgb=color,
            alpha=color and pixels.shape[-1] == 4,
            calibration=calibration,
            geometry=geometry,
            notes=notes,
        )

    return Header(space, 3 if color else math.prod(channels), part), read


def _read_samples(image: Any, part: Part) -> np.ndarray:
    """The values, as (slices, rows, columns, channels)."""
    stored = image.get_data_dtype()
    if stored.names is None:
        check_dtype(stored)
    z = slice(None) if part.z is None else slice(part.z, part.z + 1)
    frame = slice(part.frame, part.frame + 1)
    index = (slice(None), slice(None), z, frame)[: len(image.shape)]
    values = np.asarray(image.dataobj[index])
    space = values.shape
    if stored.names is not None:
        values = structured_to_unstructured(values)
    if values.dtype.kind == "f" and stored.itemsize <= 2:
        values = values.astype(np.float32)  # Ample for 16 scaled bits.
    values = values.reshape(*(*space, 1, 1)[:_SPACE], -1)
    return values.transpose(2, 1, 0, 3)


def _millimetres(header: Any) -> float:
    """The length of the file's unit."""
    return _MILLIMETRES.get(int(header["xyzt_units"]) % _SPACE_UNIT_CODES, 1.0)


def _calibration(image: Any, ndim: int) -> Calibration | None:
    header = image.header
    steps = np.abs(header["pixdim"][1 : _SPACE + 1])
    lengths = grids.steps_of(image.affine[:3, :3])
    # Where the two disagree, viewers follow the affine.
    agree = np.isclose(steps, lengths, rtol=_FLOAT32_ROUNDING)
    steps = np.where(agree, steps, lengths)[:ndim] * _millimetres(header)
    if not all(0 < step < math.inf for step in steps):
        return None
    # Seven digits are all that the header's float32 holds.
    spacing = tuple(float(f"{x:.7g}") for x in steps[::-1])
    field = next((x for x in _FORMS if header[f"{x}_code"]), "pixdim")
    return Calibration(spacing, "mm", source=f"the NIfTI header's {field}")


def _form_notes(image: Any) -> tuple[Message, ...]:
    """The note on a header that puts its voxels in two places."""
    header = image.header
    if not all(header[f"{form}_code"] for form in _FORMS):
        return ()
    with suppress(ValueError):  # Its quaternion may be no rotation.
        if grids.coincide(header.get_sform(), header.get_qform(), image.shape):
            return ()
    size = _calibration(image, _SPACE)
    cause = f"its qform and sform disagree; voxels are taken as {size}"
    cure = "correct the one that is wrong, since other programs may use either"
    return (Message("two-affines", cause, cure),)


def _geometry(image: Any, first_slice: int) -> grids.Geometry:
    source = image.header
    header = type(source)()
    for name in _GEOMETRY_FIELDS:
        header[name] = source[name]
    header["pixdim"][: _SPACE + 1] = source["pixdim"][: _SPACE + 1]
    header["xyzt_units"] = source["xyzt_units"] % _SPACE_UNIT_CODES
    header.set_data_shape(image.shape[:_SPACE])
    if first_slice and (code := int(source["sform_code"])):
        header.set_sform(grids.shifted(source.get_sform(), first_slice), code)
    if first_slice and source["qform_code"]:
        origin = grids.shifted(source.get_qform(), first_slice)[:3, 3]
        header["qoffset_x"], header["qoffset_y"], header["qoffset_z"] = origin

    affine = grids.shifted(image.affine, first_slice)
    affine[:3] *= _millimetres(source)
    placed = source["sform_code"] or source["qform_code"]
    sound = np.isfinite(affine).all() and np.linalg.det(affine) != 0
    return grids.Geometry(affine if placed and sound else None, header)
