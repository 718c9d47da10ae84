# SPDX-License-Identifier: BSD-3-Clause
"""What one run is asked to do, from flags, a form or a preset."""

from collections.abc import Mapping, Sized
from dataclasses import dataclass
from typing import Any

from lcv.core.parameters import pixel_sizes
from lcv.ipol import ddl
from lcv.ipol.presets import CUSTOM, PRESETS, SUGGEST, keywords
from lcv.ipol.visibility import holds
from lcv.methods import METHODS, OPTIONS, resolve_parameters
from lcv.reader import MAX_PIXELS

_SEARCHED = ("lambda", "beta", "dt")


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
    #: Search for whichever of lam, beta and dt the options leave out.
    suggest: bool = False
    measure: bool = False
    #: One time point of a file that has depth too.
    frame: int | None = None
    #: The input is a folder of slices.
    stack: bool = False

    def __post_init__(self) -> None:
        resolve_parameters(**self.options)
        if (spacing := self.options.get("spacing")) is not None:
            flat = isinstance(spacing, Sized) and len(spacing) == 2
            pixel_sizes(spacing, 2 if flat else 3)

    @property
    def pages_are_slices(self) -> bool:
        """Whether pages that a file does not explain are read as a volume."""
        takes_volumes = METHODS[self.options["method"]].general
        return takes_volumes or self.frame is not None


def choose(
    given: Mapping[str, str], form: bool = False, bounded: bool = False
) -> dict[str, Any]:
    """The value of each parameter that applies, from some controls as text.

    A typed flag wins over a preset, and a preset over a default. A parameter
    that is to be estimated or searched for is left out, and so is one that
    the method hides. A ``form`` sends its hidden controls too, so those are
    not taken as typed. With no preset given, there is none.
    """
    if form and "phases" in given:  # enough for a caller who sends no twin
        given = {"any_phases": given["phases"], **given}
    state = ddl.defaults() | {"preset": CUSTOM}
    typed = {}
    for key, control in ddl.controls().items():  # each may hide later ones
        if key in given and (not form or holds(control.visible, state)):
            state[key] = control.parse(given[key], bounded)
            if state[key] != ddl.UNSET.get(key):
                typed[control.name] = state[key]
    preset = PRESETS.get(state["preset"], {})
    values = {"phases": preset.get("phases", state["phases"])}
    for name, control in ddl.shown(state | {"preset": CUSTOM}).items():
        if name != "preset" and control.id not in ddl.UNSET:
            values[name] = preset.get(name, control.default)
    if state["preset"] == SUGGEST:
        if values.keys().isdisjoint(_SEARCHED):  # the method finds its own
            del typed["preset"]
        values = {k: v for k, v in values.items() if k not in _SEARCHED}
    return values | typed


def from_values(values: Mapping[str, Any], **others: Any) -> Settings:
    """Settings from what :func:`choose` returned."""
    options = {k: v for k, v in keywords(dict(values)).items() if k in OPTIONS}
    suggest = values.get("preset") == SUGGEST
    return Settings(options, values["compare"], suggest=suggest, **others)
