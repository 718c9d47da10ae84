# SPDX-License-Identifier: BSD-3-Clause
"""The files of a run, as names and bytes."""

from collections.abc import Iterator

import numpy as np

from lcv.rendering import encode
from lcv.runs.panel_files import panel_files
from lcv.runs.run import Run


def outputs(run: Run, from_ipol: bool = False) -> Iterator[tuple[str, bytes]]:
    """Every file but the record, one at a time to spare memory."""
    result = run.result
    labels = result.labels.view(np.uint8)  # -1 becomes 255
    if labels.ndim == 3:
        yield "labels.tif", encode.tiff(labels, result.parameters["spacing"])
    else:
        yield "labels.png", encode.png(labels)
    if not run.settings.labels_only:
        yield from panel_files(run, from_ipol)
