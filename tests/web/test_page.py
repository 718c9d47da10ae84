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
from scipy import ndimage

import lcv
from lcv.cli import main
from lcv.form.presets import PRESETS, SAMPLES, sample_path
from lcv.methods import METHODS
from tests.web.visitor import downloaded, finished, on_screen

# The labels and the menus' entries whose text is wider than their room.
CUT_OFF = """() => {
    const pen = document.createElement("canvas").getContext("2d"), arrow = 22;
    const entries = [...document.querySelectorAll(".control option")].filter(
        ({ text, parentNode: menu }) => {
            pen.font = getComputedStyle(menu).font;
            const room = menu.clientWidth || Infinity;
            return pen.measureText(text).width + arrow > room;
        });
    const labels = [...document.querySelectorAll("label, #samples button")]
        .filter((x) => x.scrollWidth > x.clientWidth + 1);
    return [...entries, ...labels].map((x) => x.textContent);
}"""


def weights(page):
    names = "lambda", "beta", "dt"
    return [float(page.input_value(f"#param-{name}")) for name in names]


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


def test_a_sample_brings_its_preset_and_a_picture_of_each_phase(page):
    page.click("[data-sample=mri]")
    finished(page, 2)
    assert page.input_value("#param-beta") == str(SAMPLES["mri"]["beta"])
    assert page.input_value("#param-any_phases") == "4"  # descent's control
    summary = " ".join(page.inner_text("#history li").split())
    assert summary.endswith("paper, phases 4, λ 40, β 200, dt 30")
    options = page.locator("#more option", has_text="Phase 4")
    assert options.count() == 2
    page.select_option("#more", options.last.get_attribute("value"))
    page.wait_for_selector("#viewer .pane:nth-child(2)")
    assert sources(page) == ["cv_phase_4.png", "phase_4.png"]


def test_auto_hides_the_weights_and_takes_hints(page):
    page.select_option("#param-method", "auto")
    finished(page, 2)
    assert page.locator("#param-lambda").is_hidden()
    assert "Illumination" in page.text_content("#more")
    image = lcv.read_image(sample_path("text"))
    used = lcv.segment(image, method="auto").parameters
    for hint in "objects", "kind":
        chosen = page.text_content(f"#param-{hint} :checked")
        assert chosen == f"estimate: {used[hint]}"
    sigma = page.locator("#param-auto_sigma")
    assert sigma.input_value() == ""
    assert sigma.get_attribute("placeholder") == f"≈ {used['sigma']:.3g}"
    assert "β" not in page.inner_text("#notes")
    page.select_option("#param-objects", "dark")
    page.select_option("#param-kind", "text")
    page.fill("#param-sensitivity", "0.7")
    page.wait_for_selector("#notes:has-text('dark text, with sensitivity 0.7')")
    hints = {"objects": "dark", "kind": "text", "sensitivity": 0.7}
    result = lcv.segment(image, method="auto", **hints)
    labels = lcv.read_image(downloaded(page, "Labels").path())
    assert np.array_equal(labels, result.labels)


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


def test_a_dropped_file_its_zip_and_its_command_agree(
    page, tmp_path, monkeypatch
):
    name = "<img src=x onerror=alert(1)> l'été.png"
    (tmp_path / name).write_bytes(sample_path("cells").read_bytes())
    page.evaluate(
        """async (name) => {
            const blob = await (await fetch("/samples/cells.png")).blob();
            const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File([blob], name));
            dispatchEvent(new DragEvent("drop", { dataTransfer }));
        }""",
        name,
    )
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
    image = page.wait_for_selector("#viewer img[alt=Overlay]")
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


def test_the_controls_follow_a_preset_and_each_other(page):
    page.route("**/api/preview", lambda route: None)  # no run is needed
    for name, offered in ("preset", PRESETS), ("method", METHODS):
        options = page.locator(f"#param-{name} option")
        assert set(options.evaluate_all("x => x.map(o => o.value)")) >= {
            *offered
        }
    page.select_option("#param-preset", "vessel")
    assert weights(page) == [50, 500, 20]
    page.fill("#param-beta", "333")
    assert page.input_value("#param-preset") == "custom"
    page.select_option("#param-phases", "8")
    page.select_option("#param-method", "descent")
    assert page.input_value("#param-any_phases") == "8"
    for typed in "4", "5":  # the article's method takes no 5
        page.fill("#param-any_phases", typed)
        assert page.input_value("#param-phases") == "4"
    page.fill("#param-sigma", "9")
    assert page.input_value("#param-auto_sigma") == ""  # still estimated


@pytest.mark.parametrize(
    "page", [(1366, 768), (375, 667), (667, 375)], indirect=True, ids=str
)
def test_the_picture_stays_in_view_of_every_control(page):
    picture = page.locator("#viewer img")
    assert picture.bounding_box()["width"] > 280
    assert page.evaluate(CUT_OFF) == []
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
        assert row[1:] == [str(phase), f"{area / image.size:.1%}", f"{area:,}"]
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
    assert page.inner_text("#readout").count(f"{image[y, x]} · phase 1 · obj")


def test_the_overlay_fades_in_on_the_objects_alone(page):
    def tint(opacity, *pixel):
        page.locator("#opacity").fill(opacity)
        page.wait_for_selector(".layered")
        x, y = on_screen(page, *pixel)
        box = {"x": x, "y": y, "width": 1, "height": 1}
        shot = Image.open(io.BytesIO(page.screenshot(clip=box)))
        return np.ptp(shot.convert("RGB").getpixel((0, 0)))

    labels = lcv.read_image(downloaded(page, "Labels").path())
    depth = ndimage.distance_transform_edt(labels == 0)
    ground, ink = (5, 5), np.argwhere(depth == depth.max())[0, ::-1]
    assert tint("1", *ink) > 100
    assert tint("1", *ground) == tint("0", *ink) == 0
    with page.expect_request("**/api/preview?colours"):
        page.fill("#param-beta", "9000")
    finished(page, 2)
    assert sources(page) == ["original.png", "colours.png"]


def test_an_upload_starts_on_auto_and_names_its_downloads(page, picture_file):
    page.set_input_files("#file", picture_file)
    finished(page, 2)
    assert "--method=auto" in page.inner_text("#command")
    page.select_option("#param-method", "paper")
    finished(page, 3)
    assert not page.inner_text("#origin")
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
    finished(page, 4)
    page.set_input_files(
        "#file", picture_file.rename(picture_file.with_stem("b"))
    )
    finished(page, 5)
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
    assert page.inner_text("#image-part") == "whole volume, time\xa00"
    assert "1.5 x 0.5 x 0.5 um (Z, Y, X), from" in page.inner_text("#scale")
    assert page.get_by_role("tab").count() == 4
    fields = page.locator(".control :is(input, select):visible").all()
    assert len(fields) > 20
    assert all(
        in_view(page, x) for x in fields if x.get_attribute("type") != "file"
    )
    page.select_option("#param-method", "paper")
    assert page.inner_text("#image-part") == "time\xa00, slice\xa03"
    page.select_option("#pick-channel", "1")
    page.fill("#pick-frame", "1")
    page.check("#pick-volume")
    assert page.input_value("#param-method") == "descent"
    file = downloaded(page, "Labels of the volume")
    assert file.suggested_filename == "cell_frame1_channel1_labels.tif"
    labels = tifffile.imread(file.path())
    assert np.mean(labels == (values[1, :, 1] > 950)) > 0.97
    assert "Mask" not in page.text_content("#more")
    page.locator("#slider-page").fill("2")
    page.wait_for_selector("#viewer img[src$='z=2']")
    page.mouse.move(*on_screen(page, 18, 16))
    page.wait_for_selector("#readout:has-text('x 18, y 16, z 2')")
    value = values[1, 2, 1, 16, 18]
    assert page.inner_text("#readout").count(f"value {value} · phase 2")


def test_a_mask_and_the_rules_change_the_count_and_the_table(page, tmp_path):
    image, mask = np.full((40, 90), 20, np.uint8), np.ones((40, 90), bool)
    image[5:15, 5:15] = image[20:36, 30:46] = image[:12, 50:62] = 200
    image[20:30, 75:85], mask[:, 70:] = 200, False
    for name, pixels in ("boxes.png", image), ("<b>left.png", mask):
        Image.fromarray(pixels).save(tmp_path / name)
    page.set_input_files("#file", tmp_path / "boxes.png")
    page.wait_for_selector("#total:text-is('4 objects')")
    page.set_input_files("#load-mask", tmp_path / "<b>left.png")
    page.wait_for_selector("#total:text-is('3 objects')")
    assert page.inner_text("#mask-name") == "<b>left.png"
    page.check("[name=drop_border]")
    page.fill("[name=min_size]", "120")
    page.wait_for_selector("#total:text-is('1 object')")
    assert "1 too small, 1 on the border" in page.inner_text("#removed")
    page.click("#show-objects")
    page.wait_for_selector("#viewer .layered")
    page.click("#table tbody tr")
    row = page.inner_text("#table tbody tr").split("\t")
    assert row[:5] == ["1", "phase 2", "256", "37.5", "27.5"]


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
    page.fill("#rules [name=min_size]", "3um^2")
    np.save(tmp_path / "plain.npy", volume[3])
    page.set_input_files("#file", tmp_path / "plain.npy")
    page.wait_for_selector("#image-name:has-text('plain.npy')")
    page.wait_for_selector("#error:has-text('give pixel size with its unit')")
    assert "--" not in page.inner_text("#error")
    image = page.wait_for_selector("#viewer img[alt=Original]")
    assert image.evaluate("x => x.naturalWidth") == 40
    assert page.locator("[role=tab], #downloads a:visible").count() == 0
