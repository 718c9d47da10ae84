# SPDX-License-Identifier: BSD-3-Clause
"""The engine of method "paper", held to the literal transcription."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lcv
from benchmarks.literal import literal
from lcv.methods.paper import diffusion, linear
from lcv.methods.paper.literal import literal_mbo
from lcv.reproduction.published import partition_checksum


def blocks(height, width, channels, seed):
    random = np.random.RandomState(seed)
    coarse = random.rand(height // 7 + 1, width // 7 + 1, channels)
    image = coarse.repeat(7, 0).repeat(7, 1)[:height, :width]
    return image + random.normal(0, 0.05, image.shape)


def assert_literal(image, **options):
    result = lcv.segment(image, **options)
    codes, passes = literal(image, result)
    assert partition_checksum(result.labels) == partition_checksum(codes)
    assert result.status == "cycle" or result.iterations == passes
    return result


weights = {
    "lam": st.floats(1, 5000),
    "beta": st.just(0) | st.floats(1, 20000),
    "dt": st.floats(1, 100),
    "sigma": st.floats(0.5, 9),
    "seed": st.integers(0, 999),
}


@given(
    height=st.integers(2, 70),
    width=st.integers(1, 70),
    channels=st.sampled_from([1, 3]),
    phases=st.sampled_from([2, 4, 8]),
    **weights,
)
def test_it_equals_the_literal_code(height, width, channels, seed, **options):
    assert_literal(
        blocks(height, width, channels, seed), max_iter=25, **options
    )


@pytest.mark.parametrize("precise", [0, 1e9])
@given(
    height=st.integers(2, 130),
    width=st.integers(1, 130),
    channels=st.sampled_from([1, 3]),
    **weights,
)
def test_passes_without_a_transform_equal_it_too(
    precise, height, width, channels, seed, **options
):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(linear, "SMALLEST", 0)
        patch.setattr(linear, "_PRECISE", precise)
        assert_literal(
            blocks(height, width, channels, seed), max_iter=30, **options
        )


def diffused(w, dt):
    """Equation (9) as the literal code has it, on an extended grid."""
    xi = [(np.arange(n - 6) - (n - 7) / 2) / (n - 6) for n in w.shape]
    table = np.pad(1 + dt * np.add.outer(xi[0] ** 2, xi[1] ** 2), 3, "edge")
    return np.fft.ifft2(np.fft.fft2(w) / np.fft.ifftshift(table)).real


grids = st.tuples(st.integers(7, 600), st.integers(7, 90))


@pytest.mark.parametrize("by_products", [True, False])
@given(grids, weights["dt"], st.floats(0, 1))
def test_float32_diffusion_keeps_its_error_bound(by_products, shape, dt, share):
    w = np.where(np.random.RandomState(0).rand(*shape) < share, -1.0, 1.0)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(diffusion, "products_pay", lambda _: by_products)
        patch.setattr(diffusion, "_FFT_STRIP", 5000)
        K = diffusion.Diffusion(shape, dt)
        error = K(w.astype(np.float32).ravel()) - diffused(w, dt).ravel()
    assert np.abs(error).max() < diffusion.rounding_error(w.ravel(), 1)


@pytest.mark.parametrize("count", [5, 500])  # by factors, and by a transform
@given(grids, weights["dt"], weights["seed"])
def test_float64_diffusion_is_exact(count, shape, dt, seed):
    random = np.random.RandomState(seed)
    w = random.uniform(-1, 1, shape)
    at = random.randint(w.size, size=count)
    K = diffusion.Diffusion(shape, dt)
    error = K.at(w.ravel().__getitem__, at) - diffused(w, dt).flat[at]
    assert np.abs(error).max() < 1e-12


@given(grids, weights["dt"], weights["seed"])
def test_each_stage_of_the_kernel_bounds_what_is_left(shape, dt, seed):
    random = np.random.RandomState(seed)
    u = random.rand(*shape) < random.rand()
    at = random.randint(u.size, size=20)
    K = diffusion.Diffusion(shape, dt)
    left = diffused(u - 0.5, dt).flat[at]
    for stage in linear.split_kernel(*K.factors)[0]:
        left -= stage.apply(np.hstack([u, u]), at)
        assert np.abs(left).max() <= stage.rest / 2 + 1e-6
    assert np.abs(left).max() < 1e-4


def test_a_cycle_stops_early_with_the_state_of_the_last_pass():
    ends = set()
    options = {"phases": 4, "lam": 10, "beta": 50, "dt": 40}
    seeds = (blocks(40, 40, 3, seed) for seed in range(200))
    image = next(
        x for x in seeds if lcv.segment(x, **options).status == "cycle"
    )
    for cap in 199, 200, 201:
        with pytest.warns(lcv.SegmentationWarning, match="cycle"):
            result = assert_literal(image, max_iter=cap, **options)
        assert result.iterations < 150
        ends.add(result.labels.tobytes())
    assert len(ends) > 1


def test_a_callers_start_and_five_channels():
    image = blocks(30, 41, 5, 0)
    start = np.random.RandomState(1).randint(0, 4, (30, 41))
    result = lcv.segment(image, 4, channel_axis=2, init=start, rescale="dtype")
    codes, _ = literal_mbo(np.moveaxis(image, 2, 0), 4, start=start)
    assert partition_checksum(result.labels) == partition_checksum(codes)


@pytest.mark.parametrize("phases", [2, 4])
def test_a_force_whose_square_overflows_float32_is_followed(phases):
    image = np.where(np.arange(20)[:, None] < np.arange(21), 9e4, 8e4)
    options = {"lam": 1e9, "dt": 1e6, "rescale": "dtype", "max_iter": 2}
    result = lcv.segment(image, phases, **options)  # an overflow would raise
    assert result.areas.sum() == image.size


def test_tol_counts_a_pixel_once_for_each_field_that_flips():
    image = blocks(30, 41, 1, 0)
    start = np.random.RandomState(1).randint(0, 4, (30, 41))
    f, counts = np.moveaxis(image, 2, 0), set()
    for tol in range(20, 44, 2):
        result = lcv.segment(image, 4, init=start, rescale="dtype", tol=tol)
        assert result.iterations == literal_mbo(f, 4, start=start, tol=tol)[1]
        counts.add(result.iterations)
    assert len(counts) > 1


@pytest.mark.parametrize("most_open", [0, 1])  # by a transform, and by stages
@pytest.mark.parametrize("scale", [0, 1e4])
@pytest.mark.parametrize("gap", [-1e-3, -1e-8, 1e-8, 1e-3])
def test_a_pixel_near_the_threshold_is_right_or_a_near_tie(
    most_open, scale, gap, monkeypatch
):
    """The worst u: each entry of the kernel raises v at the first pixel."""
    monkeypatch.setattr(linear, "_MOST_OPEN", most_open)
    monkeypatch.setattr(linear, "_MOST_READS", np.inf)
    shape, dt = (31, 36), 20
    impulse = np.zeros(shape)
    impulse[0, 0] = 1
    u = diffused(impulse, dt) > 0
    X, a = np.random.RandomState(0).rand(2, u.size), scale * np.array([1, -0.3])
    v = diffused(u + (a @ X).reshape(shape), dt).ravel()
    K1 = diffused(np.ones(shape), dt).mean()
    b = (0.5 + gap - v[0]) / K1
    field = linear.LinearField(diffusion.Diffusion(shape, dt), X)
    new, ties = field(u.ravel(), a, b)
    wrong = np.flatnonzero(new != (v + b * K1 > 0.5))
    assert set(wrong) <= set(ties)
    assert len(ties) < 20
