# SPDX-License-Identifier: BSD-3-Clause
"""``lcv verify``: check the article's results and claims, on the spot."""

import json
from dataclasses import asdict, astuple
from pathlib import Path

from lcv.cli.reproduce import add_images_flag
from lcv.cli.terminal import Parser, tell
from lcv.reproduction import claims, exactness, images, maths
from lcv.reproduction.findings import FAILED, NOT_CHECKED, Finding
from lcv.reproduction.published import IMAGES
from lcv.reproduction.study import Study

CHECKS = (
    exactness.table_1,
    exactness.partitions,
    exactness.engine,
    maths.all_maths,
    claims.fewer_iterations,
    claims.bias_field,
    claims.monotone,
    claims.convergence,
)


def main(argv: list[str]) -> int:
    """Return 1 only if this package fails to reproduce something."""
    parser = Parser("verify", description="Check the article's claims.")
    add_images_flag(parser)
    parser.add_argument(
        "--json", type=Path, metavar="FILE", help="also write the table here"
    )
    args = parser.parse_args(argv)
    study = Study(images.find(IMAGES, args.images, tell))
    findings = [finding for check in CHECKS for finding in check(study)]
    header = Finding("Claim", "Published", "Ours", "Verdict")
    rows = [astuple(finding) for finding in (header, *findings)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(map(str.ljust, row, widths)).rstrip())
    verdicts = [finding.verdict for finding in findings]
    failed, skipped = verdicts.count(FAILED), verdicts.count(NOT_CHECKED)
    print(f"\nNot reproduced: {failed}. Left unchecked: {skipped}.")
    if args.json:
        args.json.write_text(
            json.dumps(list(map(asdict, findings)), indent=2) + "\n"
        )
    return 1 if failed else 0
