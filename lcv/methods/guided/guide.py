# SPDX-License-Identifier: BSD-3-Clause
"""What strokes have taught, and its file."""

import os
from dataclasses import dataclass
from typing import IO

import numpy as np

from lcv.errors import InputError

File = str | os.PathLike[str] | IO[bytes]
_FORMAT = 1


@dataclass(frozen=True, eq=False, repr=False)
class Guide:
    """What was learned from strokes, without positions.

    Attributes
    ----------
    channels : int
        The number of channels of the images that it applies to.
    classes : int
        One more than its highest class.
    """

    channels: int
    samples: np.ndarray
    labels: np.ndarray

    @property
    def classes(self) -> int:
        return int(self.labels.max()) + 1

    def save(self, path: File) -> None:
        """Write the guide as plain arrays, in NumPy's ``.npz`` format."""
        if isinstance(path, str | os.PathLike):
            with open(path, "wb") as file:
                return self.save(file)
        np.savez(path, lcv_guide=_FORMAT, **vars(self))


def read_guide(path: File) -> Guide:
    """Read the file that ``result.guide.save`` wrote."""
    try:
        with np.load(path, allow_pickle=False) as file:
            if file["lcv_guide"] != _FORMAT:
                raise ValueError("unknown format")
            return Guide(int(file["channels"]), file["samples"], file["labels"])
    except Exception as error:
        cause = f"the file is damaged, or is no guide ({error})"
        raise InputError(cause, "save it again", code="bad-guide") from error
