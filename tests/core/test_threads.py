# SPDX-License-Identifier: BSD-3-Clause
"""BLAS has one thread while lcv works, and the caller's setting otherwise."""

import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import ndimage
from threadpoolctl import ThreadpoolController

import lcv
from lcv.api import quietly
from lcv.cli import main
from lcv.core import threads

IMAGE = np.random.RandomState(0).rand(30, 40)
CALLERS = 3


@pytest.fixture
def setting():
    """A function that reads BLAS's setting, which starts at CALLERS."""
    threads._libraries.cache_clear()
    blas = ThreadpoolController().select(user_api="blas")
    if not blas.lib_controllers:
        pytest.skip("this BLAS cannot be controlled")
    with blas.limit(limits=CALLERS):
        yield lambda: max(info["num_threads"] for info in blas.info())


@pytest.fixture
def during_work(setting, monkeypatch):
    """The settings under which the image was smoothed."""
    seen, smooth = set(), ndimage.gaussian_filter

    def spy(*args, **options):
        seen.add(setting())
        return smooth(*args, **options)

    monkeypatch.setattr(ndimage, "gaussian_filter", spy)
    return seen


@pytest.mark.parametrize("lazy", ["energy", "difference"])
def test_the_library_and_its_lazy_results(setting, during_work, lazy):
    result = lcv.segment(IMAGE)
    assert (during_work, setting()) == ({1}, CALLERS)
    during_work.clear()
    getattr(result, lazy)
    assert (during_work, setting()) == ({1}, CALLERS)


def test_the_command(picture_file, setting, during_work, tmp_path):
    assert main([str(picture_file), f"--out={tmp_path / 'out'}"]) == 0
    assert (during_work, setting()) == ({1}, CALLERS)


def test_a_callback_has_the_callers_setting_and_may_raise(setting):
    seen = []

    def callback(n, labels):
        seen.append(setting())
        if n == 1:
            raise KeyError

    with pytest.raises(KeyError):
        lcv.segment(IMAGE, callback=callback)
    assert [*seen, setting()] == [CALLERS] * 3


def overlap(read):
    """Two blocks in two threads; the first to start is the first to end."""
    entered, first_left = threading.Event(), threading.Event()

    def second():
        with threads.one_blas_thread():
            entered.set()
            first_left.wait(10)
            inside = read()
        return inside, read()

    with ThreadPoolExecutor(1) as pool:
        with threads.one_blas_thread():
            future = pool.submit(second)
            entered.wait(10)
        first_left.set()
        return (*future.result(), read())


def test_overlapping_threads_keep_the_limit_until_the_last_ends(setting):
    inside, _, after = overlap(setting)
    assert (inside, after) == (1, CALLERS)


def test_a_blas_with_a_setting_for_each_thread(monkeypatch):
    class Blas(threading.local):
        filepath, count = "mock", CALLERS

        def get_num_threads(self):
            return self.count

        def set_num_threads(self, count):
            self.count = count

    blas = Blas()
    monkeypatch.setattr(threads, "_libraries", lambda _: [blas])
    assert overlap(blas.get_num_threads) == (1, CALLERS, CALLERS)


def test_transforms_take_threads_by_size_and_obey_the_variable(monkeypatch):
    monkeypatch.setattr(threads, "cores", lambda: 64)
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    assert [threads.fft_threads(n * n) for n in (99, 560, 4000)] == [1, 4, 64]
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    assert threads.fft_threads(4000 * 4000) == 2


@pytest.fixture
def two_threads(monkeypatch):
    """Even a small image gets a second thread."""
    monkeypatch.setattr(threads, "fft_threads", lambda _: 2)


@pytest.mark.usefixtures("two_threads")
def test_two_workers_run_at_once_and_keep_the_order():
    both = threading.Barrier(2, timeout=10)

    def work(n):
        both.wait()
        return n * n

    assert threads.Workers(1).map(work, range(4)) == [0, 1, 4, 9]


@pytest.mark.usefixtures("two_threads")
def test_an_error_in_the_second_half_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        threads.Workers(1).map(lambda n: 1 / n, [1, 0])


@pytest.mark.usefixtures("two_threads")
def test_work_goes_on_if_the_system_refuses_a_thread(monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert threads.Workers(1).map(abs, [-1, -2, -3]) == [1, 2, 3]


def test_a_second_thread_changes_no_label_and_ends(request):
    image = np.random.RandomState(0).rand(196, 200, 3)  # a size for products
    alone, before = quietly(image, phases=4, max_iter=5), threading.enumerate()
    request.getfixturevalue("two_threads")
    shared = quietly(image, phases=4, max_iter=5)
    assert np.array_equal(alone.labels, shared.labels)
    for thread in set(threading.enumerate()) - set(before):
        thread.join(10)
        assert not thread.is_alive()
