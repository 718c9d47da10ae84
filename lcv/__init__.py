# SPDX-License-Identifier: BSD-3-Clause
"""Local Chan-Vese segmentation by MBO threshold dynamics.

An independent implementation of Bui and Ciomaga, "MBO Scheme for Local
Chan-Vese Segmentation" (IPOL). Start with :func:`segment`.
"""

from lcv import launch  # noqa: F401 (it must load before NumPy does)
from lcv.api import segment
from lcv.errors import InputError, SegmentationWarning
from lcv.reader import read_image, read_labels
from lcv.result import Segmentation
from lcv.suggestion import suggest
from lcv.version import __version__

__all__ = [
    "InputError",
    "Segmentation",
    "SegmentationWarning",
    "__version__",
    "read_image",
    "read_labels",
    "segment",
    "suggest",
]
