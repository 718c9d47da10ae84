# SPDX-License-Identifier: BSD-3-Clause
"""Table 1, and the page that shows it with the figures and their captions."""

import csv
import html
import io
from collections.abc import Mapping, Sequence

from lcv.rendering.encode import MARK
from lcv.reproduction.article_runs import STAND_INS, ArticleRuns
from lcv.reproduction.figures.catalog import FIGURES
from lcv.reproduction.figures.drawing import stand_in_notice
from lcv.reproduction.published import TABLE_1

Table = list[Sequence[object]]
_HEADER = ("example", "lambda", "beta", "dt", "iterations", "published")
_HEADER_SHOWN = ("Example", "λ", "β", "dt", "Iterations", "Published")
_TABLE_FOLLOWS = 10  # the figure before it in the article
_DENSITY = 2  # pixels of a figure to a CSS pixel
_HEAD_HTML = f"""<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="generator" content="{MARK}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Local Chan-Vese by MBO: the figures, remade</title>
<style>
body {{ font: 16px/1.5 system-ui, sans-serif; max-width: 74rem;
  margin: 2rem auto; padding: 0 1rem; color: #1b1f24; background: #fff; }}
figure {{ margin: 0; padding: 1.5rem 0; border-top: 1px solid #ccd;
  break-inside: avoid; overflow-x: auto; }}
figcaption {{ max-width: 52rem; margin: .5rem auto 0; }}
img {{ display: block; max-width: 100%; margin: auto; }}
table {{ margin: auto; border-collapse: collapse; }}
th, td {{ padding: .2rem .8rem; text-align: right; }}
tr > :first-child {{ text-align: left; }}
th {{ border-bottom: 1px solid #889; }}
</style>
<h1>Local Chan-Vese by MBO: the figures, remade</h1>
<p>An independent implementation computed these, with the numbers and letters
of <cite>MBO Scheme for Local Chan-Vese Segmentation</cite> by Kevin Bui and
Adina Ciomaga (IPOL). The captions are not theirs. The article's Image Credits
name the owners of its images. "Difference" is g*f &minus; f, mid-grey at
zero.</p>
"""


def table_1(runs: ArticleRuns) -> Table:
    """The rows. The article does not count the last, idle pass."""
    rows: Table = []
    for case, published in TABLE_1.items():
        result = runs[case]
        count = result.iterations - (result.status == "converged")
        settings = case.lam, case.beta, case.dt
        if case.image in runs.paths:
            rows.append([case.image, *settings, count, published])
        else:
            name = f"stand-in {STAND_INS[case.image].name}"
            rows.append([name, *settings, count, ""])
    return rows


def as_csv(table: Table) -> bytes:
    """The bytes of ``table_1.csv``."""
    text = io.StringIO()
    csv.writer(text).writerows([_HEADER, *table])
    return text.getvalue().encode()


def file_name(number: int) -> str:
    """Where a figure is written."""
    return f"figure_{number:02}.png"


def index(
    widths: Mapping[int, int], table: Table | None, runs: ArticleRuns
) -> bytes:
    """The bytes of ``index.html``, from each figure's number and width."""
    parts = [_HEAD_HTML]
    for number, width in widths.items():
        parts.append(_figure_html(number, width, runs))
        if table and number == _TABLE_FOLLOWS:
            parts.append(_table_html(table))
    return "".join([*parts, "</html>\n"]).encode()


def _figure_html(number: int, width: int, runs: ArticleRuns) -> str:
    """A stand-in's notice is in the picture itself, and so in its alt text."""
    figure, file = FIGURES[number], file_name(number)
    notice = stand_in_notice(number, runs)
    caption = figure.caption if notice else f"{figure.caption} {figure.remark}"
    alt = html.escape(notice or f"Figure {number}")
    return (
        f'<figure id="figure-{number}"><a href="{file}">'
        f'<img src="{file}" width="{width // _DENSITY}" alt="{alt}"></a>\n'
        f"<figcaption><b>Figure {number}.</b> {html.escape(caption.strip())}"
        "</figcaption></figure>\n"
    )


def _table_html(table: Table) -> str:
    def line(tag: str, row: Sequence[object]) -> str:
        cells = (f"<{tag}>{html.escape(str(x))}</{tag}>" for x in row)
        return f"<tr>{''.join(cells)}</tr>\n"

    return (
        '<figure id="table-1"><table>\n'
        + line("th", _HEADER_SHOWN)
        + "".join(line("td", row) for row in table)
        + "</table><figcaption><b>Table 1.</b> Passes that change a pixel, for "
        "each time step.</figcaption></figure>\n"
    )
