# SPDX-License-Identifier: BSD-3-Clause
"""Masks and label images, as people paint them."""

import numpy as np
import pytest
import tifffile
from file_makers import assert_same, noise, png_bytes, save

from lcv.errors import InputError
from lcv.reader import read_labels

RED, GREEN, BLACK, WHITE = (255, 0, 0), (0, 255, 0), (0, 0, 0), (255,) * 3


def test_grey_values_are_kept(tmp_path):
    volume = noise((5, 6, 7), "i2")
    tifffile.imwrite(tmp_path / "a.tif", volume)
    assert_same(read_labels(tmp_path / "a.tif"), volume)
    with pytest.raises(InputError, match="raise max_pixels"):
        read_labels(tmp_path / "a.tif", max_pixels=100)


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ([GREEN, BLACK, RED, (0, 0, 1), RED], [3, 0, 2, 1, 2]),
        ([GREEN, RED], [1, 0]),
        ([(7, 7, 7), BLACK, WHITE], [7, 0, 255]),
        ([(*BLACK, 255), (*BLACK, 0), (*WHITE, 0)], [1, 0, 0]),
        ([(*RED, 90), (*GREEN, 90), (*RED, 9), (*WHITE, 0)], [1, 2, 0, 0]),
        ([(*WHITE, 255), (*BLACK, 255), (*WHITE, 0)], [255, 0, 0]),
        ([(*BLACK, 255), (*BLACK, 255)], [0, 0]),
        ([(*WHITE, 0), (*WHITE, 0)], [0, 0]),
        ([(*WHITE, 0), (*BLACK, 0)], [255, 0]),
    ],
)
def test_colors_and_transparent_layers(tmp_path, row, expected):
    path = save(tmp_path / "mask.png", np.uint8([row]))
    assert read_labels(path).tolist() == [expected]


def test_a_palette_gives_its_indices_not_its_colors(tmp_path):
    palette = bytes([*RED, *BLACK, *GREEN])
    path = tmp_path / "mask.png"
    path.write_bytes(png_bytes(np.array([[0, 1, 2]]), 2, 3, PLTE=palette))
    assert read_labels(path).tolist() == [[0, 1, 2]]


def test_more_colors_than_a_byte_can_number(tmp_path):
    low, high = np.divmod(np.arange(600).reshape(20, 30), 25)
    path = save(tmp_path / "a.png", np.uint8(np.dstack([low, high, high])))
    assert np.unique(read_labels(path)).tolist() == list(range(600))
