# SPDX-License-Identifier: BSD-3-Clause
"""The routes of the local demo."""

import io
import zipfile
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO, cast

from flask import Flask, Response, abort, request, send_file
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from lcv.errors import InputError
from lcv.form import ddl
from lcv.form.presets import PRESETS, SAMPLES, sample_path
from lcv.methods import METHODS
from lcv.web import guard, media
from lcv.web.images import MAX_UPLOAD
from lcv.web.question import Question
from lcv.web.session import Session
from lcv.web.turns import Superseded

_STATIC = {p.name: p for p in Path(__file__).with_name("static").iterdir()}


def create_app(root: Path) -> Flask:
    """The demo, which stores its uploads and runs under ``root``."""
    app, session = Flask(__name__, static_folder=None), Session(root.resolve())
    app.config["MAX_CONTENT_LENGTH"] = MAX_UPLOAD
    app.json.sort_keys = False  # type: ignore[attr-defined]
    app.before_request(guard.refuse_strangers)
    app.after_request(guard.add_headers)
    app.register_error_handler(Exception, partial(_failure, session))
    _add_inputs(app, session)
    _add_questions(app, session)
    _add_results(app, session)
    return app


def _add_inputs(app: Flask, session: Session) -> None:
    """The page, its form and its images."""

    @app.get("/")
    @app.get("/static/<name>")
    def page(name: str = "index.html") -> Response:
        return media.send(_STATIC.get(name))

    @app.get("/api/demo")
    def demo() -> dict[str, Any]:
        return {
            "ddl": ddl.load(),
            "samples": list(SAMPLES),
            "presets": PRESETS,
            "volume_methods": [k for k, m in METHODS.items() if m.general],
            "kept": session.kept(),
        }

    @app.get("/samples/<name>.png")
    def sample(name: str) -> Response:
        return media.send(sample_path(name) if name in SAMPLES else None)

    @app.post("/api/images")
    def upload() -> dict[str, Any]:
        sent = request.files.getlist("image")
        files = [(f.filename or "", cast(BinaryIO, f.stream)) for f in sent]
        return session.images.add(files, request.form.get("folder", ""))

    @app.get("/api/images/<key>")
    def image(key: str) -> dict[str, Any]:
        return session.images.describe(key)


def _add_questions(app: Flask, session: Session) -> None:
    """The routes that answer a :class:`Question`."""

    def question() -> Question:
        return Question.from_json(request.get_json())

    @app.post("/api/original")
    def original() -> Response:
        return media.picture(session.original(question()))

    @app.post("/api/suggest")
    def suggest() -> dict[str, float]:
        return session.suggest(question())

    @app.post("/api/preview")
    def preview() -> Response:
        colors = "colours" in request.args
        return media.picture(session.preview(question(), colors))

    @app.post("/api/runs")
    def run() -> dict[str, Any]:
        return session.run(question())

    @app.get("/api/progress/<visitor>")
    def progress(visitor: str) -> dict[str, str]:
        return {"stage": session.turns.stage(visitor)}


def _add_results(app: Flask, session: Session) -> None:
    """The files of a kept run, and what is drawn or read from them."""

    @app.get("/runs/<key>/<name>")
    def result(key: str, name: str) -> Response:
        path = session.runs.files(key).get(name)
        return media.send(path, session.download_name(key, name))

    @app.get("/runs/<key>.zip")
    def archive(key: str) -> Response:
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w") as bundle:
            for name, path in (session.runs.files(key) or abort(404)).items():
                bundle.write(path, name)
        content.seek(0)
        name = session.download_name(key, "lcv.zip")
        return send_file(content, media.TYPES[".zip"], True, name)

    @app.get("/api/runs/<key>/<name>.png")
    def drawn(key: str, name: str) -> Response:
        z = request.args.get("z", type=int)
        picture = session.inspect(key).picture(name, z)
        return abort(404) if picture is None else media.picture(picture)

    @app.get("/api/runs/<key>/pixel/<int:x>/<int:y>")
    def pixel(key: str, x: int, y: int) -> dict[str, Any]:
        return session.inspect(key).pixel(x, y, request.args.get("z", type=int))


def _failure(session: Session, error: Exception) -> tuple[dict[str, str], int]:
    if isinstance(error, RequestEntityTooLarge):
        cause = f"over {MAX_UPLOAD >> 20} MB, or too many files"
        return {"error": f"that is {cause}; use the command line"}, 413
    if isinstance(error, HTTPException):
        return {"error": str(error.description)}, error.code or 500
    if isinstance(error, Superseded):
        return {"error": "a newer request replaced this one"}, 409
    code = 400 if isinstance(error, InputError) else 500
    return {"error": session.explain(error)}, code
