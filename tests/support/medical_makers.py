# SPDX-License-Identifier: BSD-3-Clause
"""Small scans on an oblique grid, and what SimpleITK makes of them."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

nibabel = pytest.importorskip("nibabel")
pydicom = pytest.importorskip("pydicom")

SECRET = "Zyxwv"  # Stands for whatever names the patient.
AXES = Rotation.from_euler("xyz", (20, -10, 35), degrees=True).as_matrix()
ORIGIN = np.array([-30.0, 12.0, 7.0])
STEPS = np.array([0.5, 0.75, 2.5])  # Along columns, rows and slices.
AFFINE = nibabel.affines.from_matvec(AXES * STEPS, ORIGIN)


def write_nifti(path, volume, affine=AFFINE, kind="Nifti1Image", **fields):
    """``volume`` is ([T,] Z, H, W)."""
    image = getattr(nibabel, kind)(volume.T, affine)
    image.set_qform(affine, "scanner")
    image.header.set_xyzt_units("mm")
    for name, value in fields.items():
        image.header[name] = value
    comment = nibabel.nifti1.Nifti1Extension("comment", SECRET.encode())
    image.header.extensions.append(comment)
    image.to_filename(path)
    return path


def write_dicom(path, pixels, z=0, model="MONOCHROME2", **tags):
    """Slice number ``z`` of a CT scan."""
    data = pydicom.Dataset()
    data.SOPClassUID = pydicom.uid.CTImageStorage
    data.Modality, data.SeriesInstanceUID = "CT", "1.2.3"
    data.PatientName = data.PatientID = data.InstitutionName = SECRET
    data.PixelSpacing = [STEPS[1], STEPS[0]]
    data.SliceThickness = 1  # Thinner than the slices are apart.
    data.ImageOrientationPatient = AXES[:, :2].T.round(8).ravel().tolist()
    position = ORIGIN + z * STEPS[2] * AXES[:, 2]
    data.ImagePositionPatient = position.round(6).tolist()
    data.set_pixel_data(pixels, model, 12)
    for name, value in tags.items():
        setattr(data, name, value)
    data.save_as(path, enforce_file_format=True)
    return path


def write_series(folder, volume, **tags):
    """Neither the names nor the instance numbers are in the slices' order."""
    folder.mkdir()
    numbers = np.random.default_rng(0).permutation(len(volume)).tolist()
    for z, (pixels, n) in enumerate(zip(volume, numbers, strict=True)):
        write_dicom(folder / f"IM{n}", pixels, z, InstanceNumber=n, **tags)
    return folder


def by_itk(path):
    """The values, the spacing and the RAS affine of a file or a series."""
    sitk = pytest.importorskip("SimpleITK")
    source = str(path)
    if path.is_dir():
        source = sitk.ImageSeriesReader.GetGDCMSeriesFileNames(source)
    image = sitk.ReadImage(source)
    axes = np.reshape(image.GetDirection(), (3, 3)) * image.GetSpacing()
    lps = nibabel.affines.from_matvec(axes, image.GetOrigin())
    affine = np.diag([-1, -1, 1, 1]) @ lps
    return sitk.GetArrayFromImage(image), image.GetSpacing()[::-1], affine
