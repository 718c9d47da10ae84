# SPDX-License-Identifier: BSD-3-Clause
"""``lcv reproduce``: the article's figures and its table."""

from pathlib import Path

from lcv.cli.terminal import Parser, printable, tell, whole
from lcv.rendering import encode
from lcv.reproduction import images, report
from lcv.reproduction.drawing import draw
from lcv.reproduction.figures import FIGURES
from lcv.reproduction.progress import progress
from lcv.reproduction.published import IMAGES
from lcv.reproduction.study import Study
from lcv.runs.folder import write_own, writing

_EFFORT = 3  # of compression: the enlarged pixels pack well


def add_images_flag(parser: Parser) -> None:
    """The flag that ``verify`` shares."""
    parser.add_argument(
        "--images",
        type=Path,
        metavar="DIR",
        help="the article's images, flat or as a clone of the authors' "
        "repository; default: $LCV_IMAGES, else a download into your cache",
    )


def main(argv: list[str]) -> int:
    """Write the figures and ``index.html``."""
    parser = Parser("reproduce", description="Remake the article's figures.")
    parser.add_argument(
        "--figure",
        type=whole(1, len(FIGURES)),
        nargs="+",
        action="extend",
        metavar="N",
        help="only these; default: all, and Table 1",
    )
    add_images_flag(parser)
    parser.add_argument(
        "--out",
        type=Path,
        default="figures",
        metavar="DIR",
        help="default: figures",
    )
    args = parser.parse_args(argv)
    numbers = sorted(set(args.figure or FIGURES))
    needed = set(IMAGES) & set().union(*(FIGURES[n].images for n in numbers))
    study = Study(images.find(needed, args.images, tell))
    if needed - set(study.paths):
        tell("drawing marked stand-ins from the bundled samples instead")
    table, widths = None, {}
    with writing(args.out):
        for n in progress(numbers, "figure"):
            picture = draw(n, study)
            widths[n] = picture.shape[1]
            content = encode.png(picture, _EFFORT)
            write_own(args.out / report.file_name(n), content)
        if not args.figure:
            table = report.table_1(study)
            write_own(args.out / "table_1.csv", report.as_csv(table))
        write_own(args.out / "index.html", report.index(widths, table, study))
    print(printable(f"Open {args.out / 'index.html'}"))
    return 0
