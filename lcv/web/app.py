# SPDX-License-Identifier: BSD-3-Clause
"""The routes of the local demo."""

import io
import zipfile
from pathlib import Path
from typing import Any

from flask import Flask, Response, abort, request, send_file
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from lcv.errors import InputError
from lcv.ipol import ddl
from lcv.ipol.presets import PRESETS, SAMPLES, sample_path
from lcv.runs.job import explain
from lcv.runs.wording import Form
from lcv.web import guard, media
from lcv.web.session import MAX_UPLOAD, Session
from lcv.web.turns import Superseded

_STATIC = {p.name: p for p in Path(__file__).with_name("static").iterdir()}


def create_app(root: Path) -> Flask:
    """The demo, which stores its uploads and runs under ``root``."""
    app, session = Flask(__name__, static_folder=None), Session(root.resolve())
    app.config["MAX_CONTENT_LENGTH"] = MAX_UPLOAD
    app.json.sort_keys = False  # type: ignore[attr-defined]
    app.before_request(guard.refuse_strangers)
    app.after_request(guard.add_headers)
    app.register_error_handler(Exception, _failure)

    @app.get("/")
    @app.get("/static/<name>")
    def page(name: str = "index.html") -> Response:
        return media.send(_STATIC.get(name))

    @app.get("/api/demo")
    def demo() -> dict[str, Any]:
        return {"ddl": ddl.load(), "samples": list(SAMPLES), "presets": PRESETS}

    @app.get("/samples/<name>.png")
    def sample(name: str) -> Response:
        return media.send(sample_path(name) if name in SAMPLES else None)

    @app.post("/api/images")
    def upload() -> dict[str, str]:
        file = request.files["image"]
        visitor = request.form.get("page", "")
        return session.upload(file.filename or "", file.stream, visitor)

    @app.post("/api/preview")
    def preview() -> Response:
        return Response(session.preview(*_question()), mimetype="image/png")

    @app.post("/api/runs")
    def run() -> dict[str, Any]:
        return session.run(*_question())

    @app.get("/runs/<key>/<name>")
    def result(key: str, name: str) -> Response:
        return media.send(session.runs.files(key).get(name))

    @app.get("/runs/<key>.zip")
    def archive(key: str) -> Response:
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w") as bundle:
            for name, path in (session.runs.files(key) or abort(404)).items():
                bundle.write(path, name)
        content.seek(0)
        return send_file(content, media.TYPES[".zip"], True, "lcv.zip")

    return app


def _question() -> tuple[str, dict[str, str], str]:
    """The image's key, the form's values as text, and the page's token."""
    body = request.get_json()
    if not isinstance(body, dict) or not isinstance(body.get("values"), dict):
        raise InputError('send {"image": KEY, "values": {ID: TEXT}} as JSON')
    form = {name: str(value) for name, value in body["values"].items()}
    return str(body.get("image")), form, str(body.get("page"))


def _failure(error: Exception) -> tuple[dict[str, str], int]:
    if isinstance(error, RequestEntityTooLarge):
        limit = f"{MAX_UPLOAD >> 20} MB"
        return {"error": f"the file is over {limit}; use the command line"}, 413
    if isinstance(error, HTTPException):
        return {"error": str(error.description)}, error.code or 500
    if isinstance(error, Superseded):
        return {"error": "a newer request replaced this one"}, 409
    code = 400 if isinstance(error, InputError) else 500
    return {"error": Form().word(explain(error))}, code
