# SPDX-License-Identifier: BSD-3-Clause
"""Read image files at full depth, with what they say of their pixels.

`formats` recognises a file by its content and hands it to one decoder (`png`,
`pnm`, `npy`, `tiff`, `nifti`, `dicom` or `pillow`). Each decoder answers a
`Request` with a `Raster`, and `folders` makes one from many slices. `image`
turns a raster into a picture, and `labels` into a mask. `given` unpacks what
a caller hands to ``segment``.
"""

from lcv.reader.files import file_stem, natural_key
from lcv.reader.folders import file_checksum, stack_files
from lcv.reader.formats.detect import SUFFIXES, looks_like_image, why_unreadable
from lcv.reader.image import ImageFile, load_image, load_stack, read_image
from lcv.reader.labels import LabelFile, load_labels, read_labels
from lcv.reader.pages import Page, list_pages
from lcv.reader.request import MAX_PIXELS

__all__ = [
    "MAX_PIXELS",
    "SUFFIXES",
    "ImageFile",
    "LabelFile",
    "Page",
    "file_checksum",
    "file_stem",
    "list_pages",
    "load_image",
    "load_labels",
    "load_stack",
    "looks_like_image",
    "natural_key",
    "read_image",
    "read_labels",
    "stack_files",
    "why_unreadable",
]
