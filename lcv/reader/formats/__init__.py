# SPDX-License-Identifier: BSD-3-Clause
"""The table of formats, which tells a file's format from its content.

Each adapter has one function, ``open_image(file, request)``. It reads the
header, and returns a `Header` and a function that reads the `ImageFile`, with
an axis of channels even if there is one, any alpha, and no-data masked.
"""

import os
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from importlib.util import find_spec
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from lcv.core.messages import Message
from lcv.errors import InputError
from lcv.reader.files import FilePath, explain, open_file, open_regular
from lcv.reader.formats.quiet import quiet
from lcv.reader.geometry.slices import Slice
from lcv.reader.image import Header, ImageFile, noted
from lcv.reader.request import Request, choose

#: What ``open_image`` returns.
Opened = tuple[Header, Callable[[], ImageFile]]
SUFFIXES = frozenset(
    {".png", ".apng", ".jpg", ".jpeg", ".jpe", ".jfif", ".tif", ".tiff"}
    | {".bmp", ".gif", ".webp", ".pbm", ".pgm", ".ppm", ".pnm", ".npy"}
    | {".nii", ".nii.gz", ".dcm", ".dicom", ".nrrd", ".nhdr", ".mha", ".mhd"}
)
GZIP = b"\x1f\x8b"
JSON = rb"(\xef\xbb\xbf|\xff\xfe)?[\s\0\[]*\{"  # After any byte order mark.
HEAD_BYTES = 4096  # Holds any signature, even behind gzip's tables.
_DETAIL_LENGTH = 120  # Characters of a library's message that are quoted.
NO_PICTURE = "it is a DICOM file with no picture, such as an index or report"


class Format(NamedTuple):
    """A row of the table."""

    name: str
    signature: bytes
    adapter: str  # A module here, imported on first use. A copy may lack it.
    medical_library: str | None = None
    logger: str | None = None  # Where its library reports damage.


# A bare DICOM data set opens with a tag of group 2 or 8, and a type or length.
_BARE_DICOM = rb"[\x02\x08]\0[\0-\x18]\0(UL|OB|CS|UI|DA|.\0\0\0)"
_NIFTI = rb".{344}n\+1\0|....n\+2\0"
FORMATS = [
    kind
    for kind in (
        Format("PNG", rb"\x89PNG", "png"),
        Format("JPEG", rb"\xff\xd8\xff", "pillow"),
        Format("GIF", rb"GIF8[79]a", "pillow"),
        Format("BMP", rb"BM.{13}\0\0\0", "pillow"),
        Format("WebP", rb"RIFF....WEBP", "pillow"),
        Format("PNM", rb"P[1-6][\s#]", "pnm"),
        Format("NumPy", rb"\x93NUMPY", "npy"),
        # Before TIFF, since its free preamble may imitate one.
        Format("DICOM", rb".{128}DICM|" + _BARE_DICOM, "dicom", "pydicom"),
        Format("TIFF", rb"II[*+]\0|MM\0[*+]", "tiff", logger="tifffile"),
        Format("NIfTI", _NIFTI, "nifti", "nibabel", "nibabel.global"),
        Format("NRRD", rb"NRRD000", "itk", "SimpleITK"),
        Format("MetaImage", rb"(ObjectType|NDims) *=", "itk", "SimpleITK"),
    )
    if find_spec(f"{__name__}.{kind.adapter}")
]

# Files that people take for readable images, recognised only to say why not.
CONVERT = "convert it to PNG or TIFF"
TO_NIFTI = "save it as one .nii or .nii.gz file"
TO_OME = "export it as OME-TIFF"
NOT_READ = (
    (rb"%PDF", "a PDF document", CONVERT),
    (rb"....ftyp|RIFF....AVI ", "a HEIC, AVIF or video file", CONVERT),
    (rb"\0\0\0\x0cjP|\xffO\xffQ", "a JPEG 2000 file", CONVERT),
    (rb"\0\0\0\x0cJXL|\xff\x0a", "a JPEG XL file", CONVERT),
    (rb"8BPS", "a Photoshop file", CONVERT),
    (rb"v/1\x01|#\?RADIANCE", "an OpenEXR or Radiance file", CONVERT),
    (rb"SIMPLE  =", "a FITS file", "convert it to TIFF or .npy"),
    (rb"\x89HDF", "an HDF5 file", "save the array as TIFF or .npy"),
    (rb"ZISRAW|\xda\xce\xbe\x0a", "a CZI or ND2 file", TO_OME),
    (JSON, "a JSON file", "give GeoJSON polygons as the mask of an image"),
    (rb"\x5c\x01\0\0|\0\0\x01\x5c", "the header of an .img file", TO_NIFTI),
    (rb"PK\x03\x04", "a zip or .npz archive", "unpack it first"),
    (GZIP, "a gzip archive", "unpack it first"),
    (rb"\s*<.*(?i:html)", "a web page", "download the image itself"),
    (rb".*<svg", "an SVG drawing", CONVERT),
)


class DamagedError(Exception):
    """A file contradicts its own format; the message says how."""


def unsupported(cause: str, *cures: str) -> InputError:
    """The error for a sound file of a kind that is not read."""
    return InputError(cause, *cures, code="not-supported")


def has_imagecodecs() -> bool:
    """Whether that optional library is installed, and loads."""
    try:
        import imagecodecs  # noqa: F401
    except ImportError:
        return False
    return True


def check_dtype(dtype: np.dtype) -> None:
    """Refuse samples that are not real numbers."""
    if dtype.kind == "c":
        cure = "save their magnitude (numpy.abs) or their real part instead"
        raise unsupported("it holds complex numbers", cure)
    if dtype.kind not in "biuf":
        what = f"values of type {dtype}"
        if dtype.hasobject:
            what = "Python objects, which are never unpickled"
        cure = "save an array of integers or floats instead"
        raise unsupported(f"it holds {what}", cure)


def header(path: FilePath, request: Request) -> Header:
    """The size of the part of a file that the request asks for."""
    with open_file(path) as file, _adapter(file, request) as (adapter, _):
        found, _ = adapter.open_image(file, request)
        request.check_size(found.shape, found.channels)
    return found


def read(path: FilePath, request: Request) -> ImageFile:
    """Decode the part of a file that the request asks for."""
    with open_file(path) as file, _adapter(file, request) as (adapter, logged):
        found, read_pixels = adapter.open_image(file, request)
        request.check_size(found.shape, found.channels)
        image = replace(read_pixels(), part=found.part)
    if logged:
        cause = "some of its metadata is damaged and is ignored"
        cure = "check that the picture looks right"
        image = noted(image, Message("damaged", cause, cure))
    return noted(image, *request.frame_notes(found.part))


def dicom_slice(path: FilePath) -> Slice | None:
    """Where the first picture of a file lies, or None if it is not DICOM."""
    with open_file(path) as file:
        if _identify(file).name != "DICOM":
            return None
        with _adapter(file, Request()) as (dicom, _):
            return dicom.locate(file)


def why_unreadable(path: FilePath) -> Message | None:
    """Why a file is no image that can be read, or None if it seems to be.

    Parameters
    ----------
    path : str or path
        Only its header is looked at, so damage further on goes unnoticed.

    Examples
    --------
    >>> why_unreadable("absent.png")
    'there is no such file; check the path'
    """
    try:
        with open_regular(path) as file:
            _identify(file)
    except (InputError, OSError) as error:
        return explain(error)
    return Message("no-pixels", NO_PICTURE) if _is_document(path) else None


def looks_like_image(path: FilePath) -> bool:
    """Whether the name or the content of a file promises an image.

    Parameters
    ----------
    path : str or path
        A file with an image's extension counts even if it cannot be read, so
        that a batch reports it.

    Examples
    --------
    >>> looks_like_image("absent.png"), looks_like_image("absent.txt")
    (True, False)
    """
    if os.fsdecode(path).lower().endswith(tuple(SUFFIXES)):
        return not _is_document(path)
    return why_unreadable(path) is None


def _is_document(path: FilePath) -> bool:
    try:
        dicom_slice(path)
    except InputError as error:  # Reading it will report any other fault.
        return error.code == "no-pixels"
    return False


@contextmanager
def _adapter(
    file: BinaryIO, request: Request
) -> Iterator[tuple[Any, list[str]]]:
    """A file's adapter and the errors it logs. A failure becomes one line."""
    kind = _identify(file)
    if kind.medical_library and not find_spec(kind.medical_library):
        raise InputError(
            f"a {kind.name} file needs the medical extra",
            'pip install ".[medical]" in a clone',
            "pip install nibabel pydicom SimpleITK",
            code="needs-extra",
        )
    if kind.name != "TIFF":
        choose("position", request.position, 1)
        choose("level", request.level, 1)
    adapter = import_module(f"{__name__}.{kind.adapter}")
    try:
        with quiet(kind.logger) as logged:
            yield adapter, logged
    except (InputError, MemoryError):
        raise
    except Exception as error:  # Damage makes libraries raise anything.
        # A medical library's message may quote the patient's details.
        private = kind.medical_library and not isinstance(error, DamagedError)
        text = "" if private else str(error)
        words = "".join(c if c.isprintable() else " " for c in text).split()
        detail = " ".join(words)[:_DETAIL_LENGTH] or type(error).__name__
        raise InputError(
            f"this {kind.name} file is truncated, damaged or of an unusual "
            f"kind ({detail})",
            "copy or export it again",
            code="damaged",
        ) from (None if private else error)


def _identify(file: BinaryIO) -> Format:
    """The format of an open file, which is left at its start."""
    head = file.read(HEAD_BYTES)
    file.seek(0)
    if not head:
        cure = "copy or export it again"
        raise InputError("the file is empty", cure, code="damaged")
    if head.startswith(GZIP) and re.match(_NIFTI, _unzip(head), re.DOTALL):
        head = _unzip(head)
    for kind in FORMATS:
        if re.match(kind.signature, head, re.DOTALL):
            return kind
    for signature, what, cure in NOT_READ:
        if re.match(signature, head, re.DOTALL):
            cause = f"it is {what}, which is not read"
            raise InputError(cause, cure, code="unknown-format")
    cause = "it is not an image in a known format"
    cure = f"save it as one of {', '.join(kind.name for kind in FORMATS)}"
    raise InputError(cause, cure, code="unknown-format")


def _unzip(head: bytes) -> bytes:
    """The first bytes inside a gzip file."""
    with_gzip_header = 16 + zlib.MAX_WBITS
    try:
        # Just a NIfTI-1 header, so that damage further on does not hide it.
        return zlib.decompressobj(with_gzip_header).decompress(head, 348)
    except zlib.error:
        return b""
