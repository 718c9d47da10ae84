# SPDX-License-Identifier: BSD-3-Clause
"""What the speed benchmarks share: the inputs and the clock."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from PIL import Image

from benchmarks import phantoms
from lcv.form.presets import sample_path
from lcv.reader import read_image
from lcv.reproduction.article_runs import ArticleRuns

_ROOT = Path(__file__).resolve().parents[1]
_CHILD = _ROOT / "benchmarks" / "child.py"
_THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
)


class Measured(NamedTuple):
    """A process. ``solving`` is the part of ``seconds`` inside ``segment``."""

    seconds: float
    solving: float
    passes: int
    peak_bytes: int


@dataclass(frozen=True)
class Bench:
    """The article's runs, a scratch folder and the clock."""

    runs: ArticleRuns
    folder: Path
    clock: Callable[[], float]

    def library(self, image: np.ndarray, **options: Any) -> Measured:
        """One call of ``segment``."""
        path = self.folder / "image.npy"
        np.save(path, image)
        return self._child(False, "library", str(path), json.dumps(options))

    def command(
        self, image: Path, *flags: str, one_thread: bool = False
    ) -> Measured:
        """The whole command, with the comparison and every picture."""
        with tempfile.TemporaryDirectory(dir=self.folder) as out:
            arguments = str(image), f"--out={out}", *flags
            return self._child(one_thread, "command", *arguments)

    def _child(self, one_thread: bool, *arguments: str) -> Measured:
        environment = {
            name: value
            for name, value in os.environ.items()
            if name not in _THREAD_VARIABLES
        }
        environment["PYTHONPATH"] = str(_ROOT)
        if one_thread or self.clock.__name__ == "process_time":
            environment["OMP_NUM_THREADS"] = "1"
        command = [sys.executable, _CHILD, self.clock.__name__, *arguments]
        done = subprocess.run(
            list(map(str, command)),
            env=environment,
            capture_output=True,
            text=True,
        )
        if done.returncode:
            raise RuntimeError(f"{arguments} failed:\n{done.stderr}")
        return Measured(*json.loads(done.stdout.splitlines()[-1]))

    def saved(self, image: np.ndarray, name: str) -> Path:
        """``image`` as a file in the scratch folder."""
        Image.fromarray(image).save(self.folder / name, quality=92)
        return self.folder / name


def sample(name: str, height: int, width: int) -> np.ndarray:
    """A bundled image, resized."""
    return np.array(Image.open(sample_path(name)).resize((width, height)))


def page(height: int, width: int) -> np.ndarray:
    """The page phantom, tiled."""
    return _tiled(phantoms.page()[0], height, width)


def photograph(height: int, width: int) -> np.ndarray:
    """The sample "coffee", tiled, with a grain that keeps tiles distinct."""
    tiles = _tiled(read_image(sample_path("coffee")), height, width)
    grain = np.random.RandomState(0).randint(-3, 4, tiles.shape, np.int16)
    return (tiles + grain).clip(0, 255).astype(np.uint8)


def _tiled(tile: np.ndarray, height: int, width: int) -> np.ndarray:
    pads = [(0, height), (0, width), (0, 0)][: tile.ndim]
    return np.pad(tile, pads, "symmetric")[:height, :width]


def volume(side: int) -> np.ndarray:
    """Three grey levels in wavy shells, with noise as wide as their steps."""
    axes = np.ogrid[:side, :side, :side]
    z, y, x = (np.sin(k / 14, dtype=np.float32) for k in axes)
    shells = np.digitize(z + y + x, (-0.6, 0.6))
    noise = np.random.RandomState(0).randint(0, 60, shells.shape, np.uint8)
    return (60 * shells + noise).astype(np.uint8)
