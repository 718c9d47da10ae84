# SPDX-License-Identifier: BSD-3-Clause
"""What the page can ask for, through the same code as the command line."""

import os
import re
import threading
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from lcv.errors import InputError
from lcv.reader import load_image
from lcv.rendering.panels import Panels
from lcv.runs.job import explain, process
from lcv.runs.memory import estimate as memory
from lcv.runs.record.write import Record
from lcv.runs.run import Watcher, compute, load
from lcv.suggestion import suggest
from lcv.web.images import Images
from lcv.web.inspection import Inspection, color_layer, displayed
from lcv.web.question import Question
from lcv.web.store import Store
from lcv.web.turns import Turns
from lcv.web.wording import Page

_SEARCHED = {"lam": "lambda", "beta": "beta", "dt": "dt"}  # and their sliders


@dataclass(frozen=True)
class _Made:
    """How a kept run came about, and how its downloads' names begin."""

    question: Question
    record: Record
    stem: str


class Session:
    """The uploads and the runs of one server, kept under ``root``."""

    def __init__(self, root: Path) -> None:
        self.images = Images(root / "images")
        self.runs = Store(root / "runs", 50, 512 << 20)
        self.turns = Turns()
        self._made: dict[str, _Made] = {}
        self._inspecting = threading.Lock()
        self._last_inspected = lru_cache(maxsize=1)(self._read_back)
        # A message quotes a path as Python writes it.
        uploads = re.escape(repr(f"{root / 'images'}{os.sep}")[1:-1])
        self._upload_folder = re.compile(uploads + r"\w+[/\\]+")

    def original(self, question: Question) -> np.ndarray:
        """The image or slice as it is displayed."""
        path = self.images.path(question.image)
        image = load(path, question.settings(path))
        if len(image.shape) == 3:
            raise InputError("a volume is no picture; name a page in part")
        return displayed(image)

    def suggest(self, question: Question) -> dict[str, float]:
        """The values that ``--preset suggest`` finds, by their sliders."""
        path = self.images.path(question.image)
        settings = question.settings(path, labels_only=True)
        options = {
            k: v for k, v in settings.options.items() if k not in _SEARCHED
        }
        with self.turns.take(question.visitor) as checkpoint:
            memory.check(path, settings)
            pixels = load(path, settings).array
            found = suggest(pixels, callback=lambda *_: checkpoint(), **options)
        return {_SEARCHED[k]: found[k] for k in _SEARCHED if k in found}

    def preview(self, question: Question, colors: bool) -> np.ndarray:
        """Just the contours of an image, or just its overlay's colours."""
        path = self.images.path(question.image)
        settings = question.settings(path, labels_only=True)
        with self.turns.take(question.visitor) as checkpoint:
            run = compute(path, settings, checkpoint)
        marks = Panels(run.result, run.image.pixels).labeled
        if colors:
            return color_layer(marks.labels, marks.phases)
        return marks.contours()

    def run(self, question: Question) -> dict[str, Any]:
        """A whole run, as IPOL's server would make it. None is made twice."""
        path = self.images.path(question.image)
        with self.turns.take(question.visitor) as checkpoint:
            key = self._find(question) or self._make(question, checkpoint)
            files, inspection = self.runs.files(key), self.inspect(key)
            lines = files["algo_info.txt"].read_text().splitlines()
        return {
            "id": key,
            "info": dict(line.split("=", 1) for line in lines),
            "files": list(files),
            "command": question.command(path),
            "phases": inspection.phases(),
            "unit": inspection.unit,
            "kept": self.kept(),
        }

    def kept(self) -> list[str]:
        """The runs that still have their files and their image."""
        runs, images = self.runs.kept(), self.images.kept()
        return [
            key
            for key, made in self._made.copy().items()
            if key in runs and made.question.image in images
        ]

    def download_name(self, key: str, name: str) -> str:
        """The name under which a file of a run is saved."""
        made = self._made.get(key)
        return f"{made.stem}_{name}" if made else name

    def inspect(self, key: str) -> Inspection:
        """A kept run, to look into."""
        if key not in self.kept():
            raise InputError("that run is no longer kept; make it again")
        with self._inspecting:  # so that a burst of requests reads it once
            return self._last_inspected(key)

    def explain(self, error: Exception) -> str:
        """A failure in the page's words, with the user's own file names."""
        return self._upload_folder.sub("", Page().word(explain(error)))

    def _find(self, question: Question) -> str | None:
        for key in self.kept():
            if self._made[key].question.same_run(question):
                return key
        return None

    def _make(self, question: Question, checkpoint: Watcher) -> str:
        path = self.images.path(question.image)
        settings = question.settings(path)
        place = Page(question.values, suggested=question.suggested)
        with self.runs.adding() as folder:
            record = process(path, folder, settings, place, watch=checkpoint)
        kept = self.runs.kept()
        earlier = {k: made for k, made in self._made.items() if k in kept}
        made = _Made(question, record, question.stem(path))
        self._made = earlier | {folder.name: made}
        return folder.name

    def _read_back(self, key: str) -> Inspection:
        made, files = self._made[key], self.runs.files(key)
        path = self.images.path(made.question.image)
        image = load(path, made.question.settings(path))
        labels = load_image(files.get("labels.tif") or files["labels.png"])
        codes = np.asarray(labels.pixels).view(np.int8)  # 255 becomes -1
        return Inspection(image, codes.reshape(image.shape), made.record)
