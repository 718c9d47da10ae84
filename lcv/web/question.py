# SPDX-License-Identifier: BSD-3-Clause
"""What the page asks to have segmented, and the command that does the same."""

import shlex
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lcv.errors import InputError
from lcv.form.presets import CUSTOM, SAMPLES
from lcv.reader import file_stem
from lcv.runs.settings import Settings, choose, from_values

_PICKERS = ("frame", "page", "channel")


@dataclass(frozen=True)
class Question:
    """An image's key, the values that apply, and the part of the file.

    ``visitor`` tells one open page from another. ``suggested`` says that a
    search found the values, so that no warning need advise one.
    """

    image: str
    values: dict[str, Any]
    part: dict[str, int]
    visitor: str
    suggested: bool

    @classmethod
    def from_json(cls, body: Any) -> "Question":
        """Check the body of a request."""
        if not (
            isinstance(body, dict) and isinstance(body.get("values"), dict)
        ):
            raise InputError(
                'send {"image": KEY, "values": {ID: TEXT}} as JSON'
            )
        part = body.get("part", {})
        if not isinstance(part, dict) or not all(
            name in _PICKERS and type(n) is int for name, n in part.items()
        ):
            raise InputError(
                f"part takes whole numbers, named {', '.join(_PICKERS)}"
            )
        form = {name: str(value) for name, value in body["values"].items()}
        return cls(
            image=str(body.get("image")),
            values=choose(form, form=True),
            part={name: part[name] for name in _PICKERS if name in part},
            visitor=str(body.get("page")),
            suggested=bool(body.get("suggested")),
        )

    def same_run(self, other: "Question") -> bool:
        """Whether both lead to the same files."""
        ours = self.image, self.values, self.part
        return ours == (other.image, other.values, other.part)

    def settings(self, path: Path, **others: Any) -> Settings:
        """The settings of its run on the file or folder at ``path``."""
        return from_values(
            self.values, stack=path.is_dir(), **self.part, **others
        )

    def command(self, path: Path) -> str:
        """The same run, typed in the folder that holds the user's files."""
        source = str(path) if self.image in SAMPLES else f"./{path.name}"
        if path.is_dir():
            source = "--stack=."
        flags = [
            f"--{name}={str(value).lower()}"
            for name, value in (self.part | self.values).items()
            if (name, value) != ("preset", CUSTOM)
        ]
        return shlex.join(["python", "-m", "lcv", source, *flags])

    def stem(self, path: Path) -> str:
        """How the names of its downloads begin."""
        name = path.name if path.is_dir() else file_stem(path)
        return "_".join([name, *(f"{k}{n}" for k, n in self.part.items())])
