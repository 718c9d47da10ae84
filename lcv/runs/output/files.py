# SPDX-License-Identifier: BSD-3-Clause
"""The files of a run, as names and bytes."""

import csv
import io
import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from lcv.rendering import encode
from lcv.result import Segmentation
from lcv.runs.output import labels as export
from lcv.runs.output.panels import energy_curves, mask_white, panel_files
from lcv.runs.run import Run

Files = Iterator[tuple[str, bytes]]


def outputs(run: Run, from_ipol: bool, word: Callable[[str], str]) -> Files:
    """All but the measurements and the record; one by one, to spare memory."""
    yield from _labels(run)
    yield from _strokes_and_guide(run)
    if not run.settings.labels_only:
        yield from panel_files(run, from_ipol, word)
    if run.result.history is not None:
        curves = energy_curves(run.result)
        passes = range(run.result.iterations + 1)
        columns = {k: curve.tolist() for k, curve in curves.items()}
        yield "energy.csv", _csv({"iteration": passes, **columns})


def _labels(run: Run) -> Files:
    result, geometry = run.result, run.image.geometry
    labels = result.labels.view(np.uint8)  # -1 becomes 255
    yield _label_image("labels", labels, result)
    if labels.ndim == 2 and len(result.areas) == 2:
        white, size = mask_white(result), result.calibration
        yield "mask.png", export.mask_png(white, size, run.image.dpi)
    if place := run.image.georeference:
        yield "labels_map.tif", export.labels_geotiff(labels, place)
    # A DICOM series can be read with pydicom alone.
    if geometry is not None and find_spec("nibabel"):
        yield "labels.nii.gz", export.labels_nifti(labels, geometry)


def _label_image(
    stem: str, labels: np.ndarray, result: Segmentation
) -> tuple[str, bytes]:
    if labels.ndim == 3:
        return f"{stem}.tif", export.labels_tiff(labels, result.calibration)
    return f"{stem}.png", encode.png(labels)


def _strokes_and_guide(run: Run) -> Files:
    """What method "guided" was given, and what it learned."""
    given, result = run.settings.guide, run.result
    if run.strokes:
        marks = (run.strokes.values + 1).view(np.uint8)
        yield _label_image("strokes_used", marks, result)
    if given:
        name = "guide_used.npz" if run.strokes else "guide.npz"
        yield name, Path(given).read_bytes()
    if result.guide and (run.strokes or not given):
        result.guide.save(file := io.BytesIO())
        yield "guide.npz", file.getvalue()


def measurements(run: Run) -> tuple[dict[str, bytes], dict[str, Any]]:
    """The files about the objects, and the record's part."""
    result = run.result
    if not result.selection:
        result = result.select_objects(**run.settings.rules)
    numbers, _, removed = result.objects
    table = result.measure(image=run.channels)
    files = {"objects.csv": _csv({k: _cells(x) for k, x in table.items()})}
    narrow = numbers.astype(np.uint16 if numbers.max() < 2**16 else np.uint32)
    files["objects.tif"] = export.grey_tiff(narrow, compression="zlib")
    if numbers.ndim == 2:
        marked = {"generator": encode.MARK, **result.outlines()}
        mapped = export.on_map(marked, run.image.georeference)
        for stem, shapes in ("outlines", marked), ("outlines_map", mapped):
            if shapes:
                text = json.dumps(shapes, separators=(",", ":"))
                files[f"{stem}.geojson"] = text.encode() + b"\n"
    found = {"ground": result.ground, "counts": result.count_objects()}
    return files, found | {"removed": removed}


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
