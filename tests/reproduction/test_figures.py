# SPDX-License-Identifier: BSD-3-Clause
"""What the figures show, held against the article's text."""

import html
from itertools import combinations

import numpy as np
import pytest

from lcv.rendering.display import resized
from lcv.rendering.palette import BLUE
from lcv.reproduction.article_runs import ArticleRuns
from lcv.reproduction.figures import report
from lcv.reproduction.figures.catalog import FIGURES
from lcv.reproduction.figures.drawing import RED, cells
from lcv.reproduction.published import main_case


def lettered(number, runs):
    rows = cells(FIGURES[number], runs)
    return {cell.caption[1]: cell for row in rows for cell in row if cell}


def test_figure_1_is_a_full_grid_in_the_articles_order(runs):
    rows = cells(FIGURES[1], runs)
    captions = [cell.caption for cell in rows[0]]
    assert captions == ["(a) Vessel", "(b) Map", "(c) Manuscript"]
    heights = [len(cell.picture) for row in rows for cell in row]
    assert len(heights) == 6
    assert np.ptp(heights) <= 1


def test_the_zoom_shows_what_the_red_box_holds(runs):
    panels = lettered(12, runs)
    whole, zoom = panels["a"].picture, panels["d"].picture
    image = runs.image(main_case("vessel"))
    rows, columns = np.nonzero((whole == RED).all(axis=2))
    box = columns.min(), columns.max() + 1, rows.min(), rows.max() + 1
    scale = len(whole) / len(image)
    assert [round(x / scale) for x in box] == [40, 71, 100, 131]
    expected = resized(image[100:131, 40:71], zoom.shape[1::-1])
    assert np.corrcoef(zoom.ravel(), expected.ravel())[0, 1] > 0.999


def test_contours_show_on_the_white_manuscript(runs):
    zoom = lettered(9, runs)["i"].picture
    assert (zoom == BLUE).all(axis=2).mean() > 0.02


def test_noise_does_not_change_the_color_of_a_figures_contours():
    panels = lettered(4, ArticleRuns({}))
    for letter in "cm":
        assert (panels[letter].picture == BLUE).all(axis=2).any()


def test_figure_22_bears_out_the_sentence_on_wings_and_flowers(runs):
    panels = lettered(22, runs)
    original = panels["a"].picture
    red, _, blue = np.moveaxis(original.astype(int), 2, 0)
    wings = (red > 180) & (red - blue > 110)
    flowers = (red > 190) & (blue > 180)

    def shown(letter):
        kept = (panels[letter].picture == original).all(axis=2)
        return [round(kept[part].mean()) for part in (wings, flowers)]

    for letter, caption, parts in [
        ("d", "CV, phase 2", [1, 1]),
        ("i", "LCV, phase 2", [1, 0]),
        ("j", "LCV, phase 3", [0, 1]),
    ]:
        assert panels[letter].caption == f"({letter}) {caption}"
        assert shown(letter) == parts


def test_the_color_spaces_of_figure_18_disagree():
    runs = ArticleRuns({})
    results = [runs[row[-1].case].labels for row in FIGURES[18].rows]
    for one, other in combinations(results, 2):
        assert 0.1 < np.mean(one != other) < 0.9


@pytest.mark.parametrize("real", [True, False])
def test_the_page_gives_each_caption_once(runs, real):
    widths = dict.fromkeys(FIGURES, 100)
    page = report.index(
        widths, None, runs if real else ArticleRuns({})
    ).decode()
    for figure in FIGURES.values():
        assert page.count(html.escape(figure.caption)) == 1
    assert page.count("ordered to match the article") == real
