# SPDX-License-Identifier: BSD-3-Clause
"""Strokes files, as label editors and paint programs save them."""

import numpy as np
import pytest
import tifffile
from PIL import Image
from scipy import ndimage

from lcv import InputError
from lcv.form.presets import sample_path
from lcv.reader import load_image, load_strokes

pytestmark = pytest.mark.usefixtures("in_an_empty_folder")
TRUTH = np.full((60, 80), -1)
TRUTH[10:16, 8:70], TRUTH[25:50, 20:26], TRUTH[40:46, 26:60] = 0, 1, 2
BLANK = np.zeros(TRUTH.shape)
PAINTS = (63, 72, 204), (34, 177, 76), (237, 49, 58)
LEGEND = "blue is the ground, green is class 1, red is class 2"


def sample(name):
    return np.asarray(Image.open(sample_path(name)).resize((80, 60)))


def painted(canvas, paints=PAINTS):
    """The canvas, with soft strokes on it."""
    picture = np.atleast_3d(canvas).astype(float)
    for number, paint in enumerate(paints):
        cover = ndimage.gaussian_filter(1.0 * (number == TRUTH), 0.8)[..., None]
        picture = picture * (1 - cover) + cover * paint
    return picture.round()


def assert_found(strokes):
    for number in range(3):
        found, drawn = strokes.values == number, number == TRUTH
        assert found[drawn].mean() > 0.4
        assert not found[~ndimage.binary_dilation(drawn, iterations=2)].any()


@pytest.mark.parametrize(
    "stored",
    [
        np.int32(TRUTH + 1),
        np.float32(TRUTH + 1),
        np.int8(TRUTH),
        np.uint8(TRUTH),
        np.uint8(85 * (TRUTH + 1)),
        np.uint16([0 * TRUTH, TRUTH + 1]),
    ],
    ids=["napari", "float", "library", "on 255", "greys", "stack"],
)
def test_a_label_image(stored):
    tifffile.imwrite("marks.tif", stored, photometric="minisblack")
    values = load_strokes("marks.tif", np.zeros(stored.shape)).values
    assert values.shape == stored.shape
    assert np.array_equal(values.reshape(-1, 60, 80)[-1], TRUTH)


def test_a_label_image_that_was_saved_in_colour():
    Image.fromarray(np.uint8(TRUTH + 1)).convert("RGBA").save("marks.png")
    assert np.array_equal(load_strokes("marks.png", BLANK).values, TRUTH)


def test_each_time_point_has_its_own_marks():
    frames = np.uint8([0 * TRUTH, TRUTH + 1])
    tifffile.imwrite("t.tif", frames, imagej=True, metadata={"axes": "TYX"})
    strokes = load_strokes("t.tif", load_image("t.tif", frame=1))
    assert np.array_equal(strokes.values, TRUTH)


def test_a_label_keeps_its_number_whatever_its_palette_shows():
    labels = Image.fromarray(np.uint8(3 * (TRUTH == 2)))
    labels.putpalette([255, 255, 255, 255, 0, 0, 0, 255, 0, 0, 0, 255])
    labels.save("marks.png")
    strokes = load_strokes("marks.png", BLANK)
    assert strokes.legend == "value 3 is class 2"
    assert np.array_equal(strokes.values == 2, TRUTH == 2)


@pytest.mark.parametrize("white", [np.uint8(255), np.uint16(65535)])
def test_a_layer_with_soft_darkened_edges(white):
    layer = painted(BLANK, [(*paint, 255) for paint in PAINTS])
    layer = (layer * (white // 255)).astype(white.dtype)
    tifffile.imwrite("marks.tif", layer, extrasamples=["unassalpha"])
    strokes = load_strokes("marks.tif", BLANK)
    assert (strokes.legend, strokes.notes) == (LEGEND, ())
    assert_found(strokes)


def test_an_empty_layer_marks_nothing():
    Image.new("RGBA", (80, 60)).save("marks.png")
    assert (load_strokes("marks.png", BLANK).values == -1).all()


@pytest.mark.parametrize("name", ["cells", "coffee", "cat"])
@pytest.mark.parametrize("on", ["itself", "its 8-bit copy", "a white canvas"])
def test_the_image_scribbled_on_and_saved_as_jpeg(name, on):
    image = sample(name)
    canvas = BLANK + 255 if on == "a white canvas" else image
    Image.fromarray(np.uint8(painted(canvas))).save("marks.jpg", quality=80)
    np.save("image.npy", image if on == "itself" else 11.0 * image + 300)
    strokes = load_strokes("marks.jpg", load_image("image.npy"))
    assert (strokes.legend, strokes.notes) == (LEGEND, ())
    assert_found(strokes)


@pytest.mark.parametrize(
    ("paints", "legend"),
    [
        (["red", "blue"], "blue is the ground, red is class 1"),
        (["red", "lime"], "green is the ground, red is class 1"),
        (["white", "black"], "black is the ground, white is class 1"),
        (["orange", "yellow"], "yellow is the ground, orange is class 1"),
        (["red"], "red is class 1"),
        (["blue"], "blue is the ground"),
    ],
)
def test_the_colour_decides_the_class(paints, legend):
    layer = Image.new("RGBA", (80, 60))
    for row, paint in enumerate(paints):
        layer.paste(paint, (5, 9 * row, 50, 9 * row + 1))
    layer.save("marks.png")
    assert load_strokes("marks.png", BLANK).legend == legend


def test_paint_on_another_picture_is_refused():
    noise = np.random.default_rng(0).integers(0, 256, (60, 80))
    Image.fromarray(np.uint8(painted(noise))).save("marks.png")
    with pytest.raises(InputError, match="nor this image with strokes"):
        load_strokes("marks.png", sample("cat"))
    with pytest.raises(InputError, match="save it at the image's size"):
        load_strokes("marks.png", sample("cat")[1:])


def test_a_colour_that_comes_only_in_crumbs_is_doubted():
    layer = Image.new("RGBA", (80, 60))
    layer.paste("blue", (5, 5, 70, 10))
    layer.paste("red", (5, 20, 70, 25))
    layer.paste("lime", (5, 40, 8, 43))  # a dab is meant
    layer.save("marks.png")
    assert load_strokes("marks.png", BLANK).notes == ()
    for x in range(20, 70, 6):
        layer.paste("lime", (x, 50, x + 2, 51))
    layer.save("marks.png")
    [note] = load_strokes("marks.png", BLANK).notes
    assert note.code == "stroke-colors"
