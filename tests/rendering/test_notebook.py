# SPDX-License-Identifier: BSD-3-Clause
"""A result shows itself."""

import io
import re
from base64 import b64decode
from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

import lcv
from lcv.rendering.panels import Panels


def two_squares(**options):
    image = np.zeros((30, 40))
    image[4:10, 4:10] = image[15:25, 20:30] = 1
    return lcv.segment(image, method="descent", lam=1e6, beta=0, **options)


def test_the_view_has_both_pictures_and_warnings_as_text():
    result = replace(two_squares(), warnings=("<b>a.png",))
    page = result._repr_html_()
    assert "&lt;b&gt;a.png" in page
    _, overlay = re.findall(r'base64,(.*?)"', page)
    shown = np.asarray(Image.open(io.BytesIO(b64decode(overlay))))
    assert np.array_equal(shown[::9, ::9], result.overlay())


def test_the_plot_numbers_the_selected_objects_in_true_proportion():
    ax, result = Figure().subplots(), two_squares(spacing=(2, 1))
    assert result.select_objects(min_size=50).plot(ax) is ax
    numbers = [(text.get_text(), text.get_position()) for text in ax.texts]
    assert numbers == [("1", (25, 20))]
    assert ax.get_aspect() == 2


def test_a_volume_is_shown_by_its_middle_slices():
    result = lcv.segment(np.pad(np.ones((6, 6, 6)), 3), method="descent")
    [image] = result.plot(Figure().subplots()).images
    assert np.array_equal(image.get_array(), Panels(result).contours())


def test_a_result_saves_its_selected_objects(tmp_path):
    result = two_squares().select_objects(min_size=50)
    result.select_objects(drop_border=True).save(tmp_path)
    assert np.array_equal(Image.open(tmp_path / "labels.png"), result.labels)
    numbers = Image.open(tmp_path / "objects.tif")
    assert np.array_equal(numbers, result.objects.labels)
    [row] = (tmp_path / "objects.csv").read_text().splitlines()[1:]
    assert row.startswith("1,1,100,")
