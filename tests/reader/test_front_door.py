# SPDX-License-Identifier: BSD-3-Clause
"""Headers, codes, examples, and a copy of the reader with formats left out."""

import ast
import doctest
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import tifffile
from file_makers import noise, save

import lcv
from lcv import reader
from lcv.reader import formats, load_image, load_stack, read_header

PACKAGE = Path(lcv.__file__).parent
COLOR = noise((3, 20, 30, 3))
FUNCTIONS = [
    function
    for function in map(vars(reader).get, reader.__all__)
    if hasattr(function, "__globals__")
]


@pytest.mark.parametrize("suffix", ["png", "jpg", "tif", "ppm", "bmp", "webp"])
@pytest.mark.parametrize("pixels", [COLOR[0], COLOR[0, ..., 0]], ids=np.ndim)
def test_the_header_gives_the_size_that_is_read(tmp_path, suffix, pixels):
    path = save(tmp_path / f"a.{suffix}", pixels)
    header, image = read_header(path), load_image(path)
    assert header.shape == image.shape == (20, 30)
    assert header.channels == image.pixels.size // (20 * 30)
    assert read_header(path, channel=0).channels == 1


@pytest.mark.parametrize("page", [None, 1])
def test_the_header_of_a_volume_or_of_a_folder(tmp_path, page):
    path, folder = tmp_path / "a.tif", tmp_path / "slices"
    tifffile.imwrite(path, COLOR, imagej=True, metadata={"axes": "ZYXS"})
    folder.mkdir()
    for z, pixels in enumerate(COLOR):
        save(folder / f"{z}.png", pixels)
    for source, load in (path, load_image), (folder, load_stack):
        header, image = read_header(source, page=page), load(source, page=page)
        assert (*header.shape, header.channels) == image.pixels.shape
        assert header.part == image.part


@pytest.mark.parametrize("suffix", ["ppm", "bmp", "npy"])
def test_the_header_needs_no_pixels(tmp_path, suffix):
    path = tmp_path / f"a.{suffix}"
    (np.save if suffix == "npy" else save)(path, COLOR[0])
    path.write_bytes(path.read_bytes()[:200])
    assert read_header(path).shape == (20, 30)
    with pytest.raises(lcv.InputError) as caught:
        load_image(path)
    assert caught.value.code == "damaged"


def test_a_message_keeps_its_code_and_names_no_flag(tmp_path):
    path = save(tmp_path / "a.gif", *COLOR)
    with pytest.warns(lcv.SegmentationWarning) as warned:
        lcv.read_image(path)
    assert warned[0].message.code == "part-chosen"
    assert "--" not in str(warned[0].message)
    for code, options in [
        ("too-large", {"max_pixels": 9}),
        ("no-such-part", {"page": 3}),
    ]:
        with pytest.raises(lcv.InputError) as caught:
            load_image(path, **options)
        spelled = caught.value.message.spelled(lambda named: f"<{named.name}>")
        assert caught.value.code == code
        assert f"<{next(iter(options))}>" in spelled


def test_the_manual_lists_the_codes_that_there_are():
    codes, paths = set(), list(PACKAGE.glob("reader/**/*.py"))
    for path in *paths, PACKAGE / "core/input_image.py":
        text = path.read_text("utf-8")
        codes |= set(re.findall(r'(?:code=|Message\(\s*)"([a-z-]+)"', text))
        for node in ast.walk(ast.parse(text)):
            if getattr(getattr(node, "func", None), "id", "") == "InputError":
                passed_on = "explain(" in ast.unparse(node)
                assert node.keywords or passed_on, (path.name, node.lineno)
    manual = (PACKAGE.parent / "docs/files.md").read_text("utf-8")
    rows = re.findall(r"^\| (`.*?`) \|", manual.split("## Codes")[1], re.M)
    assert set(re.findall("`(.*?)`", "".join(rows))) == codes | {"bad-value"}


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda f: f.__name__)
def test_each_function_has_an_example_that_runs(
    function, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    assert "Parameters\n" in function.__doc__
    (example,) = doctest.DocTestFinder().find(function)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed


def test_a_copy_may_leave_formats_out(tmp_path):
    unwanted = {kind.adapter for kind in formats.FORMATS} - {"png", "pillow"}
    copy = shutil.copytree(PACKAGE, tmp_path / "lcv")
    shutil.rmtree(copy / "reader/formats/tiff")
    for name in unwanted - {"tiff"}:
        (copy / f"reader/formats/{name}.py").unlink()
    (copy / "reader/arguments.py").unlink()  # Plain arrays need none of it.
    save(tmp_path / "a.png", COLOR[0])
    save(tmp_path / "a.tif", COLOR[0])
    code = """
import lcv
print(lcv.segment(lcv.read_image("a.png"), max_iter=1).labels.shape)
print(lcv.reader.why_unreadable("a.tif"))
"""
    said = subprocess.check_output(
        [sys.executable, "-Wignore", "-c", code], cwd=tmp_path, text=True
    )
    assert said.startswith("(20, 30)\n")
    assert said.endswith("one of PNG, JPEG, GIF, BMP, WebP\n")
