# SPDX-License-Identifier: BSD-3-Clause
"""``python -m benchmarks.speed``: every figure of docs/performance.md."""

import platform
from importlib.metadata import version

from benchmarks import article, demo, large
from lcv.cli.reproduce import add_images_flag
from lcv.cli.terminal import Parser, tell
from lcv.errors import InputError
from lcv.reproduction import images
from lcv.reproduction.published import IMAGES
from lcv.reproduction.study import Study
from lcv.threads import cores

_PARTS = {
    "article": article.report,
    "demo": demo.report,
    "auto": demo.report_auto,
    "large": lambda _: large.report(),
}


def main() -> None:
    parser = Parser(description=__doc__)
    parser.prog = "python -m benchmarks.speed"
    parser.add_argument("--only", nargs="+", choices=_PARTS, default=_PARTS)
    add_images_flag(parser)
    args = parser.parse_args()
    study = Study(images.find(IMAGES, args.images, tell))
    if missing := [name for name in IMAGES if name not in study.paths]:
        print("Bundled samples stand in for:", ", ".join(missing))
    libraries = [
        f"{k} {version(k)}" for k in ("numpy", "scipy", "scikit-image")
    ]
    print(
        f"{cores()} cores, Python {platform.python_version()},",
        ", ".join(libraries),
    )
    for name in args.only:
        _PARTS[name](study)


if __name__ == "__main__":
    try:
        main()
    except InputError as error:
        raise SystemExit(f"error: {error}") from None
