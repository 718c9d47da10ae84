# SPDX-License-Identifier: BSD-3-Clause
"""``python -m benchmarks.speed``: every table of docs/performance.md."""

import platform
import tempfile
import time
from importlib.metadata import version
from pathlib import Path

from benchmarks import article, demo, large, shortcuts
from benchmarks.bench import Bench
from lcv.cli.reproduce import add_images_flag
from lcv.cli.terminal import Parser, tell
from lcv.core.threads import cores, one_blas_thread
from lcv.errors import InputError
from lcv.reproduction import images
from lcv.reproduction.article_runs import ArticleRuns
from lcv.reproduction.published import IMAGES

_PARTS = {
    "article": article.report,
    "busy": demo.report_busy,
    "form": demo.report_form,
    "descent": large.report_descent,
    "large": large.report_command,
    "shortcuts": shortcuts.report,
}


@one_blas_thread()
def main() -> None:
    """Print the tables."""
    parser = Parser(description=__doc__)
    parser.prog = "python -m benchmarks.speed"
    parser.add_argument("--only", nargs="+", choices=_PARTS, default=_PARTS)
    parser.add_argument(
        "--cpu-time",
        action="store_true",
        help="count processor time, on a machine that has other work",
    )
    add_images_flag(parser)
    args = parser.parse_args()

    runs = ArticleRuns(images.find(IMAGES, args.images, tell))
    if missing := [name for name in IMAGES if name not in runs.paths]:
        print("Bundled samples stand in for:", ", ".join(missing))
    libraries = [
        f"{k} {version(k)}" for k in ("numpy", "scipy", "scikit-image")
    ]
    print(
        f"{cores()} cores, Python {platform.python_version()},",
        ", ".join(libraries),
    )
    clock = time.process_time if args.cpu_time else time.perf_counter
    with tempfile.TemporaryDirectory() as folder:
        for name in args.only:
            _PARTS[name](Bench(runs, Path(folder), clock))


if __name__ == "__main__":
    try:
        main()
    except InputError as error:
        raise SystemExit(f"error: {error}") from None
