# SPDX-License-Identifier: BSD-3-Clause
"""``lcv verify``: check the article's results and claims, on the spot."""

import json
from pathlib import Path

from lcv.cli import progress
from lcv.cli.reproduce import add_images_flag, find_runs
from lcv.cli.terminal import Parser
from lcv.reproduction.article_runs import ArticleRuns
from lcv.reproduction.checks import claims, exactness, maths
from lcv.reproduction.checks.report import FAILED, Check, as_text
from lcv.reproduction.published import IMAGES, RUNS

#: In the order of the report's three groups.
CHECKS = (
    exactness.table_1,
    exactness.partitions,
    claims.convergence,
    claims.monotone,
    claims.fewer_iterations,
    exactness.engine,
    maths.all_maths,
    claims.nearly_at_rest,
    claims.final_excess,
    claims.cycles,
    claims.bias_field,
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
    checks = _run_checks(find_runs(IMAGES, args.images))
    print(as_text(checks))
    if args.json:
        rows = [row.as_json() for row in checks]
        args.json.write_text(json.dumps(rows, indent=2) + "\n")
    return int(any(row.verdict == FAILED for row in checks))


def _run_checks(runs: ArticleRuns) -> list[Check]:
    """The runs come first, to count as steps: they are most of the wait."""
    cases = [case for case in RUNS if case.image in runs.paths]
    checks: list[Check] = []
    with progress.counting(len(cases) + len(CHECKS), "step") as done:
        for case in cases:
            runs[case]  # it is cached
            done()
        for check in CHECKS:
            checks += check(runs)
            done()
    return checks
