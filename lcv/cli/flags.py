# SPDX-License-Identifier: BSD-3-Clause
"""The flags of a run. Those of the demo's parameters come from the DDL."""

import argparse
from pathlib import Path

from lcv.cli.terminal import Parser, whole
from lcv.ipol import ddl
from lcv.reader import MAX_PIXELS
from lcv.version import __version__

#: Marks the parsed flags that hold the text of a DDL parameter.
PARAM = "param:"


def parser() -> Parser:
    """The parser of ``lcv [IMAGE ...]``."""
    p = Parser(
        usage="%(prog)s [IMAGE ...] [options]\n"
        "       %(prog)s {reproduce,verify,serve} [options]",
        description="Split unevenly lit images into phases by the local "
        "Chan-Vese model.",
        epilog="Other commands, each with its own --help: reproduce remakes "
        "the article's figures, verify checks its claims, and serve opens the "
        "demo in a browser.",
        conflict_handler="resolve",  # the DDL may take over a flag
    )
    p.add_argument(
        "images",
        nargs="*",
        metavar="IMAGE",
        help="files, or folders of them; with none, a bundled sample runs",
    )
    p.add_argument("--version", action="version", version=f"lcv {__version__}")
    _add_input(p.add_argument_group("input"))
    _add_output(p.add_argument_group("output"))
    group = p.add_argument_group("parameters")
    group.add_argument(
        "--tol",
        metavar="X",
        help="stop rule of methods paper (default 1e-5) and fd (1e-3)",
    )
    for control in ddl.controls().values():
        _add_control(group, control)
    return p


def _add_control(group: argparse._ArgumentGroup, control: ddl.Control) -> None:
    name, dest = control.id.replace("_", "-"), PARAM + control.id
    checkbox = isinstance(control.default, bool)
    default = str(control.default).lower() if checkbox else control.default
    words = control.help
    if control.choices:
        words += f" One of: {', '.join(control.choices)}."
    group.add_argument(
        *dict.fromkeys([f"--{name}", f"--{control.id}"]),
        dest=dest,
        metavar="X" if control.span else "WORD",
        help=f"{words} Default: {default}.".replace("%", "%%"),
    )
    if checkbox:
        group.add_argument(
            f"--no-{name}",
            dest=dest,
            action="store_const",
            const="false",
            help=f"the same as --{name}=false",
        )


def _add_input(group: argparse._ArgumentGroup) -> None:
    add = group.add_argument
    add("--page", type=whole(0), metavar="N", help="frame or slice, from 0")
    add("--channel", type=whole(0), metavar="N", help="one channel, from 0")
    add("--mask", metavar="FILE", help="use only its non-zero pixels")
    add("--init", metavar="FILE", help="a mask or label image to start from")
    add("--spacing", metavar="Z,Y,X", help="voxel size; default: the file's")
    add(
        "--max-pixels",
        type=whole(1),
        metavar="N",
        help=f"refuse larger images and volumes (default {MAX_PIXELS:,})",
    )
    add("--replay", type=Path, metavar="RUN.JSON", help="repeat that run")


def _add_output(group: argparse._ArgumentGroup) -> None:
    add = group.add_argument
    add("--out", type=Path, metavar="DIR", help="default: results")
    add("--labels-only", action="store_true", help="skip the pictures")
    add("--resume", action="store_true", help="skip images already done")
    add("--jobs", type=whole(1), metavar="N", help="default: one per core")
    add(
        "--ipol",
        action="store_true",
        help="run as on IPOL's server: write into the working folder, with "
        "algo_info.txt, and refuse through demo_failure.txt",
    )
