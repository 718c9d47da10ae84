# SPDX-License-Identifier: BSD-3-Clause
"""Tell a file's format from its content, and word every failure."""

import importlib
import os
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from typing import Any, BinaryIO, NamedTuple

from lcv.errors import InputError
from lcv.reader.files import FilePath, open_file
from lcv.reader.formats.quiet import quiet_warnings
from lcv.reader.raster import DamagedError, Raster
from lcv.reader.request import Request

SUFFIXES = frozenset(
    {".png", ".apng", ".jpg", ".jpeg", ".jpe", ".jfif", ".tif", ".tiff"}
    | {".bmp", ".gif", ".webp", ".pbm", ".pgm", ".ppm", ".pnm", ".npy"}
    | {".nii", ".nii.gz", ".dcm", ".dicom"}
)
GZIP = b"\x1f\x8b"
_HEAD_BYTES = 4096  # Holds any signature, even behind gzip's tables.
_DETAIL_LENGTH = 120  # Characters of a library's message that are quoted.


class Format(NamedTuple):
    """A format that is read."""

    name: str
    signature: bytes
    decoder: str  # Its module, which is imported on first use.
    medical_library: str | None = None


# A bare DICOM data set opens with a tag of group 2 or 8, and a type or length.
_BARE_DICOM = rb"[\x02\x08]\0[\0-\x18]\0(UL|OB|CS|UI|DA|.\0\0\0)"
DICOM = Format("DICOM", rb".{128}DICM|" + _BARE_DICOM, "dicom", "pydicom")
NIFTI = Format("NIfTI", rb".{344}n\+1\0|....n\+2\0", "nifti", "nibabel")
FORMATS = (
    Format("PNG", rb"\x89PNG", "png"),
    Format("JPEG", rb"\xff\xd8\xff", "pillow"),
    Format("GIF", rb"GIF8[79]a", "pillow"),
    Format("BMP", rb"BM.{13}\0\0\0", "pillow"),
    Format("WebP", rb"RIFF....WEBP", "pillow"),
    Format("PNM", rb"P[1-6][\s#]", "pnm"),
    Format("NumPy", rb"\x93NUMPY", "npy"),
    DICOM,  # Before TIFF, since its free preamble may imitate one.
    Format("TIFF", rb"II[*+]\0|MM\0[*+]", "tiff.adapter"),
    NIFTI,
)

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
    (rb"NRRD|ObjectType *=", "an NRRD or MetaImage file", TO_NIFTI),
    (rb"\x5c\x01\0\0|\0\0\x01\x5c", "the header of an .img file", TO_NIFTI),
    (rb"PK\x03\x04", "a zip or .npz archive", "unpack it first"),
    (GZIP, "a gzip archive", "unpack it first"),
    (rb"\s*<.*(?i:html)", "a web page", "download the image itself"),
    (rb".*<svg", "an SVG drawing", CONVERT),
)


def decode(file: BinaryIO, request: Request) -> Raster:
    """Decode the part of an open file that the request asks for."""
    with decoding(file) as decoder:
        raster = decoder.decode(file, request)
    raster.notes += request.frame_notes(raster.part)
    return raster


@contextmanager
def decoding(file: BinaryIO) -> Iterator[Any]:
    """Give a file's decoder; whatever fails in the block becomes one line."""
    kind = identify(file)
    if not _is_installed(kind):
        raise InputError(
            f"a {kind.name} file needs the medical extra: pip install "
            '".[medical]" in a clone (or pip install nibabel pydicom)'
        )
    decoder = importlib.import_module(f"lcv.reader.formats.{kind.decoder}")
    try:
        with quiet_warnings():
            yield decoder
    except (InputError, MemoryError):
        raise
    except Exception as error:  # Damage makes libraries raise anything.
        # A medical library's message may quote the patient's details.
        private = kind.medical_library and not isinstance(error, DamagedError)
        detail = "" if private else _one_line(str(error))
        raise InputError(
            f"this {kind.name} file is truncated, damaged or of an unusual "
            f"kind ({detail or type(error).__name__}); copy or export it again"
        ) from (None if private else error)


def identify(file: BinaryIO) -> Format:
    """The format of an open file, which is left at its start."""
    file.seek(0)
    head = file.read(_HEAD_BYTES)
    file.seek(0)
    if not head:
        raise InputError("the file is empty; copy or export it again")
    if head.startswith(GZIP) and _opens_with(NIFTI.signature, _unzip(head)):
        return NIFTI
    for kind in FORMATS:
        if _opens_with(kind.signature, head):
            return kind
    for signature, what, cure in NOT_READ:
        if _opens_with(signature, head):
            raise InputError(f"it is {what}, which is not read; {cure}")
    known = ", ".join(kind.name for kind in FORMATS)
    raise InputError(
        f"it is not an image in a known format; save it as one of {known}"
    )


def why_unreadable(path: FilePath) -> str | None:
    """Why a file is no image that can be read, or None if it seems to be.

    Only its header is looked at, so damage further on goes unnoticed.
    """
    try:
        with open_file(path) as file:
            identify(file)
    except InputError as error:
        named = f"cannot read {os.fsdecode(path)!r}: "
        return str(error).removeprefix(named)
    if _is_dicom_document(path):
        return "it is a DICOM file with no picture, such as an index or report"
    return None


def looks_like_image(path: FilePath) -> bool:
    """Whether the name or the content of a file promises an image."""
    if os.fsdecode(path).lower().endswith(tuple(SUFFIXES)):
        return not _is_dicom_document(path)
    return why_unreadable(path) is None


def _is_dicom_document(path: FilePath) -> bool:
    try:
        with open_file(path) as file:
            if identify(file) != DICOM:
                return False
            with decoding(file) as dicom:
                return dicom.is_document(file)
    except InputError:
        return False  # Reading it will say what is wrong.


def _is_installed(kind: Format) -> bool:
    return not kind.medical_library or bool(find_spec(kind.medical_library))


def _opens_with(signature: bytes, head: bytes) -> bool:
    return re.match(signature, head, re.DOTALL) is not None


def _unzip(head: bytes) -> bytes:
    """The first bytes inside a gzip file."""
    with_gzip_header = 16 + zlib.MAX_WBITS
    try:
        # Just a NIfTI-1 header, so that damage further on does not hide it.
        return zlib.decompressobj(with_gzip_header).decompress(head, 348)
    except zlib.error:
        return b""


def _one_line(text: str) -> str:
    words = "".join(c if c.isprintable() else " " for c in text).split()
    return " ".join(words)[:_DETAIL_LENGTH]
