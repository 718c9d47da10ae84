# SPDX-License-Identifier: BSD-3-Clause
"""Panels and the animation, pixel by pixel."""

import io
import json
import zlib
from itertools import combinations, product
from operator import add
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
from benchmarks import phantoms
from lcv.cli import main
from lcv.form.presets import sample_path
from lcv.rendering import display, encode
from lcv.rendering.evolution import Evolution
from lcv.rendering.labeled import LabeledPicture, boundaries
from lcv.rendering.palette import CONTOURS, contour_color
from lcv.rendering.panels import Panels
from lcv.rendering.plots import energy_plot
from lcv.rendering.slices import MiddleSlices
from lcv.runs.output import panels as panel_files

YELLOW, _, BLUE, _ = CONTOURS
SQUARE = np.pad(np.ones((12, 13), np.uint8), 24)
GREYS = np.arange(0, 256, 5).repeat(3)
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


def apart(colors, others=None):
    """The least CIEDE2000 between two colours, in the worst vision."""
    colors = np.reshape(colors, (-1, 3))
    pairs = combinations(colors, 2)
    if others is not None:
        pairs = product(colors, np.reshape(others, (-1, 3)))
    linear = (np.array([*pairs]) / 255) ** 2.2
    seen = [(linear @ np.transpose(v)).clip(0, 1) ** (1 / 2.2) for v in VISIONS]
    lab = color.rgb2lab(np.array(seen))
    return color.deltaE_ciede2000(lab[:, :, 0], lab[:, :, 1]).min()


def overview(folder, image, *flags):
    """The title, the banner and the cells of a run's overview."""
    Image.fromarray(image).save(folder / "in.png")
    with mock.patch.object(panel_files, "sheet", wraps=panel_files.sheet) as m:
        assert main([str(folder / "in.png"), *flags, f"--out={folder}/o"]) == 0
    rows, title, _, banner = m.call_args.args
    return title, banner, {c.caption: c.picture for row in rows for c in row}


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
    assert (panels.labeled.phase(1)[SQUARE == 1] == 140).all()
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
    volume = np.arange(3 * 5 * 5).reshape(3, 5, 5)
    picture = MiddleSlices(volume.shape, None)(volume, -1)
    assert np.array_equal(picture[:, :5], volume[1])
    assert np.array_equal(picture[:, 9:12], volume[:, :, 2].T)
    assert np.array_equal(picture[:, -3:], volume[:, 2].T)


@given(array_shapes(min_dims=3, max_dims=3, max_side=40), st.floats(0.1, 10))
def test_a_volumes_picture_is_blank_only_in_two_narrow_gaps(shape, depth):
    picture = MiddleSlices(shape, (depth, 1, 1))(np.ones(shape))
    assert ((picture == 0).sum(axis=1) == 2 * 4).all()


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
        assert np.array_equal(np.ptp(phase, axis=2) > 120, rim)


def test_the_other_panels_show_what_their_names_say(page_run):
    folder, image, results = page_run
    result = results[""]
    assert np.array_equal(read(folder / "original.png"), image)
    f = image.astype(float)
    d = ndimage.gaussian_filter(f, 5, mode="nearest", radius=10) - f
    shown = read(folder / "difference.png")
    assert np.corrcoef(shown.ravel(), d.ravel())[0, 1] > 0.999
    changed = (read(folder / "overlay.png") != image[..., None]).any(axis=2)
    assert np.array_equal(changed, result.labels != result.ground)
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
    flags = "--lambda=0.001", "--beta=7500", "--dt=10"
    *_, cells = overview(tmp_path, phantoms.page()[0], *flags)
    stuck = [caption for caption in cells if "checkerboard" in caption]
    assert len(stuck) == 4
    assert all(caption.startswith("Chan-Vese") for caption in stuck)


def test_the_overview_has_the_mask_and_the_warnings(tmp_path):
    flags = "--max-iter=1", "--dt=2"
    image = phantoms.page()[0][:100, :100]
    title, banner, cells = overview(tmp_path, image, *flags)
    assert "dt = 2" in title
    record = json.loads((tmp_path / "o/run.json").read_text())
    assert banner.count("Warning: ") == len(record["warnings"]) > 0
    mask = read(tmp_path / "o/mask.png")
    assert np.array_equal(cells["Mask"][::3, ::3] > 0, mask)


def test_only_the_comparison_names_beta_under_auto(tmp_path):
    title, _, cells = overview(tmp_path, 40 + 100 * SQUARE, "--method=auto")
    assert "β" not in title
    assert "objects = bright" in title
    assert all(k.startswith("Chan-Vese") for k in cells if "β" in k)


def test_a_guided_run_shows_its_strokes_and_its_uncertainty(tmp_path):
    image, marks = 40 + 100 * SQUARE, np.zeros_like(SQUARE)
    marks[5, 5:50], marks[30, 26:34] = 1, 2
    Image.fromarray(marks).save(tmp_path / "marks.png")
    title, _, cells = overview(
        tmp_path, image, f"--strokes={tmp_path}/marks.png"
    )
    assert "β" not in title
    assert {"Phase 1: the ground", "Phase 2: class 1"} < set(cells)
    shown = read(tmp_path / "o/strokes_shown.png")
    assert np.array_equal(where(shown, 255), marks == 1)
    assert np.array_equal(where(shown, YELLOW), marks == 2)
    for name in "overlay", "segmentation":
        assert where(read(tmp_path / f"o/{name}.png"), YELLOW)[30, 30]
    doubt = read(tmp_path / "o/uncertainty.png")
    assert (doubt[marks > 0] == image[marks > 0, None] // 2).all()


def test_uncertainty_runs_from_the_dimmed_picture_to_yellow():
    picture = np.full((1, 3), 200, np.uint8)
    shown = LabeledPicture(
        picture, np.zeros((1, 3), "i1"), 2, BLUE
    ).uncertainty(np.array([[0, 0.5, 1]]))
    assert shown.tolist() == [[[100] * 3, [177, 177, 50], [255, 255, 0]]]


def test_dark_vessels_stay_dark_inside_a_black_border(tmp_path):
    image = np.pad(lcv.read_image(sample_path("retina"))[:150, :200], 40)
    flags = "--method=auto", "--objects=dark", "--kind=lines", "--no-compare"
    *_, cells = overview(tmp_path, image, *flags)
    vessels = read(tmp_path / "o/labels.png") == 0
    assert image[vessels].mean() > image[~vessels].mean()
    shown = read(tmp_path / "o/segmentation.png")
    assert shown[vessels].max() < shown[~vessels].min()
    assert "Segmentation, in even greys" in cells


@pytest.mark.parametrize(
    "inside", [(0, 0, 0), (128,) * 3, (200,) * 3, (255,) * 3, (165, 200, 245)]
)
def test_one_veil_sets_off_every_phase(inside):
    labels = (np.indices((20, 20))[0] > 9).view(np.int8)
    picture = np.array([(90, 90, 90), inside], np.uint8)[labels]
    drawn = LabeledPicture(picture, labels, 2, YELLOW)
    veils = drawn.phase(0)[-1, 0], drawn.phase(1)[0, 0]
    assert apart(veils, [(90, 90, 90), inside]) > 12
    assert len({tuple(veil.argsort()) for veil in veils}) == 1  # one hue


@pytest.mark.parametrize(
    "grounds",
    [
        [(20, 20, 20)],
        [(240, 240, 235)],
        [(250, 230, 0)],
        [(110, 130, 175), (200, 235, 255), (40, 45, 60)],  # a blue church
        [(200, 80, 50), (0, 0, 0)],  # a fundus
        [(60, 120, 50), (230, 210, 80), (240, 245, 240)],  # a butterfly
        GREYS,  # a relief map
    ],
)
def test_color_blind_readers_see_the_contours_on_every_ground(grounds):
    picture = np.array(grounds, np.uint8).reshape(1, -1, 3)
    assert apart(contour_color(picture), grounds) > 18


@pytest.mark.parametrize(("phases", "least"), [(2, 20), (4, 15), (16, 10)])
@pytest.mark.parametrize("seed", range(3))
def test_color_blind_readers_can_tell_the_overlay_apart(phases, least, seed):
    random = np.random.default_rng(seed)
    labels = np.arange(phases, dtype=np.int8)[None]
    grey = random.integers(0, 256, labels.shape, np.uint8)
    drawn = LabeledPicture(grey, labels, phases, contour_color(grey))
    ground = random.integers(phases)
    shown = drawn.overlay(ground)[0]
    assert apart(shown) > least
    if phases > 2:  # nor does any pass for something missed in the ground
        assert apart(np.delete(shown, ground, axis=0), GREYS) > least


def test_the_overlay_hides_no_missed_ink():
    page = np.full((9, 9, 3), (230, 220, 190), np.uint8)
    page[2], page[6] = (30, 30, 30), (200, 190, 170)
    labels = np.ones((9, 9), np.int8)
    labels[2, :4] = 0
    shown = LabeledPicture(page, labels, 2, BLUE).overlay(1)
    assert np.array_equal(shown[labels == 1], page[labels == 1])
    assert where(shown, BLUE)[2, :4].all()


def test_the_paper_stays_bare_inside_a_scans_dark_rim():
    page = np.pad(200 - 160 * SQUARE, 1, constant_values=40)
    result = lcv.segment(page, method="descent", dt=0.5)
    changed = (Panels(result).overlay() != page[..., None]).any(axis=2)
    assert np.array_equal(changed, page == 40)


def test_excluded_pixels_pass_for_no_phase():
    image, mask = 40 + 100 * SQUARE, np.ones(SQUARE.shape, bool)
    mask[:8] = False
    panels = Panels(lcv.segment(image, method="descent", mask=mask), image)
    for picture in panels.overlay(), panels.segmentation():
        assert set(picture[~mask].flat) == {150, 205}
    veiled = panels.labeled.phase(0)[~mask]
    assert len(np.unique(veiled, axis=0)) == 1  # no contour


def test_every_panel_of_a_volume_has_white_between_its_slices(tmp_path):
    volume = np.pad(np.full((6, 6, 6), 90, np.uint8), 5)
    lcv.segment(volume, method="descent", dt=1).save(tmp_path)
    for view in "difference", "segmentation", "contours", "overlay", "phase_2":
        picture = read(tmp_path / f"{view}.png")
        assert picture.shape[:2] == (16, 3 * 16 + 2 * 4)
        assert (picture[:, 16:20] == 255).all()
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
    arrays(np.uint8, st.builds(add, SHAPES, st.sampled_from([(), (3,), (4,)]))),
    st.integers(1, 500),
)
def test_a_png_written_in_bands_reads_back(pixels, band):
    with mock.patch.multiple(encode, _BAND=band, _LARGE=1):
        content = encode.png(pixels[::-1])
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
    views = (
        drawn.contours,
        lambda: drawn.overlay(0),
        lambda: drawn.phase(1),
    )
    whole = [view() for view in views]
    with mock.patch.object(display, "_STRIP", strip):
        assert np.array_equal([view() for view in views], whole)
