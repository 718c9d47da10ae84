# SPDX-License-Identifier: BSD-3-Clause
"""The page, used as a visitor would, in headless Chromium."""

import json
import shlex
import zipfile

import numpy as np
from PIL import Image

import lcv
from lcv.cli import main
from lcv.ipol import ddl
from lcv.ipol.presets import SAMPLES, sample_path


def finished(page, runs):
    page.wait_for_selector(f"#history li:nth-child({runs})")
    page.wait_for_selector("#result[aria-busy=false]")


def sources(page):
    images = page.locator("#viewer img").all()
    return [image.get_attribute("src").rpartition("/")[2] for image in images]


def test_a_sample_brings_its_preset_and_a_tab_for_each_phase(page):
    page.click("[data-sample=mri]")
    finished(page, 2)
    assert page.input_value("#param-beta") == str(SAMPLES["mri"]["beta"])
    assert page.get_by_role("tab", name="Phase 4").count() == 2
    page.get_by_role("tab", name="Phase 4").last.click()
    page.wait_for_selector("#viewer .pane:nth-child(2)")
    assert sources(page) == ["cv_phase_4.png", "phase_4.png"]


def test_auto_hides_the_weights_and_adds_the_illumination(page):
    page.select_option("#param-method", "auto")
    finished(page, 2)
    assert page.locator("#param-lambda").is_hidden()
    assert page.get_by_role("tab", name="Illumination").is_visible()


def test_a_slider_shows_live_contours_and_then_the_panels(page):
    page.locator("#slider-lambda").fill("100")  # half way, on a log scale
    assert page.input_value("#param-lambda") == "71"
    page.wait_for_selector("#viewer img[alt='Live contours']")
    finished(page, 2)
    assert sources(page) == ["contours.png"]
    assert "--lambda=71" in page.inner_text("#command")


def test_a_late_answer_does_not_replace_a_newer_one(page):
    held = []
    page.route(
        "**/api/preview",
        lambda route: held.append((route, route.fetch())),
        times=1,
    )
    page.fill("#param-beta", "1")
    while not held:
        page.wait_for_timeout(20)
    page.fill("#param-beta", "9000")
    finished(page, 2)
    route, answer = held[0]
    with page.expect_response("**/api/preview"):
        route.fulfill(response=answer)
    page.wait_for_timeout(400)
    assert sources(page) == ["contours.png"]
    assert "--beta=9000" in page.inner_text("#command")


def test_an_upload_its_zip_and_its_command_agree(page, tmp_path, monkeypatch):
    name = "<img src=x onerror=alert(1)> l'été.png"
    (tmp_path / name).write_bytes(sample_path("cells").read_bytes())
    page.set_input_files("#file", tmp_path / name)
    finished(page, 2)
    assert page.inner_text("#image-name") == name
    with page.expect_download() as download:
        page.click("text=Download all")
    with zipfile.ZipFile(download.value.path()) as bundle:
        labels = np.array(Image.open(bundle.open("labels.png")))
        assert json.load(bundle.open("run.json"))["input"]["name"] == name
    monkeypatch.chdir(tmp_path)
    assert main(shlex.split(page.inner_text("#command"))[3:]) == 0
    assert np.array_equal(lcv.read_image("results/labels.png"), labels)


def test_a_bad_file_or_value_is_explained(page):
    bad = {"name": "notes.png", "mimeType": "image/png", "buffer": b"words"}
    page.set_input_files("#file", bad)
    page.wait_for_selector("#error:has-text('notes.png')")
    assert "not an image" in page.inner_text("#error")
    page.fill("#param-dt", "-3")
    page.wait_for_selector("#error:has-text('must be a number from')")


def test_a_doubt_is_shown_and_an_earlier_run_comes_back(page):
    first = page.inner_text("#command")
    page.fill("#param-max_iter", "2")
    finished(page, 2)
    assert "raise max_iter" in page.inner_text("#notes")
    page.locator("#history button").last.click()
    finished(page, 2)
    assert page.inner_text("#command") == first
    assert page.input_value("#param-max_iter") == "200"


def test_keyboard_zoom_and_a_narrow_window(page):
    page.get_by_role("tab").first.focus()
    page.keyboard.press("ArrowRight")
    image = page.wait_for_selector("#viewer img[alt=Segmentation]")
    width = image.bounding_box()["width"]
    page.locator("#zoom-in").press("Enter")
    assert abs(image.bounding_box()["width"] - 2 * width) < 2
    assert (
        image.evaluate("x => getComputedStyle(x).imageRendering") == "pixelated"
    )
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_a_new_parameter_of_the_ddl_appears(page):
    declared = ddl.load()
    declared["params"].append(
        {
            "type": "numeric",
            "id": "extra",
            "label": "Extra",
            "values": {"default": 7},
        }
    )
    demo = {"ddl": declared, "samples": ["text"], "presets": SAMPLES}
    page.route(
        "**/api/demo", lambda route: route.fulfill(body=json.dumps(demo))
    )
    page.reload()
    assert page.get_by_label("Extra").input_value() == "7"


def test_a_dropped_file_is_segmented(page):
    page.evaluate(
        """async () => {
            const blob = await (await fetch("/samples/mri.png")).blob();
            const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File([blob], "dropped.png"));
            dispatchEvent(new DragEvent("drop", { dataTransfer }));
        }"""
    )
    finished(page, 2)
    assert "./dropped.png" in page.inner_text("#command")
