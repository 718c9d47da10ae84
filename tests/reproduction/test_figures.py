# SPDX-License-Identifier: BSD-3-Clause
"""What the figures show, held against the article's text."""

import html
import re
from dataclasses import replace
from itertools import combinations
from unittest import mock

import numpy as np
import pytest
from scipy import ndimage

from lcv.rendering.display import resized
from lcv.rendering.palette import CONTOURS
from lcv.reproduction.article_runs import ArticleRuns
from lcv.reproduction.figures import drawing, report
from lcv.reproduction.figures.catalog import FIGURES
from lcv.reproduction.figures.drawing import BLUE, cells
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


def test_the_zoom_shows_what_the_box_holds(runs):
    panels = lettered(12, runs)
    whole, zoom = panels["a"].picture, panels["d"].picture
    image = runs.image(main_case("vessel"))
    rows, columns = np.nonzero((whole == BLUE).all(axis=2))
    box = columns.min(), columns.max() + 1, rows.min(), rows.max() + 1
    scale = len(whole) / len(image)
    assert [round(x / scale) for x in box] == [40, 71, 100, 131]
    expected = resized(image[100:131, 40:71], zoom.shape[1::-1])
    assert np.corrcoef(zoom.ravel(), expected.ravel())[0, 1] > 0.999


def colored(picture):
    return np.ptp(picture, axis=2) > 100


def test_the_manuscript_is_not_stretched_as_its_runs_are_not(runs):
    panels, image = lettered(1, runs), runs.image(main_case("manuscript"))
    for letter in "cf":
        assert abs(panels[letter].picture.mean() - image.mean()) < 1


def test_contours_leave_the_manuscripts_letters_open(runs):
    zoom = lettered(9, runs)["i"].picture
    labels = runs[main_case("manuscript")].labels[500:581, 300:411]
    ink = resized(labels.view(np.uint8), zoom.shape[1::-1]) == 0
    assert colored(zoom).mean() > 0.02
    assert not colored(zoom)[ndimage.binary_erosion(ink, np.ones((3, 3)))].any()


def test_the_maps_contours_have_one_color_that_shows_on_white(runs):
    panels = lettered(4, runs)
    for letter in "hr":
        zoom = panels[letter].picture
        assert np.unique(zoom[colored(zoom)], axis=0).tolist() == [
            list(CONTOURS[1])
        ]


def test_figure_11_ends_at_the_counts_of_table_1(runs):
    with mock.patch.object(drawing, "energy_plot") as plot:
        cells(FIGURES[11], runs)
    curves = [x for call in plot.call_args_list for x in call.args[0].items()]
    counts = [13, 12, 13, 15, 14, 33, 12, 15, 21]
    for (name, values), count in zip(curves, counts, strict=True):
        assert name.endswith(f"({count})")
        assert len(values) == 1 + count


def test_figure_22_bears_out_the_sentence_on_wings_and_flowers(runs):
    panels = lettered(22, runs)
    original = panels["a"].picture
    red, _, blue = np.moveaxis(original.astype(int), 2, 0)
    wings = (red > 180) & (red - blue > 110)
    flowers = (red > 190) & (blue > 180)

    def shown(letter):
        error = np.abs(panels[letter].picture - original.astype(int))
        kept = error.max(axis=2) < 20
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


def page(runs):
    text = report.index(list(FIGURES), None, runs).decode()
    return " ".join(html.unescape(text).split())


def contents(runs):
    """For each figure, its verdict and finding."""
    row = r'href="#figure-(\d+)">.*?<td>(.*?)</td><td>(.*?)</td>'
    return {int(n): rest for n, *rest in re.findall(row, page(runs))}


def test_the_contents_judge_each_figure_but_no_stand_in(runs):
    verdicts = {n: verdict for n, (verdict, _) in contents(runs).items()}
    assert list(verdicts) == list(FIGURES)
    assert verdicts.pop(18) == "not judged"
    assert set(verdicts.values()) == {"yes", "partly"}
    assert {x for x, _ in contents(ArticleRuns({})).values()} == {"not judged"}


def test_each_caption_gives_the_parameters_that_do_not_vary(runs):
    text = page(runs)
    assert all(text.count(f'id="figure-{n}"') == 1 for n in FIGURES)
    assert "λ on the map. Contours with β = 10000, dt = 20." in text
    assert "MBO has λ = 50, β = 500, dt = 20." in text
    assert "(LCV), with λ = 20, dt = 30." in text


def length(case, runs):
    labels = runs[case].labels
    return sum(np.count_nonzero(np.diff(labels, axis=k)) for k in (0, 1))


def ink(case, runs):
    return np.count_nonzero(runs[case].labels[500:581, 300:411] == 0)


def regions(case, runs):
    masks = map(runs[case].mask, (0, 1))
    return sum(ndimage.label(mask, np.ones((3, 3)))[1] for mask in masks)


def changed_by_noise(case, runs):
    noisy = runs[replace(case, noisy=True)]
    return f"{100 * np.mean(runs[case].labels != noisy.labels):.1f}"


@pytest.mark.parametrize(
    ("measure", "numbers"),
    [
        (length, [2, 4, 12]),
        (ink, [3, 6, 9]),
        (regions, [10, 13]),
        (changed_by_noise, [6, 7]),
    ],
)
def test_the_findings_quote_the_runs(runs, measure, numbers):
    for n in numbers:
        shown = [x.case for x in FIGURES[n].rows[0] if x.view == "contours"]
        *first, last = (str(measure(case, runs)) for case in shown)
        assert f"{', '.join(first)} and {last}" in contents(runs)[n][1]


def test_the_finding_on_the_helicopter(runs):
    cv, lcv = (runs[sub.case].labels for sub in FIGURES[20].rows[0][1:])
    assert f"only {np.sum(cv != lcv)} pixels" in contents(runs)[20][1]
