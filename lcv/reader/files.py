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

from lcv.errors import InputError

FilePath = str | os.PathLike[str]
_BLOCK_BYTES = 2**20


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


def checksum(file: BinaryIO) -> str:
    """The SHA-256 of an open file."""
    digest = hashlib.sha256()
    file.seek(0)
    while block := file.read(_BLOCK_BYTES):
        digest.update(block)
    return digest.hexdigest()


def file_stem(path: FilePath) -> str:
    """A file's name without its extension, of which .nii.gz is one."""
    path = Path(path)
    if path.name.lower().endswith(".nii.gz"):
        path = path.with_suffix("")
    return path.stem


def split_numbers(name: str) -> tuple[list[str], list[int]]:
    """The words of a name, in lower case, and the numbers between them."""
    pieces = re.split(r"([0-9]+)", name.casefold())
    return pieces[::2], [int(digits) for digits in pieces[1::2]]


def natural_key(path: FilePath) -> tuple[list[tuple[str, int]], str]:
    """A sort key that puts s2 before s10, and disregards case."""
    name = os.fsdecode(path)
    stem, suffix = os.path.splitext(name)
    words, numbers = split_numbers(stem)
    # The last word has no number after it, and so precedes any that has.
    key = list(zip(words, [*numbers, -1], strict=True))
    words, numbers = split_numbers(suffix)
    key += zip(words, [*numbers, -1], strict=True)
    return key, name
