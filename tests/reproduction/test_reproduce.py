# SPDX-License-Identifier: BSD-3-Clause
"""``reproduce``, and where it gets the article's images."""

import csv
import hashlib
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
from PIL import Image

from lcv.cli import main
from lcv.cli.terminal import Terminal
from lcv.reproduction import article_runs, images
from lcv.reproduction.figures.catalog import FIGURES
from lcv.reproduction.published import IMAGES, RUNS

CONTENT = b"the bytes of an image"
BANNER = (255, 210, 127)


def marked(path):
    return tuple(np.array(Image.open(path))[2, 2]) == BANNER


def test_the_figures_show_the_fifty_runs_and_no_others():
    tiles = [t for f in FIGURES.values() for row in f.rows for t in row]
    cases = {t.case for t in tiles if t}
    assert list(FIGURES) == list(range(1, 23))
    assert {
        c for c in cases if c.method == "paper" and c.image != "turtle"
    } == set(RUNS)


def test_all_of_it_from_the_articles_images(images_flag, tmp_path):
    assert main(["reproduce", images_flag, f"--out={tmp_path}"]) == 0
    figures = sorted(tmp_path.glob("figure_*.png"))
    assert [marked(path) for path in figures] == [n == 18 for n in range(1, 23)]
    with (tmp_path / "table_1.csv").open() as file:
        counts = [int(row["iterations"]) for row in csv.DictReader(file)]
    assert counts == [13, 12, 13, 12, 15, 21, 15, 14, 33]
    page = (tmp_path / "index.html").read_text("utf-8")
    assert "<td>yes</td><td>9 counts are as published" in page
    assert (
        page.index("figure_10")
        < page.index("Table 1.</b>")
        < page.index("figure_11")
    )


def test_without_images_it_says_so_and_marks_stand_ins(
    tmp_path, terminal, monkeypatch
):
    runs, segment = [], article_runs.quietly
    monkeypatch.setattr(
        article_runs,
        "quietly",
        lambda x, **k: runs.append(k) or segment(x, **k),
    )
    assert (
        main(["reproduce", "--figure", "8", "12", "16", f"--out={tmp_path}"])
        == 0
    )
    told = terminal.readouterr().err
    assert "stand-ins" in told
    assert "pass --images DIR" in told
    assert re.search(r"\d+/\d+ \[.*figure", told)
    assert [marked(path) for path in tmp_path.glob("*.png")] == [True] * 3
    assert (tmp_path / "index.html").read_text("utf-8").count(
        'alt="STAND-IN'
    ) == 3
    assert len(runs) == 3 + 1 + 2  # Figures 8 and 12 share one run


@pytest.mark.parametrize("flag", ["--figure=23", "--images=no/such/folder"])
def test_a_mistake_is_refused(flag, tmp_path):
    assert main(["reproduce", flag, f"--out={tmp_path}"]) == 2


@pytest.fixture
def mirror(monkeypatch, tmp_path):
    """A server on loopback that holds one image, and can misbehave."""
    state = {"mode": "good", "requests": [], "over": threading.Event()}

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            state["requests"].append(self.path)
            self.send_response(404 if state["mode"] == "missing" else 200)
            self.send_header("Content-Length", str(len(CONTENT)))
            self.end_headers()
            if state["mode"] == "stalled":
                state["over"].wait(30)
                return
            bodies = {"wrong": CONTENT.upper(), "cut": CONTENT[:5]}
            self.wfile.write(bodies.get(state["mode"], CONTENT))

    sha256 = hashlib.sha256(CONTENT).hexdigest()
    monkeypatch.setitem(IMAGES, "map", {"path": "a/map.png", "sha256": sha256})
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        monkeypatch.setenv(
            "LCV_IMAGES_URL", f"http://127.0.0.1:{server.server_port}"
        )
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield state
        state["over"].set()
        server.shutdown()


def test_an_image_is_downloaded_once_and_again_if_damaged(mirror):
    for _ in range(2):
        path = images.find(["map"], None, pytest.fail)["map"]
    assert mirror["requests"] == ["/a/map.png"]
    path.write_bytes(b"damaged")
    assert (
        images.find(["map"], None, pytest.fail)["map"].read_bytes() == CONTENT
    )


@pytest.mark.parametrize("mode", ["wrong", "cut", "missing", "stalled"])
def test_a_failed_download_leaves_no_file(mirror, mode, tmp_path, monkeypatch):
    monkeypatch.setattr(images, "TIMEOUT", 0.5)
    mirror["mode"], told = mode, []
    assert images.find(["map"], None, told.append) == {}
    assert told[0].code == "download-failed"
    assert "pass --images DIR" in Terminal().word(told[0])
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


@pytest.mark.parametrize("inner", ["map.png", "a/map.png"])
def test_a_flat_folder_or_a_clone_needs_no_download(
    mirror, inner, tmp_path, monkeypatch
):
    (tmp_path / "a").mkdir()
    (tmp_path / inner).write_bytes(CONTENT)
    monkeypatch.setenv("LCV_IMAGES", str(tmp_path))
    assert images.find(["map"], None, pytest.fail) == {"map": tmp_path / inner}
    assert not mirror["requests"]
