# SPDX-License-Identifier: BSD-3-Clause
"""The labels in the formats of other programs, at the input's scale."""

import gzip
import io
from typing import Any

import numpy as np

from lcv.core.calibration import Calibration, converted
from lcv.reader.formats.samples import GDAL_NODATA
from lcv.reader.geometry.affine import Geometry, Georeference, coincide
from lcv.rendering.encode import MARK, png

# A PNG holds whole pixels per metre, from 1 to 2**31: about this many dpi.
_LEAST_DPI, _MOST_DPI = 0.0254, 5e7
_SCALE, _TIE_POINT, _MATRIX = 33550, 33922, 34264  # The tags of a GeoTIFF.


def mask_png(white: np.ndarray, size: Calibration | None, dpi: Any) -> bytes:
    """A 1-bit PNG with pixels of that ``size``, or else of a scan's ``dpi``."""
    if size and size.unit:
        dpi = [converted(1, "inch", size.unit) / step for step in size.spacing]
    fits = dpi and all(_LEAST_DPI <= dots <= _MOST_DPI for dots in dpi)
    return png(white, effort=6, dpi=tuple(dpi) if fits else None)


def grey_tiff(labels: np.ndarray, **options: Any) -> bytes:
    """A TIFF that bears this program's mark, with tifffile's options."""
    import tifffile

    file, grey = io.BytesIO(), "minisblack"
    tifffile.imwrite(file, labels, photometric=grey, software=MARK, **options)
    return file.getvalue()


def labels_tiff(volume: np.ndarray, calibration: Calibration | None) -> bytes:
    """An 8-bit volume as an ImageJ stack with its voxel size and unit."""
    metadata: dict[str, object] = {"axes": "ZCYXS"}
    resolution = None
    if calibration:
        depth, height, width = calibration.spacing
        resolution = (1 / width, 1 / height)
        metadata["spacing"] = depth
    if calibration and calibration.unit:
        metadata["unit"] = calibration.unit
    pages = volume[:, None, :, :, None]
    return grey_tiff(
        pages, imagej=True, resolution=resolution, metadata=metadata
    )


def labels_geotiff(labels: np.ndarray, georeference: Georeference) -> bytes:
    """8-bit labels with the input's own place on the map; 255 is no data."""
    matrix = georeference.affine.copy()
    matrix[:, 3] = matrix @ (-georeference.centre, -georeference.centre, 0, 1)
    (dx, shear_x, _, x), (shear_y, dy, _, y) = matrix[:2].tolist()
    place = {_SCALE: [dx, -dy, 0], _TIE_POINT: [0, 0, 0, x, y, 0]}
    if shear_x or shear_y or dy > 0:  # It is not north-up.
        place = {_MATRIX: matrix.ravel().tolist()}
    tags: list[Any] = [(GDAL_NODATA, "s", 0, "255", True), *georeference.tags]
    tags += [(code, "d", len(v), v, True) for code, v in place.items()]
    return grey_tiff(labels, compression="zlib", metadata=None, extratags=tags)


def on_map(
    outlines: dict[str, Any], georeference: Georeference | None
) -> dict[str, Any] | None:
    """Outlines in the coordinates of the input's map, if it has any."""
    if georeference is None:
        return None
    # A north-up map mirrors the rings, and outer ones must run anticlockwise.
    way = 1 if np.linalg.det(georeference.affine) > 0 else -1

    def moved(nested: list[Any]) -> list[Any]:
        if isinstance(nested[0][0], list):
            return [moved(inner) for inner in nested]
        return georeference.from_pixels(nested[::way]).tolist()

    features = []
    for feature in outlines["features"]:
        shape = feature["geometry"]
        shape = shape | {"coordinates": moved(shape["coordinates"])}
        features.append(feature | {"geometry": shape})
    name = f"urn:ogc:def:crs:EPSG::{georeference.epsg}"
    crs = {"type": "name", "properties": {"name": name}}
    return outlines | {"crs": georeference.epsg and crs, "features": features}


def labels_nifti(labels: np.ndarray, geometry: Geometry) -> bytes:
    """An 8-bit slice or volume as .nii.gz, lying where the input does."""
    import nibabel

    voxels = labels.T  # (i, j, k) are columns, rows and slices.
    if geometry.header is None:  # The input was not NIfTI.
        image = nibabel.Nifti1Image(np.atleast_3d(voxels), geometry.affine)
        image.set_sform(geometry.affine, "scanner")
        image.set_qform(geometry.affine, "scanner")
        if not coincide(image.get_sform(), image.get_qform(), voxels.shape):
            image.header["qform_code"] = 0  # A qform cannot hold a shear.
        image.header.set_xyzt_units("mm")
    else:
        if len(geometry.header.get_data_shape()) == 3:
            voxels = np.atleast_3d(voxels)
        second = isinstance(geometry.header, nibabel.Nifti2Header)
        kind = nibabel.Nifti2Image if second else nibabel.Nifti1Image
        # With no affine, the header's two transforms stay as they are.
        image = kind(voxels, None, geometry.header)
    image.set_data_dtype(np.uint8)
    image.header.set_intent("label")
    file = io.BytesIO()
    # The name inside the archive is all that a rerun can read of it unpacked.
    name = f"{MARK}-labels.nii"
    with gzip.GzipFile(name, "wb", 6, file, mtime=0) as archive:
        archive.write(image.to_bytes())
    return file.getvalue()
