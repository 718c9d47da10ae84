# SPDX-License-Identifier: BSD-3-Clause
"""The files of a run, as names and bytes."""

import csv
import io
import json
from collections.abc import Iterable, Iterator, Mapping
from importlib.util import find_spec

import numpy as np

from lcv.rendering import encode
from lcv.result import Segmentation
from lcv.runs.output.labels import (
    dots_per_inch,
    labels_nifti,
    labels_tiff,
    mask_png,
)
from lcv.runs.output.panels import energy_curves, panel_files
from lcv.runs.run import Run

Files = Iterator[tuple[str, bytes]]


def outputs(run: Run, from_ipol: bool = False) -> Files:
    """Every file but the record, one at a time to spare memory."""
    yield from _labels(run)
    if run.settings.measure:
        yield from _measurements(run.result)
    if not run.settings.labels_only:
        yield from panel_files(run, from_ipol)
        curves = energy_curves(run.result)
        passes = range(run.result.iterations + 1)
        columns = {k: curve.tolist() for k, curve in curves.items()}
        yield "energy.csv", _csv({"iteration": passes, **columns})


def _labels(run: Run) -> Files:
    result, geometry = run.result, run.image.geometry
    labels = result.labels.view(np.uint8)  # -1 becomes 255
    if labels.ndim == 3:
        yield "labels.tif", labels_tiff(labels, result.calibration)
    else:
        yield "labels.png", encode.png(labels)
    if labels.ndim == 2 and len(result.areas) == 2:
        dpi = dots_per_inch(result.calibration) or run.image.dpi
        yield "mask.png", mask_png(_white(result), dpi)
    # A DICOM series can be read with pydicom alone.
    if geometry is not None and find_spec("nibabel"):
        yield "labels.nii.gz", labels_nifti(labels, geometry)


def _white(result: Segmentation) -> np.ndarray:
    """The brighter phase. Excluded pixels look like the ground."""
    if result.labels.min() < 0 and result.ground == 1:
        return ~result.mask(0)
    return result.mask(1)


def _measurements(result: Segmentation) -> Files:
    table = {k: _cells(column) for k, column in result.measure().items()}
    yield "objects.csv", _csv(table)
    if result.labels.ndim == 2:
        marked = {"generator": encode.MARK, **result.outlines()}
        text = json.dumps(marked, separators=(",", ":"))
        yield "outlines.geojson", text.encode() + b"\n"


def _csv(table: Mapping[str, Iterable[object]]) -> bytes:
    file = io.StringIO()
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(table)
    writer.writerows(zip(*table.values(), strict=True))
    return file.getvalue().encode()


def _cells(column: np.ndarray) -> list[object]:
    if column.dtype.kind == "f":  # Without the noise of the last digits.
        return [f"{value:.12g}" for value in column.tolist()]
    return (column.astype(int) if column.dtype == bool else column).tolist()
