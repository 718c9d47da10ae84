# SPDX-License-Identifier: BSD-3-Clause
"""Files whose values, axes or scale differ from how they are displayed."""

import numpy as np
import pytest
import tifffile
from file_makers import assert_same, blocks, noise, save
from matplotlib import colormaps
from matplotlib.image import imsave
from PIL import Image

import lcv
from lcv.reader import load_image, load_stack, read_labels

GREY = blocks((32, 40))
BOX = GREY > 70
RAMP = np.arange(256, dtype=np.uint8)
LUTS = {
    "green": np.column_stack([0 * RAMP, RAMP, 0 * RAMP]),
    "viridis": colormaps["viridis"](RAMP, bytes=True)[:, :3],
    "scattered": noise((256, 3)),
    "inverted": np.column_stack([RAMP[::-1]] * 3),
}


def with_palette(path, indices, palette):
    image = Image.fromarray(indices)
    image.putpalette(palette.tobytes())
    image.save(path, optimize=False)
    return path


@pytest.mark.parametrize("photometric", [None, "minisblack", "miniswhite"])
@pytest.mark.parametrize("dtype", ["?", "u1", "u2", "f4"])
def test_a_tiff_mask_means_its_stored_values(tmp_path, photometric, dtype):
    path = tmp_path / "a.tif"
    tifffile.imwrite(path, BOX.astype(dtype), photometric=photometric)
    assert np.array_equal(read_labels(path), BOX)


@pytest.mark.parametrize("suffix", ["png", "tif", "gif", "bmp"])
@pytest.mark.parametrize("lut", LUTS)
def test_a_palette_mask_means_its_indices(tmp_path, suffix, lut):
    indices = BOX * np.uint8(255)
    path = with_palette(tmp_path / f"a.{suffix}", indices, LUTS[lut])
    assert np.array_equal(read_labels(path), indices)


@pytest.mark.parametrize("suffix", ["png", "tif", "bmp", "pbm", "gif"])
def test_a_boolean_mask_saved_by_pillow_is_itself(tmp_path, suffix):
    path = save(tmp_path / f"a.{suffix}", BOX)
    assert np.array_equal(read_labels(path) != 0, BOX)


@pytest.mark.parametrize("cmap", ["viridis", "gray", "magma", "Reds", "jet"])
def test_a_mask_plotted_by_matplotlib_is_itself(tmp_path, cmap):
    imsave(tmp_path / "a.png", BOX, cmap=cmap)
    assert np.array_equal(read_labels(tmp_path / "a.png") != 0, BOX)


@pytest.mark.parametrize("lut", ["green", "viridis", "scattered"])
def test_imagejs_display_lut_is_not_color(tmp_path, lut):
    colormap = LUTS[lut].T.astype("u2") * 256
    tifffile.imwrite(tmp_path / "a.tif", GREY, imagej=True, colormap=colormap)
    image = load_image(tmp_path / "a.tif")
    assert_same(image.pixels, GREY)
    assert "look-up table" in image.notes[0]
    with Image.open(tmp_path / "a.tif") as opened:
        assert np.array_equal(lcv.segment(opened, max_iter=1).image, GREY)


def test_imagejs_inverting_lut_gets_a_notice(tmp_path):
    path = tmp_path / "a.tif"
    options = {"description": "ImageJ=1.54f\n", "metadata": None}
    tifffile.imwrite(path, GREY, photometric="miniswhite", **options)
    image = load_image(path)
    assert_same(image.pixels, 255 - GREY)
    assert "inverting" in image.notes[0]


def test_the_palette_of_a_photograph_is_color(tmp_path):
    photograph = Image.fromarray(noise((32, 40, 3))).quantize()
    photograph.save(tmp_path / "a.png")
    expected = photograph.convert("RGB")
    assert_same(load_image(tmp_path / "a.png").pixels, expected)


@pytest.mark.parametrize(
    ("dtype", "marker"),
    [("f4", "-9999"), ("f4", "-3.40282e+38"), ("i2", "-32768"), ("u1", "0")],
)
def test_no_data_is_excluded(tmp_path, dtype, marker):
    path, values = tmp_path / "a.tif", GREY.astype(dtype)
    values[:5] = np.finfo("f4").min if "e" in marker else int(marker)
    tifffile.imwrite(path, values, extratags=[(42113, "s", 0, marker)])
    result = lcv.segment(lcv.read_image(path), method="descent", beta=0)
    assert (result.labels[:5] == -1).all()
    assert np.array_equal(result.labels[5:], BOX[5:])


def test_no_data_in_a_photograph_needs_all_three_channels(tmp_path):
    path, row = tmp_path / "a.tif", np.uint8([[[0, 0, 0], [255, 0, 0]]])
    tifffile.imwrite(path, row, extratags=[(42113, "s", 0, "0")])
    assert load_image(path).pixels.tolist() == [[[None] * 3, [255, 0, 0]]]


def test_no_data_may_be_the_zeros_of_a_mask_page(tmp_path):
    with tifffile.TiffWriter(path := tmp_path / "a.tif") as writer:
        writer.write(GREY, metadata=None)
        writer.write(BOX, subfiletype=4, photometric="mask", metadata=None)
    assert np.array_equal(load_image(path).pixels.mask, ~BOX)


def test_no_data_survives_stacking_and_turning(tmp_path):
    volume = np.stack([GREY, GREY * BOX])
    tags = [(42113, "s", 0, "0"), (274, "H", 1, 6)]
    for z, pixels in enumerate(volume):
        tifffile.imwrite(tmp_path / f"{z}.tif", pixels, extratags=tags)
    expected = np.rot90(volume == 0, -1, axes=(1, 2))
    assert np.array_equal(load_stack(tmp_path).pixels.mask, expected)


@pytest.mark.parametrize(("dpi", "spacing"), [(1200, None), (1270, (20, 20))])
def test_only_a_fine_resolution_is_a_spacing(tmp_path, dpi, spacing):
    tifffile.imwrite(path := tmp_path / "a.tif", GREY, resolution=(dpi, dpi))
    assert load_image(path).spacing == spacing


def test_the_spacing_of_a_map_is_down_then_across(tmp_path):
    in_metres = 34735, "H", 8, (1, 1, 0, 1, 3076, 0, 1, 9001)
    scale = 33550, "d", 3, (10, 30, 0)
    path = tmp_path / "a.tif"
    tifffile.imwrite(path, GREY, extratags=[scale, in_metres])
    image = load_image(path)
    assert (image.spacing, image.unit) == ((30, 10), "m")


def test_frames_along_two_axes_are_counted_as_stored(tmp_path):
    path, values = tmp_path / "a.tif", noise((2, 5, 6, 7))
    tifffile.imwrite(path, values, metadata={"axes": "RTYX"})
    for frame, expected in enumerate(values.reshape(10, 6, 7)):
        assert_same(load_image(path, frame=frame).pixels, expected)


@pytest.mark.parametrize(
    ("axes", "channel_axis"), [("zyx", None), ("yxc", -1), ("DHW", None)]
)
def test_axis_letters_in_any_case(tmp_path, axes, channel_axis):
    path, values = tmp_path / "a.tif", noise((6, 7, 5))
    tifffile.imwrite(path, values, metadata={"axes": axes})
    image = load_image(path)
    assert_same(image.pixels, values)
    assert image.channel_axis == channel_axis


@pytest.mark.parametrize(
    ("sizes", "spacing"),
    [
        ({"Y": 200, "YUnit": "nm", "Z": 0.003, "ZUnit": "mm"}, (3, 0.2, 0.5)),
        ({"Y": 0.25}, (0.5, 0.25, 0.5)),
    ],
)
def test_spacing_survives_mixed_units_and_no_depth(tmp_path, sizes, spacing):
    path = tmp_path / "a.ome.tif"
    metadata = {f"PhysicalSize{k}": v for k, v in ({"X": 0.5} | sizes).items()}
    tifffile.imwrite(
        path, noise((5, 6, 7)), metadata=metadata | {"axes": "ZYX"}
    )
    image = load_image(path)
    assert (image.spacing, image.unit) == (spacing, "um")
    assert image.depth_is_guessed == ("Z" not in sizes)


@pytest.mark.parametrize("own", ["", 'UUID="urn:uuid:0"'])
def test_an_ome_file_that_names_only_itself_keeps_its_axes(tmp_path, own):
    xml = (
        '<OME xmlns="http://www.openmicroscopy.org/Schemas/OME/2016-06" '
        f'{own}><Image><Pixels DimensionOrder="XYZCT" Type="uint8" SizeX="40" '
        'SizeY="32" SizeZ="1" SizeC="2" SizeT="1"><TiffData PlaneCount="2">'
        '<UUID FileName="b.tif">urn:uuid:0</UUID></TiffData></Pixels></Image>'
        "</OME>"
    )
    path, pages = tmp_path / "a.tif", np.stack([GREY, GREY + 1])
    tifffile.imwrite(path, pages, description=xml, metadata=None)
    image = load_image(path)
    assert_same(image.pixels, np.dstack(pages))
    assert image.notes == ()


def test_one_file_of_an_ome_set_gets_a_notice(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # Where tifffile would find the others.
    planes = "".join(
        f'<TiffData FirstZ="{z}" IFD="0" PlaneCount="1">'
        f'<UUID FileName="z{z}.ome.tif">urn:uuid:{z}</UUID></TiffData>'
        for z in range(2)
    )
    for z in range(2):
        xml = (
            '<?xml version="1.0"?><OME xmlns="http://www.openmicroscopy.org/'
            f'Schemas/OME/2016-06" UUID="urn:uuid:{z}"><Image ID="Image:0">'
            '<Pixels ID="Pixels:0" DimensionOrder="XYZCT" Type="uint8" '
            'SizeX="40" SizeY="32" SizeZ="2" SizeC="1" SizeT="1">'
            f'<Channel ID="Channel:0:0"/>{planes}</Pixels></Image></OME>'
        )
        path = tmp_path / f"z{z}.ome.tif"
        tifffile.imwrite(path, GREY + z, description=xml, metadata=None)
    image = load_image(path)
    assert_same(image.pixels, GREY + 1)
    assert "multi-file OME set" in image.notes[0]
    stack = load_stack(tmp_path)
    assert_same(stack.pixels, np.stack([GREY, GREY + 1]))
    (note,) = stack.notes
    assert "not channels or time points" in note


@pytest.mark.parametrize(
    "name",
    [
        *("bool.tif", "fiji_invlut.tif", "fiji_invlut.png"),
        *("glasbey_white0.png", "imsave.png"),
    ],
)
def test_the_reference_masks_select_their_box(reference, name):
    box = np.zeros((191, 384), bool)
    box[40:120, 60:260] = True
    mask = read_labels(reference / "awkward-files" / name)
    assert np.array_equal(mask != 0, box)


@pytest.mark.parametrize(
    ("name", "shape", "words"),
    [
        ("doc_lzw.tif", (3, 191, 384), "3 pages are taken as the slices"),
        ("ij_lut_green.tif", (64, 80), "stored intensities"),
        ("geo_nodata.tif", (191, 384), "11,460 pixels"),
        ("rio_float_raster_with_nodata.tif", (12, 13), "58 pixels"),
    ],
)
def test_the_reference_files_get_their_notices(reference, name, shape, words):
    with pytest.warns(lcv.SegmentationWarning, match=words):
        assert lcv.read_image(reference / "awkward-files" / name).shape == shape
