# SPDX-License-Identifier: BSD-3-Clause
"""What one run is asked to do, from flags, a form or a preset."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from lcv.core.parameters import Parameters, pixel_sizes
from lcv.ipol import ddl
from lcv.ipol.presets import PRESETS, keywords
from lcv.ipol.visibility import holds
from lcv.methods import settle
from lcv.reader import MAX_PIXELS


@dataclass(frozen=True)
class Settings:
    """``options`` are keywords of ``segment``. All fields fit in JSON.

    Whatever can be refused without an image is refused on construction.
    """

    options: dict[str, Any]
    compare: bool = True
    labels_only: bool = False
    page: int | None = None
    channel: int | None = None
    mask: str | None = None
    init: str | None = None
    max_pixels: int = MAX_PIXELS

    def __post_init__(self) -> None:
        settle(**self.options)
        if (spacing := self.options.get("spacing")) is not None:
            pixel_sizes(spacing, 2 if len(spacing) == 2 else 3)


def choose(
    given: Mapping[str, str], form: bool = False, bounded: bool = False
) -> dict[str, Any]:
    """The value of each DDL parameter that applies, from some as text.

    A typed flag wins over a preset, and a preset over a default. A parameter
    that the method hides is left to the method. A ``form`` sends its hidden
    controls too, so those are not taken as typed.
    """
    controls = ddl.controls()
    state = {name: control.default for name, control in controls.items()}
    typed = {}
    for name, control in controls.items():  # each may hide those after it
        if name in given and (not form or holds(control.visible, state)):
            state[name] = typed[name] = control.parse(given[name], bounded)
    preset = PRESETS.get(state["preset"], {})
    state |= {"preset": controls["preset"].default}
    values = {
        name: preset.get(name, control.default)
        for name, control in controls.items()
        if holds(control.visible, state)
    }
    return values | typed


def from_values(values: Mapping[str, Any], **others: Any) -> Settings:
    """Settings from what :func:`choose` returned."""
    known = {field.name for field in fields(Parameters)}
    options = {k: v for k, v in keywords(dict(values)).items() if k in known}
    return Settings(options, values["compare"], **others)
