# SPDX-License-Identifier: BSD-3-Clause
"""Table 1, and the page that shows it with the figures."""

import csv
import html
import io
from collections.abc import Sequence

from lcv.rendering.encode import MARK
from lcv.reproduction.drawing import stand_in_notice
from lcv.reproduction.figures import FIGURES
from lcv.reproduction.published import TABLE_1
from lcv.reproduction.study import STAND_INS, Study

Table = list[list[object]]
_TABLE_FOLLOWS = 10
_PAGE = f"""<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="generator" content="{MARK}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Local Chan-Vese by MBO: the figures, remade</title>
<style>
body {{ font: 16px/1.5 system-ui, sans-serif; max-width: 70rem;
  margin: 2rem auto; padding: 0 1rem; color: #1b1f24; background: #fff; }}
figure {{ margin: 0; padding: 1.5rem 0; border-top: 1px solid #ccd; }}
img {{ max-width: 100%; }}
th, td {{ padding: .2rem .8rem; text-align: right; }}
th {{ border-bottom: 1px solid #889; }}
mark {{ background: #ffd27f; }}
</style>
<h1>Local Chan-Vese by MBO: the figures, remade</h1>
<p>An independent implementation computed these, in the order of <cite>MBO
Scheme for Local Chan-Vese Segmentation</cite> by Kevin Bui and Adina Ciomaga
(IPOL). The article's Image Credits name the owners of its images.</p>
"""


def table_1(study: Study) -> Table:
    """The header and the rows. The article does not count the idle pass."""
    rows: Table = [
        ["example", "lambda", "beta", "dt", "iterations", "published"]
    ]
    for case, published in TABLE_1.items():
        real = case.image in study.paths
        name = case.image if real else f"stand-in {STAND_INS[case.image]}.png"
        count = study[case].iterations - 1
        rows.append(
            [
                name,
                case.lam,
                case.beta,
                case.dt,
                count,
                published if real else "",
            ]
        )
    return rows


def as_csv(table: Table) -> bytes:
    """The bytes of ``table_1.csv``."""
    text = io.StringIO()
    csv.writer(text).writerows(table)
    return text.getvalue().encode()


def file_name(number: int) -> str:
    """Where a figure is written."""
    return f"figure_{number:02}.png"


def index(numbers: Sequence[int], table: Table | None, study: Study) -> bytes:
    """The bytes of ``index.html``."""
    parts = [_PAGE]
    for n in numbers:
        caption, notice = FIGURES[n].caption, stand_in_notice(n, study)
        mark = notice and f" <mark>{html.escape(notice)}</mark>"
        parts.append(
            f'<figure id="figure-{n}"><a href="{file_name(n)}">'
            f'<img src="{file_name(n)}" alt="Figure {n}"></a>\n<figcaption>'
            f"<b>Figure {n}.</b> {html.escape(caption)}{mark}</figcaption>"
            "</figure>\n"
        )
        if table and n == _TABLE_FOLLOWS:
            parts.append(_as_html(table))
    return "".join([*parts, "</html>\n"]).encode()


def _as_html(table: Table) -> str:
    rows = (
        "".join(f"<{tag}>{html.escape(str(x))}</{tag}>" for x in row)
        for i, row in enumerate(table)
        for tag in ["td" if i else "th"]
    )
    return (
        '<figure id="table-1"><table>\n'
        + "".join(f"<tr>{row}</tr>\n" for row in rows)
        + "</table><figcaption><b>Table 1.</b> Passes that change a pixel, for "
        "each time step.</figcaption></figure>\n"
    )
