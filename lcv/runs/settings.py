# SPDX-License-Identifier: BSD-3-Clause
"""What one run is asked to do, from flags, a form or a preset."""

from collections.abc import Mapping, Sized
from dataclasses import dataclass, field, fields
from typing import Any, Literal, NamedTuple, cast, get_args

from lcv.core.parameters import pixel_sizes
from lcv.form import ddl
from lcv.form.presets import CUSTOM, PRESETS, SEARCHED, SUGGEST, keywords
from lcv.methods import METHODS, OPTIONS, resolve_parameters
from lcv.reader import MAX_PIXELS


class RunOption(NamedTuple):
    """Declares a field of ``Settings``: its flag, record, replay and resume.

    A replay takes a "result" from its record alone, and lets a flag override
    the others. A "file" is read for the keyword of ``segment`` of the same
    name, and is compared by its checksum. A "limit" is not compared. A "rule"
    is a keyword of ``select_objects``, and implies ``measure``.
    """

    types: tuple[type, ...]
    role: Literal["result", "file", "limit", "rule", "other"]
    #: The help of its flag. With none, it gets no flag from here.
    help: str


def _option(default: Any, role: str, help: str = "") -> Any:
    return field(default=default, metadata={"role": role, "help": help})


@dataclass(frozen=True)
class Settings:
    """``options`` are keywords of ``segment``. All fields fit in JSON.

    Whatever can be refused without an image is refused on construction. A new
    field goes last, with a default that keeps the meaning of older records.
    """

    options: dict[str, Any]
    compare: bool = _option(True, "other")
    labels_only: bool = _option(False, "other", "Skip the pictures.")
    page: int | None = _option(None, "result", "One page or slice, from 0.")
    channel: int | None = _option(None, "result", "One channel, from 0.")
    mask: str | None = _option(None, "file", "Use only its non-zero pixels.")
    init: str | None = _option(None, "file", "A mask or labels to start from.")
    max_pixels: int = _option(
        MAX_PIXELS, "limit", f"Refuse larger images. Default: {MAX_PIXELS:,}."
    )
    #: Search for whichever of lam, beta and dt the options leave out.
    suggest: bool = _option(False, "result")
    measure: bool = _option(
        False, "other", "Write a table of the objects, and their outlines."
    )
    frame: int | None = _option(None, "result", "One time point, from 0.")
    #: The input is a folder of slices.
    stack: bool = _option(False, "other")
    level: int | None = _option(None, "result", "A pyramid's level, from 0.")
    position: int | None = _option(None, "result", "An OME position, from 0.")
    #: A spacing with its unit, which replaces the file's.
    pixel_size: str | None = _option(None, "result")
    strokes: str | None = _option(
        None, "file", "Learn from marks. Blue, or label 1, is the ground."
    )
    guide: str | None = _option(None, "file", "Apply an earlier guide.npz.")
    split: bool = _option(False, "rule", "Separate objects that touch.")
    min_size: str | None = _option(
        None, "rule", "Drop smaller objects: 50 (pixels), or 20um^2."
    )
    max_size: str | None = _option(None, "rule", "Drop larger objects.")
    drop_border: bool = _option(False, "rule", "Drop objects on the frame.")

    def __post_init__(self) -> None:
        resolve_parameters(**self.options)
        if (spacing := self.options.get("spacing")) is not None:
            flat = isinstance(spacing, Sized) and len(spacing) == 2
            pixel_sizes(spacing, 2 if flat else 3)
        if self.rules:
            object.__setattr__(self, "measure", True)

    def of_role(self, *roles: str) -> dict[str, Any]:
        """The values of the fields that have one of these roles."""
        names = (k for k, option in RUN_OPTIONS.items() if option.role in roles)
        return {name: getattr(self, name) for name in names}

    @property
    def rules(self) -> dict[str, Any]:
        """The rules that are set."""
        return {k: v for k, v in self.of_role("rule").items() if v}

    @property
    def reading(self) -> dict[str, Any]:
        """The reader's keywords for the part of the file that is asked for."""
        names = "page", "channel", "frame", "level", "position", "max_pixels"
        general = METHODS[self.options["method"]].general
        # Whether pages that a file does not explain are read as a volume.
        stack = self.stack or general or self.frame is not None
        return {name: getattr(self, name) for name in names} | {"stack": stack}


RUN_OPTIONS = {
    f.name: RunOption(get_args(f.type) or (cast(type, f.type),), **f.metadata)
    for f in fields(Settings)
    if f.metadata
}


def choose(
    given: Mapping[str, str], form: bool = False, bounded: bool = False
) -> dict[str, Any]:
    """The value of each parameter that applies, from some controls as text.

    A typed flag wins over a preset, and a preset over a default. A parameter
    that is to be estimated or searched for is left out, and so is one that
    the method hides. A ``form`` sends its hidden controls too, so those are
    not taken as typed. With no preset given, there is none.
    """
    if bounded:  # IPOL sends a control that it does not know yet as empty
        given = {key: text for key, text in given.items() if text != ""}
    state = ddl.defaults() | {"preset": CUSTOM}
    typed = {}
    for key, control in ddl.controls().items():  # each may hide later ones
        text = given.get(key)
        if form and text is None and not control.estimates:
            text = given.get(control.name)  # release 1.0 sent no any_phases
        if text is not None and (not form or ddl.holds(control.visible, state)):
            state[key] = control.parse(text, bounded)
            if not (control.estimates and state[key] == control.default):
                typed[control.name] = state[key]
    preset = PRESETS.get(state["preset"], {})
    values = {"phases": (state if form else state | preset)["phases"]}
    for name, control in ddl.shown(state | {"preset": CUSTOM}).items():
        if name != "preset" and not control.estimates:
            values[name] = preset.get(name, control.default)
    if state["preset"] == SUGGEST:
        if values.keys().isdisjoint(SEARCHED):  # the method finds its own
            del typed["preset"]
        values = {k: v for k, v in values.items() if k not in SEARCHED}
    for name in SEARCHED if form and state["preset"] != CUSTOM else ():
        if typed.get(name) == ddl.controls()[name].default:
            del typed[name]  # a slider that was not moved gives way
    return values | typed


def from_values(values: Mapping[str, Any], **run_options: Any) -> Settings:
    """Settings from what :func:`choose` returned."""
    options = {k: v for k, v in keywords(values).items() if k in OPTIONS}
    run_options |= {k: v for k, v in values.items() if k in RUN_OPTIONS}
    suggest = values.get("preset") == SUGGEST
    return Settings(options, suggest=suggest, **run_options)
