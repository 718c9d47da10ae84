# SPDX-License-Identifier: BSD-3-Clause
"""What the server makes of stacks, scans and requests about a run."""

import gzip
import io
import shlex

import numpy as np
import pytest
import tifffile
from PIL import Image

import lcv
from lcv.cli import main
from lcv.form.presets import SEARCHED

DESCENT = {"method": "descent", "beta": "0", "dt": "1", "compare": "false"}


def upload(client, *paths):
    files = [(io.BytesIO(path.read_bytes()), path.name) for path in paths]
    return client.post("/api/images", data={"image": files}).json


def run(client, image, values=DESCENT, **others):
    body = {"image": image["id"], "values": values, **others}
    reply = client.post("/api/runs", json=body)
    assert reply.status_code == 200, reply.json
    return reply.json


def picture(reply):
    return np.array(Image.open(io.BytesIO(reply.data)))


def volume_labels(client, made):
    file = client.get(f"/runs/{made['id']}/labels.tif").data
    return tifffile.imread(io.BytesIO(file))


def test_a_part_of_a_file_is_what_its_command_runs(
    client, hyperstack, monkeypatch
):
    path, values = hyperstack
    image = upload(client, path)
    assert [image[k] for k in ("frames", "depth", "channels")] == [2, 7, 2]
    made = run(client, image, part={"frame": 1, "page": 2, "channel": 1})
    labels = picture(client.get(f"/runs/{made['id']}/labels.png"))
    assert np.mean(labels == (values[1, 2, 1] > 950)) > 0.99
    assert made["unit"] == "um"
    assert made["phases"][1]["size"] == labels.sum() * 0.5**2
    monkeypatch.chdir(path.parent)
    assert main([*shlex.split(made["command"])[3:], "--labels-only"]) == 0
    assert np.array_equal(lcv.read_image("results/labels.png"), labels)


def test_any_point_of_a_volumes_pictures_is_read_right(client, hyperstack):
    path, values = hyperstack
    made = run(client, upload(client, path), part={"frame": 1})
    labels, api = volume_labels(client, made), f"/api/runs/{made['id']}"
    assert made["phases"][1]["size"] == labels.sum() * 0.5**2 * 1.5
    panel = picture(client.get(f"/runs/{made['id']}/original.png"))
    assert (
        picture(client.get(f"{api}/colours.png")).shape[:2] == panel.shape[:2]
    )
    random, slices = np.random.default_rng(0), set()
    for query in "", "?z=2":
        colors = picture(client.get(f"{api}/colours.png{query}"))
        bare = picture(client.get(f"{api}/original.png{query}"))
        for row, column in random.integers(colors.shape[:2], size=(60, 2)):
            pixel = client.get(f"{api}/pixel/{column}/{row}{query}").json
            assert bool(pixel["place"]) == (colors[row, column, 3] == 255)
            if pixel["place"]:
                z, y, x = pixel["place"]
                slices.add(z)
                assert not query or (z, y, x) == (2, row, column)
                assert pixel["values"] == list(map(str, values[1, z, :, y, x]))
                assert pixel["label"] == labels[z, y, x]
                tinted = colors[row, column, :3] != bare[row, column]
                assert tinted.any() == pixel["label"]
    assert len(slices) > 4
    for outside in "pixel/999/0", "pixel/0/0?z=7", "contours.png?z=-1":
        assert client.get(f"{api}/{outside}").status_code == 400


def test_a_pixel_that_was_left_out_says_so(client, volume, tmp_path):
    holed = volume[3].astype(np.float32)
    holed[1, 2] = np.nan
    np.save(tmp_path / "holed.npy", holed)
    made = run(client, upload(client, tmp_path / "holed.npy"))
    pixel = client.get(f"/api/runs/{made['id']}/pixel/2/1").json
    assert pixel == {"place": [1, 2], "values": ["nan"], "label": -1}
    body = {"image": upload(client, tmp_path / "holed.npy")["id"]}
    live = client.post("/api/preview?colours", json=body | {"values": DESCENT})
    layer = picture(client.get(f"/api/runs/{made['id']}/colours.png"))
    assert np.array_equal(layer, picture(live))
    assert layer[1, 2].min() > 100  # a light stripe on the dark ground
    assert sum(phase["pixels"] for phase in made["phases"]) == holed.size - 1


def test_a_nifti_file_gets_its_labels_back_in_place(client, volume, tmp_path):
    nibabel = pytest.importorskip("nibabel")
    affine = np.diag([0.5, 0.5, 1.5, 1])
    nibabel.Nifti1Image(volume.T, affine).to_filename(tmp_path / "head.nii.gz")
    made = run(client, upload(client, tmp_path / "head.nii.gz"))
    reply = client.get(f"/runs/{made['id']}/labels.nii.gz")
    assert "Content-Encoding" not in reply.headers  # or a browser unpacks it
    assert "head_labels.nii.gz" in reply.headers["Content-Disposition"]
    labels = nibabel.Nifti1Image.from_bytes(gzip.decompress(reply.data))
    assert np.array_equal(labels.affine, affine)
    assert np.mean((volume > 1900) == labels.get_fdata().T) > 0.99


def test_a_dicom_series_is_stacked_by_position(
    client, volume, tmp_path, monkeypatch
):
    pydicom = pytest.importorskip("pydicom")
    volume, paths = volume[1:], []
    for z, number in enumerate([4, 1, 6, 3, 2, 5]):
        data = pydicom.Dataset()
        data.SOPClassUID = pydicom.uid.CTImageStorage
        data.SeriesInstanceUID, data.PatientName = "1.2.3", "Zyxwv"
        data.PixelSpacing, data.ImagePositionPatient = [1, 1], [0, 0, 3 * z]
        data.ImageOrientationPatient = [1, 0, 0, 0, 1, 0]
        data.set_pixel_data(volume[z], "MONOCHROME2", 12)
        paths.append(tmp_path / f"IM{number}")
        data.save_as(paths[-1], enforce_file_format=True)
    image = upload(client, *sorted(paths))
    assert (image["name"], image["depth"]) == ("IM", 6)
    made = run(client, image)
    labels = volume_labels(client, made)
    assert np.mean(labels == (volume > 1900)) > 0.99
    assert "Zyxwv" not in str([image, made])
    monkeypatch.chdir(tmp_path)
    assert main([*shlex.split(made["command"])[3:], "--labels-only"]) == 0
    assert np.array_equal(tifffile.imread("results/labels.tif"), labels)


def test_files_that_are_no_stack_are_refused_by_their_own_names(
    client, volume, tmp_path
):
    paths = [tmp_path / name for name in ("s1.png", "s2.png", "s4.png")]
    for path, plane in zip(paths, volume, strict=False):
        Image.fromarray(plane).save(path)
    error = upload(client, *paths)["error"]
    assert error.startswith("cannot stack 's': slices are missing")
    assert "directly holds the slices" in upload(client)["error"]
    assert "one name" in upload(client, paths[0], paths[0])["error"]
    assert not list((tmp_path / "store").rglob("*.png"))


def test_pages_taken_as_a_volume_name_the_picker(client, volume, tmp_path):
    first, *others = map(Image.fromarray, volume)
    first.save(tmp_path / "p.tif", save_all=True, append_images=others)
    made = run(client, upload(client, tmp_path / "p.tif"))
    assert "slice picker" in made["info"]["warning"]
    assert "--" not in made["info"]["warning"]


def keep(client, path):
    sent = {"file": (io.BytesIO(path.read_bytes()), path.name)}
    return client.post("/api/files", data=sent).json["id"]


def test_a_mask_strokes_and_rules_are_what_the_command_runs(
    client, volume, tmp_path, monkeypatch
):
    strokes = np.zeros(volume.shape, np.uint8)
    strokes[3, 13, 20:28], strokes[2, 25, 30:] = 2, 1
    arrays = {"ball": volume, "strokes": strokes}
    arrays["mask"] = np.indices(volume.shape)[2] > 21
    monkeypatch.chdir(tmp_path)
    for name, array in arrays.items():
        tifffile.imwrite(f"{name}.tif", array, metadata={"axes": "ZYX"})
    image = upload(client, tmp_path / "ball.tif")
    files = {
        k: keep(client, tmp_path / f"{k}.tif") for k in ("mask", "strokes")
    }
    options = files | {"pixel_size": "2,1,1mm", "min_size": "50mm^3"}
    values = {"method": "guided", "compare": "false"}
    made = run(client, image, values, options=options)
    assert made["pixel_size"]["text"].startswith("2 x 1 x 1 mm")
    assert made["objects"]["counts"] == [0, 1]
    assert {"guide.npz", "strokes_used.tif"} <= set(made["files"])
    assert main([*shlex.split(made["command"])[3:], "--labels-only"]) == 0
    for name in "labels.tif", "objects.csv":
        content = client.get(f"/runs/{made['id']}/{name}").data
        assert content == (tmp_path / "results" / name).read_bytes()
    api = f"/api/runs/{made['id']}"
    found = picture(client.get(f"{api}/objects.png?z=3"))[..., 3] > 0
    assert np.array_equal(found, tifffile.imread("results/objects.tif")[3])
    doubt = client.get(f"/runs/{made['id']}/uncertainty.tif").data
    doubt = tifffile.imread(io.BytesIO(doubt))[3]
    shown = picture(client.get(f"{api}/uncertainty.png?z=3"))
    assert np.allclose(np.ptp(shown, axis=-1), doubt, atol=2)
    body = {"image": image["id"], "values": values}
    read = client.post(f"/api/strokes/{files['strokes']}", json=body).json
    assert read["spans"] == [[2, 25, 30, 40, 0], [3, 13, 20, 28, 1]]
    body["image"] = "cells"
    reply = client.post(f"/api/strokes/{files['strokes']}", json=body)
    assert reply.json["code"] == "mask-mismatch"


@pytest.mark.parametrize("name", ["mask", "strokes", "guide"])
def test_a_damaged_file_is_refused_by_its_own_name(client, tmp_path, name):
    (tmp_path / "mine.bin").write_text("words")
    options = {name: keep(client, tmp_path / "mine.bin")}
    body = {"image": "text", "values": {"method": "guided"}, "options": options}
    reply = client.post("/api/runs", json=body)
    assert reply.status_code == 400
    assert "cannot read 'mine.bin': " in reply.json["error"]


def test_the_same_file_and_values_make_one_run(client, picture_file):
    first = run(client, upload(client, picture_file))
    again = DESCENT | {"beta": "0.0", "kind": "text"}  # descent hides kind
    assert run(client, upload(client, picture_file), again)["kept"] == [
        first["id"]
    ]
    Image.open(picture_file).rotate(180).save(picture_file)
    assert run(client, upload(client, picture_file))["id"] != first["id"]


def test_the_sliders_get_the_values_of_preset_suggest(client, picture_file):
    image, values = upload(client, picture_file), {"phases": "4"}
    body = {"image": image["id"], "values": values | {"beta": "1"}}
    found = client.post("/api/suggest", json=body).json
    info = run(client, image, values | {"preset": "suggest"})["info"]
    assert found == {k: float(info[k]) for k in SEARCHED}


@pytest.mark.parametrize("suggested", [False, True])
def test_a_warning_advises_no_second_search(client, picture_file, suggested):
    image = upload(client, picture_file)
    made = run(client, image, {"max_iter": "1"}, suggested=suggested)
    assert ("'suggest'" in made["info"]["warning"]) != suggested
