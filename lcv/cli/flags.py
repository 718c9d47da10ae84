# SPDX-License-Identifier: BSD-3-Clause
"""The flags of a run. Those of the demo's parameters come from the DDL."""

import argparse
from pathlib import Path

from lcv.cli.terminal import Parser, whole
from lcv.ipol import ddl
from lcv.ipol.presets import ARTICLE, CUSTOM, SAMPLES, SUGGEST
from lcv.reader import MAX_PIXELS
from lcv.version import __version__

#: Marks the parsed flags that hold the text of a DDL parameter.
PARAM = "param:"

_OPENING = """\
examples:
  lcv scan.png --method auto              one image, no tuning, into results/
  lcv scan.png --preset suggest           the article's scheme, tuned for you
  lcv photos --method auto --measure      a folder, with a table of objects

Splits unevenly lit images into phases (classes of intensity, such as ink and
paper) by the local Chan-Vese model."""
_CLOSING = """\
other commands, each with its own --help:
  lcv serve       tune by eye in a browser
  lcv reproduce   remake the article's figures
  lcv verify      check the article's results"""
_MOST_USED = ("method", "phases", "objects", "kind", "sensitivity", "preset")
# Where a flag takes more than the form offers.
_HELP = {
    "phases": "Number of intensity classes, the background included: 2 to 16 "
    "for auto and descent; 2, 4 or 8 for paper; 2 for fd. Default: 2.",
    "preset": f"{SUGGEST} finds lambda, beta and dt for the image. Fixed "
    f"values come from a sample ({', '.join(SAMPLES)}) or from the article "
    f"({', '.join(ARTICLE)}). Default: {CUSTOM}, which is none.",
}


def parser() -> Parser:
    """The parser of ``lcv [IMAGE ...]``."""
    p = Parser(
        usage="%(prog)s [IMAGE ...] [options]",
        description=_OPENING,
        epilog=_CLOSING,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        add_help=False,
        conflict_handler="resolve",  # the DDL may take over a flag
    )
    controls = dict(ddl.controls())
    first = p.add_argument_group("most used")
    first.add_argument(
        "images",
        nargs="*",
        metavar="IMAGE",
        help="Files, or folders of them. With none, a bundled sample runs.",
    )
    first.add_argument(
        "--out",
        type=Path,
        metavar="DIR",
        help="The folder to write into. Default: results.",
    )
    for name in _MOST_USED:
        _add_control(first, controls.pop(name))
    _add_input(p.add_argument_group("input"))
    _add_output(p.add_argument_group("output"))
    model = p.add_argument_group("the model")
    for control in controls.values():
        _add_control(model, control)
    model.add_argument(
        "--tol",
        metavar="X",
        help="Stop rule of methods paper (default 1e-5) and fd (1e-3).",
    )
    last = p.add_argument_group("about")
    last.add_argument("-h", "--help", action="help", help="Show this text.")
    last.add_argument(
        "--version",
        action="version",
        version=f"lcv {__version__}",
        help="Show the version.",
    )
    return p


def _add_control(group: argparse._ArgumentGroup, control: ddl.Control) -> None:
    name, dest = control.id.replace("_", "-"), PARAM + control.id
    checkbox = isinstance(control.default, bool)
    default = str(control.default).lower() if checkbox else control.default
    words = _HELP.get(control.id, f"{control.help} Default: {default}.")
    if control.visible == "params.method == 'auto'":
        words = f"For auto. {words}"
    group.add_argument(
        *dict.fromkeys([f"--{name}", f"--{control.id}"]),
        dest=dest,
        metavar=_metavar(control),
        help=argparse.SUPPRESS
        if control.id in ddl.TWINS
        else words.replace("%", "%%"),
    )
    if checkbox:
        group.add_argument(
            f"--no-{name}",
            dest=dest,
            action="store_const",
            const="false",
            help=f"The same as --{name}=false.",
        )


def _metavar(control: ddl.Control) -> str:
    if control.is_number:
        return "N" if control.id in ("phases", "max_iter") else "X"
    choices = [SUGGEST, "NAME"] if control.id == "preset" else control.choices
    return f"{{{','.join(choices)}}}" if choices else "TEXT"


def _add_input(group: argparse._ArgumentGroup) -> None:
    add = group.add_argument
    add(
        "--stack",
        action="append",
        default=[],
        metavar="DIR",
        help="Read numbered slices, or a DICOM series, as one volume.",
    )
    add(
        "--each-page",
        action="store_true",
        help="Run every page or time point of a file, as a batch.",
    )
    add("--page", type=whole(0), metavar="N", help="One page or slice, from 0.")
    add("--frame", type=whole(0), metavar="N", help="One time point, from 0.")
    add("--channel", type=whole(0), metavar="N", help="One channel, from 0.")
    add("--mask", metavar="FILE", help="Use only its non-zero pixels.")
    add("--init", metavar="FILE", help="A mask or label image to start from.")
    add("--spacing", metavar="Z,Y,X", help="Voxel size. Default: the file's.")
    add(
        "--max-pixels",
        type=whole(1),
        metavar="N",
        help=f"Refuse larger images and volumes. Default: {MAX_PIXELS:,}.",
    )
    add("--replay", type=Path, metavar="RUN.JSON", help="Repeat that run.")


def _add_output(group: argparse._ArgumentGroup) -> None:
    add = group.add_argument
    add(
        "--measure",
        action="store_true",
        help="Write objects.csv, with a row for each connected piece, and "
        "its outline in outlines.geojson.",
    )
    add("--labels-only", action="store_true", help="Skip the pictures.")
    add("--resume", action="store_true", help="Skip images already done.")
    add(
        "--jobs",
        type=whole(1),
        metavar="N",
        help="Images at once, as far as memory allows. Default: one a core.",
    )
    add(
        "--ipol",
        action="store_true",
        help="Run as on IPOL's server: write into the working folder, with "
        "algo_info.txt, and refuse through demo_failure.txt.",
    )
