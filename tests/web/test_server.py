# SPDX-License-Identifier: BSD-3-Clause
"""The local server's routes, guards and limits."""

import io
import mimetypes
import socket
from concurrent.futures import ThreadPoolExecutor
from time import sleep

import numpy as np
import pytest
from PIL import Image

from lcv.cli import main
from lcv.core.messages import Flag, Message, option
from lcv.errors import InputError
from lcv.form.presets import sample_path
from lcv.web.run_request import LocalForm
from lcv.web.solver_queue import SolverQueue
from lcv.web.store import Store


def upload(client, name, content):
    return client.post(
        "/api/images", data={"image": (io.BytesIO(content), name)}
    )


def test_the_preview_is_the_contours_of_the_full_run(client):
    body = {"image": "cells", "values": {"beta": "900"}}
    live = client.post("/api/preview", json=body).data
    run = client.post("/api/runs", json=body).json
    full = client.get(f"/runs/{run['id']}/contours.png").data
    assert np.array_equal(*(Image.open(io.BytesIO(x)) for x in (live, full)))


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "example.org"},
        {"Host": "localhost.example.org"},
        {"Origin": "http://example.org"},
        {"Origin": "http://localhost:1"},
        {"Origin": "null"},
    ],
)
def test_a_foreign_host_or_origin_is_refused(client, headers):
    assert client.get("/api/demo").status_code == 200
    assert client.get("/api/demo", headers=headers).status_code == 403
    for route in "/api/files", "/api/strokes/x":
        assert client.post(route, headers=headers).status_code == 403


@pytest.mark.parametrize(
    "path",
    [
        "/static/../app.py",
        "/runs/../note.txt",
        "/runs/x.zip",
        "/samples/...png",
    ],
)
def test_only_its_own_files_are_served(client, tmp_path, path):
    (tmp_path / "store").mkdir(exist_ok=True)
    (tmp_path / "store/note.txt").write_text("private")
    assert client.get(path).status_code == 404


def test_media_types_do_not_come_from_the_system(client, monkeypatch):
    monkeypatch.setattr(mimetypes, "guess_type", lambda _: ("text/plain", None))
    for path, kind in {
        "/": "text/html",
        "/static/main.js": "text/javascript",
        "/static/style.css": "text/css",
        "/samples/text.png": "image/png",
    }.items():
        assert client.get(path).mimetype == kind


def test_a_file_name_is_no_path(client, tmp_path):
    reply = upload(client, "../../up.png", sample_path("text").read_bytes())
    assert reply.json["name"] == "up.png"
    (kept,) = tmp_path.rglob("up.png")
    assert kept.parent.name == reply.json["id"]


def test_bad_uploads_are_refused_and_not_kept(client, tmp_path):
    assert client.application.config["MAX_CONTENT_LENGTH"] == 256 << 20
    client.application.config["MAX_CONTENT_LENGTH"] = 1000
    assert upload(client, "a.png", bytes(1000)).status_code == 413
    reply = upload(client, "a.png", b"words")
    assert reply.status_code == 400
    assert reply.json["error"].startswith("cannot read 'a.png': ")
    assert not list(tmp_path.rglob("*.png"))


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"values": []}, "bad-request"),
        ({"image": None}, "image-gone"),
        ({"values": {"dt": ""}}, "bad-value"),
        ({"part": {"mask": 1}}, "bad-request"),
        ({"part": {"page": "1"}}, "bad-request"),
        ({"options": {"init": "x"}}, "bad-request"),
        ({"options": {"split": "yes"}}, "bad-request"),
        ({"options": {"mask": str(sample_path("text"))}}, "image-gone"),
        ({"options": {"min_size": "big"}}, "bad-value"),
        ({"part": {"page": 1}}, None),  # the reader's own code
    ],
)
def test_a_bad_request_gets_a_reason_and_a_code(client, changes, code):
    body = {"image": "text", "values": {}} | changes
    reply = client.post("/api/runs", json=body)
    assert reply.status_code == 400
    assert reply.json["error"]
    assert reply.json["code"] == (code or reply.json["code"])


def test_every_kind_of_failure_has_a_code(client):
    assert client.post("/api/runs", json=[]).json["code"] == "bad-request"
    assert client.get("/api/runs/x/pixel/0/0").json["code"] == "run-gone"
    assert client.get("/api/runs/x/other.png").json["code"] == "http-404"


def test_a_cure_names_a_control_of_the_page(client):
    body = {"image": "coffee", "values": {"lambda": "0", "beta": "0"}}
    assert client.post("/api/preview", json=body).json["code"] == "no-data-term"
    cures = ("pick it with ", option("frame")), ("use ", Flag("each_page"))
    message = Message("x", "it has many", *cures)
    expected = "it has many; pick it with the time picker"
    assert LocalForm().word(message) == expected


@pytest.mark.parametrize(("count", "size"), [(2, 1000), (9, 25)])
def test_the_store_forgets_the_least_recently_used(tmp_path, count, size):
    store, keys = Store(tmp_path, count, size), []
    for n in range(3):
        keys.append(store.add(n, lambda at: (at / "f").write_bytes(bytes(10))))
        assert store.add(0, pytest.fail) == keys[0]
    assert {p.name for p in tmp_path.iterdir()} == {keys[0], keys[2]}


def test_a_newer_request_interrupts_the_older_one():
    queue = SolverQueue()

    def newer():
        with queue.acquire("page") as watch:
            watch()
        return "done"

    with ThreadPoolExecutor() as pool:
        with pytest.raises(InputError) as error, queue.acquire("page") as watch:
            answer = pool.submit(newer)
            for _ in range(1000):
                sleep(0.01)
                watch()
        assert answer.result() == "done"
    assert error.value.code == "superseded"


def test_a_page_is_told_the_stage_of_its_own_request():
    queue = SolverQueue()
    with queue.acquire("page") as watch:
        watch("pass 3")
        assert (queue.stage("page"), queue.stage("other")) == ("pass 3", "")
    assert queue.stage("page") == ""


def test_it_cleans_up_when_terminated(own_server, tmp_path):
    process, url = own_server
    assert url.startswith("http://127.0.0.1:")
    assert list(tmp_path.glob("lcv-*"))
    process.terminate()
    assert process.wait(30) == 0
    assert not list(tmp_path.iterdir())


@pytest.mark.usefixtures("client")
def test_a_port_in_use_is_explained(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        assert main(["serve", "--no-browser", "--port", port]) == 2
    assert "already in use" in capsys.readouterr().err
