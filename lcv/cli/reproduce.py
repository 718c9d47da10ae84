# SPDX-License-Identifier: BSD-3-Clause
"""``lcv reproduce``: the article's figures and its table."""

from collections.abc import Iterable
from pathlib import Path

from lcv.cli import progress
from lcv.cli.terminal import Parser, Terminal, printable, tell, whole
from lcv.rendering import encode
from lcv.reproduction import images
from lcv.reproduction.article_runs import ArticleRuns
from lcv.reproduction.figures import report
from lcv.reproduction.figures.catalog import FIGURES
from lcv.reproduction.figures.drawing import draw
from lcv.reproduction.published import IMAGES
from lcv.runs.output.folder import write_own, writing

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


def find_runs(names: Iterable[str], folder: Path | None) -> ArticleRuns:
    """The runs on those of the article's images that can be had."""
    notices: list[str] = []
    with progress.stages("the article's images") as watch:
        if watch:
            watch("fetching")
        paths = images.find(names, folder, notices.append)
    for notice in notices:
        tell(Terminal().word(notice))
    return ArticleRuns(paths)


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
    runs = find_runs(needed, args.images)
    if needed - set(runs.paths):
        tell("drawing marked stand-ins from the bundled samples instead")
    table = None
    with writing(args.out), progress.counting(len(numbers), "figure") as done:
        for n in numbers:
            content = encode.png(draw(n, runs), _EFFORT)
            write_own(args.out / report.file_name(n), content)
            done()
        if not args.figure:
            table = report.table_1(runs)
            write_own(args.out / "table_1.csv", report.as_csv(table))
        write_own(args.out / "index.html", report.index(numbers, table, runs))
    print(printable(f"Open {args.out / 'index.html'}"))
    return 0
