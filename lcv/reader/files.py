# SPDX-License-Identifier: BSD-3-Clause
"""Open, name and order files, whatever they hold."""

import hashlib
import os
import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from lcv.core.messages import Message
from lcv.errors import InputError

FilePath = str | os.PathLike[str]
_BLOCK_BYTES = 2**20
# A blank line ends the header of an NRRD, and one field that of a MetaImage.
_TEXT_HEADER = re.compile(
    rb"NRRD.*?(\n\r?\n|\r\r|\Z)"
    rb"|(ObjectType|NDims) *=.*?\n\s*ElementDataFile[^\n]*\n?",
    re.DOTALL,
)


@contextmanager
def naming(verb: str, path: FilePath) -> Iterator[None]:
    """Let each failure in the block begin with "cannot ``verb`` ``path``"."""
    if not isinstance(path, str | os.PathLike):
        cause = f"expected the path of an image file, not {type(path).__name__}"
        raise InputError(cause, code="no-file")
    try:
        yield
    except (InputError, OSError, MemoryError) as error:
        subject = f"cannot {verb} {os.fsdecode(path)!r}"
        cause = error.__cause__ if isinstance(error, InputError) else error
        raise InputError(explain(error).about(subject)) from cause


def explain(error: InputError | OSError | MemoryError) -> Message:
    """The cause and the cure of a failure to read."""
    if isinstance(error, InputError):
        return error.message
    if isinstance(error, MemoryError):
        cause = "it does not fit in memory"
        return Message("out-of-memory", cause, "crop or shrink it")
    if isinstance(error, FileNotFoundError):
        return Message("no-file", "there is no such file", "check the path")
    cure = "check the path and its permissions"
    return Message("no-file", f"{error.strerror}", cure)


def open_regular(path: FilePath) -> BinaryIO:
    """Open a regular file. Reading a pipe or a device might never end."""
    if "\0" in os.fsdecode(path):
        raise FileNotFoundError
    mode = os.stat(path).st_mode
    if stat.S_ISREG(mode):
        return open(path, "rb")
    cause, cure = "it is a pipe or device", "save it to a file first"
    if stat.S_ISDIR(mode):
        cause, cure = "it is a folder", "name an image file inside it"
    raise InputError(cause, cure, code="no-file")


@contextmanager
def open_file(path: FilePath) -> Iterator[BinaryIO]:
    """Open a file; failures in the block become one line that names it."""
    with naming("read", path), open_regular(path) as file:
        yield file


def is_folder(path: FilePath) -> bool:
    """Whether this is the path of a folder, and not, say, a descriptor."""
    return isinstance(path, str | os.PathLike) and os.path.isdir(path)


def text_header(file: BinaryIO) -> str:
    """The header of an NRRD or a MetaImage, or "" for any other file."""
    file.seek(0)
    found = _TEXT_HEADER.match(file.read(_BLOCK_BYTES))
    text = found[0].decode("latin-1").replace("\r", "\n") if found else ""
    return text if len(text) < _BLOCK_BYTES else ""


def data_file(file: BinaryIO) -> Path | None:
    """The file of pixels that an .nhdr or .mhd names. It must lie beside."""
    field = r"(?i)\n\s*(?:Element)?data ?file\s*(?:=|:(?!=))(.*)"
    found = re.search(field, text_header(file))
    if not found or (name := found[1].strip()).upper() == "LOCAL":
        return None
    folder = Path(os.fsdecode(file.name)).parent
    path = folder / os.fsdecode(name.encode("latin-1"))
    if path.parent != folder or not os.path.isfile(path):
        cause = f"its pixels are in {name!r}, which is not one file beside it"
        cures = "put that there", "save it as one .nrrd or .mha file"
        raise InputError(cause, *cures, code="no-file")
    return path


def checksum(*files: BinaryIO) -> str:
    """The SHA-256 of open files, one after another."""
    digest = hashlib.sha256()
    for file in files:
        file.seek(0)
        while block := file.read(_BLOCK_BYTES):
            digest.update(block)
    return digest.hexdigest()


def file_stem(path: FilePath) -> str:
    """A file's name without its extension, of which .nii.gz is one.

    Parameters
    ----------
    path : str or path
        It need not exist.

    Examples
    --------
    >>> file_stem("scans/brain.nii.gz")
    'brain'
    """
    path = Path(path)
    if path.name.lower().endswith(".nii.gz"):
        path = path.with_suffix("")
    return path.stem


def natural_key(path: FilePath) -> tuple[str, ...]:
    """A sort key that puts s2 before s10, and disregards case.

    Parameters
    ----------
    path : str or path
        It need not exist.

    Examples
    --------
    >>> sorted(["s10.png", "S2.png"], key=natural_key)
    ['S2.png', 's10.png']
    """
    name = os.fsdecode(path)
    # Numbers are padded alike, and precede any further letter of their word.
    padded = re.sub(
        r"[0-9]+", lambda n: "\0" + n[0].zfill(255), name.casefold()
    )
    return *os.path.splitext(padded), name
