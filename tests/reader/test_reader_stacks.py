# SPDX-License-Identifier: BSD-3-Clause
"""Folders of slices as a volume, and the pages of a file one by one."""

import pytest
import tifffile
from file_makers import assert_same, noise, save
from hypothesis import given
from hypothesis import strategies as st

from lcv.errors import InputError
from lcv.reader import (
    file_checksum,
    list_pages,
    load_image,
    load_labels,
    load_stack,
    natural_key,
    why_unreadable,
)

VOLUME = noise((12, 6, 7), "u2")


def write_slices(folder, pattern="s{}.png"):
    for z, pixels in enumerate(VOLUME):
        save(folder / pattern.format(z + 1), pixels)


@given(st.lists(st.integers(0, 10**6), unique=True))
def test_natural_order_is_that_of_the_numbers(numbers):
    names = {f"{'Ss'[n % 2]}can {n}.png": n for n in numbers}
    assert [names[x] for x in sorted(names, key=natural_key)] == sorted(numbers)


@pytest.mark.parametrize("pattern", ["{}.png", "day3_z{:03}_c1.tif"])
def test_numbered_slices_are_one_volume(tmp_path, pattern):
    write_slices(tmp_path, pattern)
    (tmp_path / "notes.txt").write_text("stained on Monday")
    (tmp_path / "._1.png").write_bytes(b"left by macOS")
    image = load_stack(tmp_path)
    assert_same(image.pixels, VOLUME)
    assert "passed over (1)" in image.notes[0]
    assert image.sha256 == file_checksum(tmp_path)
    assert_same(load_stack(tmp_path, page=9).pixels, VOLUME[9])
    assert_same(load_labels(tmp_path).values, VOLUME)


@pytest.mark.parametrize(
    ("name", "pixels", "words"),
    [
        ("s14.png", VOLUME[0], "missing between 's12.png' and 's14.png'"),
        ("s13.png", VOLUME[0].T, "'s13.png' is 6 x 7"),
        ("s13.png", noise((6, 7)), "uint8"),
        ("s01.png", VOLUME[0], "copies"),
        ("mask.png", VOLUME[0], "'mask.png' is not numbered"),
    ],
)
def test_a_stray_file_or_a_gap_is_refused(tmp_path, name, pixels, words):
    write_slices(tmp_path)
    save(tmp_path / name, pixels)
    with pytest.raises(InputError, match=words):
        load_stack(tmp_path)


def test_a_stack_is_held_to_the_limit_on_pixels(tmp_path):
    write_slices(tmp_path)
    with pytest.raises(InputError, match="504 voxels"):
        load_stack(tmp_path, max_pixels=500)


@pytest.mark.parametrize(
    ("axes", "shape", "first"),
    [
        ("ZYX", (11, 6, 7), "page_00"),
        ("TYX", (3, 6, 7), "page_0"),
        ("TZYX", (2, 5, 6, 7), "time_0"),
    ],
)
def test_each_page_or_time_point_is_listed(tmp_path, axes, shape, first):
    path, data = tmp_path / "a.tif", noise(shape)
    tifffile.imwrite(path, data, imagej=True, metadata={"axes": axes})
    pages = list_pages(path)
    assert pages[0].name == first
    for page, expected in zip(pages, data, strict=True):
        image = load_image(path, page=page.page, frame=page.frame)
        assert_same(image.pixels, expected)
        assert image.notes == ()
        assert_same(load_labels(path, like=image).values, expected)


def test_a_file_that_is_passed_over_has_a_reason(tmp_path):
    (tmp_path / "a.pdf").write_bytes(b"%PDF-1.4")
    assert "PDF" in why_unreadable(tmp_path / "a.pdf")
    assert why_unreadable(save(tmp_path / "a.png", VOLUME[0])) is None
