# SPDX-License-Identifier: BSD-3-Clause
"""The article's 50 runs, against the results of the authors' program."""

import json

import numpy as np
import pytest

import lcv
from benchmarks.literal import literal
from lcv.form.presets import ARTICLE
from lcv.methods.paper.literal import literal_mbo
from lcv.rendering.panels import Panels
from lcv.reproduction.checks.references import intensities
from lcv.reproduction.published import RUNS, main_case, partition_checksum


def name(case):
    return "-".join(map(str, list(vars(case).values())[:6]))


@pytest.mark.parametrize("case", RUNS, ids=name)
def test_the_engine_gives_the_partition_and_the_count(runs, case):
    result, published = runs[case], RUNS[case]
    assert partition_checksum(result.labels) == published["partition"]
    if published["passes"] == 200:
        assert result.status == "cycle"
    else:
        assert (result.status, result.iterations) == (
            "converged",
            published["passes"],
        )


#: The literal code is slow. These runs cover grey with two and four phases,
#: colour with two, noise, both rescalings, and beta = 0.
CHEAP = [
    *(case for case in RUNS if case.image in ("vessel", "brain", "chopper")),
    *map(main_case, ("map", "manuscript", "microscopy1")),
]


@pytest.mark.parametrize("case", CHEAP, ids=name)
def test_the_literal_code_does_too(runs, case):
    codes, passes = literal(runs.image(case), runs[case])
    assert partition_checksum(codes) == RUNS[case]["partition"]
    assert passes == RUNS[case]["passes"]


def test_the_literal_code_reaches_the_published_state_of_a_cycle(runs):
    """Colour with four phases. Whole rounds of the cycle are left out."""
    cycles = [case for case in RUNS if case.image in ("church", "butterfly")]
    case = min(cycles, key=lambda case: runs[case].iterations)
    f = intensities(runs.image(case), "lab", "minmax")
    weights = {"lam": case.lam, "beta": case.beta, "dt": case.dt}
    codes, _ = literal_mbo(f, 4, max_iter=runs[case].iterations, **weights)
    assert partition_checksum(codes) == RUNS[case]["partition"]


def test_the_kept_checksums_are_those_of_the_authors_pictures(reference):
    runs = json.loads((reference / "paper/runs.json").read_text())["runs"]
    files = [reference / f"paper/expected/{run['name']}.png" for run in runs]
    theirs = [partition_checksum(lcv.read_image(file)) for file in files]
    assert theirs == [outcome["partition"] for outcome in RUNS.values()]


@pytest.mark.parametrize("image", ["vessel2", "map", "brain"])
def test_finite_differences_agree_with_getreuers_program(reference, image):
    f = lcv.read_image(reference / f"paper/images/{image}.png")
    his = lcv.read_image(
        reference / f"paper/expected/fd_{image}_l50_b0_200sweeps.png"
    )
    ours = lcv.segment(f, method="fd", lam=50, beta=0, dt=0.5, tol=0).labels
    same = np.mean((ours > 0) == (his > 0))
    assert max(same, 1 - same) >= 0.99


@pytest.mark.parametrize("image", ["brain", "bird", "chopper"])
def test_the_segmentation_panel_is_the_published_picture(
    reference, runs, image
):
    published = lcv.read_image(
        reference / f"paper/published/{image}_approx.png"
    )
    assert np.array_equal(
        Panels(runs[main_case(image)]).segmentation(), published
    )


def test_descent_is_stable_and_no_worse_on_the_ten_images(runs):
    ratios = []
    for image in ARTICLE:
        case = main_case(image)
        f, options = (
            runs.image(case),
            runs.options(case) | {"method": "descent"},
        )
        result = lcv.segment(f, **options)
        ratios.append(result.energy / runs[case].energy)
        for move in np.flipud, lambda x: x.swapaxes(0, 1), lambda x: x[2:, 1:]:
            moved = lcv.segment(move(f), **options).labels
            assert np.mean(moved != move(result.labels)) <= 0.02, image
    assert max(ratios) <= 1.02
    assert np.mean(ratios) < 1
