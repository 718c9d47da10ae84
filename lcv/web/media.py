# SPDX-License-Identifier: BSD-3-Clause
"""Send files under our own media types.

The system's table cannot be trusted: Windows may call a script text/plain,
which a browser refuses to run. A guessed type also has a browser unpack .gz.
"""

from pathlib import Path

import numpy as np
from flask import Response, abort, send_file

from lcv.rendering import encode

TYPES = {
    ".css": "text/css",
    ".csv": "text/csv",
    ".gif": "image/gif",
    ".gz": "application/gzip",
    ".html": "text/html",
    ".js": "text/javascript",
    ".json": "application/json",
    ".png": "image/png",
    ".tif": "image/tiff",
    ".txt": "text/plain",
    ".zip": "application/zip",
}


def send(path: Path | None, name: str | None = None) -> Response:
    """The file, to be saved as ``name``; "not found" if there is none."""
    if path is None:
        abort(404)
    kind = TYPES.get(path.suffix, "application/octet-stream")
    return send_file(path, kind, download_name=name)


def picture(pixels: np.ndarray) -> Response:
    """An 8-bit array as a PNG, not compressed, since it has not far to go."""
    return Response(encode.png(pixels, 0), mimetype=TYPES[".png"])
