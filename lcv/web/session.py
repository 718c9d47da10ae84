# SPDX-License-Identifier: BSD-3-Clause
"""What the page can ask for, through the same code as the command line."""

import threading
from collections.abc import Container
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from lcv.core.input_image import per_pixel
from lcv.errors import InputError
from lcv.form.ddl import keyword_of
from lcv.form.presets import SAMPLES, SEARCHED, sample_path
from lcv.reader import load_strokes
from lcv.rendering.panels import Panels
from lcv.runs.job import process
from lcv.runs.run import compute, load
from lcv.web.images import MAX_UPLOAD
from lcv.web.run_request import RunRequest
from lcv.web.solver_queue import SolverQueue
from lcv.web.store import Store
from lcv.web.views import RunView, layer, spans


class Session:
    """The uploads and the runs of one server, kept under ``root``."""

    def __init__(self, root: Path) -> None:
        self.uploads = Store[dict](root / "images", 20, 2 * MAX_UPLOAD)
        #: Masks, guides and strokes. Each new stroke makes a small file.
        self.extras = Store[dict](root / "files", 500, 2 * MAX_UPLOAD)
        self.runs = Store[RunRequest](root / "runs", 50, 512 << 20)
        self.solver = SolverQueue()
        self._viewing = threading.Lock()
        self._last_view = lru_cache(maxsize=1)(self._read_view)

    def path(self, key: str, kind: str = "image") -> Path:
        """The file or folder of a sample or an upload, such as a "mask"."""
        store = self.uploads if kind == "image" else self.extras
        if key in SAMPLES and kind == "image":
            return sample_path(key)
        if upload := store.get(key):
            return store.root / key / upload["name"]
        cause = f"that {kind} file is no longer kept"
        raise InputError(cause, "choose it again", code="image-gone")

    def read_strokes(self, asked: RunRequest, key: str) -> dict[str, Any]:
        """Any file of strokes, for the page to go on drawing."""
        image = load(asked.path, replace(asked.settings(), channel=None))
        found = load_strokes(self.path(key, "strokes"), image)
        marks = per_pixel(found.values, "strokes", image.shape, hidden=-1)
        notes = [found.legend, *map(asked.form.word, found.notes)]
        return {"spans": spans(marks), "size": marks.shape[-2:], "notes": notes}

    def suggest(self, asked: RunRequest) -> dict[str, float]:
        """The values that ``--preset suggest`` finds, by their sliders."""
        settings = replace(asked.settings(labels_only=True), suggest=True)
        for name in SEARCHED:
            settings.options.pop(keyword_of(name), None)
        with self.solver.acquire(asked.tab) as watch:
            used = compute(asked.path, settings, watch).result.parameters
        return {name: used[keyword_of(name)] for name in SEARCHED}

    def preview(self, asked: RunRequest, wanted: Container[str]) -> np.ndarray:
        """Just the contours, unless "colours" or "uncertainty" is wanted."""
        with self.solver.acquire(asked.tab) as watch:
            run = compute(asked.path, asked.settings(labels_only=True), watch)
        panels = Panels(run.result, run.image.pixels)
        unsure = run.result.uncertainty
        if "uncertainty" in wanted and unsure is not None:
            return panels.labeled.uncertainty(panels.slices(unsure))
        if "colours" in wanted:
            return layer(panels.overlay(), np.True_)
        return panels.contours()

    def run(self, asked: RunRequest) -> dict[str, Any]:
        """A whole run, as IPOL's server would make it. None is made twice."""

        def make(folder: Path) -> RunRequest:
            process(asked.path, folder, asked.settings(), asked.form, (), watch)
            return asked

        values = sorted(asked.form.values.items())
        identity = asked.image, asked.part, asked.options, values
        with self.solver.acquire(asked.tab) as watch:
            key = self.runs.add(identity, make)
            files, view = self.files(key), self.view(key)
        return {
            "id": key,
            "files": list(files),
            "command": asked.command(),
            "kept": self.kept(),
        } | view.summary()

    def kept(self) -> list[str]:
        """The runs that still have their files and their image."""
        runs = self.runs.kept().items()
        return [key for key, asked in runs if asked.path.exists()]

    def files(self, key: str) -> dict[str, Path]:
        """The files of a run, by name; none if it is no longer kept."""
        kept = self.runs.get(key) is not None
        paths = sorted((self.runs.root / key).iterdir()) if kept else []
        return {path.name: path for path in paths}

    def view(self, key: str) -> RunView:
        """A kept run, to draw from. The last one stays in memory."""
        if key not in self.kept():
            cause = "that run is no longer kept"
            raise InputError(cause, "make it again", code="run-gone")
        with self._viewing:  # so that a burst of requests reads it once
            return self._last_view(key)

    def _read_view(self, key: str) -> RunView:
        asked = self.runs.kept()[key]
        return RunView(load(asked.path, asked.settings()), self.files(key))
