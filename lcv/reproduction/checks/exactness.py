# SPDX-License-Identifier: BSD-3-Clause
"""Whether this package gives the authors' results."""

from collections.abc import Iterator

import numpy as np

from lcv.api import quietly
from lcv.core.features import intensities
from lcv.core.input_image import prepare
from lcv.form.presets import sample_path
from lcv.methods import resolve_parameters
from lcv.methods.paper.literal import literal_mbo
from lcv.reader import read_image
from lcv.reproduction import phantoms
from lcv.reproduction.article_runs import ArticleRuns
from lcv.reproduction.checks.report import Check
from lcv.reproduction.published import (
    MAX_PASSES,
    RUNS,
    TABLE_1,
    partition_checksum,
)
from lcv.result import Segmentation

_TRIAL_PASSES = 25  # enough for an error to spread, and quick in literal code


def table_1(runs: ArticleRuns) -> Iterator[Check]:
    """The nine iteration counts, which leave out the last, idle pass."""
    for case, published in TABLE_1.items():
        claim = f"Table 1: {case.image}, dt {case.dt}"
        check = Check("article", claim, "Table 1", str(published))
        if case.image in runs.paths:
            count = runs[case].iterations - 1
            check = check.required(str(count), count == published)
        yield check


def partitions(runs: ArticleRuns) -> Iterator[Check]:
    """The partitions and pass counts of the figures' runs."""
    cases = [case for case in RUNS if case.image in runs.paths]
    equal = {"Partitions": 0, "Pass counts": 0}
    for case in cases:
        result, theirs = runs[case], RUNS[case]
        converged = result.status == "converged"
        passes = result.iterations if converged else MAX_PASSES
        checksum = partition_checksum(result.labels)
        equal["Partitions"] += checksum == theirs.partition
        equal["Pass counts"] += passes == theirs.passes
    for what, count in equal.items():
        check = Check(
            "article",
            f"{what} equal the authors'",
            source="program",
            expected="its output",
            basis=f"The {len(RUNS)} MBO runs of Figures 2 to 17 and 19 to 22.",
        )
        if cases:
            ours = f"{count} of {len(cases)}"
            yield check.required(ours, count == len(cases))
        if len(cases) < len(RUNS):
            yield check


def literal(image: np.ndarray, like: Segmentation) -> tuple[np.ndarray, int]:
    """The literal transcription, on an image and with a result's parameters."""
    p = resolve_parameters(**like.parameters)
    f = intensities(prepare(image, "auto"), p)
    return literal_mbo(
        f,
        p.phases,
        max_iter=p.max_iter,
        lam=p.lam,
        beta=p.beta,
        dt=p.dt,
        sigma=p.sigma,
    )


def engine(_: ArticleRuns) -> Iterator[Check]:
    """The fast engine against the literal one, on the bundled images."""
    color = read_image(sample_path("coffee"))[::5, ::5]
    trials = [
        (phantoms.terrain()[0][:90, :111], 2),
        (phantoms.terrain()[0], 2),  # large enough for the large-image path
        (phantoms.mri()[0][::3, ::3], 4),
        (color, 2),
        (color, 4),
        (color, 8),
    ]
    same = 0
    for image, phases in trials:
        result = quietly(image, phases=phases, max_iter=_TRIAL_PASSES)
        codes, _passes = literal(image, result)
        same += partition_checksum(codes) == partition_checksum(result.labels)
    check = Check(
        "theory",
        "Engine equals the literal code",
        source="Algorithms 1 and 2",
        expected="all",
        basis="Our transcription of Algorithms 1 and 2, on the phantoms "
        "'terrain' and 'mri' and the sample 'coffee', with 2, 4 and 8 phases.",
    )
    yield check.required(f"{same} of {len(trials)}", same == len(trials))
