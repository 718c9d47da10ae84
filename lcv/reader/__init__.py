# SPDX-License-Identifier: BSD-3-Clause
"""Read image files at full depth, with what they say of their pixels.

`load` and `labels` are the front door. They hand a `Request` to `formats`,
where each adapter answers with a `Header` and then, if asked, an `ImageFile`.
`arguments` does as much for an image that a caller hands to ``segment``.
"""

from lcv.reader.files import file_stem, natural_key
from lcv.reader.formats import SUFFIXES, looks_like_image, why_unreadable
from lcv.reader.formats.folder import file_checksum, stack_files
from lcv.reader.image import Header, ImageFile
from lcv.reader.labels import LabelFile, load_labels, read_labels
from lcv.reader.load import (
    Page,
    list_pages,
    load_image,
    load_stack,
    read_header,
    read_image,
)
from lcv.reader.request import MAX_PIXELS
from lcv.reader.strokes import StrokesFile, load_strokes

__all__ = [
    "MAX_PIXELS",
    "SUFFIXES",
    "Header",
    "ImageFile",
    "LabelFile",
    "Page",
    "StrokesFile",
    "file_checksum",
    "file_stem",
    "list_pages",
    "load_image",
    "load_labels",
    "load_stack",
    "load_strokes",
    "looks_like_image",
    "natural_key",
    "read_header",
    "read_image",
    "read_labels",
    "stack_files",
    "why_unreadable",
]
