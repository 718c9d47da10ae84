# SPDX-License-Identifier: BSD-3-Clause
"""The flags of a run, made from the DDL's controls and from ``Settings``."""

import argparse
import os
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path

from lcv.cli.terminal import Parser, flag, whole
from lcv.form import ddl
from lcv.form.presets import ARTICLE, CUSTOM, SAMPLES, SUGGEST
from lcv.methods import METHODS
from lcv.runs.settings import RUN_OPTIONS, RunOption
from lcv.version import __version__

#: Each is a module here, and is offered if its part of the package is present.
COMMANDS = {
    name: purpose
    for name, part, purpose in (
        ("serve", "web", "tune by eye in a browser"),
        ("reproduce", "reproduction", "remake the article's figures"),
        ("verify", "reproduction", "check the code against the article"),
    )
    if find_spec(f"lcv.{part}")
}
_OPENING = """\
examples:
  lcv scan.png --method auto              one image, no tuning, into results/
  lcv scan.png --preset suggest           the article's scheme, tuned for you
  lcv photos --method auto --measure      a folder, with a table of objects
  lcv cell.png --strokes marks.png        show it what you mean, and then
  lcv photos --guide results/guide.npz    apply that to a folder

Splits unevenly lit images into phases (classes of intensity, such as ink and
paper) by the local Chan-Vese model."""
_Add = Callable[..., argparse.Action]


def parser() -> Parser:
    """The parser of ``lcv [IMAGE ...]``, which sets only the given flags."""
    others = [f"  lcv {name:<12}{words}" for name, words in COMMANDS.items()]
    heading = "other commands, each with its own --help:"
    p = Parser(
        usage="%(prog)s [IMAGE ...] [options]",
        description=_OPENING,
        epilog="\n".join([heading, *others]) if others else None,
        argument_default=argparse.SUPPRESS,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = p.add_argument
    add("--version", action="version", version=f"lcv {__version__}")
    add(
        "images",
        nargs="*",
        type=_path,
        default=[],
        metavar="IMAGE",
        help="Files, or folders of them. With none, a bundled sample runs.",
    )
    add("--out", type=Path, metavar="DIR", help="Folder. Default: results.")

    add = p.add_argument_group("the model").add_argument
    for control in ddl.controls().values():
        _add_control(add, control)
    tols = {k: method.defaults.get("tol") for k, method in METHODS.items()}
    defaults = ", ".join(f"{tol:g} for {k}" for k, tol in tols.items() if tol)
    add("--tol", metavar="X", help=f"Stop rule. Default: {defaults}.")

    add = p.add_argument_group("input and output").add_argument
    for name, option in RUN_OPTIONS.items():
        if option.help and name not in ddl.controls():
            _add_run_option(add, name, option)
    add(
        "--spacing",
        metavar="Z,Y,X",
        help="Pixel size, as in 2,0.5,0.5um, 0.5um or 300dpi; dpi alone takes "
        "a scan's own. Default: the file's.",
    )
    add(
        "--stack",
        action="append",
        type=_path,
        dest="stacks",
        metavar="DIR",
        help="Read numbered slices, or a DICOM series, as one volume.",
    )

    add = p.add_argument_group("batches and repeats").add_argument
    add(
        "--each-page",
        action="store_true",
        help="Run every page or time point of a file, as a batch.",
    )
    add("--resume", action="store_true", help="Skip images already done.")
    add(
        "--jobs",
        type=whole(1),
        metavar="N",
        help="Images at once, as far as memory allows. Default: one a core.",
    )
    add("--replay", type=Path, metavar="RUN.JSON", help="Repeat that run.")
    add(
        "--ipol",
        action="store_true",
        help="Run as on IPOL's server: write into the working folder, with "
        "algo_info.txt, and refuse through demo_failure.txt.",
    )
    return p


def _add_run_option(add: _Add, name: str, option: RunOption) -> None:
    kind, how = option.types[0], {"help": option.help}
    if kind is bool:
        add(flag(name), action="store_true", **how)
    elif kind is int:
        least = 1 if option.role == "limit" else 0
        add(flag(name), type=whole(least), metavar="N", **how)
    elif option.role == "file":
        add(flag(name), type=_absolute, metavar="FILE", **how)
    else:
        add(flag(name), type=kind, metavar="X", **how)


def _path(text: str) -> Path:
    if not text:
        raise argparse.ArgumentTypeError("the file name is empty")
    return Path(text)


def _absolute(text: str) -> str:
    return os.path.abspath(_path(text))


def _add_control(add: _Add, control: ddl.Control) -> None:
    """Its value stays text. IPOL spells the flag as the control's id."""
    name, words = control.id, _help(control).replace("%", "%%")
    metavar = "N" if control.choices else "X"
    if control.choices and not control.is_number:
        choices = [SUGGEST, "NAME"] if name == "preset" else control.choices
        metavar = f"{{{','.join(choices)}}}"
    if control.default is False:
        add(flag(name), action="store_const", const="true", help=words)
        add(f"--{name}", help=argparse.SUPPRESS)
        return
    add(
        *dict.fromkeys([flag(name), f"--{name}"]),
        dest=name,
        metavar=metavar,
        help=words if name == control.name else argparse.SUPPRESS,
    )
    if control.default is True:
        add(
            flag(f"no_{name}"),
            dest=name,
            action="store_const",
            const="false",
            help=f"The same as {flag(name)}=false.",
        )


def _help(control: ddl.Control) -> str:
    """The form's help, unless the flag takes more than the control offers."""
    if control.id == "preset":
        return (
            f"{SUGGEST} finds lambda, beta, dt and sigma. Fixed values "
            f"come from a sample ({', '.join(SAMPLES)}) or from the article "
            f"({', '.join(ARTICLE)}). Default: {CUSTOM}, which is none."
        )
    words = control.help
    if control.id == "phases":
        words = "Number of intensity classes, the background included."
        for name, method in METHODS.items():
            counts = ", ".join(map(str, method.phases))
            if isinstance(method.phases, range):
                counts = f"{method.phases[0]} to {method.phases[-1]}"
            words += f" For {name}: {counts}."
    takers = [k for k, m in METHODS.items() if control.id in m.defaults]
    if 0 < len(takers) < len(METHODS):
        words = f"For {' and '.join(takers)}. {words}"
    return f"{words} Default: {str(control.default).lower()}."
