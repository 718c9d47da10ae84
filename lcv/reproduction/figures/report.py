# SPDX-License-Identifier: BSD-3-Clause
"""Table 1, and the page that shows it with the figures and their captions."""

from collections.abc import Sequence
from configparser import ConfigParser
from html import escape
from pathlib import Path
from string import Template

from lcv.rendering.encode import MARK
from lcv.rendering.sheet import SYMBOLS
from lcv.reproduction.article_runs import STAND_INS, ArticleRuns
from lcv.reproduction.figures.catalog import FIGURES
from lcv.reproduction.figures.drawing import changing_passes, stand_in_notice
from lcv.reproduction.published import FD_STEP, FD_SWEEPS, TABLE_1

Table = list[Sequence[object]]
_HEADER = ("example", "lambda", "beta", "dt", "iterations", "published")
_HEADER_SHOWN = ("Example", "λ", "β", "dt", "Iterations", "Published")
_SWEPT = ("lam", "beta", "dt")
_TABLE_FOLLOWS = 10  # the figure before it in the article
_CONTENTS = ("Figure", "Shows what the article says", "Finding")
_WORDS = ConfigParser()
_WORDS.read(Path(__file__).with_name("captions.ini"), "utf-8")


def table_1(runs: ArticleRuns) -> Table:
    """The rows, with our count of the passes and the published one."""
    rows: Table = []
    for case, published in TABLE_1.items():
        name, count = case.image, changing_passes(runs[case])
        row = [name, case.lam, case.beta, case.dt, count, published]
        if name not in runs.paths:
            row[0], row[-1] = f"stand-in {STAND_INS[name].name}", ""
        rows.append(row)
    return rows


def as_csv(table: Table) -> bytes:
    """The bytes of ``table_1.csv``."""
    lines = (",".join(map(str, row)) + "\r\n" for row in (_HEADER, *table))
    return "".join(lines).encode()


def file_name(number: int) -> str:
    """Where a figure is written."""
    return f"figure_{number:02}.png"


def index(numbers: list[int], table: Table | None, runs: ArticleRuns) -> bytes:
    """The bytes of ``index.html``: the contents, and then those figures."""
    contents: Table = []
    parts = []
    for n in numbers:
        words, notice = _WORDS[str(n)], stand_in_notice(n, runs)
        name, title = f"Figure {n}", escape(words["title"])
        link = f'<a href="#figure-{n}">{n}. {title}</a>'
        verdict = "not judged" if notice else words["verdict"]
        contents.append([link, verdict, escape(notice or words["finding"])])
        # A stand-in's notice is in the picture, and so in its alt text.
        file, alt = file_name(n), escape(notice or name)
        picture = f'<a href="{file}"><img src="{file}" alt="{alt}"></a>'
        parts.append(_figure(name, picture, f"{title}. {escape(_caption(n))}"))
        if table and n == _TABLE_FOLLOWS:
            title = "Passes that change a pixel, for each time step"
            link = f'<a href="#table-1">Table 1. {title}</a>'
            same = sum(row[-1] == row[-2] for row in table)
            verdict = "yes" if same == len(table) else "see the table"
            contents.append([link, verdict, f"{same} counts are as published."])
            cells = _table(_HEADER_SHOWN, table)
            parts.append(_figure("Table 1", cells, f"{title}."))
    page = Template(Path(__file__).with_name("page.html").read_text("utf-8"))
    return page.substitute(
        mark=MARK, contents=_table(_CONTENTS, contents), figures="".join(parts)
    ).encode()


def _caption(number: int) -> str:
    cases = [c for c in FIGURES[number].cases if c.method == "paper"]
    names = [k for k in _SWEPT if len({getattr(c, k) for c in cases}) == 1]
    fixed = (f"{SYMBOLS[k]} = {getattr(cases[0], k)}" for k in names)
    return _WORDS[str(number)]["caption"].format(
        settings=", ".join(fixed), fd_step=FD_STEP, fd_sweeps=FD_SWEEPS
    )


def _figure(name: str, body: str, caption: str) -> str:
    return (
        f'<figure id="{name.lower().replace(" ", "-")}">{body}\n'
        f"<figcaption><b>{name}.</b> {caption}</figcaption></figure>\n"
    )


def _table(header: Sequence[str], rows: Table) -> str:
    """The cells are HTML already."""
    lines = ["".join(f"<th>{x}</th>" for x in header)]
    lines += ["".join(f"<td>{x}</td>" for x in row) for row in rows]
    return "<table>" + "".join(f"<tr>{x}</tr>\n" for x in lines) + "</table>"
