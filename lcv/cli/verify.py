# SPDX-License-Identifier: BSD-3-Clause
"""``lcv verify``: hold the code to the article, or to its pseudocode."""

import json
from dataclasses import replace
from pathlib import Path

from lcv.cli import flags, progress, report, segment
from lcv.cli.reproduce import add_images_flag, find_runs
from lcv.cli.terminal import Parser, flag, printable
from lcv.form import ddl
from lcv.methods import OPTIONS
from lcv.reader import load_labels
from lcv.reproduction.checks import claims, exactness, maths
from lcv.reproduction.checks.report import FAILED, Check, as_text
from lcv.reproduction.checks.side_by_side import side_by_side
from lcv.reproduction.published import IMAGES
from lcv.runs.run import compute


def main(argv: list[str]) -> int:
    """Return 1 only if this package fails a test."""
    parser = Parser(
        "verify",
        usage="%(prog)s [--images DIR | IMAGE [options]] [--json FILE]",
        description="Check this package against the article and against "
        "theory. With an IMAGE, and any options of lcv --help that define a "
        "run, compare the engine on it with the literal code, pass by pass.",
    )
    add_images_flag(parser)
    parser.add_argument(
        "--json", type=Path, metavar="FILE", help="also write the rows here"
    )
    args, of_a_run = parser.parse_known_args(argv)
    if of_a_run and args.images:
        parser.error(f"--images does not go with {of_a_run[0]!r}")
    rows = [_one(parser, of_a_run)] if of_a_run else _all(args.images)
    if args.json:
        table = [row.as_json() for row in rows]
        args.json.write_text(json.dumps(table, indent=2) + "\n")
    return int(any(row.verdict == FAILED for row in rows))


def _all(folder: Path | None) -> list[Check]:
    runs, rows = find_runs(IMAGES, folder), []
    checks = exactness.CHECKS + claims.CHECKS + maths.CHECKS
    with progress.counting(len(checks), "step") as done:
        for row, measure, needs in checks:
            rows.append(measure(row, runs) if runs.has(needs) else row)
            done()
    print(as_text(rows, runs))
    return rows


def _one(parser: Parser, argv: list[str]) -> Check:
    given = vars(flags.parser().parse_intermixed_args(argv))
    (path, *others), settings, _ = segment.asked(given)
    of_input = settings.of_role("result", "file", "limit")
    for name in given.keys() - {"images", *of_input, *OPTIONS, *ddl.controls()}:
        parser.error(f"{flag(name)} has no part in a comparison")
    if others or path.is_dir():
        parser.error("name one image file, or the article's with --images DIR")
    if settings.options["method"] != "paper":
        parser.error("only the method paper has a literal transcription")
    with progress.stages(path.name) as watch:
        run = compute(path, replace(settings, labels_only=True), watch)
        result = run.result
        used = {k: v for k, v in result.parameters.items() if v is not None}
        start = settings.init and load_labels(settings.init, like=run.image)
        init = {"init": start.values} if start else {}
        found = side_by_side(result, used | init, watch)
    report.warn(run.warnings)
    print(printable(f"{path.name}, {result.labels.size:,} pixels"))
    print(", ".join(f"{name} {value}" for name, value in used.items()))
    print("\nPass  Pixels that differ  Ties")
    for n, (untied, tied) in enumerate(found.passes, 1):
        print(f"{n:4}  {untied:18}  {tied:4}")
    tie = f"A tie differs with |v - 1/2| <= {found.tie:.1e}: rounding decides."
    ours = (
        f"{len(found.passes)} passes of the literal code, {result.iterations} "
        f"of the engine ({result.status}); {found.at_the_end} pixels differ at "
        "the end"
    )
    claim = f"Engine equals the literal code on {path.name}"
    row = Check("theory", claim, "Algorithms 1 and 2", "same", tie)
    row = row.required(ours, found.same)
    print(f"{tie}\n\n{row.verdict}: {ours}.")
    return row
