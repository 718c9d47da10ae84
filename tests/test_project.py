# SPDX-License-Identifier: BSD-3-Clause
"""The manual's examples run, and the project's files agree with each other."""

import doctest
import re
import shlex
from pathlib import Path

import pytest

from lcv import __version__
from lcv.cli import main
from lcv.form.presets import SAMPLES

ROOT = Path(__file__).parents[1]
PAGES = [
    ROOT / "README.md",
    ROOT / "inputs/README.md",
    *sorted(ROOT.glob("docs/*.md")),
]
each_page = pytest.mark.parametrize(
    "page", PAGES, ids=lambda p: str(p.relative_to(ROOT))
)


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if page.stem != "recipes"],  # see test_recipes.py
    ids=lambda p: str(p.relative_to(ROOT)),
)
def test_the_examples_run(page, tmp_path, monkeypatch):
    (tmp_path / "scan.png").symlink_to(ROOT / "inputs/page.png")
    monkeypatch.chdir(tmp_path)
    assert not doctest.testfile(str(page), False, encoding="utf-8").failed
    text = page.read_text("utf-8")
    for line in re.findall(r"^(?:python main\.py|lcv)( .*)", text, re.M):
        args = shlex.split(line, comments=True)
        # These are slow or never return, and have tests of their own.
        if args not in (["serve"], ["reproduce"], ["verify"]):
            assert main(args) == 0, line


@each_page
def test_the_links_lead_somewhere(page):
    links = re.findall(
        r"\]\((?!http)([^)#]*)#?(.*?)\)", page.read_text("utf-8")
    )
    for file, anchor in links:
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            words = (re.sub(r"[^\w -]", "", title).lower() for title in titles)
            assert anchor in [title.replace(" ", "-") for title in words]


def test_each_source_file_has_its_licence_line():
    folders = "lcv", "tests", "benchmarks", "docs"
    files = [
        ROOT / "main.py",
        *(p for name in folders for p in (ROOT / name).rglob("*")),
    ]
    sources = [
        p for p in files if p.suffix in (".py", ".js", ".css", ".html", ".md")
    ]
    line = "SPDX-License-Identifier: BSD-3-Clause"
    assert [p for p in sources if line not in p.read_text("utf-8")[:99]] == []


def test_ipols_requirements_are_the_packages():
    declared = (
        (ROOT / "pyproject.toml").read_text().partition("\ndependencies = [")[2]
    )
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    listed = [line for line in lines if not line.startswith("#")]
    assert listed == re.findall(r'"(.+)"', declared.partition("]")[0])


def test_each_sample_has_a_preset_and_a_credit():
    credits = (ROOT / "inputs/README.md").read_text("utf-8")
    files = {path.stem for path in ROOT.glob("inputs/*.png")}
    assert (
        files == set(SAMPLES) == set(re.findall(r"^\| `(\w+)`", credits, re.M))
    )


def test_the_citation_has_the_version_and_points_to_the_article():
    ours, article = (
        (ROOT / "CITATION.cff").read_text("utf-8").split("preferred")
    )
    assert f"\nversion: {__version__}\n" in ours
    assert re.findall(r"family-names: (\w+)", article) == ["Bui", "Ciomaga"]
