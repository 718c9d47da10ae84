# SPDX-License-Identifier: BSD-3-Clause
"""The size of a pixel and its source; parts of a file; missing pixels."""

import numpy as np
import pytest
import tifffile
from file_makers import assert_same, blocks, noise, refusal, save
from PIL import Image

import lcv
from lcv.core.input_image import prepare
from lcv.reader import load_image, read_header

PICTURE = blocks((32, 48))


def tiff(folder, pixels=PICTURE, name="a.tif", **options):
    tifffile.imwrite(folder / name, pixels, **options)
    return folder / name


def codes(image, **options):
    return [x.code for x in lcv.segment(image, **options).warnings]


@pytest.mark.parametrize("method", ["paper", "fd"])
@pytest.mark.parametrize("dtype", ["i2", "f4"])
def test_a_method_without_masks_segments_no_data(tmp_path, method, dtype):
    stored = PICTURE.astype(dtype)
    stored[:5] = -99
    path = tiff(tmp_path, stored, extratags=[(42113, "s", 0, "-99")])
    expected = lcv.segment(stored, method=method).labels
    with Image.open(path) as opened:
        for image in lcv.read_image(path), opened:
            result = lcv.segment(image, method=method)
            assert np.array_equal(result.labels, expected)
            (note,) = (x for x in result.warnings if x.code == "no-data-used")
            assert "'descent' or 'auto'" in note
    assert "no-data-used" in codes(lcv.read_image(path)[2:].copy())
    labels = lcv.segment(lcv.read_image(path), method="descent").labels
    assert np.array_equal(labels < 0, stored == -99)


def test_nan_in_a_mask_is_outside(tmp_path):
    mask = np.where(np.indices(PICTURE.shape)[1] < 40, 1, np.nan)
    assert_same(lcv.read_labels(tiff(tmp_path, mask)), np.nan_to_num(mask))
    labels = lcv.segment(PICTURE, method="descent", mask=mask).labels
    assert np.array_equal(labels < 0, np.isnan(mask))


def test_a_mask_may_be_like_an_array(tmp_path):
    volume = noise((5, 6, 7))
    path = tiff(tmp_path, volume)
    assert_same(lcv.read_labels(path, like=np.zeros((5, 6, 7))), volume)
    assert_same(
        lcv.read_labels(path, like=lcv.read_image(path, page=2)), volume[2]
    )


@pytest.mark.parametrize(
    ("text", "spacing", "unit"),
    [
        ("0.5um", (0.5, 0.5), "um"),
        ("2 µm, 500 nm", (2000, 500), "nm"),
        ("3,1e-3mm", (3, 0.001), "mm"),
        ("254dpi", (0.1, 0.1), "mm"),
        ("dpi", (0.2, 0.1), "mm"),
    ],
)
def test_a_spacing_with_a_unit(tmp_path, text, spacing, unit):
    path = save(tmp_path / "a.png", PICTURE, dpi=(254, 127))
    assert load_image(path).spacing is None
    found = lcv.segment(lcv.read_image(path, spacing=text)).calibration
    assert (found.spacing, found.unit) == (pytest.approx(spacing), unit)


@pytest.mark.parametrize("text", ["dpi", "3px", "0dpi", "1,2,3um", "um", "-1m"])
def test_a_spacing_that_is_none_is_refused(tmp_path, text):
    assert "spacing" in refusal(tiff(tmp_path), spacing=text)


def test_a_resolution_is_doubted_until_a_spacing_is_given(tmp_path):
    path = tiff(tmp_path, resolution=(2000, 2000), resolutionunit=3)
    image = load_image(path)
    assert str(image.calibration) == (
        "5 x 5 um (Y, X), from the TIFF's resolution tags"
    )
    assert "spacing-doubtful" in codes(image.array)
    assert "spacing-doubtful" not in codes(lcv.read_image(path, spacing="1um"))


def test_a_screens_resolution_is_doubted(tmp_path):
    imagej = {"imagej": True, "metadata": {"unit": "inch"}}
    ome = {"ome": True, "metadata": {"PhysicalSizeX": 264.583}}
    for options in imagej | {"resolution": (72, 72)}, ome:
        image = load_image(tiff(tmp_path, **options))
        assert "screen" in image.calibration.caveat
    scan = load_image(tiff(tmp_path, resolution=(300, 300), **imagej))
    assert scan.spacing == (1 / 300, 1 / 300) and not scan.calibration.caveat


def test_an_electron_microscopes_tag_overrules_the_resolution(tmp_path):
    text = "[Scan]\r\nPixelWidth=2.5e-009\r\nPixelHeight=3e-009\r\n"
    options = {"resolution": (2000, 2000), "resolutionunit": 3}
    image = load_image(
        tiff(tmp_path, extratags=[(34682, "s", 0, text)], **options)
    )
    assert (image.spacing, image.unit) == ((0.003, 0.0025), "um")
    assert "FEI" in image.calibration.source


@pytest.mark.parametrize(
    ("kind", "interval"), [("imagej", "finterval"), ("ome", "TimeIncrement")]
)
def test_slices_with_a_time_interval_may_be_time(tmp_path, kind, interval):
    def notes(page=None, **metadata):
        options = {kind: True, "metadata": {"axes": "ZYX"} | metadata}
        return load_image(
            tiff(tmp_path, noise((5, 6, 7)), **options), page=page
        ).notes

    assert "may be time" in notes(**{interval: 30})[0]
    assert not notes() and not notes(1, **{interval: 30})


def test_a_position_and_a_level(tmp_path):
    pictures = noise((2, 32, 48))
    with tifffile.TiffWriter(path := tmp_path / "a.tif", ome=True) as file:
        for size, pixels in enumerate(pictures, 1):
            file.write(pixels, subifds=1, metadata={"PhysicalSizeX": size})
            file.write(pixels[::4, ::4], subfiletype=1)
    assert "position" in load_image(path).notes[0]
    image = load_image(path, position=1, level=1)
    assert_same(image.pixels, pictures[1, ::4, ::4])
    assert image.spacing == (8, 8) and not image.notes
    assert read_header(path, level=1).shape == (8, 12)
    assert "level up to 1" in refusal(path, max_pixels=100)
    assert "no level 2" in refusal(path, level=2)
    assert "no position 2" in refusal(path, position=2)
    assert "no level 1" in refusal(save(tmp_path / "a.png", PICTURE), level=1)


def test_the_values_under_gdals_mask_are_segmented_as_stored(tmp_path):
    stored, valid = PICTURE.astype("f4"), np.indices(PICTURE.shape)[0] > 12
    with tifffile.TiffWriter(path := tmp_path / "a.tif") as file:
        file.write(stored, metadata=None)
        file.write(valid, photometric="mask", subfiletype=4, metadata=None)
    image = lcv.read_image(path)
    assert np.array_equal(np.isnan(image), ~valid)
    assert np.array_equal(lcv.segment(image).labels, lcv.segment(stored).labels)


def test_equal_channels_are_remembered_as_neutral():
    assert prepare(np.dstack([PICTURE] * 3), "auto").neutral
    assert not prepare(PICTURE, "auto").neutral
    assert not prepare(noise((5, 6, 3)), "auto").neutral
