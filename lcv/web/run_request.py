# SPDX-License-Identifier: BSD-3-Clause
"""A run as the page asks for it, and messages in the words of that page."""

import shlex
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lcv.core.messages import Option
from lcv.errors import InputError
from lcv.form.presets import CUSTOM, SAMPLES
from lcv.ipol import Form
from lcv.reader import file_stem
from lcv.runs.settings import Settings, choose, from_values

#: The controls that choose a part of a file. IPOL's form lacks them.
_PICKERS = {
    "frame": "the time picker",
    "page": "the slice picker (with Whole volume off)",
    "channel": "the channel picker",
}


@dataclass(frozen=True)
class LocalForm(Form):
    """IPOL's form with pickers. ``suggested``: a search set its sliders."""

    suggested: bool = False

    def spell(self, option: Option) -> str | None:
        """The control of an option. No second search is advised."""
        if self.suggested and option.name == "lcv.suggest":
            return None
        return _PICKERS.get(option.name) or super().spell(option)


@dataclass(frozen=True)
class RunRequest:
    """The checked body of a request."""

    image: str  # a sample's name, or an upload's key
    path: Path  # its file, or its folder of slices
    part: dict[str, int]  # the numbers of the pickers
    form: LocalForm
    tab: str  # tells one open page from another

    @classmethod
    def from_json(cls, body: Any, find: Callable[[str], Path]) -> "RunRequest":
        """``find`` gives the path of an image."""
        values = body.get("values") if isinstance(body, dict) else None
        if not isinstance(values, dict):
            usage = 'send {"image": KEY, "values": {ID: TEXT}} as JSON'
            raise InputError(usage, code="bad-request")
        part = body.get("part", {})
        if not isinstance(part, dict) or not all(
            name in _PICKERS and type(n) is int for name, n in part.items()
        ):
            usage = f"part takes whole numbers, named {', '.join(_PICKERS)}"
            raise InputError(usage, code="bad-request")
        part = {name: part[name] for name in _PICKERS if name in part}
        values = choose({k: str(v) for k, v in values.items()}, form=True)
        form = LocalForm(values, suggested=bool(body.get("suggested")))
        image = str(body.get("image"))
        return cls(image, find(image), part, form, str(body.get("page")))

    def settings(self, labels_only: bool = False) -> Settings:
        """The settings of its run."""
        others = {"stack": self.path.is_dir(), "labels_only": labels_only}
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
        source = "--stack=." if path.is_dir() else source
        return shlex.join(["python", "-m", "lcv", source, *flags])

    def stem(self) -> str:
        """How the names of its downloads begin."""
        name = self.path.name if self.path.is_dir() else file_stem(self.path)
        return "_".join([name, *(f"{k}{n}" for k, n in self.part.items())])
