# SPDX-License-Identifier: BSD-3-Clause
"""Local Chan-Vese segmentation of one image, by the article's MBO scheme."""

import argparse
import html
import json
import sys
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import panels
from upload import read_pixels

from lcv.core.diagnostics import EnergyWatch, diagnose
from lcv.core.energy import Terms
from lcv.core.features import intensities
from lcv.core.input_image import InputImage, prepare
from lcv.core.loop import iterate
from lcv.core.messages import Message, Option
from lcv.core.ordering import Phases, ordered_phases
from lcv.core.parameters import Parameters, bad_value
from lcv.core.threads import one_blas_thread
from lcv.errors import InputError
from lcv.methods.paper import METHOD
from lcv.methods.paper.engine import MBO
from lcv.methods.paper.literal import literal_mbo

DDL = json.loads(Path(__file__).with_name("demo_ipol.json").read_text("utf-8"))
CONTROLS = {control["id"]: control for control in DDL["params"]}


class Result(NamedTuple):
    """One run. ``energy`` has the terms of (LCV) at the start and each pass."""

    phases: Phases
    iterations: int
    status: str
    energy: list[Terms]
    warnings: tuple[Message, ...]


@one_blas_thread()
def segment(image: InputImage, p: Parameters) -> Result:
    """Algorithms 1 and 2, with the phases numbered from the darkest."""
    flat = np.zeros(image.shape, np.int8) if image.is_constant else None
    solver = MBO(image, p, flat)
    start, watch, energy = solver.labels(), EnergyWatch(solver), []

    def observe(_: int) -> None:
        watch.note()
        energy.append(solver.energy())

    iterations, status = iterate(solver, observe)
    phases = ordered_phases(image, solver)
    rise = watch.rise()
    warnings = diagnose(image, solver, status, phases.areas, start, rise)
    return Result(phases, iterations, status, energy, warnings)


def differing(image: InputImage, p: Parameters, phases: Phases) -> int:
    """The number of pixels where the literal transcription disagrees."""
    names = "lam", "beta", "dt", "sigma", "max_iter"
    values = {name: getattr(p, name) for name in names}
    regions, _ = literal_mbo(intensities(image, p), p.phases, **values)
    return int(np.count_nonzero(regions != phases.codes[phases.labels]))


def parse_flags() -> argparse.Namespace:
    """The command's flags. Each control of the DDL is one."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("image", type=Path, help="A PNG or JPEG file.")
    parser.add_argument("--out", type=Path, help="Default: results.")
    parser.add_argument("--ipol", action="store_true", help="Run for IPOL.")
    parser.add_argument(
        "--verify",
        action="store_true",
        help="Also run literal.py, and compare.",
    )
    for name, control in CONTROLS.items():
        parser.add_argument(f"--{name}", help=control["comments"])
    flags = parser.parse_args()
    for name, control in CONTROLS.items():
        if not getattr(flags, name):  # IPOL may send an empty value
            default = control.get("default_value")
            default = control.get("values", {}).get("default", default)
            setattr(flags, name, str(default).lower())
    flags.out = flags.out or Path("." if flags.ipol else "results")
    return flags


def parameters(flags: argparse.Namespace) -> Parameters:
    """The flags' values, checked. IPOL's server enforces no limit itself."""
    values = {"method": "paper", "spacing": None, **METHOD.defaults}
    for keyword, check in Parameters.checks().items():
        name = "lambda" if keyword == "lam" else keyword
        if check and name in CONTROLS:
            value = _number_or_word(getattr(flags, name))
            values[keyword] = value = check(keyword, value)
            if flags.ipol and not _offers(CONTROLS[name], value):
                raise bad_value(name, "a value that the form offers", value)
    p = Parameters(**values)
    if p.phases not in METHOD.phases:
        raise bad_value("phases", f"one of {METHOD.phases}", p.phases)
    if p.lam == p.beta == 0:
        raise bad_value("lambda or beta", "above 0", 0)
    if flags.compare not in ("true", "false"):
        raise bad_value("compare", "true or false", flags.compare)
    return p


def _number_or_word(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _offers(control: dict, value: float | str) -> bool:
    values = control["values"]
    if control["type"] == "range":
        return values["min"] <= value <= values["max"]
    return value in values.values()


def spell(option: Option) -> str | None:
    """An option's name. A cure that needs the whole package is left out."""
    name = "lambda" if option.name == "lam" else option.name
    return name if name in CONTROLS else None


def run(flags: argparse.Namespace) -> int:
    """Segment, draw and report. Return the exit code."""
    p = parameters(flags)
    image = prepare(read_pixels(flags.image), -1)
    result = segment(image, p)
    panels.draw_input(flags.out, image, p)
    panels.draw_phases(flags.out, image, result.phases)
    panels.draw_energy(flags.out, result.energy)
    warnings = [warning.spelled(spell) for warning in result.warnings]
    compare = flags.compare == "true" and p.lam > 0
    if compare:
        plain = segment(image, replace(p, beta=0))
        panels.draw_phases(flags.out, image, plain.phases, "cv_")
        for warning in plain.warnings:
            cause = Message(warning.code, warning.cause).spelled(spell)
            warnings.append(f"with beta = 0, {cause}")
    info = {
        "phases": p.phases,
        "iterations": result.iterations,
        "status": result.status,
        "compare": int(compare),
        "warning": " ".join(f"Note: {warning}." for warning in warnings),
    }
    lines = "".join(f"{k}={v}\n" for k, v in info.items() if v != "")
    print(lines, end="")
    if flags.ipol:
        _tell_ipol(flags.out / "algo_info.txt", lines)
    if flags.verify:
        count = differing(image, p, result.phases)
        print(f"{count} pixels differ from those of literal.py")
        return int(count > 0)
    return 0


def _tell_ipol(path: Path, text: str) -> None:
    """The server picks the encoding, and shows the text as HTML."""
    path.write_text(html.escape(text, False), "ascii", "xmlcharrefreplace")


def main() -> int:
    """Bad input gives one line and exit code 2, or IPOL's polite refusal."""
    flags = parse_flags()
    try:
        flags.out.mkdir(parents=True, exist_ok=True)
        return run(flags)
    except (InputError, OSError) as error:
        if flags.ipol:
            _tell_ipol(flags.out / "demo_failure.txt", str(error))
            return 0
        print(f"error: {error}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
