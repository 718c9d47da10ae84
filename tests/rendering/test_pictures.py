# SPDX-License-Identifier: BSD-3-Clause
"""Panels and the animation, pixel by pixel."""

import io
import zlib
from itertools import combinations
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from PIL import Image, ImageSequence
from scipy import ndimage
from skimage import color, data

import lcv
from lcv.cli import main
from lcv.rendering import display, encode, png_writer
from lcv.rendering.evolution import Evolution
from lcv.rendering.labeled import LabeledPicture, boundaries
from lcv.rendering.palette import BLUE, YELLOW, contour_color, phase_colors
from lcv.rendering.panels import Panels
from lcv.rendering.plots import energy_plot
from lcv.rendering.slices import MiddleSlices
from lcv.reproduction import phantoms
from lcv.runs.output import panels as panel_files

SQUARE = np.pad(np.ones((12, 13), np.uint8), 24)
SHAPES = array_shapes(min_dims=2, max_dims=2, max_side=12)
# Linear RGB as it is seen normally, and without red, green or blue cones
# (Machado, Oliveira and Fernandes, 2009).
VISIONS = [
    np.eye(3),
    [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
]


def read(source):
    return np.array(Image.open(source))


def where(picture, color):
    return (picture == color).all(axis=2)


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
    picture = MiddleSlices(volume.shape, None)(volume, -1)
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
    gif = Image.open(io.BytesIO(evolution.gif(90 * SQUARE, BLUE)))
    frames = [
        np.array(frame.convert("RGB")) for frame in ImageSequence.Iterator(gif)
    ]
    assert len(frames) == 32
    for n in 0, 1, 2, -1:
        expected = np.dstack([90 * SQUARE] * 3)
        expected[boundaries(passes[n])] = BLUE
        assert np.array_equal(frames[n], expected)


def test_the_animation_keeps_a_photographs_colors():
    photograph = data.astronaut().repeat(2, axis=1)  # it has pure black
    evolution = Evolution()
    evolution(0, np.zeros(photograph.shape[:2], np.int8))
    gif = Image.open(io.BytesIO(evolution.gif(photograph, BLUE)))
    error = np.abs(np.array(gif.convert("RGB"), int) - photograph)
    assert error.mean() < 5
    assert not where(np.array(gif.convert("RGB")), BLUE).any()


@pytest.fixture(scope="module")
def page_run(tmp_path_factory):
    """A run's folder, and its two results computed apart. They differ."""
    folder, image = tmp_path_factory.mktemp("page"), phantoms.page()[0][:90]
    Image.fromarray(image).save(folder / "page.png")
    flags = ["--lambda=500", "--beta=7500", "--dt=10", f"--out={folder}/out"]
    assert main([str(folder / "page.png"), *flags]) == 0
    local = lcv.segment(image, lam=500, beta=7500, dt=10, track_energy=True)
    plain = lcv.segment(image, lam=500, beta=0, dt=10)
    assert np.mean(local.labels != plain.labels) > 0.2
    return folder / "out", image, {"": local, "cv_": plain}


@pytest.mark.parametrize("prefix", ["", "cv_"])
def test_each_panel_of_a_partition_shows_its_own_result(page_run, prefix):
    folder, image, results = page_run
    labels = results[prefix].labels
    means = [int(image[labels == i].mean()) for i in range(2)]
    segmentation = read(folder / f"{prefix}segmentation.png")
    assert np.array_equal(segmentation, np.take(means, labels))
    contours = read(folder / f"{prefix}contours.png")
    drawn = (contours != image[..., None]).any(axis=2)
    assert np.array_equal(drawn, boundaries(labels))
    for i in range(2):
        phase = read(folder / f"{prefix}phase_{i + 1}.png")
        inside = labels == i
        rim = ndimage.binary_dilation(inside) & ~inside
        assert (phase[inside] == image[inside, None]).all()
        assert np.array_equal(np.ptp(phase, axis=2) > 0, rim)


def test_the_other_panels_show_what_their_names_say(page_run):
    folder, image, results = page_run
    result = results[""]
    assert np.array_equal(read(folder / "original.png"), image)
    f = image.astype(float)
    d = ndimage.gaussian_filter(f, 5, mode="nearest", radius=10) - f
    shown = read(folder / "difference.png")
    assert np.corrcoef(shown.ravel(), d.ravel())[0, 1] > 0.999
    blend = 0.45 * image[..., None] + 0.55 * phase_colors(2)[result.labels]
    assert np.abs(read(folder / "overlay.png") - blend).max() <= 1
    curves = {"total": result.history, **result.history_terms}
    plot = read(folder / "energy.png")
    assert np.array_equal(plot, energy_plot(curves, "Energy (LCV)"))
    assert len(plot) < 600  # where IPOL cuts a gallery off
    gif = Image.open(folder / "evolution.gif")
    gif.seek(gif.n_frames - 1)
    assert np.array_equal(gif.convert("RGB"), read(folder / "contours.png"))


def test_the_illumination_panel_follows_the_lamp():
    image = phantoms.page()[0]
    light = Panels(lcv.segment(image, method="auto")).illumination()
    paper = ndimage.maximum_filter(image, 15)
    assert np.corrcoef(light.ravel(), paper.ravel())[0, 1] > 0.95


def test_a_stuck_comparison_says_so_in_its_captions(tmp_path):
    Image.fromarray(phantoms.page()[0]).save(tmp_path / "page.png")
    flags = ["--lambda=0.001", "--beta=7500", "--dt=10", f"--out={tmp_path}/o"]
    with mock.patch.object(panel_files, "sheet", wraps=panel_files.sheet) as m:
        assert main([str(tmp_path / "page.png"), *flags]) == 0
    captions = [cell.caption for row in m.call_args.args[0] for cell in row]
    stuck = [caption for caption in captions if "checkerboard" in caption]
    assert len(stuck) == 4
    assert all(caption.startswith("Chan-Vese") for caption in stuck)


@pytest.mark.parametrize("level", [0, 60, 149, 150, 200, 255])
@pytest.mark.parametrize("ground", [0, 128, 255])
def test_a_phase_of_any_brightness_stands_out_from_the_rest(level, ground):
    picture = np.where(SQUARE, level, ground).astype(np.uint8)
    panel = LabeledPicture(picture, SQUARE.view(np.int8), 2, YELLOW).phase(1)
    assert np.ptp(panel[0, 0]) == 0  # a neutral grey
    assert abs(int(panel[0, 0, 0]) - level) >= 40


@pytest.mark.parametrize(
    ("ground", "color"),
    [((20, 20, 20), YELLOW), ((240, 240, 235), BLUE), ((250, 230, 0), BLUE)],
)
def test_contours_take_a_color_that_shows(ground, color):
    assert contour_color(np.full((9, 9, 3), ground, np.uint8)) == color


@pytest.mark.parametrize(("phases", "apart"), [(2, 40), (8, 10), (16, 8)])
def test_color_blind_readers_can_tell_the_overlay_apart(phases, apart):
    labels = np.arange(phases, dtype=np.int8)[None]
    grey = np.full(labels.shape, 128, np.uint8)
    linear = (
        LabeledPicture(grey, labels, phases, YELLOW).overlay()[0] / 255
    ) ** 2.2
    for vision in VISIONS:
        seen = (linear @ np.transpose(vision)).clip(0, 1) ** (1 / 2.2)
        pairs = combinations(color.rgb2lab(seen), 2)
        assert min(color.deltaE_ciede2000(*pair) for pair in pairs) > apart


def test_excluded_pixels_pass_for_no_phase():
    image, mask = 40 + 100 * SQUARE, np.ones(SQUARE.shape, bool)
    mask[:8] = False
    panels = Panels(lcv.segment(image, method="descent", mask=mask), image)
    assert (panels.overlay()[~mask] == 40).all()
    assert np.ptp(panels.overlay()[mask], axis=1).min() > 0
    assert set(panels.segmentation()[~mask]) == {150, 205}
    assert not where(panels.phase(0), BLUE)[~mask].any()


def test_every_panel_of_a_volume_has_white_between_its_slices():
    volume = np.pad(np.full((6, 6, 6), 90, np.uint8), 5)
    panels = Panels(lcv.segment(volume, method="descent", dt=1))
    views = "difference", "segmentation", "contours", "overlay"
    for picture in panels.phase(1), *(getattr(panels, v)() for v in views):
        assert picture.shape[:2] == (16 + 4 + 16,) * 2
        assert (picture[16:20] == 255).all()
        assert (picture[8, 8] != picture[0, 0]).any()


@pytest.mark.parametrize("size", [(220, 140), (317, 201)])
def test_an_8_bit_upload_that_ipol_shrank_is_not_stretched(tmp_path, size):
    widened = Image.fromarray(phantoms.page()[0] * np.float32(257))
    shrunk = np.rint(widened.resize(size, Image.Resampling.BOX)).astype("u2")
    Image.fromarray(shrunk).save(tmp_path / "input_0.png")
    flags = ["--ipol", "--method=auto", f"--out={tmp_path}"]
    assert main([str(tmp_path / "input_0.png"), *flags]) == 0
    assert np.abs(read(tmp_path / "original.png") - shrunk / 257).max() < 1


@pytest.mark.parametrize(("low", "high"), [(100, 4000), (30000, 31000)])
def test_deep_data_is_stretched_on_ipol_too(low, high):
    image = np.where(SQUARE, high, low).astype(np.uint16)
    assert np.ptp(Panels(lcv.segment(image), from_ipol=True).original) == 255


@given(arrays(np.int8, SHAPES, elements=st.integers(-1, 3)))
def test_a_contour_lies_on_one_side_of_every_boundary(labels):
    contour = boundaries(labels)
    assert not contour[labels < 0].any()
    for x, marked in (labels, contour), (labels.T, contour.T):
        parted = (x[1:] != x[:-1]) & (x[1:] >= 0) & (x[:-1] >= 0)
        assert (marked[1:] | marked[:-1])[parted].all()


@given(
    arrays(np.uint8, SHAPES | SHAPES.map(lambda shape: (*shape, 3))),
    st.integers(1, 500),
)
def test_a_png_written_in_bands_reads_back(pixels, band):
    with mock.patch.object(png_writer, "_BAND", band):
        content = png_writer.large_png(pixels[::-1], encode.MARK)
    Image.open(io.BytesIO(content)).verify()  # the chunks' checksums
    assert np.array_equal(read(io.BytesIO(content)), pixels[::-1])
    stream, at = b"", 8
    while at < len(content):
        size = int.from_bytes(content[at : at + 4], "big")
        if content[at + 4 : at + 8] == b"IDAT":
            stream += content[at + 8 : at + 8 + size]
        at += size + 12
    # zlib refuses a stream that is cut short, or whose checksum is wrong.
    assert len(zlib.decompress(stream)) == pixels.size + len(pixels)


@given(
    arrays(np.int8, SHAPES, elements=st.integers(-1, 2)),
    st.integers(1, 40),
    st.sampled_from([(), (3,)]),
)
def test_drawing_in_strips_leaves_no_seam(labels, strip, channels):
    shape = *labels.shape, *channels
    picture = np.random.default_rng(0).integers(0, 256, shape, np.uint8)
    drawn = LabeledPicture(picture, labels, 3, YELLOW, width=2)
    views = drawn.contours, drawn.overlay, lambda: drawn.phase(1)
    whole = [view() for view in views]
    with mock.patch.object(display, "_STRIP", strip):
        assert np.array_equal([view() for view in views], whole)
