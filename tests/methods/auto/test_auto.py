# SPDX-License-Identifier: BSD-3-Clause
"""Method "auto" on hard phantoms and on public ground truth."""

import json

import numpy as np
import pytest
from hard_scenes import SCENES, grid, ramp, worst_dice
from matplotlib.font_manager import findfont
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage

import lcv
from benchmarks import phantoms
from lcv.core.messages import Option

NOISY = {"heavy_noise", "three_noisy_phases", "page", "terrain"}
DRAWN = [phantoms.page, phantoms.terrain, phantoms.cells, phantoms.mri]


@pytest.mark.parametrize("scene", SCENES + DRAWN)
def test_it_survives(scene):
    image, truth = scene()
    result = lcv.segment(image, truth.max() + 1, method="auto")
    assert result.status == "converged"
    assert worst_dice(result.labels, truth) > (
        0.93 if scene.__name__ in NOISY else 0.97
    )


def test_the_scale_follows_the_resolution():
    small, large = (lcv.segment(ramp(n)[0], method="auto") for n in (160, 320))
    assert large.parameters["sigma"] == pytest.approx(
        2 * small.parameters["sigma"], rel=0.1
    )


def test_the_reported_parameters_repeat_the_run():
    image = phantoms.cells()[0]
    first = lcv.segment(image, method="auto")
    again = lcv.segment(image, **first.parameters)
    assert again.parameters == first.parameters
    assert np.array_equal(again.labels, first.labels)


@pytest.mark.parametrize(
    ("name", "value"), [("lam", 0.05), ("beta", 500), ("dt", 300), ("sigma", 2)]
)
def test_an_estimate_can_be_overridden(name, value):
    image = phantoms.cells()[0]
    result = lcv.segment(image, method="auto", **{name: value})
    assert result.parameters[name] == value
    assert (result.labels != lcv.segment(image, method="auto").labels).any()


def test_the_illumination_is_the_lighting_in_the_images_units():
    image, truth = ramp()
    light = 0.8 * grid()[1] + 0.3 * grid()[0] + 0.2 * truth.mean()
    found = lcv.segment(1000 * image + 50, method="auto").illumination
    assert np.abs(found - (1000 * light + 50)).mean() < 10


def test_dark_objects_in_the_bright_part_are_still_phase_0():
    y, x = grid()
    ink = (x > 0.7) & (np.sin(60 * y) > 0.8)
    result = lcv.segment(x - 0.2 * ink, method="auto")
    assert result.means[0] > result.means[1]
    assert worst_dice(result.labels, 1 - ink) > 0.95


def test_blurred_show_through_is_dropped_but_faint_strokes_stay():
    strong, faint, back = np.zeros((3, 200, 200))
    strong[10:190, 10:130][np.arange(180) % 30 < 4] = 1
    faint[10:190, 150:190][np.arange(180) % 30 < 4] = 1
    back[24:190, 20:120][np.arange(166) % 30 < 5] = 1
    image = 1 - strong - 0.6 * faint - 0.9 * ndimage.gaussian_filter(back, 2.5)
    image += np.random.RandomState(0).normal(0, 0.06, image.shape)
    ink = lcv.segment(image, method="auto", kind="text").labels == 0
    assert ink[faint > 0].mean() > 0.9
    assert ink[back > 0].mean() < 0.1


def test_the_dots_of_the_letters_stay():
    image, truth = phantoms.page()
    ink = lcv.segment(image, method="auto").labels == 0
    pieces, count = ndimage.label(truth == 0)
    is_dot = np.bincount(pieces.ravel())[1:] < 10
    assert is_dot.sum() > 10
    assert ndimage.maximum(ink, pieces, np.arange(1, count + 1))[is_dot].all()


@pytest.mark.parametrize(
    ("face", "size", "blur"),
    [("DejaVu Serif", 12, 0.5), ("STIXGeneral", 20, 0.7)],
)
def test_small_blurred_print_is_not_clogged(face, size, blur):
    font = ImageFont.truetype(findfont(face), 4 * size)
    sheet = Image.new("L", (1600, 1000))
    words = "small print keeps the gaps between its strokes open " * 2
    for line, top in enumerate(range(40, 900, 6 * size)):
        ImageDraw.Draw(sheet).text((40, top), words[line:], 255, font)
    cover = np.asarray(sheet.reduce(4)) / 255
    image = 1 - 0.75 * ndimage.gaussian_filter(cover, blur)
    image *= np.linspace(0.5, 1, cover.shape[1])
    image += np.random.RandomState(0).normal(0, 0.01, cover.shape)
    labels = lcv.segment(image, method="auto").labels
    plain = np.abs(cover - 0.5) > 0.2
    assert worst_dice(labels[plain], 1 * (cover[plain] < 0.5)) > 0.9


def test_a_trend_does_not_swallow_the_tissues_of_a_slice(reference):
    folder, scores = reference / "ground-truth/brainweb", []
    for path in sorted(folder.glob("images/*.png"))[::3]:
        truth = lcv.read_image(folder / "masks" / path.name).astype(int) - 1
        image = lcv.read_image(path)
        labels = lcv.segment(image, 3, method="auto", mask=truth >= 0).labels
        scores.append(np.mean((labels == truth)[truth >= 0]))
    assert min(scores) > 0.8
    assert np.mean(scores) > 0.9


@pytest.mark.parametrize(
    ("name", "every", "hinted", "target"),
    [
        ("dibco", 9, False, 0.9),
        ("nuclei_dsb2018", 4, True, 0.88),
        ("nuclei_nih3t3", 6, False, 0.85),
        ("retina_stare", 7, False, 0.73),
        ("cracks", 8, True, 0.52),
        ("brainweb", 1, True, 0.91),
        ("plants", 3, False, 0.82),
        ("membranes", 4, True, 0.6),
    ],
)
def test_it_holds_its_scores_on_public_data(
    reference, name, every, hinted, target
):
    from benchmarks.labelled import files, load

    scores = []
    for p in map(load, files(reference / "ground-truth", name)[::every]):
        hints = {"objects": p.objects, "kind": p.kind} if hinted else {}
        options = {"method": "auto", "mask": p.mask} | hints
        scores.append(p.score(lcv.segment(p.image, p.phases, **options)))
    assert np.mean(scores) >= target


def test_each_hard_case_is_right_with_hints_and_never_silently_wrong(reference):
    folder, scores = reference / "hard-cases", {}
    for case in json.loads((folder / "cases.json").read_text()):
        if case["options"]["method"] != "auto":
            continue
        image = lcv.read_image(folder / case["image"])
        truth = lcv.read_labels(folder / case["truth"])
        options, scored = dict(case["options"]), truth != 255
        if "mask" in case:
            options["mask"] = lcv.read_labels(folder / case["mask"]) > 0
        for hints in case["hints"], {}:
            result = lcv.segment(image, **options, **hints)
            if np.ptp(truth[scored]) == 0:
                assert result.areas[1] == 0
                assert "only noise" in result.warnings[0]
            elif hints or not result.warnings:
                score = worst_dice(result.labels[scored], truth[scored])
                scores[case["name"], bool(hints)] = score
    # No threshold scores above 0.91 on the JPEG, whose strokes are 1 px wide.
    low = {name for (name, _), score in scores.items() if score < 0.9}
    assert low <= {"jpeg-text"}
    assert scores["jpeg-text", True] > 0.89


@pytest.mark.parametrize(
    "name",
    [
        "one-disc",
        "leaf-shadow",
        "coloured-inks",
        "nuclei-with-foci",
        "dense-fibres",
        "particle-areas",
        "glints",
        "petri-dish",
    ],
)
def test_each_further_hard_case_is_right_with_and_without_hints(
    reference, name
):
    folder = reference / "hard-cases/more"
    cases = json.loads((folder / "cases.json").read_text())
    case = next(case for case in cases if case["name"] == name)
    image = lcv.read_image(folder / case["image"])
    truth = lcv.read_labels(folder / case["truth"])
    scored = truth != 255
    for hints in case["hints"], {}:
        result = lcv.segment(image, **case["options"], **hints)
        found = result.labels != result.ground
        assert worst_dice(found[scored], truth[scored]) > 0.9
        if "area" in case:
            assert found.sum() == pytest.approx(case["area"], rel=0.03)


@pytest.mark.parametrize(
    "path",
    ["hard-cases/soft-lesion_image.png", "ground-truth/photographs/images/*"],
)
def test_the_reported_values_repeat_a_run_that_was_in_doubt(reference, path):
    for file in sorted(reference.glob(path))[::4]:
        first = lcv.segment(image := lcv.read_image(file), method="auto")
        again = lcv.segment(image, **first.parameters)
        assert first.warnings
        assert np.array_equal(again.labels, first.labels)


def test_all_24_coins_are_found():
    data = pytest.importorskip("skimage.data")
    pieces, _ = ndimage.label(lcv.segment(data.coins(), method="auto").labels)
    areas = np.bincount(pieces.ravel())[1:]
    assert np.count_nonzero((areas > 1000) & (areas < 3500)) == 24
    assert np.count_nonzero(areas > 50) == 24


def test_no_letter_of_the_pages_paragraph_is_lost():
    data = pytest.importorskip("skimage.data")
    filters = pytest.importorskip("skimage.filters")
    page = data.page()
    ink = lcv.segment(page, method="auto").labels == 0
    paragraph = np.s_[:140]
    letters, count = ndimage.label(
        (page < filters.threshold_sauvola(page, 25))[paragraph]
    )
    numbers = np.arange(1, count + 1)
    large = np.bincount(letters.ravel())[1:] > 8
    assert large.sum() > 150
    assert ndimage.mean(ink[paragraph], letters, numbers)[large].min() > 1 / 3


def test_a_stained_section_falls_back_on_regions_and_asks():
    data = pytest.importorskip("skimage.data")
    slide = data.immunohistochemistry()
    result = lcv.segment(slide, method="auto")
    brown = slide[..., 0] > slide[..., 2] + 20.0
    assert np.mean(result.labels[brown] != result.ground) > 0.9
    assert Option("strokes") in result.warnings[0].cures[-1]
