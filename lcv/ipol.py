# SPDX-License-Identifier: BSD-3-Clause
"""IPOL's front: messages in the form's words, and the server's text files."""

import html
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import filterfalse
from pathlib import Path
from typing import Any

from lcv.core.diagnostics import START_LEFT_OVER, STAYED_ON_START
from lcv.core.messages import Message, Option
from lcv.form import ddl
from lcv.form.presets import CUSTOM, as_preset
from lcv.reader import read_header
from lcv.rendering.encode import MARK
from lcv.runs.job import Front
from lcv.runs.output.files import Files
from lcv.runs.output.folder import FAILURE, write_whole, writing
from lcv.runs.output.panels import ending
from lcv.runs.run import Run
from lcv.runs.settings import Settings

# Pixels times fields u_j times passes, for one run: about three seconds.
_WORK = 28e6
_DIAGONAL = 300  # each one costs a sweep of fd as much as so many pixels
# This is 200 less 120, so the article's cycles end in their published states.
_AS_200_PASSES = 80
_GALLERY = 480  # pixels; a smaller image is shown at a whole multiple
# The controls of the second form, .ipol/demo_guided.json.
_DRAWING = {"strokes": "the brush", "marked_only": "marked objects only"}
_HOW_TO_DRAW = "draw on the ground in blue, and on an object in another colour"


@dataclass(frozen=True)
class Form(Front):
    """The demo's form, set to ``values``, which come from ``choose``.

    ``on_ipol``, no value can pass the end of its slider.
    """

    values: Mapping[str, Any] = field(default_factory=dict)
    on_ipol: bool = False
    last_resort = "the command line offers more"

    def spell(self, option: Option) -> str | None:
        """The control of an option, if the visitor can set it so."""
        if self.on_ipol and self.values.get("method") == "guided":
            return _DRAWING.get(option.name)
        option = as_preset(option)
        name, hint = ddl.name_of(option.name), ""
        state = ddl.defaults() | {"preset": CUSTOM} | dict(self.values)
        if option == Option("preset", (state["preset"],)):
            return None
        if name not in ddl.shown(state):
            state["preset"], hint = CUSTOM, f" under preset {CUSTOM!r}"
        control = ddl.shown(state).get(name)
        if control is None:
            return None
        if self.on_ipol and control.span and option.change:
            end = max(control.span) if option.change > 0 else min(control.span)
            if self.values.get(name) == end:
                return None
        listed = set(control.choices.values() or option.values)
        listed -= set(control.unlisted if self.on_ipol else ())
        offered = [repr(value) for value in option.values if value in listed]
        if option.values and not offered:
            return None
        words = name if control.span else control.label.lower()
        return f"{words} {' or '.join(offered)}".strip() + hint

    def files(self, run: Run) -> Files:
        """The values that the DDL's results read as ``info.<name>``."""
        result, comparison = run.result, run.comparison
        others = comparison.warnings if comparison else ()
        stuck = any(w.code == STAYED_ON_START for w in others)
        ended = ending(result.status, result.iterations)
        if {w.code for w in run.warnings} & {STAYED_ON_START, START_LEFT_OVER}:
            ended = ended.replace("converged", "stalled")
        zoom = _GALLERY // max(result.labels.shape) if self.on_ipol else 1
        used = {
            ddl.name_of(name): f"{v:g}" if isinstance(v, float) else v
            for name, v in result.parameters.items()
        }
        if result.means.shape[1:] != (3,):
            del used["color_space"]
        info = {
            "program": MARK,
            "preset": self.values.get("preset"),
            **{name: used[name] for name in ddl.controls() if name in used},
            "tol": used["tol"] if (result.parameters["tol"] or 0) > 1 else None,
            "iterations": result.iterations,
            "status": result.status,
            "ending": ended,
            "settled": 1 if any(map(_has_settled, run.warnings)) else None,
            "legend": run.strokes and run.strokes.legend,
            "zoom": zoom if zoom > 1 else None,
            "compare": int(comparison is not None),
            "cv_stuck": 1 if stuck else None,
            "illumination": None if result.illumination is None else 1,
            "warning": " ".join(dict.fromkeys(self._sentences(run))) or None,
        }
        lines = (f"{k}={v}" for k, v in info.items() if v is not None)
        yield "algo_info.txt", b"".join(map(_line, lines))

    def _sentences(self, run: Run) -> Iterator[str]:
        """The warnings, less those for which the DDL has words of its own."""
        others = run.comparison.warnings if run.comparison else ()
        for w in filterfalse(_has_settled, (*run.warnings, *others)):
            if w in run.warnings:
                words = self.word(w)
                yield f"{words[0].upper()}{words[1:]}."
            elif w.code != STAYED_ON_START:  # its cures would change the result
                cause = self.word(Message(w.code, w.cause))
                yield f"In the Chan-Vese comparison, {cause}."


def _has_settled(warning: Message) -> bool:
    """Whether it tells of a run in which only a few pixels still change."""
    return warning.code in ("cycle", "max-iter") and not warning.cures


def affordable(settings: Settings, image: Path) -> Settings:
    """``settings`` with no more passes than the server has time for."""
    options = settings.options
    shape = read_header(image, **settings.reading).shape
    cost = max(math.prod(shape), 1) * math.log2(options.get("phases", 2))
    cost += _DIAGONAL * sum(shape) * (options["method"] == "fd")
    most = math.ceil(_WORK / cost)
    if most >= options["max_iter"]:
        return settings
    most = min(most, _AS_200_PASSES)
    return replace(settings, options=options | {"max_iter": most})


def refuse(folder: Path, message: Message) -> None:
    """Leave the message that IPOL shows in place of results."""
    if message.code in ("no-strokes", "one-class"):
        message = Message(message.code, message.cause, _HOW_TO_DRAW)
    with writing(folder):
        write_whole(folder / FAILURE, _line(Form(on_ipol=True).word(message)))


def _line(text: str) -> bytes:
    """Escaped ASCII: the server picks the encoding, and shows it as HTML."""
    text = html.escape(" ".join(text.split()), quote=False)
    return text.encode("ascii", "xmlcharrefreplace") + b"\n"
