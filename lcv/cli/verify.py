# SPDX-License-Identifier: BSD-3-Clause
"""``lcv verify``: check the article's results and claims, on the spot."""

import json
from pathlib import Path

from lcv.cli.reproduce import add_images_flag
from lcv.cli.terminal import Parser, tell
from lcv.reproduction import claims, exactness, images, maths, observations
from lcv.reproduction.findings import FAILED
from lcv.reproduction.progress import progress
from lcv.reproduction.published import IMAGES, RUNS
from lcv.reproduction.study import Study
from lcv.reproduction.verdicts import as_text

#: In the order of the report's three groups.
CHECKS = (
    exactness.table_1,
    exactness.partitions,
    claims.convergence,
    claims.monotone,
    claims.fewer_iterations,
    exactness.engine,
    maths.all_maths,
    observations.nearly_settled,
    observations.final_excess,
    observations.cycles,
    observations.bias_field,
)


def main(argv: list[str]) -> int:
    """Return 1 only if this package fails to reproduce something."""
    parser = Parser(
        "verify",
        description="Check this package against the article and against "
        "theory.",
    )
    add_images_flag(parser)
    parser.add_argument(
        "--json", type=Path, metavar="FILE", help="also write the rows here"
    )
    args = parser.parse_args(argv)
    study = Study(images.find(IMAGES, args.images, tell))
    # The runs are most of the wait, so they get a bar of their own.
    for case in progress([c for c in RUNS if c.image in study.paths], "run"):
        study[case]
    findings = [
        row for check in progress(CHECKS, "check") for row in check(study)
    ]
    print(as_text(findings))
    if args.json:
        rows = [finding.as_json() for finding in findings]
        args.json.write_text(json.dumps(rows, indent=2) + "\n")
    return int(any(finding.verdict == FAILED for finding in findings))
