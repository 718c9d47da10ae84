# SPDX-License-Identifier: BSD-3-Clause
"""The page, used as a visitor would, in headless Chromium."""

import io
import json
import shlex
import zipfile

import numpy as np
import pytest
import tifffile
from PIL import Image

import lcv
from lcv.cli import main
from lcv.form.presets import PRESETS, SAMPLES, sample_path
from lcv.rendering.palette import phase_colors


def finished(page, runs):
    # wait_for_selector would look only twice a second.
    done = f"main:has(#history li:nth-child({runs})) #result[aria-busy=false]"
    page.wait_for_function(
        "s => document.querySelector(s)", arg=done, polling=25
    )


def downloaded(page, title):
    with page.expect_download() as download:
        page.click(f"#downloads >> text={title}")
    return download.value


def weights(page):
    names = "lambda", "beta", "dt"
    return [float(page.input_value(f"#param-{name}")) for name in names]


def on_screen(page, x, y):
    """Where the centre of a pixel of the picture is."""
    image = page.locator("#viewer img").first
    box = image.bounding_box()
    scale = box["width"] / image.evaluate("x => x.naturalWidth")
    return box["x"] + (x + 0.5) * scale, box["y"] + (y + 0.5) * scale


def in_view(page, element):
    """Whether all of it is in the window, with nothing over its middle."""
    box, window = element.bounding_box(), page.viewport_size
    uncovered = element.evaluate(
        "(node, at) => node.contains(document.elementFromPoint(...at))",
        [box["x"] + box["width"] / 2, box["y"] + box["height"] / 2],
    )
    return uncovered and all(
        0 <= box[start] <= window[size] - box[size]
        for start, size in (("x", "width"), ("y", "height"))
    )


def sources(page):
    images = page.locator("#viewer img").all()
    return [image.get_attribute("src").rpartition("/")[2] for image in images]


def test_a_sample_brings_its_preset_and_a_tab_for_each_phase(page):
    page.click("[data-sample=mri]")
    finished(page, 2)
    assert page.input_value("#param-beta") == str(SAMPLES["mri"]["beta"])
    assert page.input_value("#param-any_phases") == "4"  # descent's control
    summary = " ".join(page.inner_text("#history li").split())
    assert summary.endswith("paper, phases 4, λ 40, β 200, dt 30")
    assert page.get_by_role("tab", name="Phase 4").count() == 2
    page.get_by_role("tab", name="Phase 4").last.click()
    page.wait_for_selector("#viewer .pane:nth-child(2)")
    assert sources(page) == ["cv_phase_4.png", "phase_4.png"]


def test_auto_hides_the_weights_and_takes_hints(page):
    page.select_option("#param-method", "auto")
    finished(page, 2)
    assert page.locator("#param-lambda").is_hidden()
    assert page.get_by_role("tab", name="Illumination").is_visible()
    page.select_option("#param-objects", "dark")
    page.select_option("#param-kind", "text")
    page.fill("#param-sensitivity", "0.7")
    page.wait_for_selector("#notes:has-text('dark text, with sensitivity 0.7')")
    hints = {"objects": "dark", "kind": "text", "sensitivity": 0.7}
    result = lcv.segment(
        lcv.read_image(sample_path("text")), method="auto", **hints
    )
    labels = lcv.read_image(downloaded(page, "Labels").path())
    assert np.array_equal(labels, result.labels)


def test_a_hint_left_out_names_what_the_run_estimated(page):
    def estimate(route):
        run = route.fetch().json()
        run["info"] |= {"objects": "bright", "kind": "lines"}
        route.fulfill(json=run)

    page.route("**/api/runs", estimate)
    page.select_option("#param-method", "auto")
    finished(page, 2)
    assert page.text_content("#param-objects :checked") == "estimate: bright"
    assert page.text_content("#param-kind :checked") == "estimate: lines"
    assert "bright, lines" in page.inner_text("#history li")


def test_a_slider_shows_live_contours_and_then_the_panels(page):
    held = []
    page.route("**/api/runs", lambda route: held.append(route), times=1)
    page.locator("#slider-lambda").fill("100")  # half way, on a log scale
    assert page.input_value("#param-lambda") == "71"
    page.wait_for_selector("#viewer img[alt='Live contours']")
    while not held:
        page.wait_for_timeout(20)
    held[0].continue_()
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
    with zipfile.ZipFile(downloaded(page, "Download all").path()) as bundle:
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


def test_a_warning_is_shown_and_an_earlier_run_comes_back(page):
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
    demo = page.request.get(f"{page.url}api/demo").json()
    demo["ddl"]["params"].append(
        {
            "type": "numeric",
            "id": "extra",
            "label": "Extra",
            "values": {"default": 7},
        }
    )
    page.route(
        "**/api/demo", lambda route: route.fulfill(body=json.dumps(demo))
    )
    page.reload()
    assert page.get_by_label("Extra").input_value() == "7"


def test_a_parameters_two_controls_follow_each_other(page):
    page.select_option("#param-phases", "8")
    page.select_option("#param-method", "descent")
    assert page.input_value("#param-any_phases") == "8"
    for typed in "4", "5":  # the article's method takes no 5
        page.fill("#param-any_phases", typed)
        assert page.input_value("#param-phases") == "4"
    page.fill("#param-sigma", "9")
    assert page.input_value("#param-auto_sigma") == "0"  # still estimated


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


def test_a_laptop_shows_every_control_at_once(page, hyperstack):
    page.set_input_files("#file", hyperstack[0])
    finished(page, 2)
    fields = page.locator(".control :is(input, select):visible").all()
    assert len(fields) > 20
    assert all(in_view(page, field) for field in fields)


@pytest.mark.parametrize(
    "page", [(1366, 768), (375, 667), (667, 375)], indirect=True, ids=str
)
def test_the_picture_stays_in_view_of_every_control(page):
    picture = page.locator("#viewer img")
    assert picture.bounding_box()["width"] > 280
    for control in page.locator(
        ".control:visible > :is(select, [type=range]), #history button, #copy"
    ).all():
        control.evaluate("x => x.scrollIntoView({ block: 'center' })")
        assert in_view(page, control)
        assert in_view(page, picture)


def test_the_wheel_zooms_about_the_pointer_and_a_drag_moves(page):
    image = lcv.read_image(sample_path("text"))
    result = lcv.segment(image, lam=500, beta=5000, dt=15)
    for phase, area in enumerate(result.areas, 1):
        row = page.inner_text(f"#areas tbody tr:nth-child({phase})").split()
        assert row == [str(phase), f"{area / image.size:.1%}", f"{area:,}"]
    y, x = 40 + np.argwhere(result.labels[40:, 40:] == 0)[300]
    left, top = on_screen(page, x, y)
    page.mouse.move(left, top)
    page.mouse.wheel(0, -900)
    page.wait_for_selector("#zoom-fit:has-text('8')")
    assert on_screen(page, x, y) == pytest.approx((left, top), abs=8)
    before = on_screen(page, x, y)
    page.mouse.down()
    page.mouse.move(left + 50, top - 30)
    page.mouse.up()
    after = on_screen(page, x, y)
    assert np.subtract(after, before) == pytest.approx((50, -30), abs=1)
    page.mouse.move(*after)
    page.wait_for_selector(f"#readout:has-text('x {x}, y {y} ')")
    assert page.inner_text("#readout").endswith(f"{image[y, x]} · phase 1")


@pytest.mark.parametrize("page", [(375, 667)], indirect=True, ids=str)
def test_two_fingers_zoom_and_a_tap_reads(page):
    x, y = on_screen(page, 200, 80)
    touch = page.context.new_cdp_session(page)
    for kind, reach in ("Start", 30), ("Move", 60), ("End", None):
        ends = (x - reach, x + reach) if reach else ()
        fingers = [{"id": i, "x": end, "y": y} for i, end in enumerate(ends)]
        event = {"type": f"touch{kind}", "touchPoints": fingers}
        touch.send("Input.dispatchTouchEvent", event)
    page.wait_for_selector("#zoom-fit:has-text('2')")
    page.click("#zoom-in")
    page.touchscreen.tap(*on_screen(page, 200, 80))
    page.wait_for_selector("#readout:has-text('x 200, y 80 ')")


def test_the_overlay_fades_from_the_image_to_the_phases_colors(page):
    def color_on_screen(opacity):
        page.locator("#opacity").fill(opacity)
        page.wait_for_selector(".layered")
        x, y = on_screen(page, 5, 5)
        box = {"x": x, "y": y, "width": 1, "height": 1}
        shot = Image.open(io.BytesIO(page.screenshot(clip=box)))
        return shot.convert("RGB").getpixel((0, 0))

    assert color_on_screen("1") == tuple(phase_colors(2)[1])
    grey = lcv.read_image(sample_path("text"))[4:7, 4:7]
    assert all(grey.min() <= c <= grey.max() for c in color_on_screen("0"))
    with page.expect_request("**/api/preview?colours"):
        page.fill("#param-beta", "9000")
    finished(page, 2)
    assert sources(page) == ["original.png", "colours.png"]


def test_a_preset_fills_the_sliders_and_leaves_them_usable(page):
    page.select_option("#param-preset", "cat")
    assert weights(page) == [
        PRESETS["cat"][k] for k in ("lambda", "beta", "dt")
    ]
    page.fill("#param-beta", "333")
    assert page.input_value("#param-preset") == "custom"
    page.wait_for_selector("#command:has-text('--lambda=30 --beta=333')")


def test_an_upload_gets_suggested_values_and_names_its_downloads(
    page, picture_file
):
    page.set_input_files("#file", picture_file)
    finished(page, 2)
    assert "were reset" in page.inner_text("#origin")
    image = lcv.read_image(picture_file)
    found = lcv.suggest(image, 2)
    assert weights(page) == [found[name] for name in ("lam", "beta", "dt")]
    assert page.input_value("#param-preset") == "suggest"
    mask = downloaded(page, "Mask")
    assert mask.suggested_filename == "scan_mask.png"
    expected = lcv.segment(image, **found).mask(1)
    assert np.array_equal(Image.open(mask.path()), expected)
    assert downloaded(page, "Overlay").suggested_filename == "scan_overlay.png"
    assert downloaded(page, "zip").suggested_filename == "scan_lcv.zip"
    page.fill("#param-dt", "7")
    finished(page, 3)
    page.set_input_files(
        "#file", picture_file.rename(picture_file.with_stem("b"))
    )
    finished(page, 4)
    assert weights(page)[2] == 7
    assert "still those of scan.png" in page.inner_text("#origin")


def test_the_history_has_each_run_once_and_survives_a_reload(page):
    page.fill("#param-beta", "9000")
    finished(page, 2)
    page.click("[data-sample=text]")
    page.wait_for_selector("#history li:last-child [aria-pressed=true]")
    page.locator("#history button").first.click()
    listed = page.locator("#history li").all_inner_texts()
    page.reload()
    finished(page, 2)
    assert page.locator("#history li").all_inner_texts() == listed
    assert len(listed) == 2
    assert page.input_value("#param-beta") == "9000"


def test_a_stack_is_picked_from_and_gives_its_labels(page, hyperstack):
    path, values = hyperstack
    page.set_input_files("#file", path)
    finished(page, 2)
    assert page.inner_text("#image-part").split() == [
        "time",
        "0,",
        "slice",
        "3",
    ]
    page.select_option("#pick-channel", "1")
    page.fill("#pick-frame", "1")
    page.check("#pick-volume")
    assert page.input_value("#param-method") == "descent"
    file = downloaded(page, "Labels of the volume")
    assert file.suggested_filename == "cell_frame1_channel1_labels.tif"
    labels = tifffile.imread(file.path())
    assert np.mean(labels == (values[1, :, 1] > 950)) > 0.97
    assert page.get_by_role("tab", name="Mask").count() == 0
    page.locator("#slider-page").fill("2")
    page.wait_for_selector("#viewer img[src$='z=2']")
    page.mouse.move(*on_screen(page, 18, 16))
    page.wait_for_selector("#readout:has-text('x 18, y 16, z 2')")
    value = values[1, 2, 1, 16, 18]
    assert page.inner_text("#readout").endswith(f"value {value} · phase 2")


def test_a_folder_of_slices_is_one_stack(page, volume, tmp_path):
    (tmp_path / "ball" / "results").mkdir(parents=True)
    Image.fromarray(volume[0]).save(tmp_path / "ball/results/other.png")
    for z, plane in enumerate(volume, 8):
        Image.fromarray(plane).save(tmp_path / "ball" / f"s{z}.png")
    page.set_input_files("#folder", tmp_path / "ball")
    finished(page, 2)
    assert page.inner_text("#image-name") == "ball"
    assert page.get_attribute("#slider-page", "max") == "6"


def test_a_refused_run_leaves_nothing_of_the_last_image(page, volume, tmp_path):
    holed = volume[3].astype(float)
    holed[0, 0] = np.nan
    np.save(tmp_path / "holed.npy", holed)
    page.set_input_files("#file", tmp_path / "holed.npy")
    page.wait_for_selector("#error:has-text('descent')")
    assert "--" not in page.inner_text("#error")
    image = page.wait_for_selector("#viewer img[alt=Original]")
    assert image.evaluate("x => x.naturalWidth") == 40
    assert page.locator("[role=tab], #downloads a:visible").count() == 0
