# SPDX-License-Identifier: BSD-3-Clause
"""Read image files as a viewer shows them, at full depth.

`formats` recognises a file by its content and hands it to one decoder (`png`,
`pnm`, `npy`, `tiff` or `pillow`). Each decoder answers a `Request` with a
`Raster`, which `image` turns into a picture and `labels` into a mask.
"""

from lcv.reader.formats import SUFFIXES, file_checksum, looks_like_image
from lcv.reader.image import ImageFile, load_image, read_image
from lcv.reader.labels import read_labels
from lcv.reader.request import MAX_PIXELS

__all__ = [
    "MAX_PIXELS",
    "SUFFIXES",
    "ImageFile",
    "file_checksum",
    "load_image",
    "looks_like_image",
    "read_image",
    "read_labels",
]
