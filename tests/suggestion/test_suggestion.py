# SPDX-License-Identifier: BSD-3-Clause
"""``lcv.suggest`` finds values at which the article's scheme works."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import ndimage
from skimage import data, filters

import lcv
from lcv.api import quietly
from lcv.cli import main
from lcv.core.diagnostics import START_LEFT_OVER, stayed_on_start
from lcv.core.input_image import prepare
from lcv.core.messages import Message
from lcv.form import ddl
from lcv.form.presets import SAMPLES, keywords, sample_path
from lcv.methods import METHODS, resolve_parameters
from lcv.suggestion import reference
from lcv.suggestion.mosaic import Mosaic


def dice(a, b):
    return 2 * np.sum(a & b) / (a.sum() + b.sum())


def suggested(image, phases=2, **options):
    found = lcv.suggest(image, phases, **options)
    return quietly(image, phases=phases, **options | found)


def strokes(shape, seed=0):
    """Thin dark strokes under light that falls by more than their contrast."""
    random = np.random.RandomState(seed)
    field = ndimage.gaussian_filter(random.randn(*shape), 8)
    ink = np.abs(field) < 0.12 * field.std()
    light = np.linspace(0.4, 1, shape[-1])
    return light - 0.25 * ink + random.normal(0, 0.01, shape), ink


def smooth(shape, seed):
    field = np.random.RandomState(seed).randn(*shape)
    return ndimage.gaussian_filter(field, 25)


def defaults():
    return resolve_parameters(
        "paper", phases=2, color_space="lab", rescale="minmax", max_iter=30
    )


def mosaic_of(image, labels):
    return Mosaic(prepare(image, "auto"), defaults(), labels)


def test_agreement_is_dice_less_the_costs_of_specks_and_of_squares():
    def score(labels, *warnings):
        trial = SimpleNamespace(labels=labels, areas=[0, 0], warnings=warnings)
        return reference.agreement(trial, wanted)

    wanted = np.int8([[0, 0, 0, 0, 1, 1, 1, 1]])
    assert score(wanted) == score(1 - wanted) == 1
    assert score(wanted, Message(START_LEFT_OVER, "")) == pytest.approx(0.8)
    specked = np.int8([[0, 1, 0, 0, 1, 1, 1, 1]])
    mean_dice = (6 / 7 + 8 / 9) / 2
    assert score(specked) == pytest.approx(mean_dice - 0.03 * np.log(2))


def test_a_large_images_reference_is_that_of_the_nearest_sample(monkeypatch):
    monkeypatch.setattr(reference, "_MOST_PIXELS", 400)  # every third pixel
    square = np.zeros((60, 60), np.int8)
    square[14:41, 20:47] = 1
    found = reference.reference_labels(prepare(square, None), defaults(), None)
    assert np.array_equal(found, square)


@pytest.mark.parametrize("name", ["text", "page", "retina", "terrain", "cells"])
def test_a_sample_comes_out_as_with_its_preset(name):
    image = lcv.read_image(sample_path(name))
    preset = quietly(image, **keywords(SAMPLES[name]))
    result, objects = suggested(image), preset.areas.argmin()
    assert not result.warnings
    assert dice(result.labels == objects, preset.labels == objects) > 0.8


def test_a_shaded_page_keeps_its_text():
    page = data.page()
    ink = page < filters.threshold_sauvola(page, 25)
    assert dice(quietly(page).labels == 0, ink) < 0.6
    assert dice(suggested(page).labels == 0, ink) > 0.85


def test_coins_under_a_lamp_need_a_wider_window():
    result = suggested(data.coins())
    pieces = ndimage.label(result.labels)[0]
    areas = np.bincount(pieces.ravel())[1:]
    assert np.count_nonzero(areas > 800) == 24
    assert areas.max() < 3500
    assert result.parameters["sigma"] > 5


def nuclei():
    """Discs of which every third is dim, and their truth."""
    y, x = np.mgrid[:160, :160]
    discs = np.hypot(y % 40 - 20, x % 40 - 20) < 9
    level = np.where((y // 40 + x // 40) % 3, 1, 0.3)
    noise = np.random.RandomState(0).normal(0, 0.01, discs.shape)
    return ndimage.gaussian_filter(discs * level, 1) + noise, discs


def test_an_early_stop_keeps_dim_objects():
    image, discs = nuclei()
    found = lcv.suggest(image)
    early, late = (quietly(image, **found | t) for t in ({}, {"tol": None}))
    assert not early.warnings
    assert dice(early.labels == 1, discs) > 0.88
    assert dice(late.labels == 1, discs) < 0.8
    assert "tol" not in lcv.suggest(image, tol=1e-5)


def test_the_printed_flags_repeat_the_run(in_an_empty_folder, capsys):
    np.save("nuclei.npy", nuclei()[0])
    run = ["nuclei.npy", "--labels-only"]
    assert main([*run, "--preset=suggest", "--out=a"]) == 0
    first, *flags = capsys.readouterr().out.splitlines()[0].split()
    assert first == "suggested:" and "--tol" in flags
    assert main([*run, *flags, "--out=b"]) == 0
    a, b = (lcv.read_image(f"{out}/labels.png") for out in "ab")
    assert np.array_equal(a, b)


def test_a_photograph_with_no_ground_is_split_into_regions():
    result = suggested(lcv.read_image(sample_path("cat")))
    smaller = result.labels == result.areas.argmin()
    assert ndimage.binary_opening(smaller, iterations=3).mean() > 0.15


def test_the_sigma_that_was_found_gives_the_same_weights_and_stays_out():
    image = lcv.read_image(sample_path("cells"))[:90, :90]
    found = lcv.suggest(image)
    sigma = found.pop("sigma")
    assert lcv.suggest(image, sigma=sigma) == found


def test_eight_phases_get_a_start_that_is_no_checkerboard():
    image = lcv.read_image(sample_path("coffee"))[::3, ::3]
    found = lcv.suggest(image, 8, start=True, sigma=5)
    assert found["init"].shape == image.shape[:2]
    ours, wanted = (
        quietly(image, phases=8, max_iter=30, **options)
        for options in (found, {"method": "auto"})
    )
    assert reference.agreement(ours, wanted.labels) > 0.6
    assert "init" not in lcv.suggest(image[:20, :20], 8, sigma=5)


def test_objects_far_from_the_middle_are_found():
    image, ink = strokes((500, 600))
    blank = np.s_[:, 120:480]
    image[blank] += 0.25 * ink[blank]
    ink[blank] = False
    assert dice(suggested(image).labels == 0, ink) > 0.9


@pytest.mark.parametrize("seed", range(2))
def test_a_smooth_image_and_its_comparison_leave_the_checkerboard(seed):
    image = smooth((400, 500), seed)
    assert stayed_on_start(quietly(image, lam=5, beta=0).warnings)
    found = lcv.suggest(image)
    for values in found, found | {"beta": 0}:
        result = quietly(image, max_iter=30, **values)
        assert not stayed_on_start(result.warnings)


@pytest.mark.parametrize("dt", [2, 12, 70])
@pytest.mark.parametrize("seed", range(2))
def test_escape_tells_which_lambda_leaves_the_checkerboard(seed, dt):
    image = smooth((310, 333), seed)
    mosaic = mosaic_of(image, np.zeros(image.shape, np.int8))
    least = 1 / mosaic.escape(1, 0, dt)
    for lam, stays in (least, False), (least / 4, True):
        result = quietly(image, lam=lam, beta=0, dt=dt, max_iter=15)
        assert stayed_on_start(result.warnings) == stays


@pytest.mark.parametrize("beta", [0, 20_000])
def test_a_trial_on_the_mosaic_foretells_the_whole_run(beta):
    image, _ = strokes((450, 610))
    values = {"lam": 500, "beta": beta, "dt": 12}
    mosaic = mosaic_of(image, quietly(image, **values).labels)
    assert mosaic.trial(**values) > 0.95
    other = values | {"beta": 20_000 - beta}
    assert mosaic.trial(**other) < 0.7


@pytest.mark.parametrize("seed", range(12))
def test_any_shape_gets_values_that_the_sliders_reach(seed):
    shape = [(1, 1), (3, 4), (1, 90), (40, 30, 3), (2, 900), (33, 21)]
    random = np.random.RandomState(seed)
    image = random.rand(*shape[seed % 6]) * (seed < 9)  # the last are blank
    found = lcv.suggest(image, 4 if seed % 2 else 2, max_iter=4)
    found.pop("tol", None)
    assert set(found) == {"lam", "beta", "dt", "sigma"}
    for name, value in found.items():
        low, high = ddl.controls()[name.replace("lam", "lambda")].span
        assert type(value) is int
        assert low <= value <= high


@pytest.mark.parametrize(
    "given", [{"lam": 77.5}, {"lam": 0}, {"beta": 9000}, {"dt": 7}]
)
def test_a_given_value_is_kept_and_the_others_suit_it(given):
    image, ink = strokes((120, 150))
    result = suggested(image, **given)
    assert result.parameters.items() >= given.items()
    assert dice(result.labels == 0, ink) > 0.85


def test_fd_keeps_its_own_time_step():
    image, _ = strokes((40, 50))
    assert set(lcv.suggest(image, method="fd")) == {"lam", "beta", "sigma"}
    assert lcv.suggest(image, method="fd", dt=0.25)["dt"] == 0.25


@pytest.mark.parametrize("method", ["paper", "fd", "descent"])
def test_a_method_is_known_by_its_row_and_not_its_name(method, monkeypatch):
    monkeypatch.setitem(METHODS, "copy", METHODS[method])
    image, _ = strokes((40, 50))
    found = lcv.suggest(image, method="copy", sigma=5)
    assert found == lcv.suggest(image, method=method, sigma=5)


def test_descent_takes_a_volume_with_a_mask_and_missing_values():
    z, y, x = np.ogrid[:30, :60, :60]
    ball = (z - 15) ** 2 + (y - 40) ** 2 + (x - 20) ** 2 < 100
    image = ball + np.random.RandomState(0).normal(0, 0.2, ball.shape)
    image[:, :5] = np.nan
    mask = np.broadcast_to(x < 45, ball.shape)
    result = suggested(image, method="descent", mask=mask)
    assert dice(result.labels == 1, ball) > 0.95


@pytest.mark.parametrize(
    ("image", "options", "words"),
    [
        (np.array([[0, 1, np.nan]] * 2), {}, "takes no NaN.*no-data"),
        (np.ma.masked_equal(np.eye(5), 1), {}, "takes no NaN.*no-data"),
        (np.eye(5), {"mask": np.eye(5)}, "takes no mask"),
        (np.eye(5), {"phases": 3}, "2, 4, 8 or 16 phases"),
        (np.eye(5), {"phases": 4, "method": "fd"}, "'fd' takes 2 phases"),
        (np.eye(5), {"method": "auto"}, "estimates its own"),
        (np.eye(5), {"kind": "text"}, "takes no kind"),
        (np.eye(5), {"lam": -1}, "lambda"),
        (np.eye(5), {"lam": 0, "beta": 0}, "both 0"),
        (np.ones((5, 6, 7)), {}, "takes no volume"),
    ],
)
def test_a_refusal_names_its_cause(image, options, words):
    with pytest.raises(lcv.InputError, match=words):
        lcv.suggest(image, **options)


def test_a_callback_can_end_the_search_at_any_run():
    image, _ = strokes((40, 50))
    passes = []
    found = lcv.suggest(image, callback=lambda n, _: passes.append(n))
    assert found == lcv.suggest(image)
    assert passes.count(0) > 5

    def stop(*_):
        passes.pop()
        if not passes:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        lcv.suggest(image, callback=stop)
