# SPDX-License-Identifier: BSD-3-Clause
"""DICOM pictures through pydicom, of which only pixels and geometry are kept.

No message quotes a file's text, dates or identifiers.
"""

import io
import os
import zlib
from typing import Any, BinaryIO

import numpy as np
import pydicom
from pydicom import uid
from pydicom.filereader import read_dataset, read_preamble
from pydicom.pixels import apply_color_lut, apply_modality_lut, get_decoder

from lcv.core.messages import Flag, Message, Option
from lcv.errors import InputError
from lcv.reader import formats
from lcv.reader.formats import DamagedError, Opened, samples, unsupported
from lcv.reader.geometry import slices
from lcv.reader.image import Header, ImageFile
from lcv.reader.request import Request

_PIXEL_DATA = ("PixelData", "FloatPixelData", "DoubleFloatPixelData")
_CURES = "pip install python-gdcm (or pylibjpeg[all])", "export it uncompressed"
_DEFLATED = uid.DeflatedExplicitVRLittleEndian
_TAG_BYTES = 2**23  # Holds the tags of many thousands of frames.
# What pydicom leaves to other libraries, and `decode` does by imagecodecs.
_JPEG = uid.JPEGExtended12Bit, uid.JPEGLossless, uid.JPEGLosslessSV1
_CODECS = *_JPEG, uid.JPEGLSLossless, uid.JPEGLSNearLossless


def open_image(file: BinaryIO, request: Request) -> Opened:
    """Open a picture, or the frames of one file as a volume or a series."""
    tags = _read_tags(file)
    if "Rows" not in tags:
        raise DamagedError("the pixel data is missing")
    count = int(tags.get("NumberOfFrames") or 1)
    if not 0 < count <= file.seek(0, os.SEEK_END):  # A byte a frame at least.
        raise DamagedError("it holds fewer frames than it declares")
    places = [slices.read_slice(tags, frame) for frame in range(count)]
    volume, notes = None, []
    positions = len({place.position for place in places})
    try:
        if positions > 1:  # Else it is a film.
            volume = slices.arrange(places)
    except InputError as error:
        notes.append(error.message.about("its frames are not one volume"))
    segments = len(tags.get("SegmentSequence") or [])
    apart = segments > 1 and tags.get("SegmentationType") != "LABELMAP"
    if apart or (segments and notes):
        cause = "it is a DICOM SEG with several segments, or with gaps"
        cure = "convert it to NIfTI with dcmqi, and its scan with dcm2niix"
        raise unsupported(cause, cure)
    if 1 < positions < count and request.page is request.frame is None:
        singly = "choose one with ", Option("page")
        raise slices.not_a_volume(notes[0].cause, slices.CONVERT, singly)
    part = request.choose_part(*((1, count) if volume else (count, 1)))
    shape: tuple[int, ...] = (int(tags.Rows), int(tags.Columns))
    if volume and part.z is None:
        layout, frames, shape = volume, volume.order, (count, *shape)
    else:
        frames = [volume.order[part.z or 0] if volume else part.frame]
        layout = slices.single(places[frames[0]])
    if tags.get("BurnedInAnnotation") == "YES":
        cause = (
            "it declares text drawn into its pixels, which the pictures of "
            "the result will show"
        )
        cure = "check them before you share them"
        notes.append(Message("burned-in-text", cause, cure))
    model = tags.PhotometricInterpretation

    def read() -> ImageFile:
        source = _source(file, tags, whole=len(frames) == count)
        values, padding = zip(
            *(_read_frame(source, tags, i, request.stored) for i in frames),
            strict=True,
        )
        pixels = np.stack(values).reshape(*shape, -1)
        return ImageFile(
            samples.masked(pixels, np.stack(padding).reshape(*shape, 1)),
            rgb=pixels.shape[-1] == 3,
            reordered=model == "MONOCHROME1",
            calibration=layout.calibration,
            geometry=layout.geometry,
            notes=(*notes, *layout.notes),
        )

    return Header(shape, 1 if "MONOCHROME" in model else 3, part), read


def locate(file: BinaryIO) -> slices.Slice:
    """Where the first picture of a file lies, without reading its pixels."""
    return slices.read_slice(_read_tags(file), 0)


def _read_tags(file: BinaryIO) -> Any:
    """All but the pixels. Refuses what is not one picture to a frame."""
    read_preamble(file, force=True)
    meta = read_dataset(file, False, True, stop_when=lambda t, *_: t.group != 2)
    if meta.get("TransferSyntaxUID") == _DEFLATED:  # pydicom would inflate all.
        stream = zlib.decompressobj(-zlib.MAX_WBITS)
        file = io.BytesIO(stream.decompress(file.read(_TAG_BYTES), _TAG_BYTES))
    file.seek(0)
    tags = pydicom.dcmread(file, force=True, stop_before_pixels=True)
    # A picture cut short has no size either, but its class gives it away.
    kind = tags.file_meta.get("MediaStorageSOPClassUID")
    kind = uid.UID(kind or tags.get("SOPClassUID", ""))
    if kind and "Image" not in kind.name and "Rows" not in tags:
        cures = "name a slice", ("their folder with ", Flag("stack"))
        raise InputError(formats.NO_PICTURE, *cures, code="no-pixels")
    picture = str(tags.get("ImageType"))
    if "MOSAIC" in picture or "VFRAME" in picture:  # Of Siemens, or of UIH.
        cause = "it is a mosaic, which shows a volume's slices side by side"
        raise unsupported(cause, slices.CONVERT)
    return tags


def _source(file: BinaryIO, tags: Any, whole: bool) -> Any:
    """What pydicom is to decode: the data set, or the file for one frame."""
    file.seek(0)
    source: Any = file
    syntax = tags.file_meta.get("TransferSyntaxUID")
    if whole or syntax is None:  # The data set is bare, or deflated.
        source = pydicom.dcmread(file, force=True)
        if not any(name in source for name in _PIXEL_DATA):
            raise DamagedError("the pixel data is missing")
        implicit, _ = source.original_encoding
        plain = uid.ExplicitVRLittleEndian, uid.ImplicitVRLittleEndian
        syntax = source.file_meta.TransferSyntaxUID = syntax or plain[implicit]
    try:
        decoder = get_decoder(syntax)
    except NotImplementedError:
        cause = "its DICOM transfer syntax is not read"
        raise unsupported(cause, "export it uncompressed") from None
    if syntax in _CODECS and formats.has_imagecodecs():
        if "imagecodecs" not in decoder.available_plugins:
            decoder.add_plugin("imagecodecs", (__name__, "decode"))
    elif not decoder.is_available:
        cause = f"its compression ({syntax.name}) needs a decoder"
        first = ["pip install imagecodecs"] if syntax in _CODECS else []
        raise InputError(cause, *first, *_CURES, code="needs-extra")
    return source


def is_available(syntax: str) -> bool:
    """pydicom asks this of a plugin."""
    return syntax in _CODECS


def decode(data: bytes, runner: Any) -> bytes:
    """The samples of one frame, interleaved, as pydicom asks of a plugin."""
    import imagecodecs

    if runner.transfer_syntax in _JPEG:  # As stored: pydicom converts colours.
        kind = "RGB" if runner.samples_per_pixel == 3 else "GRAYSCALE"
        values = imagecodecs.jpeg_decode(
            data, colorspace=kind, outcolorspace=kind
        )
    else:
        values = imagecodecs.jpegls_decode(data)
    runner.set_option("planar_configuration", 0)
    unused = runner.bits_allocated - runner.bits_stored  # They take the sign.
    return (values.astype(runner.pixel_dtype) << unused >> unused).tobytes()


def _read_frame(
    source: Any, dataset: Any, frame: int, stored: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The (H, W, C) values of a frame, and its (H, W, 1) padding."""
    try:
        values = pydicom.pixels.pixel_array(source, index=frame)
    except RuntimeError:  # Each of pydicom's decoders has failed.
        cause = "its compressed pixels are damaged, or need another decoder"
        raise InputError(cause, *_CURES, code="damaged") from None
    values = np.atleast_3d(values)
    padding = _padding(dataset, values[..., :1])
    model = dataset.PhotometricInterpretation
    if stored or values.shape[-1] > 1:
        return values, padding
    if model == "PALETTE COLOR":
        return apply_color_lut(values[..., 0], dataset)[..., :3], padding
    if model == "MONOCHROME1" and values.dtype.kind == "f":
        values = -values
    elif model == "MONOCHROME1":  # Within the stored range, as ITK does.
        values = samples.invert(values, 2**dataset.BitsStored - 1)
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


def _rescaled(values: np.ndarray, dataset: Any, frame: int) -> np.ndarray:
    """Stored values in the modality's units, such as Hounsfield's."""
    if dataset.get("ModalityLUTSequence"):
        return apply_modality_lut(values, dataset)
    group = "PixelValueTransformationSequence"
    slope = slices.attribute(dataset, frame, group, "RescaleSlope")
    slope = float(slope or dataset.get("DoseGridScaling") or 1)
    intercept = slices.attribute(dataset, frame, group, "RescaleIntercept")
    intercept = float(intercept or 0)
    if (slope, intercept) == (1, 0):
        return values
    scaled = values.astype(np.float64) * slope + intercept
    if values.dtype.itemsize > 2:
        return scaled
    short = np.iinfo(np.int16)
    fits = short.min <= scaled.min() and scaled.max() <= short.max
    whole = slope.is_integer() and intercept.is_integer()
    return scaled.astype(np.int16 if whole and fits else np.float32)
