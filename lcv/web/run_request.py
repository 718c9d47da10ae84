# SPDX-License-Identifier: BSD-3-Clause
"""A run as the page asks for it, and messages in the words of that page."""

import shlex
from collections.abc import Callable, Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lcv.core.messages import Option
from lcv.errors import InputError
from lcv.form.presets import CUSTOM, SAMPLES
from lcv.ipol import Form
from lcv.reader import file_stem
from lcv.runs.output.files import Files
from lcv.runs.output.labels import labels_tiff
from lcv.runs.run import Run
from lcv.runs.settings import RUN_OPTIONS, Settings, choose, from_values

#: The controls that IPOL's form lacks: for a part of a file, and the others.
_PICKERS = {
    "frame": "the time picker",
    "page": "the slice picker (with Whole volume off)",
    "channel": "the channel picker",
}
_RULES = [k for k, option in RUN_OPTIONS.items() if option.role == "rule"]
_FILES = "mask", "strokes", "guide"
_OPTIONS = *_FILES, "pixel_size", "measure", *_RULES


@dataclass(frozen=True)
class LocalForm(Form):
    """IPOL's form with pickers. ``suggested``: a search set its sliders."""

    suggested: bool = False

    def spell(self, option: Option) -> str | None:
        """The control of an option. No second search is advised."""
        if self.suggested and option.name == "lcv.suggest":
            return None
        name = "pixel_size" if option.name == "spacing" else option.name
        if name in _OPTIONS:
            return name.replace("_", " ")
        return _PICKERS.get(name) or super().spell(option)

    def files(self, run: Run) -> Files:
        """Also the ground and a volume's uncertainty, to draw any slice."""
        for name, info in super().files(run):
            yield name, info + f"ground={run.result.ground}\n".encode()
        if (unsure := run.result.uncertainty) is not None and unsure.ndim == 3:
            levels = (255 * unsure).astype("uint8")
            yield "uncertainty.tif", labels_tiff(levels, run.result.calibration)


@dataclass(frozen=True)
class RunRequest:
    """The checked body of a request."""

    image: str  # a sample's name, or an upload's key
    path: Path  # its file, or its folder of slices
    part: dict[str, int]  # the numbers of the pickers
    options: dict[str, Any]  # other fields of Settings
    form: LocalForm
    tab: str  # tells one open page from another

    @classmethod
    def from_json(cls, body: Any, find: Callable[..., Path]) -> "RunRequest":
        """``find`` is ``Session.path``."""
        values = body.get("values") if isinstance(body, dict) else None
        if not isinstance(values, dict):
            usage = 'send {"image": KEY, "values": {ID: TEXT}} as JSON'
            raise InputError(usage, code="bad-request")
        part = _fields(body, "part", _PICKERS)
        options = _fields(body, "options", _OPTIONS)
        options |= {k: str(find(options[k], k)) for k in _FILES if k in options}
        values = choose({k: str(v) for k, v in values.items()}, form=True)
        form = LocalForm(values, suggested=bool(body.get("suggested")))
        image, tab = str(body.get("image")), str(body.get("page"))
        return cls(image, find(image), part, options, form, tab)

    def settings(self, labels_only: bool = False) -> Settings:
        """The settings of its run."""
        others = {"stack": self.path.is_dir(), "labels_only": labels_only}
        others |= self.options
        return from_values(self.form.values, **others, **self.part)

    def command(self) -> str:
        """The same run, typed in the folder that holds the user's files."""
        path = self.path
        source = str(path) if self.image in SAMPLES else f"./{path.name}"
        flags = [
            f"--{name}={str(value).lower()}"
            for name, value in {**self.part, **self.form.values}.items()
            if (name, value) != ("preset", CUSTOM)
        ]
        # A mask among a stack's slices would be taken for one of them.
        source, home = ("--stack=.", "..") if path.is_dir() else (source, ".")
        for name, value in self.options.items():
            flag = "spacing" if name == "pixel_size" else name.replace("_", "-")
            text = f"{home}/{Path(value).name}" if name in _FILES else value
            flags.append(f"--{flag}" if value is True else f"--{flag}={text}")
        return shlex.join(["python", "-m", "lcv", source, *flags])

    def stem(self) -> str:
        """How the names of its downloads begin."""
        name = self.path.name if self.path.is_dir() else file_stem(self.path)
        return "_".join([name, *(f"{k}{n}" for k, n in self.part.items())])


def _fields(body: dict, key: str, names: Collection[str]) -> dict[str, Any]:
    """The fields of ``Settings`` that are set under ``key``, in one order."""
    given = body.get(key, {})
    types = {name: RUN_OPTIONS[name].types[0] for name in names}
    if not isinstance(given, dict) or any(
        type(value) is not types.get(name) for name, value in given.items()
    ):
        usage = ", ".join(f"{k} ({t.__name__})" for k, t in types.items())
        raise InputError(f"{key} takes {usage}", code="bad-request")
    return {k: given[k] for k in names if given.get(k, False) is not False}
