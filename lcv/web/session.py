# SPDX-License-Identifier: BSD-3-Clause
"""What the page can ask for, through the same code as the command line."""

import shlex
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Any

from lcv.errors import InputError
from lcv.ipol.presets import SAMPLES, sample_path
from lcv.reader import load_image
from lcv.rendering import encode
from lcv.rendering.panels import Panels
from lcv.runs.job import process
from lcv.runs.run import compute
from lcv.runs.settings import choose, from_values
from lcv.runs.wording import Form
from lcv.web.store import Store
from lcv.web.turns import Turns

MAX_UPLOAD = 64 << 20
MAX_PIXELS = 25_000_000


class Session:
    """The uploads and the runs of one server, kept under ``root``."""

    def __init__(self, root: Path) -> None:
        self._images = Store(root / "images", 20, 4 * MAX_UPLOAD)
        self.runs = Store(root / "runs", 50, 512 << 20)
        self._turns = Turns()

    def upload(
        self, name: str, content: IO[bytes], page: str
    ) -> dict[str, str]:
        """Keep a readable image; return its key and its name."""
        name = _file_name(name)
        with self._images.adding() as folder, self._turns.take(page):
            (folder / name).write_bytes(content.read())
            try:
                load_image(folder / name, max_pixels=MAX_PIXELS)
            except InputError as error:
                cause = str(error).replace(repr(str(folder / name)), repr(name))
                raise InputError(cause) from error
        return {"id": folder.name, "name": name}

    def _path(self, key: str) -> Path:
        if key in SAMPLES:
            return sample_path(key)
        for path in self._images.files(key).values():
            return path
        raise InputError("that image is no longer kept; choose it again")

    def preview(self, image: str, form: Mapping[str, str], page: str) -> bytes:
        """Just the contours, as a PNG."""
        settings = from_values(choose(form, form=True), labels_only=True)
        with self._turns.take(page) as checkpoint:
            run = compute(self._path(image), settings, lambda _: checkpoint())
        return encode.png(Panels(run.result, run.image.pixels).contours(), 0)

    def run(
        self, image: str, form: Mapping[str, str], page: str
    ) -> dict[str, Any]:
        """A whole run, as IPOL's server would make it."""
        path, values = self._path(image), choose(form, form=True)
        settings = from_values(values)
        with self._turns.take(page) as checkpoint, self.runs.adding() as folder:
            process(
                path,
                folder,
                settings,
                Form(values),
                watch=lambda _: checkpoint(),
            )
            lines = (folder / "algo_info.txt").read_text().splitlines()
        flags = [f"--{name}={_text(value)}" for name, value in values.items()]
        source = str(path) if image in SAMPLES else f"./{path.name}"
        return {
            "id": folder.name,
            "info": dict(line.split("=", 1) for line in lines),
            "files": list(self.runs.files(folder.name)),
            "command": shlex.join(["python", "-m", "lcv", source, *flags]),
            "kept": self.runs.kept(),
        }


def _text(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def _file_name(name: str) -> str:
    """The last part of a name that a browser sent, fit for any file system."""
    name = name.replace("\\", "/").rpartition("/")[2]
    name = "".join(c if c.isprintable() else "_" for c in name)
    name = name.encode()[-200:].decode(errors="ignore")
    return name if name.strip(". ") else "image"
