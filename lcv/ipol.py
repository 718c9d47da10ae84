# SPDX-License-Identifier: BSD-3-Clause
"""IPOL's front: messages in the form's words, and the server's text files."""

import html
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from lcv.core.diagnostics import stayed_on_start
from lcv.core.messages import Message, Option
from lcv.form import ddl
from lcv.form.presets import CUSTOM, as_preset
from lcv.rendering.encode import MARK
from lcv.runs.job import Front
from lcv.runs.output.files import Files
from lcv.runs.output.folder import FAILURE, write_whole, writing
from lcv.runs.output.panels import ending
from lcv.runs.run import Run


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
        offered = [
            repr(v) for v in option.values if control.offers(v, self.on_ipol)
        ]
        if option.values and not offered:
            return None
        words = name if control.span else control.label.lower()
        return f"{words} {' or '.join(offered)}".strip() + hint

    def files(self, run: Run) -> Files:
        """The values that the DDL's results read as ``info.<name>``."""
        result, comparison = run.result, run.comparison
        stuck = comparison and stayed_on_start(comparison.warnings)
        info = {
            "program": MARK,
            "preset": self.values.get("preset"),
            **dict(_parameters(run)),
            "iterations": result.iterations,
            "status": result.status,
            "ending": ending(result.status, result.iterations),
            "compare": int(comparison is not None),
            "cv_stuck": 1 if stuck else None,
            "illumination": None if result.illumination is None else 1,
            "warning": " ".join(self._sentences(run)) or None,
        }
        lines = (f"{k}={v}" for k, v in info.items() if v is not None)
        yield "algo_info.txt", b"".join(map(_line, lines))

    def _sentences(self, run: Run) -> Iterator[str]:
        for warning in map(self.word, run.warnings):
            yield f"{warning[0].upper()}{warning[1:]}."
        # The comparison's cures would change the main result, so they are
        # left out. The results page has its own text for a checkerboard.
        for other in run.comparison.warnings if run.comparison else ():
            if other not in run.warnings and not stayed_on_start([other]):
                cause = self.word(Message(other.code, other.cause))
                yield f"In the Chan-Vese comparison, {cause}."


def _parameters(run: Run) -> Iterator[tuple[str, Any]]:
    """The values in effect, but for those that IPOL archives from the form."""
    used = {ddl.name_of(k): v for k, v in run.result.parameters.items()}
    if run.result.means.shape[1:] != (3,):
        del used["color_space"]
    archive = ddl.load()["archive"]
    for name in dict.fromkeys([*archive["info"], *ddl.controls()]):
        if name in used and name not in archive["params"]:
            value = used[name]
            yield name, f"{value:g}" if isinstance(value, float) else value


def refuse(folder: Path, message: Message) -> None:
    """Leave the message that IPOL shows in place of results."""
    with writing(folder):
        write_whole(folder / FAILURE, _line(Form(on_ipol=True).word(message)))


def _line(text: str) -> bytes:
    """Escaped ASCII: the server picks the encoding, and shows it as HTML."""
    text = html.escape(" ".join(text.split()), quote=False)
    return text.encode("ascii", "xmlcharrefreplace") + b"\n"
