# SPDX-License-Identifier: BSD-3-Clause
"""NIfTI and DICOM: values and geometry, held against SimpleITK."""

import gzip
import tracemalloc

import numpy as np
import pytest
from file_makers import blocks, noise, refusal, run
from medical_makers import (
    AFFINE,
    AXES,
    SECRET,
    by_itk,
    nibabel,
    pydicom,
    write_dicom,
    write_nifti,
    write_series,
)

import lcv
from lcv.errors import InputError
from lcv.reader import (
    formats,
    list_pages,
    load_image,
    load_labels,
    load_stack,
    read_header,
)

VOLUME = noise((5, 6, 7), "u2", bits=12)
SCAN = blocks((8, 20, 24), "u2")
DESCENT = "--method=descent", "--beta=0"


def assert_as_itk(image, path):
    values, spacing, affine = by_itk(path)
    assert image.pixels.shape == values.shape[-image.pixels.ndim :]
    assert np.allclose(image.pixels, values, rtol=1e-6)
    assert image.spacing == pytest.approx(spacing[-image.pixels.ndim :], 1e-5)
    assert np.allclose(image.affine, affine, atol=1e-4)
    assert image.unit == "mm"


@pytest.mark.parametrize("name", ["a.nii", "a.nii.gz"])
@pytest.mark.parametrize(
    "fields",
    [{}, {"scl_slope": 0.3, "scl_inter": -9}, {"sform_code": 0}],
    ids=str,
)
@pytest.mark.parametrize("mirror", [1, -1])
def test_nifti(tmp_path, name, fields, mirror):
    affine = AFFINE * [mirror, 1, 1, 1]
    path = write_nifti(tmp_path / name, VOLUME, affine, **fields)
    assert_as_itk(load_image(path), path)


def test_nifti_in_microns(tmp_path):
    path = write_nifti(tmp_path / "a.nii", VOLUME, xyzt_units=3)
    assert_as_itk(load_image(path), path)


def test_each_time_point_of_a_nifti_is_a_volume(tmp_path):
    series = noise((3, 5, 6, 7), "i2")
    path = write_nifti(tmp_path / "a.nii.gz", series)
    assert "volume 0 of 3" in load_image(path).notes[0]
    read = [load_image(path, frame=p.frame).pixels for p in list_pages(path)]
    assert np.array_equal(read, series)


@pytest.mark.parametrize("model", ["MONOCHROME1", "MONOCHROME2"])
@pytest.mark.parametrize("dtype", ["u2", "i2"])
@pytest.mark.parametrize("scaling", [(1, 0), (1, -1024), (0.25, 3.5), (40, 0)])
def test_dicom(tmp_path, model, dtype, scaling):
    pixels = VOLUME[0].astype(dtype) - (2048 if dtype == "i2" else 0)
    tags = dict(zip(("RescaleSlope", "RescaleIntercept"), scaling, strict=True))
    if (model, dtype) == ("MONOCHROME1", "i2"):  # ITK refuses 12 such bits.
        tags |= {"BitsStored": 16, "HighBit": 15}
    path = write_dicom(tmp_path / "a", pixels, 2, model, **tags)
    assert_as_itk(load_image(path), path)


def test_a_series_is_ordered_by_position(tmp_path):
    tags = {"RescaleSlope": 2, "RescaleIntercept": -1024}
    folder = write_series(tmp_path / "ct", VOLUME, **tags)
    image = load_stack(folder)
    assert_as_itk(image, folder)
    assert np.array_equal(image.pixels, 2.0 * VOLUME - 1024)


def test_the_frames_of_one_dicom_file_are_a_volume(tmp_path):
    sitk = pytest.importorskip("SimpleITK")
    volume = sitk.ReadImage(str(write_nifti(tmp_path / "a.nii", VOLUME)))
    sitk.WriteImage(volume, str(path := tmp_path / "a.dcm"))
    assert_as_itk(load_image(path), path)


def test_a_dicom_is_sized_and_refused_without_its_pixels(tmp_path):
    path = write_dicom(tmp_path / "a.dcm", SCAN[3])
    path.write_bytes(path.read_bytes()[: -SCAN[3].nbytes])
    assert read_header(path).shape == (20, 24)
    assert "exceed the limit" in refusal(path, max_pixels=9)


def test_padding_is_left_out(tmp_path):
    pixels = np.uint16([[4000, 1], [2, 3]])
    path = write_dicom(tmp_path / "a", pixels, PixelPaddingValue=4000)
    assert load_image(path).pixels.tolist() == [[None, 1], [2, 3]]


@pytest.mark.parametrize(
    ("z", "tags", "words"),
    [
        (6, {}, "unevenly"),
        (4, {}, "one position"),
        (5, {"SeriesInstanceUID": "1.2.4"}, "2 different series"),
        (5, {"ImageOrientationPatient": [1, 0, 0, 0, 1, 0]}, "orientation"),
    ],
)
def test_slices_that_are_no_volume_are_refused(tmp_path, z, tags, words):
    folder = write_series(tmp_path / "ct", VOLUME)
    write_dicom(folder / "more", VOLUME[0], z, **tags)
    with pytest.raises(InputError, match=words):
        load_stack(folder)


@pytest.mark.parametrize("kind", ["Nifti1Image", "Nifti2Image"])
@pytest.mark.parametrize("fields", [{}, {"sform_code": 0}, {"qform_code": 0}])
def test_labels_lie_where_the_nifti_does(tmp_path, kind, fields):
    path = tmp_path / "a.nii"
    write_nifti(path, SCAN, kind=kind, scl_slope=2, scl_inter=5, **fields)
    run(path, *DESCENT)  # A second run must know the file for its own.
    scan = nibabel.load(path)
    labels = nibabel.load(run(path, *DESCENT) / "labels.nii.gz")
    assert np.array_equal(labels.get_fdata(), SCAN.T > 70)
    assert np.array_equal(labels.affine, scan.affine)
    for name in "qform_code", "sform_code", "xyzt_units":
        assert labels.header[name] == scan.header[name]
    assert np.array_equal(labels.get_qform(), scan.get_qform())


def test_the_labels_of_one_slice_lie_on_that_slice(tmp_path):
    path = write_nifti(tmp_path / "a.nii", SCAN)
    out = run(path, *DESCENT, "--page=3")
    values, _, affine = by_itk(out / "labels.nii.gz")
    assert np.array_equal(values, SCAN[3:4] > 70)
    assert np.allclose(affine @ [1, 2, 0, 1], by_itk(path)[2] @ [1, 2, 3, 1])


def test_labels_lie_where_the_dicom_does(tmp_path):
    path = write_dicom(tmp_path / "a.dcm", SCAN[3], 3)
    values, _, affine = by_itk(run(path, *DESCENT) / "labels.nii.gz")
    assert np.array_equal(values, SCAN[3:4] > 70)
    assert np.allclose(affine, by_itk(path)[2], atol=1e-4)


def test_a_mask_is_laid_on_the_scan_by_its_position(tmp_path):
    scan = load_stack(write_series(tmp_path / "ct", VOLUME))
    mask = np.uint8(VOLUME > 2000)
    drawn = nibabel.Nifti1Image(mask.T, scan.affine)
    drawn.as_reoriented([[2, -1], [0, 1], [1, -1]]).to_filename(
        path := tmp_path / "mask.nii"
    )
    assert np.array_equal(load_labels(path, like=scan).values, mask)
    one_slice = load_stack(tmp_path / "ct", page=3)
    assert np.array_equal(load_labels(path, like=one_slice).values, mask[3])
    write_nifti(path, mask, scan.affine * [1.5, 1, 1, 1])
    with pytest.raises(InputError, match="resample"):
        load_labels(path, like=scan)


def test_a_mask_that_was_not_laid_on_the_scan_warns(tmp_path):
    scan = load_image(write_nifti(tmp_path / "scan.nii", SCAN))
    drawn = nibabel.Nifti1Image(np.uint8(SCAN > 70).T, scan.affine)
    drawn.to_filename(same := tmp_path / "same.nii")
    mirrored = drawn.as_reoriented([[0, -1], [1, 1], [2, 1]])
    mirrored.to_filename(other := tmp_path / "other.nii")

    def warns(mask):
        result = lcv.segment(scan.array, method="descent", mask=mask)
        return "other ways" in str(result.warnings)

    for read in lcv.read_image, lcv.read_labels:
        assert warns(read(other))
        assert not warns(read(same))
    assert not warns(lcv.read_labels(other, like=scan))


def test_a_dicom_mask_means_its_stored_values(tmp_path):
    mask = np.uint16([[0, 1, 1]])
    tags = {"RescaleSlope": 1, "RescaleIntercept": -1024}
    path = write_dicom(tmp_path / "a", mask, 0, "MONOCHROME1", **tags)
    assert np.array_equal(load_labels(path).values, mask)


@pytest.mark.parametrize("name", ["a.dcm", "a.nii"])
def test_no_patient_detail_reaches_any_output(tmp_path, name, capsys):
    from lcv.cli import main

    path, out = tmp_path / name, tmp_path / "out"
    if name == "a.dcm":
        write_dicom(path, SCAN[3])
    else:
        texts = "descrip", "aux_file", "db_name", "intent_name"
        write_nifti(path, SCAN, **dict.fromkeys(texts, SECRET))
    assert SECRET.encode() in path.read_bytes()
    assert main([str(path), f"--out={out}", "--measure", *DESCENT]) == 0
    written = [file.read_bytes() for file in out.iterdir()]
    written.append(gzip.decompress((out / "labels.nii.gz").read_bytes()))
    assert SECRET.encode() not in b"".join(written)
    assert SECRET not in str(capsys.readouterr()) + repr(load_image(path))


@pytest.mark.parametrize("name", ["a.dcm", "a.nii", "a.nii.gz"])
def test_a_file_cut_short_is_refused(tmp_path, name):
    path = tmp_path / name
    (write_dicom if name == "a.dcm" else write_nifti)(path, SCAN[3])
    path.write_bytes(path.read_bytes()[:-6])
    assert "truncated" in refusal(path)


@pytest.mark.parametrize("name", ["a.dcm", "a.nii.gz"])
def test_without_the_extra_the_refusal_installs_it(tmp_path, name, monkeypatch):
    write = write_dicom if name == "a.dcm" else write_nifti
    path = write(tmp_path / name, VOLUME[0])
    monkeypatch.setattr(formats, "find_spec", lambda name: None)
    assert 'pip install ".[medical]"' in refusal(path)


def test_the_default_method_runs_on_a_padded_ct(tmp_path):
    pixels = SCAN[3].copy()
    pixels[:2] = 4000
    path = write_dicom(tmp_path / "a", pixels, PixelPaddingValue=4000)
    result = lcv.segment(lcv.read_image(path))
    assert np.array_equal(result.labels, lcv.segment(pixels).labels)
    assert "no-data-used" in [note.code for note in result.warnings]


@pytest.mark.parametrize("mark", ["MOSAIC", "VFRAME"])
def test_a_mosaic_is_refused(tmp_path, mark):
    kind = ["ORIGINAL", "PRIMARY", "M", mark]
    folder = write_series(tmp_path / "bold", VOLUME, ImageType=kind)
    assert "dcm2niix" in refusal(folder / "IM0")
    with pytest.raises(InputError, match="mosaic"):
        load_stack(folder)


def write_frames(path, heights, **tags):
    groups = [pydicom.Dataset() for _ in heights]
    for group, z in zip(groups, heights, strict=True):
        group.PlanePositionSequence = [place := pydicom.Dataset()]
        place.ImagePositionPatient = (z * AXES[:, 2]).round(6).tolist()
    tags["PerFrameFunctionalGroupsSequence"] = groups
    return write_dicom(path, VOLUME[: len(heights)], **tags)


def test_frames_that_repeat_a_position_are_read_only_singly(tmp_path):
    path = write_frames(tmp_path / "a", [0, 1, 0, 1])
    assert "dcm2niix" in refusal(path)
    assert np.array_equal(load_image(path, page=2).pixels, VOLUME[2])


def test_a_seg_is_read_only_if_it_is_one_volume(tmp_path):
    def seg(heights, count):
        segments = [pydicom.Dataset() for _ in range(count)]
        return write_frames(tmp_path / "a", heights, SegmentSequence=segments)

    assert np.array_equal(load_labels(seg([0, 1, 2], 1)).values, VOLUME[:3])
    assert "SEG" in refusal(seg([0, 1, 2], 2))
    assert "SEG" in refusal(seg([0, 1, 5], 1))


@pytest.mark.parametrize("deflated", [False, True])
def test_a_dicom_is_not_loaded_to_be_refused(tmp_path, deflated):
    frames = np.zeros((50, 500, 1000), "u2")
    data = pydicom.dcmread(path := write_dicom(tmp_path / "a", frames))
    if deflated:
        syntax = pydicom.uid.DeflatedExplicitVRLittleEndian
        data.file_meta.TransferSyntaxUID = syntax
        data.save_as(path)
    load_image(write_dicom(tmp_path / "warm", VOLUME[0]))
    tracemalloc.start()
    try:
        assert "exceed the limit" in refusal(path, max_pixels=9)
        assert deflated or load_image(path, page=7).shape == (500, 1000)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < frames.nbytes / 2


@pytest.mark.parametrize(
    "name",
    [
        "MR_small_jpeg_ls_lossless",
        "JPEGLSNearLossless_08",
        "JPEGLSNearLossless_16",
        "SC_rgb_jls_lossy_line",
        "SC_rgb_jls_lossy_sample",
        "SC_rgb_jpeg_gdcm",
        "JPGExtended",
        "image_dfl",
    ],
)
def test_compressed_dicom(name):
    pytest.importorskip("imagecodecs")
    path = pydicom.data.get_testdata_file(f"{name}.dcm", download=False)
    sitk = pytest.importorskip("SimpleITK")
    expected = sitk.GetArrayFromImage(sitk.ReadImage(path))[0]
    lossy = name == "JPGExtended"  # Decoders may round its cosines otherwise.
    assert np.allclose(load_image(path).pixels, expected, 0, atol=int(lossy))


@pytest.mark.parametrize("syntax", ["JPEGLosslessSV1", "JPEGLSLossless"])
@pytest.mark.parametrize("bits", [12, 16])
def test_compressed_dicom_keeps_its_sign(tmp_path, syntax, bits):
    codecs = pytest.importorskip("imagecodecs")
    pixels = VOLUME[0].astype("i2") - 2048
    unsigned = pixels.view("u2") & (2**bits - 1)
    stream = codecs.jpegls_encode(unsigned)
    if syntax == "JPEGLosslessSV1":
        stream = codecs.jpeg8_encode(
            unsigned, lossless=True, bitspersample=bits
        )
    tags = {"BitsStored": bits, "HighBit": bits - 1}
    data = pydicom.dcmread(path := write_dicom(tmp_path / "a", pixels, **tags))
    data.file_meta.TransferSyntaxUID = getattr(pydicom.uid, syntax)
    data.PixelData = pydicom.encaps.encapsulate([stream])
    data.save_as(path)
    assert np.array_equal(load_image(path).pixels, pixels)
