# SPDX-License-Identifier: BSD-3-Clause
"""NRRD and MetaImage, through SimpleITK."""

import math
import os
import re
import zlib
from typing import Any, BinaryIO

import numpy as np
import SimpleITK

from lcv.core.calibration import Calibration, converted, in_ascii
from lcv.reader.files import data_file, text_header
from lcv.reader.formats import DamagedError, Opened, check_dtype
from lcv.reader.geometry import affine as grids
from lcv.reader.image import Header, ImageFile
from lcv.reader.request import Request

# ITK does not tell a default from a value that the header gives.
_SIZED = r"(?im)^(spacings|space directions|Element(Spacing|Size))\b"
_PLACED = r"(?im)^(space origin|space directions|Offset|Origin|Position)\b"
_UNIT = r'(?im)^(?:space )?units: (?:"" )*"(.*?)"'
_ZLIB_OR_GZIP = 32 + zlib.MAX_WBITS


def open_image(file: BinaryIO, request: Request) -> Opened:
    """Open a picture, or one volume or slice. A fourth axis counts frames."""
    text, detached = text_header(file), data_file(file)
    if not text:
        raise DamagedError("the header has no end")
    nrrd = text.startswith("NRRD")
    reader: Any = SimpleITK.ImageFileReader()
    reader.SetImageIO("NrrdImageIO" if nrrd else "MetaImageIO")
    reader.SetFileName(os.fsdecode(file.name))
    reader.ReadImageInformation()
    shape: tuple[int, ...] = (*reader.GetSize(), 1, 1)
    width, height, depth, *frames = shape
    part = request.choose_part(math.prod(frames), depth)
    space = (depth, height, width) if part.z is None else (height, width)
    channels = reader.GetNumberOfComponents()

    def read() -> ImageFile:
        request.check_values(math.prod(shape) * channels)  # ITK reads it all.
        whole = reader.Execute()
        values = SimpleITK.GetArrayViewFromImage(whole)
        check_dtype(values.dtype)
        if re.search(r"(?im)^CompressedData\W+T", text):
            # ITK hands back a MetaImage that failed to inflate.
            file.seek(len(text))
            data = detached.read_bytes() if detached else file.read()
            stream = zlib.decompressobj(_ZLIB_OR_GZIP)
            if len(stream.decompress(data, values.nbytes + 1)) != values.nbytes:
                raise DamagedError("the data has the wrong length")
        volume = values.reshape(-1, depth, height, width, channels)[part.frame]
        rgb = channels == 3 and (values.dtype == np.uint8 or "RGB" in text)
        return ImageFile(
            np.array(volume if part.z is None else volume[part.z]),
            rgb=rgb,
            **_grid(whole, text, len(space), part.z or 0, request.stored),
        )

    return Header(space, channels, part), read


def _grid(
    image: Any, text: str, ndim: int, first_slice: int, stored: bool
) -> dict[str, Any]:
    """The calibration and the geometry, as far as the header gives them."""
    n, affine = image.GetDimension(), np.eye(4)
    axes = np.reshape(image.GetDirection(), (n, n)) * image.GetSpacing()
    n = min(n, 3)
    affine[:n, :n], affine[:n, 3] = axes[:n, :n], image.GetOrigin()[:n]
    named = re.search(_UNIT, text)
    unit = in_ascii(named[1] or "mm") if named else "mm"
    if not (unit and re.search(_SIZED, text)):
        return {}
    source = "the header" + ("" if named else ", taken to be in mm")
    steps = grids.steps_of(affine[:3, :ndim])[::-1].tolist()
    affine[:3] *= converted(1, unit, "mm")
    affine = grids.LPS_TO_RAS @ grids.shifted(affine, first_slice)
    unplaced = stored and not re.search(_PLACED, text)
    return {
        "calibration": Calibration(tuple(steps), unit, source=source),
        "geometry": grids.Geometry(None if unplaced else affine),
        "notes": grids.tilt_notes(affine) if ndim == 3 else (),
    }
