# SPDX-License-Identifier: BSD-3-Clause
"""The routes of the local demo."""

import io
import os
import re
import zipfile
from functools import partial
from mimetypes import MimeTypes
from pathlib import Path
from typing import Any, BinaryIO, cast

import numpy as np
from flask import Flask, Response, abort, request, send_file
from werkzeug.exceptions import HTTPException

from lcv.errors import InputError
from lcv.form import ddl
from lcv.form.presets import PRESETS, SAMPLES, SEARCHED, sample_path
from lcv.methods import METHODS
from lcv.rendering import encode
from lcv.rendering.palette import phase_colors
from lcv.runs.job import explain
from lcv.runs.run import load
from lcv.web import guard
from lcv.web.images import MAX_UPLOAD, describe, save_upload
from lcv.web.run_request import LocalForm, RunRequest
from lcv.web.session import Session
from lcv.web.solver_queue import SUPERSEDED
from lcv.web.views import DRAWN, css, displayed

_STATIC = {p.name: p for p in Path(__file__).with_name("static").iterdir()}
# Python's own table. Flask would ask the system's, where Windows may call a
# script text/plain, and would have the browser unpack a .gz.
_TYPES = MimeTypes().types_map[True]
_TYPES |= {".js": "text/javascript", ".gz": "application/gzip"}


def create_app(root: Path) -> Flask:
    """The local page and its routes, as a WSGI application.

    Parameters
    ----------
    root : Path
        The folder for uploads and runs. It is made when first needed.

    Returns
    -------
    flask.Flask
        It answers only to localhost. A request that fails gets JSON with the
        ``error`` in words and its ``code``, and status 400 for bad input.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     client = create_app(pathlib.Path(folder)).test_client()
    ...     client.get("/api/images/nothing").json["code"]
    'image-gone'
    """
    app, session = Flask(__name__, static_folder=None), Session(root.resolve())
    app.config["MAX_CONTENT_LENGTH"] = MAX_UPLOAD
    app.json.sort_keys = False  # type: ignore[attr-defined]
    app.before_request(guard.refuse_other_sites)
    app.after_request(guard.add_headers)
    app.register_error_handler(Exception, partial(_failure, session))
    _add_inputs(app, session)
    _add_runs(app, session)
    return app


def _add_inputs(app: Flask, session: Session) -> None:
    """The page, its form and its images."""

    @app.get("/")
    @app.get("/static/<name>")
    def static_file(name: str = "index.html") -> Response:
        return _send(_STATIC.get(name) or abort(404))

    @app.get("/api/demo")
    def demo() -> dict[str, Any]:
        controls = ddl.controls().values()
        return {
            "ddl": ddl.load(),
            "samples": list(SAMPLES),
            "presets": PRESETS,
            "searched": SEARCHED,
            "parameters": {c.id: c.name for c in controls},
            "unset": {c.id: c.default for c in controls if c.estimates},
            "volume_methods": [k for k, m in METHODS.items() if m.general],
            "colours": css(phase_colors(METHODS["guided"].phases[-1])),
            "kept": session.kept(),
        }

    @app.get("/samples/<name>.png")
    def sample(name: str) -> Response:
        return _send(sample_path(name) if name in SAMPLES else abort(404))

    @app.post("/api/images")
    def upload() -> Any:
        folder_name = request.form.get("folder", "")
        return image(save_upload(session.uploads, _sent("image"), folder_name))

    @app.get("/api/images/<key>")
    def image(key: str) -> dict[str, Any]:
        known = session.uploads.get(key)
        return {"id": key} | (known or describe(session.path(key)))

    @app.post("/api/files")
    def upload_extra() -> dict[str, str]:
        first = _sent("file")[:1]
        return {"id": save_upload(session.extras, first, image=False)}


def _add_runs(app: Flask, session: Session) -> None:
    """Making a run, and the files, pictures and pixels of one that is kept."""

    def asked() -> RunRequest:
        return RunRequest.from_json(request.get_json(), session.path)

    def download_name(key: str, name: str) -> str:
        return f"{(session.runs.get(key) or abort(404)).stem()}_{name}"

    @app.post("/api/original")
    def original() -> Response:
        run = asked()
        return _png(displayed(load(run.path, run.settings())))

    @app.post("/api/strokes/<key>")
    def strokes(key: str) -> dict[str, Any]:
        return session.read_strokes(asked(), key)

    @app.post("/api/suggest")
    def suggest() -> dict[str, float]:
        return session.suggest(asked())

    @app.post("/api/preview")
    def preview() -> Response:
        return _png(session.preview(asked(), request.args))

    @app.post("/api/runs")
    def run() -> dict[str, Any]:
        return session.run(asked())

    @app.get("/api/progress/<tab>")
    def progress(tab: str) -> dict[str, str]:
        return {"stage": session.solver.stage(tab)}

    @app.get("/runs/<key>/<name>")
    def result(key: str, name: str) -> Response:
        path = session.files(key).get(name) or abort(404)
        return _send(path, download_name(key, name))

    @app.get("/runs/<key>.zip")
    def archive(key: str) -> Response:
        content, name = io.BytesIO(), download_name(key, "lcv.zip")
        with zipfile.ZipFile(content, "w") as bundle:
            for path in session.files(key).values():
                bundle.write(path, path.name)
        content.seek(0)
        return send_file(content, _TYPES[".zip"], True, name)

    @app.get(f"/api/runs/<key>/<any({DRAWN}):name>.png")
    def drawn(key: str, name: str) -> Response:
        z = request.args.get("z", type=int)
        return _png(session.view(key).picture(name, z))

    @app.get("/api/runs/<key>/pixel/<int:x>/<int:y>")
    def pixel(key: str, x: int, y: int) -> dict[str, Any]:
        return session.view(key).pixel(x, y, request.args.get("z", type=int))


def _sent(field: str) -> list[tuple[str, BinaryIO]]:
    files = request.files.getlist(field)
    return [(f.filename or "", cast(BinaryIO, f.stream)) for f in files]


def _send(path: Path, name: str | None = None) -> Response:
    kind = _TYPES.get(path.suffix, "application/octet-stream")
    return send_file(path, kind, download_name=name)


def _png(pixels: np.ndarray) -> Response:
    """Not compressed: on loopback that would only cost time."""
    return Response(encode.png(pixels, 0), mimetype=_TYPES[".png"])


def _failure(session: Session, error: Exception) -> tuple[dict[str, str], int]:
    if isinstance(error, HTTPException):
        status, text = error.code or 500, str(error.description)
        if status == 413:
            cause = f"over {MAX_UPLOAD >> 20} MB, or too many files"
            text = f"that is {cause}; use the command line"
        return {"error": text, "code": f"http-{status}"}, status
    message = explain(error)
    # Users know a file by its own name. Messages quote paths as repr does.
    root = re.escape(repr(f"{session.uploads.root.parent}{os.sep}")[1:-1])
    text = re.sub(root + r"(\w+[/\\]+){2}", "", LocalForm().word(message))
    status = 400 if isinstance(error, InputError) else 500
    status = 409 if message.code == SUPERSEDED else status
    return {"error": text, "code": message.code}, status
