# SPDX-License-Identifier: BSD-3-Clause
"""What the page can ask for, through the same code as the command line."""

import threading
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from lcv.errors import InputError
from lcv.form.ddl import name_of
from lcv.form.presets import SAMPLES, SEARCHED, sample_path
from lcv.rendering.panels import Panels
from lcv.runs.job import process
from lcv.runs.memory import estimate
from lcv.runs.run import compute, load
from lcv.suggestion import suggest
from lcv.web.images import MAX_UPLOAD
from lcv.web.run_request import RunRequest
from lcv.web.solver_queue import SolverQueue
from lcv.web.store import Store
from lcv.web.views import RunView, color_layer


class Session:
    """The uploads and the runs of one server, kept under ``root``."""

    def __init__(self, root: Path) -> None:
        self.uploads = Store[dict](root / "images", 20, 2 * MAX_UPLOAD)
        self.runs = Store[RunRequest](root / "runs", 50, 512 << 20)
        self.solver = SolverQueue()
        self._viewing = threading.Lock()
        self._last_view = lru_cache(maxsize=1)(self._read_view)

    def image_path(self, key: str) -> Path:
        """The file or folder of a sample or an upload."""
        if key in SAMPLES:
            return sample_path(key)
        if upload := self.uploads.get(key):
            return self.uploads.root / key / upload["name"]
        cause = "that image is no longer kept"
        raise InputError(cause, "choose it again", code="image-gone")

    def suggest(self, asked: RunRequest) -> dict[str, float]:
        """The values that ``--preset suggest`` finds, by their sliders."""
        settings = asked.settings(labels_only=True)
        given = settings.options.items()
        options = {k: v for k, v in given if name_of(k) not in SEARCHED}
        with self.solver.acquire(asked.tab) as watch:
            estimate.check(asked.path, settings)
            pixels = load(asked.path, settings).array
            found = suggest(pixels, callback=lambda *_: watch(), **options)
        by_slider = {name_of(k): value for k, value in found.items()}
        return {name: by_slider[name] for name in SEARCHED if name in by_slider}

    def preview(self, asked: RunRequest, colors: bool) -> np.ndarray:
        """Just the contours of an image, or just its overlay's colours."""
        with self.solver.acquire(asked.tab) as watch:
            run = compute(asked.path, asked.settings(labels_only=True), watch)
        labeled = Panels(run.result, run.image.pixels).labeled
        if colors:
            return color_layer(labeled.labels, labeled.phases)
        return labeled.contours()

    def run(self, asked: RunRequest) -> dict[str, Any]:
        """A whole run, as IPOL's server would make it. None is made twice."""

        def make(folder: Path) -> RunRequest:
            process(asked.path, folder, asked.settings(), asked.form, (), watch)
            return asked

        identity = asked.image, asked.part, sorted(asked.form.values.items())
        with self.solver.acquire(asked.tab) as watch:
            key = self.runs.add(identity, make)
            files, view = self.files(key), self.view(key)
            lines = files["algo_info.txt"].read_text().splitlines()
        return {
            "id": key,
            "info": dict(line.split("=", 1) for line in lines),
            "files": list(files),
            "command": asked.command(),
            "kept": self.kept(),
        } | view.areas()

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
