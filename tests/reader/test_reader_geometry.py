# SPDX-License-Identifier: BSD-3-Clause
"""Sizes and places that a header gives in more than one way."""

import numpy as np
import pytest
from file_makers import noise
from medical_makers import (
    AFFINE,
    AXES,
    STEPS,
    nibabel,
    write_dicom,
    write_nifti,
)

from lcv.reader import load_image, load_labels, load_stack
from lcv.runs.output.labels import labels_nifti

VOLUME = noise((5, 6, 7), "u2", bits=12)


def test_tilted_slices_are_as_far_apart_as_their_planes(tmp_path):
    for z, pixels in enumerate(VOLUME):
        position = (z * (3 * AXES[:, 1] + 4 * AXES[:, 2])).round(6).tolist()
        write_dicom(tmp_path / f"{z}", pixels, ImagePositionPatient=position)
    image = load_stack(tmp_path)
    assert image.spacing[0] == pytest.approx(4)
    assert np.linalg.norm(image.affine[:3, 2]) == pytest.approx(5)
    assert "tilted by 37 degrees" in image.notes[0]


def test_slices_without_positions_follow_their_numbers(tmp_path):
    for z, name in enumerate("cadeb"):
        tags = {"ImagePositionPatient": None, "InstanceNumber": z + 1}
        write_dicom(tmp_path / name, VOLUME[z], **tags)
    image = load_stack(tmp_path)
    assert np.array_equal(image.pixels, VOLUME)
    assert image.notes[0].code == "slice-order"


def test_a_cropped_mask_is_0_beyond_its_edges(tmp_path):
    scan = load_image(write_nifti(tmp_path / "scan.nii", VOLUME))
    moved = AFFINE.copy()
    moved[:, 3] = AFFINE @ [3, 2, 1, 1]
    path = write_nifti(tmp_path / "mask.nii", np.ones((2, 3, 2), "u1"), moved)
    expected = np.zeros(VOLUME.shape)
    expected[1:3, 2:5, 3:5] = 1
    mask = load_labels(path, like=scan)
    assert np.array_equal(mask.values, expected)
    assert "covers 5.7%" in mask.notes[0]


def test_the_affine_overrules_a_stale_pixdim(tmp_path):
    path = write_nifti(tmp_path / "a.nii", VOLUME)
    header = bytearray(path.read_bytes())
    header[80:92] = np.float32([9, 9, 9]).tobytes()  # pixdim[1:4]
    path.write_bytes(header)
    assert load_image(path).spacing == pytest.approx(STEPS[::-1])


def test_tilted_labels_have_no_qform_and_keep_their_volume(tmp_path):
    (folder := tmp_path / "ct").mkdir()
    for z, pixels in enumerate(VOLUME):
        position = (z * (3 * AXES[:, 1] + 4 * AXES[:, 2])).round(6).tolist()
        write_dicom(folder / f"{z}", pixels, ImagePositionPatient=position)
    scan = load_stack(folder)
    path = tmp_path / "labels.nii.gz"
    path.write_bytes(labels_nifti(np.uint8(VOLUME > 9), scan.geometry))
    written = nibabel.load(path)
    assert written.header["qform_code"] == 0
    assert np.allclose(written.get_sform(coded=True)[0], scan.affine, atol=1e-5)
    again = load_image(path)
    assert again.spacing == pytest.approx(scan.spacing)
    assert again.notes[0].code == "slices-tilted"
    path.write_bytes(labels_nifti(VOLUME[0], load_image(folder / "1").geometry))
    assert nibabel.load(path).header["qform_code"] == 1


@pytest.mark.parametrize(
    "other",
    [AFFINE * [2, 2, 2, 1], AFFINE * [-1, 1, 1, 1], AFFINE + np.eye(4, k=3)],
)
def test_a_qform_that_disagrees_gets_a_notice(tmp_path, other):
    assert not load_image(write_nifti(tmp_path / "a.nii", VOLUME)).notes
    scan = nibabel.Nifti1Image(VOLUME.T, AFFINE)
    scan.header.set_qform(other, "scanner")
    scan.to_filename(tmp_path / "a.nii")
    (note,) = load_image(tmp_path / "a.nii").notes
    assert "qform" in note and "2.5 x 0.75 x 0.5 mm" in note


@pytest.mark.parametrize("signs", [(1, 1, 1, 1), (-1, -1, 1, 1)])
@pytest.mark.parametrize(
    "axes", [AFFINE[:3, :3], np.eye(3), np.diag([-1, -1, 1])]
)
@pytest.mark.parametrize("page", [None, 2])
def test_a_mask_with_a_default_affine_fits_by_shape(
    tmp_path, signs, axes, page
):
    affine = nibabel.affines.from_matvec(axes, (2, 1, 1))
    scan = load_image(
        write_nifti(tmp_path / "a.nii", VOLUME, affine), page=page
    )
    path = write_nifti(tmp_path / "mask.nii", VOLUME, np.diag(signs))
    for like in scan, scan.array:
        mask = load_labels(path, like=like)
        assert np.array_equal(mask.values, scan.pixels)
        assert "does not say where" in mask.notes[0]
