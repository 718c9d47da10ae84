# SPDX-License-Identifier: BSD-3-Clause
"""What ``lcv.segment`` promises for every method."""

import dataclasses
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays
from scipy.ndimage import gaussian_filter

import lcv
from benchmarks import phantoms
from lcv.core.alpha import flatten_alpha
from lcv.core.color import to_hsv, to_lab
from lcv.methods import METHODS

IMAGE = phantoms.terrain()[0][:50, :64]
every_method = pytest.mark.parametrize(
    "method", [k for k, m in METHODS.items() if not m.inputs]
)


@every_method
def test_the_result_describes_itself(method, capsys):
    image, seen = IMAGE.copy(), []
    result = lcv.segment(
        image,
        method=method,
        track_energy=True,
        max_iter=30,
        callback=lambda *a: seen.append(a),
    )
    labels = result.labels
    assert (labels.dtype, labels.shape) == (np.int8, image.shape)
    assert np.allclose(
        result.means, [image[labels == i].mean() for i in (0, 1)]
    )
    assert result.means[0] < result.means[1]
    assert np.array_equal(result.piecewise_constant, result.means[labels])
    assert len(result.history) == len(seen) == result.iterations + 1
    assert np.array_equal(seen[-1][1], labels)
    assert method in repr(result)
    assert np.array_equal(image, IMAGE)
    assert capsys.readouterr() == ("", "")
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.status = "cycle"


def test_the_energy_and_the_difference_follow_the_equations():
    result = lcv.segment(IMAGE, lam=30, beta=700)
    f = (IMAGE - IMAGE.min()) / np.ptp(IMAGE)
    d = gaussian_filter(f, 5, mode="nearest", truncate=2) - f
    u = np.pad(result.labels, 1, "edge").astype(float)
    E = (
        np.hypot(u[2:, 1:-1] - u[:-2, 1:-1], u[1:-1, 2:] - u[1:-1, :-2]).sum()
        / 2
    )
    for region in result.labels == 0, result.labels == 1:
        E += region.sum() * (30 * f[region].var() + 700 * d[region].var())
    assert np.allclose(result.difference, d)
    assert result.energy == pytest.approx(E)
    assert result.history is None


def test_color_spaces_match_scikit_image():
    color = pytest.importorskip("skimage.color")
    rgb = np.random.RandomState(0).randint(0, 256, (3, 9, 9), np.uint8)
    assert np.allclose(
        100 * to_lab(rgb), color.rgb2lab(rgb, channel_axis=0), atol=0.02
    )
    assert np.allclose(to_hsv(rgb), color.rgb2hsv(rgb, channel_axis=0))


@every_method
def test_depth_layout_and_idle_channels_change_no_label(method):
    def labels(image, **options):
        return lcv.segment(image, method=method, max_iter=30, **options).labels

    same = [
        labels(IMAGE.astype(">u2") * 257),
        labels(np.asfortranarray(IMAGE / 255)),
        labels(IMAGE.astype(np.int64) - 1000),
        labels(np.dstack([IMAGE] * 3)),
        labels(np.array([IMAGE, 0 * IMAGE + 7]), channel_axis=0),
    ]
    assert [np.array_equal(x, labels(IMAGE)) for x in same] == [True] * 5


@every_method
def test_a_constant_image_is_one_phase(method):
    with pytest.warns(lcv.SegmentationWarning, match="constant"):
        result = lcv.segment(np.full((12, 14), 3.0), method=method)
    assert not result.labels.any()


@pytest.mark.parametrize(
    ("image", "options", "words"),
    [
        (IMAGE, {"dt": 0.01}, "checkerboard.*raise dt"),
        (IMAGE, {"max_iter": 1}, "raise max_iter"),
        (np.eye(2).repeat(9, 0).repeat(9, 1), {"phases": 8}, "empty.*fewer"),
    ],
)
def test_a_doubtful_result_warns_with_the_cure(image, options, words):
    with pytest.warns(lcv.SegmentationWarning, match=words):
        lcv.segment(image, **options)


@pytest.mark.parametrize(
    ("image", "options", "words"),
    [
        (IMAGE * 1j, {}, "complex"),
        (IMAGE.astype(object), {}, "object"),
        (IMAGE[:0], {}, "empty"),
        (IMAGE[0], {}, "spatial"),
        ("scan.png", {}, "read_image"),
        (IMAGE, {"phases": 3}, "2, 4, 8 or 16.*descent"),
        (IMAGE, {"phases": 2.5}, "whole"),
        (IMAGE, {"lam": -1}, "lambda"),
        (IMAGE, {"dt": np.nan}, "dt"),
        (IMAGE, {"method": "best"}, "paper, fd"),
        (IMAGE, {"mask": IMAGE > 0}, "no mask.*descent"),
        (IMAGE + np.nan * np.eye(50, 64), {"method": "fd"}, "NaN"),
        (np.zeros((5, 6, 7)), {}, "volume.*descent"),
        (IMAGE, {"spacing": (1, 2)}, "no spacing"),
        (IMAGE, {"method": "auto", "tol": 1}, "no tol"),
        (IMAGE, {"method": "auto", "mask": IMAGE.T > 0}, "shape"),
        (IMAGE, {"init": IMAGE}, "different labels"),
    ],
)
def test_bad_input_is_refused_in_one_line(image, options, words):
    with pytest.raises(lcv.InputError, match=words) as refusal:
        lcv.segment(image, **options)
    assert "\n" not in str(refusal.value)


def reasons_to_refuse(image, options):
    """The words of each refusal that the manual allows for this input."""
    has_channels = image.ndim == 3 and image.shape[-1] in (1, 3, 4)
    pixels = image if has_channels else image[..., None]
    if pixels.shape[-1] == 4:  # a transparent pixel's colour does not count
        pixels = flatten_alpha(pixels)[0]
    finite = np.isfinite(pixels).all(axis=-1)
    limited = options["method"] in ("paper", "fd")
    due = {
        "no volume": limited and finite.ndim == 3,
        "no NaN": limited and not finite.all(),
        "no pixel is left": not finite.any(),
        "takes 2 phases": options["method"] == "fd" and options["phases"] > 2,
        "both 0": options["lam"] == options["beta"] == 0,
    }
    return [words for words, applies in due.items() if applies]


def is_huge_unscaled(image, options):
    """Such values are refused, unless a colour space or a filter tames them."""
    finite = image[np.isfinite(image)].astype(float)
    as_they_are = options["rescale"] == "dtype" and image.dtype.kind == "f"
    return as_they_are and np.abs(finite).max(initial=0) > 1e6


def extreme(low, high):
    return st.none() | st.sampled_from([low, high]) | st.floats(low, high)


@every_method
@settings(max_examples=250)
@given(
    image=arrays.arrays(
        st.sampled_from(["?", "u1", "i1", ">u2", "i8", "u8", "f2", "f4", "f8"]),
        arrays.array_shapes(min_dims=2, max_dims=3, max_side=9)
        | st.sampled_from([(1, 300), (20, 21), (16, 17, 3)]),
    ),
    options=st.fixed_dictionaries(
        {
            "phases": st.sampled_from([2, 2, 4]),
            "lam": extreme(0, 1e9),
            "beta": extreme(0, 1e9),
            "dt": extreme(1e-6, 1e6),
            "sigma": extreme(1e-3, 1e4),
            "rescale": st.sampled_from(["minmax", "dtype"]),
            "color_space": st.sampled_from(["lab", "rgb", "hsv"]),
        }
    ),
)
def test_any_input_gives_a_sound_result_or_a_due_refusal(
    method, image, options
):
    options |= {"method": method, "max_iter": 6, "track_energy": True}
    reasons = reasons_to_refuse(image, options)
    try:
        result = lcv.segment(image, **options)
    except lcv.InputError as refusal:
        if is_huge_unscaled(image, options):
            reasons.append("too large to use")
        assert any(words in str(refusal) for words in reasons)
        return
    assert not reasons
    assert -1 <= result.labels.min() <= result.labels.max() < options["phases"]
    assert result.areas.sum() == np.count_nonzero(result.labels >= 0)
    for values in (
        result.means,
        result.history,
        result.energy,
        result.difference,
    ):
        assert np.isfinite(values).all()


def test_help_and_a_refusal_load_no_matplotlib(tmp_path):
    code = f"""
import contextlib, sys
from lcv.cli import main
assert main(["--beta=-1"]) == 2
assert main(["none.png", "--out", {str(tmp_path)!r}]) == 2
with contextlib.suppress(SystemExit):
    main(["--help"])
sys.exit("matplotlib" in sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True)
    assert done.returncode == 0
    assert b"--lambda" in done.stdout


def test_the_command_starts_without_scipy():
    code = "import sys, lcv.cli; sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
