# SPDX-License-Identifier: BSD-3-Clause
"""Bad files get one line, early, and reading leaves no trace."""

import io
import logging
import os
import struct
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import tifffile
from file_makers import assert_same, noise, png_bytes, refusal, save, tiff_bytes
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

import lcv
from lcv.errors import InputError
from lcv.reader import load_image

COLOR, VOLUME = noise((12, 13, 3)), noise((5, 12, 13))
WRITERS = {
    "png": lambda p: save(p, COLOR),
    "16.png": lambda p: p.write_bytes(png_bytes(COLOR, 16, 2, True)),
    "jpg": lambda p: save(p, COLOR),
    "gif": lambda p: save(p, *VOLUME),
    "bmp": lambda p: save(p, COLOR),
    "webp": lambda p: save(p, COLOR),
    "ppm": lambda p: save(p, COLOR),
    "npy": lambda p: np.save(p, VOLUME),
    "tif": lambda p: tifffile.imwrite(p, VOLUME),
    "lzw.tif": lambda p: save(p, *VOLUME, compression="tiff_lzw"),
    "g4.tif": lambda p: save(p, VOLUME[0] > 99, compression="group4"),
    "jpeg.tif": lambda p: save(p, COLOR, compression="jpeg"),
    "tiled.tif": lambda p: tifffile.imwrite(
        p, COLOR, tile=(16, 16), compression="zlib"
    ),
    "imagej.tif": lambda p: tifffile.imwrite(p, VOLUME, imagej=True),
    "ome.tif": lambda p: tifffile.imwrite(p, VOLUME, metadata={"axes": "ZYX"}),
}


@pytest.fixture(scope="module", params=WRITERS)
def sound(request, tmp_path_factory):
    """A path to overwrite, the bytes of a sound file, and its pixels."""
    path = tmp_path_factory.mktemp("damage") / f"image.{request.param}"
    WRITERS[request.param](path)
    return path, path.read_bytes(), load_image(path).pixels


def pixels_or_none(path, data):
    path.write_bytes(data)
    try:
        return load_image(path, max_pixels=100_000).pixels
    except InputError as error:
        assert len(str(error).splitlines()) == 1
        return None


def run_python(code, *arguments):
    return subprocess.run(
        [sys.executable, "-c", code, *map(str, arguments)],
        cwd=Path(lcv.__file__).parents[1],
        env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
        timeout=30,
    )


@given(st.integers(0, 10**6))
def test_a_truncated_file_is_refused_or_whole(sound, cut):
    path, data, expected = sound
    pixels = pixels_or_none(path, data[: cut % len(data)])
    if pixels is not None:
        assert_same(pixels, expected)


@given(st.randoms(use_true_random=True))
def test_a_damaged_file_never_crashes(sound, random):
    path, data, expected = sound
    damaged = bytearray(data)
    for _ in range(random.randint(1, 3)):
        damaged[random.randrange(len(data))] = random.randrange(256)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        pixels = pixels_or_none(path, damaged)
    assert not caught
    if pixels is not None and path.suffix == ".png":  # It has checksums.
        assert_same(pixels, expected)


def test_the_limit_is_exact(sound):
    path, data, expected = sound
    path.write_bytes(data)
    image = load_image(path)
    count = expected.size // (expected.shape[-1] if image.channel_axis else 1)
    assert_same(load_image(path, max_pixels=count).pixels, expected)
    assert "raise max_pixels" in refusal(path, max_pixels=count - 1)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "is empty"),
        (b"BMI,age\n21.5,40\n22.0,41\n", "not an image"),
        (b"%PDF-1.7", "PDF"),
        (b"PK\x03\x04", "zip"),
        (b"<!DOCTYPE html>", "web page"),
        (b"P5 0 4 255 ", "no pixels"),
        (b"P5 2 2 255 123456", "more data"),
    ],
)
def test_what_is_not_an_image(tmp_path, data, cause):
    (tmp_path / "a.png").write_bytes(data)
    assert cause in refusal(tmp_path / "a.png")


def test_paths_that_are_not_files(tmp_path):
    assert "no such file" in refusal(tmp_path / "two\nlines.png")
    assert "is a folder" in refusal(tmp_path)
    assert "expected the path" in refusal(3)


@pytest.mark.parametrize(
    ("array", "cause"),
    [
        (np.ones((2, 2), complex), "complex numbers"),
        (np.array([[{}, {}]]), "never unpickled"),
        (np.array([["a"]]), "integers or floats"),
        (np.ones(5), "shape (5,)"),
        (np.ones((0, 5)), "no pixels"),
    ],
)
def test_arrays_that_are_not_images(tmp_path, array, cause):
    np.save(tmp_path / "a.npy", array)
    assert cause in refusal(tmp_path / "a.npy")


@pytest.mark.parametrize(
    ("options", "cure"),
    [
        ({"page": -1}, "counted from 0"),
        ({"channel": 0.5}, "whole number"),
        ({"page": 1}, "leave out page"),
        ({"channel": 1}, "FILE': it has no channel 1, only channel 0"),
        ({"max_pixels": 0}, "at least 1"),
    ],
)
def test_bad_options(tmp_path, options, cure):
    assert cure in refusal(save(tmp_path / "a.png", VOLUME[0]), **options)


@pytest.mark.skipif(sys.platform != "linux", reason="needs RLIMIT_AS and /proc")
def test_huge_files_are_refused_from_the_header(tmp_path):
    n, header = 60_000, io.BytesIO()
    fields = {"descr": "<f8", "fortran_order": False, "shape": (900,) * 3}
    np.lib.format.write_array_header_1_0(header, fields)
    files = {
        "npy": header.getvalue(),
        "png": png_bytes(COLOR, 8, 2, size=(n, n)),
        "pgm": b"P5 60000 60000 255 ",
        "tif": tiff_bytes(b"1234", (n, n, 3), 16),
    }
    for name, marker, skip, size in [
        ("jpg", b"\xff\xc0", 5, struct.pack(">2H", n, n)),
        ("gif", b"GIF", 6, struct.pack("<2H", n, n)),
        ("bmp", b"BM", 18, struct.pack("<2I", n, n)),
        ("webp", b"VP8 ", 14, struct.pack("<2H", 16000, 16000)),
    ]:
        data = save(tmp_path / f"huge.{name}", COLOR).read_bytes()
        start = data.index(marker) + skip
        files[name] = data[:start] + size + data[start + len(size) :]
    for name, data in files.items():
        (tmp_path / f"huge.{name}").write_bytes(data)
    code = """
import resource, sys
from lcv.reader import load_image
pages = int(open("/proc/self/statm").read().split()[0])
cap = pages * resource.getpagesize() + 150_000_000
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
for path in sys.argv[1:]:
    try:
        load_image(path)
    except ValueError as error:
        print(error)
"""
    done = run_python(code, *tmp_path.iterdir())
    assert done.stderr == ""
    assert done.stdout.count("exceed the limit of 100,000,000") == len(files)


def test_a_png_needs_no_tiff_library(tmp_path):
    code = """
import sys, lcv.reader
lcv.reader.load_image(sys.argv[1])
print({"tifffile", "imagecodecs", "matplotlib"} & set(sys.modules))
"""
    done = run_python(code, save(tmp_path / "a.png", COLOR))
    assert done.stdout == "set()\n"


def test_libraries_stay_silent(tmp_path, capfd, caplog):
    path = tmp_path / "a.tif"
    for codec in (4, 5):
        strip = b"\x80\x3f" + b"\x02\xff" * 20
        path.write_bytes(tiff_bytes(strip, (30, 30, 1), 1, tags={259: codec}))
        assert "damaged" in refusal(path)
    tifffile.imwrite(path, VOLUME, metadata=None)
    path.write_bytes(path.read_bytes()[:-400])
    assert "truncated" in refusal(path)
    assert capfd.readouterr() == ("", "")
    assert not caplog.records


def test_threads_leave_global_state_alone(tmp_path, monkeypatch):
    paths = [tmp_path / f"a.{n}" for n in ("png", "jpg", "lzw.tif", "g4.tif")]
    for path in paths:
        WRITERS[path.name[2:]](path)
    expected = [load_image(path).pixels for path in paths]
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 10)
    filters = list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        images = list(pool.map(load_image, paths * 10))
    for image, pixels in zip(images, expected * 10, strict=True):
        assert_same(image.pixels, pixels)
    assert warnings.filters == filters
    assert Image.MAX_IMAGE_PIXELS == 10
    assert logging.getLogger("tifffile").filters == []
