# SPDX-License-Identifier: BSD-3-Clause
"""Whether this package gives the authors' results."""

from collections.abc import Iterator

import numpy as np

from lcv.api import quietly
from lcv.core.features import intensities
from lcv.core.input_image import prepare
from lcv.core.parameters import Parameters
from lcv.ipol.presets import sample_path
from lcv.reader import read_image
from lcv.reproduction import phantoms
from lcv.reproduction.findings import Finding, ours, unchecked
from lcv.reproduction.published import RUNS, TABLE_1, partition_checksum
from lcv.reproduction.study import Study
from lcv.result import Segmentation
from lcv.solvers.literal import literal_mbo


def table_1(study: Study) -> Iterator[Finding]:
    """The nine iteration counts."""
    for case, count in TABLE_1.items():
        claim = f"Table 1: {case.image}, dt {case.dt}"
        if case.image not in study.paths:
            yield unchecked(claim, str(count))
            continue
        found = study[case].iterations - 1
        yield ours(claim, str(count), str(found), found == count)


def partitions(study: Study) -> Iterator[Finding]:
    """The 50 partitions and their pass counts."""
    cases = [case for case in RUNS if case.image in study.paths]
    same = counts = 0
    for case in cases:
        result, published = study[case], RUNS[case]
        same += partition_checksum(result.labels) == published.partition
        passes = result.iterations if result.status == "converged" else 200
        counts += passes == published.passes
    n, rest = len(cases), len(RUNS) - len(cases)
    for what, right in ("Partitions", same), ("Pass counts", counts):
        claim = f"{what} equal the authors'"
        if n:
            yield ours(claim, f"{n} runs", f"{right} of {n}", right == n)
        if rest:
            yield unchecked(claim, f"{rest} runs")


def literal(image: np.ndarray, like: Segmentation) -> tuple[np.ndarray, int]:
    """The literal transcription, on an image and with a result's parameters."""
    p = Parameters(**like.parameters)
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


def engine(_: Study) -> Iterator[Finding]:
    """The fast engine against the literal one, on the bundled images."""
    colour = read_image(sample_path("coffee"))[::5, ::5]
    trials = [
        (phantoms.terrain()[0][:90, :111], 2),
        (phantoms.terrain()[0], 2),  # large enough for solvers/linear.py
        (phantoms.mri()[0][::3, ::3], 4),
        (colour, 2),
        (colour, 4),
        (colour, 8),
    ]
    same = 0
    for image, phases in trials:
        result = quietly(image, phases=phases, max_iter=25)
        codes, _passes = literal(image, result)
        same += partition_checksum(codes) == partition_checksum(result.labels)
    n = len(trials)
    yield ours(
        "Engine equals the literal code",
        f"{n} runs",
        f"{same} of {n}",
        same == n,
    )
