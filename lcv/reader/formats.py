# SPDX-License-Identifier: BSD-3-Clause
"""Open a file, tell its format from its content, and word every failure."""

import hashlib
import importlib
import os
import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

from lcv.errors import InputError
from lcv.reader.quiet import quiet_warnings
from lcv.reader.raster import Raster
from lcv.reader.request import Request

FilePath = str | os.PathLike[str]

SUFFIXES = frozenset(
    {".png", ".apng", ".jpg", ".jpeg", ".jpe", ".jfif", ".tif", ".tiff"}
    | {".bmp", ".gif", ".webp", ".pbm", ".pgm", ".ppm", ".pnm", ".npy"}
)

# Name, signature, and the decoder's module, which is imported on first use.
FORMATS = (
    ("PNG", rb"\x89PNG", "png"),
    ("JPEG", rb"\xff\xd8\xff", "pillow"),
    ("TIFF", rb"II[*+]\0|MM\0[*+]", "tiff"),
    ("GIF", rb"GIF8[79]a", "pillow"),
    ("BMP", rb"BM.{13}\0\0\0", "pillow"),
    ("WebP", rb"RIFF....WEBP", "pillow"),
    ("PNM", rb"P[1-6][\s#]", "pnm"),
    ("NumPy", rb"\x93NUMPY", "npy"),
)

# Files that people take for readable images, recognised only to say why not.
CONVERT = "convert it to PNG or TIFF"
NOT_READ = (
    (rb"%PDF", "a PDF document", CONVERT),
    (rb"....ftyp", "a HEIC, AVIF or video file", CONVERT),
    (rb"\0\0\0\x0cjP|\xffO\xffQ", "a JPEG 2000 file", CONVERT),
    (rb"\0\0\0\x0cJXL|\xff\x0a", "a JPEG XL file", CONVERT),
    (rb"8BPS", "a Photoshop file", CONVERT),
    (rb".{128}DICM", "a DICOM file", CONVERT),
    (rb".{344}n[+i]1\0", "a NIfTI file", "convert it to TIFF or .npy"),
    (rb"PK\x03\x04", "a zip or .npz archive", "unpack it first"),
    (rb"\x1f\x8b", "a gzip archive", "unpack it first"),
    (rb"\s*<.*(?i:html)", "a web page", "download the image itself"),
    (rb".*<svg", "an SVG drawing", CONVERT),
)


@contextmanager
def open_file(path: FilePath) -> Iterator[BinaryIO]:
    """Open a file; failures in the block become one line that names it."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(
            f"expected the path of an image file, not {type(path).__name__}"
        )
    name = os.fsdecode(path)
    try:
        if "\0" in name:
            raise FileNotFoundError
        status = os.stat(path)
        if stat.S_ISDIR(status.st_mode):
            raise InputError("it is a folder; name an image file inside it")
        if not stat.S_ISREG(status.st_mode):
            raise InputError("it is a pipe or device; save it to a file first")
        with open(path, "rb") as file:
            yield file
        return
    except InputError as error:
        problem, cause = str(error), error.__cause__
    except FileNotFoundError:
        problem, cause = "there is no such file; check the path", None
    except OSError as error:
        problem = f"{error.strerror}; check the path and its permissions"
        cause = error
    except MemoryError:
        problem, cause = "it does not fit in memory; crop or shrink it", None
    raise InputError(f"cannot read {name!r}: {problem}") from cause


def decode(file: BinaryIO, request: Request) -> Raster:
    """Decode the part of an open file that the request asks for."""
    name, module = _identify(file.read(512))
    decoder = importlib.import_module(f"lcv.reader.{module}")
    file.seek(0)
    try:
        with quiet_warnings():
            return decoder.decode(file, request)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # Damage makes libraries raise anything.
        words = "".join(c if c.isprintable() else " " for c in str(error))
        detail = " ".join(words.split())[:120] or type(error).__name__
        raise InputError(
            f"this {name} file is truncated, damaged or of an unusual kind "
            f"({detail}); copy or export it again"
        ) from error


def looks_like_image(path: FilePath) -> bool:
    """Whether the name or the content of a file promises an image."""
    if os.path.splitext(path)[1].lower() in SUFFIXES:
        return True
    try:
        with open_file(path) as file:
            return bool(_identify(file.read(512)))
    except InputError:
        return False


def checksum(file: BinaryIO) -> str:
    """The SHA-256 of an open file."""
    digest = hashlib.sha256()
    file.seek(0)
    while block := file.read(1 << 20):
        digest.update(block)
    return digest.hexdigest()


def file_checksum(path: FilePath) -> str:
    """The SHA-256 of the file at ``path``."""
    with open_file(path) as file:
        return checksum(file)


def _identify(head: bytes) -> tuple[str, str]:
    if not head:
        raise InputError("the file is empty; copy or export it again")
    for name, signature, module in FORMATS:
        if re.match(signature, head, re.DOTALL):
            return name, module
    for signature, kind, cure in NOT_READ:
        if re.match(signature, head, re.DOTALL):
            raise InputError(f"it is {kind}, which is not read; {cure}")
    known = ", ".join(name for name, _, _ in FORMATS)
    raise InputError(
        f"it is not an image in a known format; save it as one of {known}"
    )
