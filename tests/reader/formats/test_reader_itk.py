# SPDX-License-Identifier: BSD-3-Clause
"""NRRD as pynrrd writes it, and MetaImage as its specification does."""

import zlib

import numpy as np
import pytest
from file_makers import assert_same, noise, refusal
from medical_makers import AFFINE, AXES, ORIGIN, STEPS, write_nifti

from lcv.reader import file_checksum, load_image, load_labels

pytest.importorskip("SimpleITK")
VOLUME = noise((5, 6, 7), "i2")
PLACED = {"space directions": (AXES * STEPS).T, "space origin": ORIGIN}


def write_nrrd(path, array, **fields):
    nrrd = pytest.importorskip("nrrd")
    nrrd.write(str(path), array, fields, index_order="C")
    return path


def write_meta(path, data, source="LOCAL", **fields):
    fields = {"NDims": 3, "DimSize": "7 6 5"} | fields
    fields |= {"ElementType": "MET_SHORT", "ElementDataFile": source}
    header = "".join(f"{k} = {v}\n" for k, v in fields.items()).encode()
    path.write_bytes(header + data)
    return path


@pytest.mark.parametrize("name", ["a.nrrd", "a.nhdr"])
@pytest.mark.parametrize("encoding", ["raw", "gzip", "ascii"])
def test_nrrd(tmp_path, name, encoding):
    fields = PLACED | {"space": "RAS", "encoding": encoding}
    image = load_image(path := write_nrrd(tmp_path / name, VOLUME, **fields))
    assert_same(image.pixels, VOLUME)
    assert np.allclose(image.affine, AFFINE)
    assert (image.spacing, image.unit) == (pytest.approx(STEPS[::-1]), "mm")
    one = load_image(path, page=3)
    assert_same(one.pixels, VOLUME[3])
    assert np.allclose(one.affine[:, 3], AFFINE @ [0, 0, 3, 1])


def test_the_units_channels_and_frames_of_an_nrrd(tmp_path):
    path, colors = tmp_path / "a.nrrd", noise((6, 7, 3))
    assert load_image(write_nrrd(path, VOLUME)).spacing is None
    fields = {"space dimension": 3, "space units": ["microns"] * 3}
    assert (
        load_image(write_nrrd(path, VOLUME, **PLACED | fields)).unit
        == "microns"
    )
    fields = {"spacings": [np.nan, 2, 3], "units": ["", "um", "um"]}
    write_nrrd(path, colors, kinds=["RGB-color", "domain", "domain"], **fields)
    image = load_image(path)
    assert_same(image.pixels, colors)
    assert image.rgb and (image.spacing, image.unit) == ((3, 2), "um")
    series = noise((2, 5, 6, 7))
    assert_same(load_image(write_nrrd(path, series), frame=1).pixels, series[1])


def test_metaimage(tmp_path):
    lps = np.diag([-1, -1, 1])
    numbers = {"TransformMatrix": (lps @ AXES).T, "Offset": lps @ ORIGIN}
    numbers["ElementSpacing"] = STEPS
    fields = {k: " ".join(map(str, v.ravel())) for k, v in numbers.items()}
    data = VOLUME.astype(">i2").tobytes()
    path = write_meta(tmp_path / "a", data, ElementByteOrderMSB=True, **fields)
    image = load_image(path)
    assert_same(image.pixels, VOLUME)
    assert np.allclose(image.affine, AFFINE)


def test_a_header_reads_and_vouches_for_one_file_beside_it(tmp_path):
    (raw := tmp_path / "a.raw").write_bytes(VOLUME.tobytes())
    image = load_image(path := write_meta(tmp_path / "a.mhd", b"", "a.raw"))
    assert_same(image.pixels, VOLUME)
    raw.write_bytes(VOLUME[::-1].tobytes())
    assert file_checksum(path) != image.sha256
    (tmp_path / "in").mkdir()
    for source in "../a.raw", raw, "absent.raw", "LIST":
        assert "beside" in refusal(
            write_meta(tmp_path / "in/a.mhd", b"", source)
        )


def test_damage_is_refused(tmp_path):
    path, data = tmp_path / "a.mha", zlib.compress((VOLUME % 9).tobytes())
    fields = {"CompressedData": True, "CompressedDataSize": len(data)}
    assert_same(load_image(write_meta(path, data, **fields)).pixels, VOLUME % 9)
    garbled = data[:60] + bytes(20) + data[80:]
    assert "damaged" in refusal(write_meta(path, garbled, **fields))
    assert "damaged" in refusal(write_meta(path, VOLUME.tobytes()[:-2]))
    huge = write_meta(path, b"", DimSize="9999 9999 9999")
    assert "exceed the limit" in refusal(huge)


def test_an_nrrd_mask_is_laid_on_a_nifti_scan(tmp_path):
    scan = load_image(write_nifti(tmp_path / "a.nii", VOLUME))
    mask, path = np.uint8(VOLUME > 0), tmp_path / "a.nrrd"
    turned = PLACED | {"space directions": (AXES * STEPS).T[::-1]}
    write_nrrd(path, mask.T, space="RAS", **turned)
    assert_same(load_labels(path, like=scan).values, mask)
    write_nrrd(path, mask, spacings=STEPS)
    assert_same(load_labels(path, like=scan).values, mask)


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_the_lines_of_an_nrrd_may_end_any_way(tmp_path, end):
    lines = "NRRD0004", "type: short", "dimension: 2", "sizes: 3 2"
    lines += "spacings: 0.5 2", "encoding: ascii", "", "1 2 3 4 5 6"
    (path := tmp_path / "a.nrrd").write_bytes(end.join(lines).encode())
    assert load_image(path).spacing == (2, 0.5)
