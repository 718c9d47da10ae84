# SPDX-License-Identifier: BSD-3-Clause
"""Strokes by mouse, pen and finger, in headless Chromium."""

import zipfile

import numpy as np
import pytest
import tifffile
from PIL import Image

import lcv
from tests.web.visitor import downloaded, finished, on_screen


def start(page, path):
    page.click("#draw")
    page.set_input_files("#file", path)
    page.wait_for_selector(f"#image-name:text-is('{path.name}')")
    page.wait_for_selector("#viewer.drawing img[alt=Original]")
    page.locator("#size").fill("1")


def drag(page, first, last, pointer="mouse"):
    session = page.context.new_cdp_session(page)
    steps = ("Pressed", first, 1), ("Moved", last, 1), ("Released", last, 0)
    for kind, pixel, buttons in steps:
        x, y = on_screen(page, *pixel)
        event = {"type": f"mouse{kind}", "x": x, "y": y, "button": "left"}
        event |= {"buttons": buttons, "pointerType": pointer, "clickCount": 1}
        session.send("Input.dispatchMouseEvent", event)


def touch(page, *moments):
    """Each moment has the points of the screen that fingers are on."""
    session, count = page.context.new_cdp_session(page), 0
    for points in (*moments, []):
        kind = "Start" if len(points) > count else "Move" if points else "End"
        fingers = [{"id": i, "x": x, "y": y} for i, (x, y) in enumerate(points)]
        event = {"type": f"touch{kind}", "touchPoints": fingers}
        session.send("Input.dispatchTouchEvent", event)
        count = len(points)


def saved(page):
    return downloaded(page, "#save-strokes").path()


def test_strokes_teach_a_guide_and_are_never_lost(page, volume, tmp_path):
    for name, image in ("a.png", volume[3]), ("b.png", volume[2, ::-1]):
        Image.fromarray(image).save(tmp_path / name)
    start(page, tmp_path / "a.png")
    marks = np.zeros((30, 40), np.uint8)
    drag(page, (20, 13), (27, 13))
    marks[13, 20:28] = 2
    page.reload()  # before there is any result
    page.wait_for_selector("#viewer.drawing")
    assert "Ground" in page.inner_text("#status")
    page.locator("#size").fill("1")
    page.mouse.move(*on_screen(page, 8, 22))
    page.mouse.wheel(0, -450)
    page.wait_for_selector(".zoomed")
    page.keyboard.press("g")
    drag(page, (8, 20), (8, 24))
    marks[20:25, 8] = 1
    finished(page, 2)
    page.click("#eraser")
    drag(page, (8, 22), (8, 22))
    marks[22, 8] = 0
    page.click("#clear")
    page.keyboard.press("Control+z")
    finished(page, 3)
    taught = lcv.segment(
        volume[3], method="guided", strokes=marks - np.int16(1)
    )
    with zipfile.ZipFile(downloaded(page, "Download all").path()) as bundle:
        for name, array in ("strokes_used", marks), ("labels", taught.labels):
            assert np.array_equal(Image.open(bundle.open(f"{name}.png")), array)
    guide = downloaded(page, "#save-guide").path()
    strokes = saved(page)
    assert np.array_equal(Image.open(strokes), marks)
    page.click("#history li:nth-child(2) button")  # before the eraser
    finished(page)
    assert np.array(Image.open(saved(page)))[22, 8] == 1
    page.set_input_files("#load-strokes", strokes)
    page.wait_for_selector("#history li:first-child [aria-pressed=true]")

    page.set_input_files("#file", tmp_path / "b.png")
    page.click("#apply")
    finished(page, 4)
    applied = lcv.segment(volume[2, ::-1], method="guided", guide=taught.guide)
    labels = Image.open(downloaded(page, "Labels").path())
    assert np.array_equal(labels, applied.labels)
    page.click("#remove-guide")
    assert page.locator("#take").is_hidden()
    page.set_input_files("#load-guide", guide)
    finished(page, 5)
    labels = Image.open(downloaded(page, "Labels").path())
    assert np.array_equal(labels, applied.labels)


@pytest.mark.parametrize("page", [(375, 667)], indirect=True, ids=str)
def test_a_finger_and_a_pen_draw_on_a_volumes_slices(page, volume, tmp_path):
    tifffile.imwrite(tmp_path / "v.tif", volume, metadata={"axes": "ZYX"})
    start(page, tmp_path / "v.tif")
    marks = np.zeros(volume.shape, np.uint8)
    x, y = on_screen(page, 22, 13)
    left = (x - 30, y)
    touch(page, [left], [left, (x + 30, y)], [(x - 60, y), (x + 60, y)])
    page.wait_for_selector("#zoom-fit:has-text('2')")  # and it left no mark
    touch(page, [on_screen(page, 20, 13)], [on_screen(page, 26, 13)])
    marks[3, 13, 20:27] = 2
    page.click("#zoom-fit")
    with page.expect_response("**/api/original"):
        page.locator("#slider-page").fill("0")
    page.wait_for_function(
        "async () => (await import('/static/viewer.js')).place().z === 0"
    )
    page.click("[aria-label=Ground]")
    drag(page, (0, 29), (39, 29), "pen")
    marks[0, 29] = 1
    touch(page, [on_screen(page, 5, 5)])  # the hand that holds the pen
    finished(page, 2)
    page.click("#marked >> text=3")
    page.click("role=tab[name='Uncertainty']")
    page.wait_for_selector("#viewer img[src$='uncertainty.png?z=3']")
    page.touchscreen.tap(*on_screen(page, 24, 13))
    page.wait_for_selector("#readout:has-text('x 24, y 13, z 3')")
    assert "class 1" in page.inner_text("#readout")
    assert np.array_equal(tifffile.imread(saved(page)), marks)
    with zipfile.ZipFile(downloaded(page, "Download all").path()) as bundle:
        used = tifffile.imread(bundle.open("strokes_used.tif"))
    assert np.array_equal(used, marks)
    page.click("#undo")  # it goes to the slice that it changes
    assert page.input_value("#pick-page") == "0"
