# SPDX-License-Identifier: BSD-3-Clause
"""Panels and the animation, pixel by pixel."""

import io

import numpy as np
import pytest
from PIL import Image, ImageSequence

import lcv
from lcv.rendering.evolution import Evolution
from lcv.rendering.panels import YELLOW, Panels, boundaries
from lcv.rendering.slices import Slices

SQUARE = np.pad(np.ones((12, 13), np.uint8), 24)


def test_a_contour_goes_round_a_thin_stroke():
    labels = np.ones((5, 5), np.int8)
    labels[:, 2], labels[0] = 0, -1
    assert boundaries(labels).tolist() == [[0] * 5] + [[0, 1, 0, 1, 0]] * 4


def test_the_panels_of_a_square():
    image = 40 + 100 * SQUARE
    panels = Panels(lcv.segment(image, method="descent", dt=2))
    assert np.array_equal(panels.original, image)
    assert np.array_equal(panels.segmentation(), image)
    difference = panels.difference()
    assert difference[24, 24] < difference[0, 0] == 128 < difference[23, 30]
    assert (panels.phase(1)[SQUARE == 1] == 140).all()
    assert np.ptp(panels.phase(1)[0, 0]) > 0  # a tint, not a grey
    assert (panels.contours() == YELLOW).all(axis=2).sum() == 2 * (12 + 13)


@pytest.mark.parametrize(
    "image",
    [
        1000 + 30 * SQUARE.astype(np.uint16),
        SQUARE * 1e-9 - 5e-9,
        (SQUARE - 0.5) * 1.7e308 * 2,
        np.dstack([SQUARE * k for k in range(1, 6)]) / 5,
    ],
    ids=["16-bit", "tiny", "huge", "five channels"],
)
def test_deep_data_is_stretched_to_be_seen(image):
    result = lcv.segment(image, channel_axis=2 if image.ndim == 3 else None)
    assert np.ptp(Panels(result).original) > 120


def test_a_hot_pixel_does_not_blacken_the_panel():
    image = SQUARE.astype(float)
    image[0, 0] = 1e6
    assert Panels(lcv.segment(image, method="auto")).original[30, 30] == 255


def test_the_three_slices_meet_in_the_middle():
    volume = np.arange(3 * 4 * 5).reshape(3, 4, 5)
    picture = Slices(volume.shape, None)(volume, -1)
    assert np.array_equal(picture[:4, :5], volume[1])
    assert np.array_equal(picture[:4, -3:], volume[:, :, 2].T)
    assert np.array_equal(picture[-3:, :5], volume[:, 2])


def test_each_frame_shows_its_pass_and_a_long_run_is_thinned():
    evolution = Evolution()
    passes = [
        np.roll(SQUARE, (n, n // 3), (0, 1)).view(np.int8) for n in range(100)
    ]
    for n, labels in enumerate(passes):
        evolution(n, labels)
    gif = Image.open(io.BytesIO(evolution.gif(90 * SQUARE)))
    frames = [
        np.array(frame.convert("RGB")) for frame in ImageSequence.Iterator(gif)
    ]
    assert len(frames) == 32
    for n in 0, 1, 2, -1:
        expected = np.dstack([90 * SQUARE] * 3)
        expected[boundaries(passes[n])] = YELLOW
        assert np.array_equal(frames[n], expected)
