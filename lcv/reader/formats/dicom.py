# SPDX-License-Identifier: BSD-3-Clause
"""DICOM pictures through pydicom, of which only pixels and geometry are kept.

No message quotes a file's text, dates or identifiers.
"""

from typing import Any, BinaryIO

import numpy as np
import pydicom
from pydicom.pixels import apply_color_lut, apply_modality_lut, get_decoder
from pydicom.uid import UID, ExplicitVRLittleEndian, ImplicitVRLittleEndian

from lcv.errors import InputError
from lcv.reader.geometry.slices import (
    Plane,
    arrange,
    attribute,
    lone,
    read_plane,
)
from lcv.reader.raster import DamagedError, Raster
from lcv.reader.request import Request

_PIXEL_DATA = ("PixelData", "FloatPixelData", "DoubleFloatPixelData")
_PLUGINS = "pip install python-gdcm (or pylibjpeg[all])"


def decode(file: BinaryIO, request: Request) -> Raster:
    """Read a picture, or the frames of one file as a volume or a series."""
    dataset = pydicom.dcmread(file, force=True)
    if not any(name in dataset for name in _PIXEL_DATA):
        if _is_document(dataset):
            raise InputError(
                "it is a DICOM file with no picture, such as an index or "
                "report; name a slice, or their folder with --stack"
            )
        raise DamagedError("the pixel data is missing")
    _check_syntax(dataset)
    plane = (int(dataset.Rows), int(dataset.Columns))
    request.check_size(plane)
    count = int(dataset.get("NumberOfFrames") or 1)
    request.check_values(count)
    if count > file.tell():  # No frame is smaller than a byte.
        raise DamagedError("it holds fewer frames than it declares")

    planes = [read_plane(dataset, frame) for frame in range(count)]
    notes = []
    try:
        layout = arrange(planes) if _are_slices(planes) else None
    except InputError as error:
        layout = None
        notes.append(f"its frames are not taken as a volume, since {error}")
    if layout is None:
        part = request.choose_part(frames=count)
        frames = [part.frame]
    else:
        part = request.choose_part(depth=count)
        frames = layout.order if part.z is None else [layout.order[part.z]]
    if layout is None or part.z is not None:
        layout = lone(planes[frames[0]])
    else:
        request.check_size((count, *plane))

    read = [_read_frame(dataset, frame, request.stored) for frame in frames]
    samples = np.stack([values for values, _ in read])
    missing = np.stack([padding for _, padding in read])
    if part.z is not None:
        samples, missing = samples[0], missing[0]
    if dataset.get("BurnedInAnnotation") == "YES":
        notes.append(
            "it declares text drawn into its pixels, which the pictures of "
            "the result will show; check them before you share them"
        )
    return Raster(
        samples,
        rgb=samples.shape[-1] == 3,
        missing=missing,
        reordered=dataset.PhotometricInterpretation == "MONOCHROME1",
        calibration=layout.calibration,
        geometry=layout.geometry,
        part=part,
        notes=notes + layout.notes,
    )


def is_document(file: BinaryIO) -> bool:
    """Whether a file is an index, a report or the like, with no picture."""
    return _is_document(_read_header(file))


def describe_slice(file: BinaryIO) -> Plane:
    """Where the first picture of a file lies, without reading its pixels."""
    return read_plane(_read_header(file), 0)


def _read_header(file: BinaryIO) -> Any:
    return pydicom.dcmread(file, force=True, stop_before_pixels=True)


def _is_document(dataset: Any) -> bool:
    # A picture cut short has no size either, but its class gives it away.
    kind = dataset.file_meta.get("MediaStorageSOPClassUID")
    kind = UID(kind or dataset.get("SOPClassUID", ""))
    known = bool(kind) and "Image" not in kind.name
    return known and "Rows" not in dataset


def _are_slices(planes: list[Plane]) -> bool:
    """Whether the frames of a file lie in several places, unlike a film's."""
    return len({plane.position for plane in planes}) > 1


def _check_syntax(dataset: Any) -> None:
    """Refuse a compression that no installed decoder reads."""
    if "TransferSyntaxUID" not in dataset.file_meta:  # A bare data set.
        implicit, _ = dataset.original_encoding
        dataset.file_meta.TransferSyntaxUID = (
            ImplicitVRLittleEndian if implicit else ExplicitVRLittleEndian
        )
    syntax = dataset.file_meta.TransferSyntaxUID
    try:
        decoder = get_decoder(syntax)
    except NotImplementedError:
        raise InputError(
            "its DICOM transfer syntax is not read; export it uncompressed"
        ) from None
    if not decoder.is_available:
        raise InputError(
            f"its compression ({syntax.name}) needs a decoder: {_PLUGINS}, "
            "or export it uncompressed"
        )


def _read_frame(
    dataset: Any, frame: int, stored: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The (H, W, C) values of a frame, and its (H, W, 1) padding."""
    try:
        values = pydicom.pixels.pixel_array(dataset, index=frame)
    except RuntimeError:  # Each of pydicom's decoders has failed.
        raise InputError(
            "its compressed pixels are damaged, or need another decoder: "
            f"{_PLUGINS}, or export it uncompressed"
        ) from None
    values = np.atleast_3d(values)
    padding = _padding(dataset, values[..., :1])
    model = dataset.PhotometricInterpretation
    if stored or values.shape[-1] > 1:
        return values, padding
    if model == "PALETTE COLOR":
        return apply_color_lut(values[..., 0], dataset)[..., :3], padding
    if model == "MONOCHROME1":
        values = _inverted(values, dataset)
    return _rescaled(values, dataset, frame), padding


def _padding(dataset: Any, values: np.ndarray) -> np.ndarray:
    """The pixels that only fill the picture out to a rectangle."""
    marker = dataset.get("PixelPaddingValue")
    if not isinstance(marker, int) or values.dtype.kind == "f":
        return np.zeros(values.shape, bool)
    limit = dataset.get("PixelPaddingRangeLimit")
    ends = [marker, limit if isinstance(limit, int) else marker]
    # Scanners mix up the signed and unsigned types of these two tags.
    low, high = np.sort(np.array(ends).astype(values.dtype))
    return (values >= low) & (values <= high)


def _inverted(values: np.ndarray, dataset: Any) -> np.ndarray:
    """Exchange the two ends of the stored range, as ITK does."""
    if values.dtype.kind == "f":
        return -values
    if values.dtype.kind == "i":
        return -1 - values
    return values.dtype.type(2**dataset.BitsStored - 1) - values


def _rescaled(values: np.ndarray, dataset: Any, frame: int) -> np.ndarray:
    """Stored values in the modality's units, such as Hounsfield's."""
    if dataset.get("ModalityLUTSequence"):
        return apply_modality_lut(values, dataset)
    group = "PixelValueTransformationSequence"
    slope = attribute(dataset, frame, group, "RescaleSlope")
    slope = float(slope or dataset.get("DoseGridScaling") or 1)
    intercept = float(attribute(dataset, frame, group, "RescaleIntercept") or 0)
    if (slope, intercept) == (1, 0):
        return values
    scaled = values.astype(np.float64) * slope + intercept
    if values.dtype.itemsize > 2:
        return scaled
    short = np.iinfo(np.int16)
    fits = short.min <= scaled.min() and scaled.max() <= short.max
    whole = slope.is_integer() and intercept.is_integer()
    return scaled.astype(np.int16 if whole and fits else np.float32)
