"""Threads, Ctrl-C, forks and missing drivers. A hang fails by its time limit."""

import os
import subprocess
import sys
import textwrap
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import wirethin
from masks import blobs, same

forks = pytest.mark.skipif(sys.platform != "linux", reason="needs a fork that is safe without exec")

PRELUDE = """
import multiprocessing, os, signal, sys, threading, traceback
import numpy as np, wirethin

large = np.random.default_rng(0).random((1500, 1500)) < 0.7
# Each iteration eats only a pixel or so off a line millions of pixels long.
snake = np.zeros((4001, 4000), bool)
snake[::2, 1:-1] = snake[1::4, -1] = snake[3::4, 0] = True

def endless(**options):
    wirethin.thin(snake, kernels="rotate\\n000/010/..0\\n000/010/0..", **options)

def in_child(check):
    if (child := os.fork()) == 0:
        signal.alarm(100)
        try:
            check()
        except BaseException:
            traceback.print_exc()
            os._exit(1)
        os._exit(0)
    assert os.waitpid(child, 0)[1] == 0

def start_endless(**options):
    running = threading.Event()
    options["progress"] = lambda _: running.set()
    threading.Thread(target=endless, kwargs=options, daemon=True).start()
    running.wait()
"""


def run(script, **environment):
    command = [sys.executable, "-c", PRELUDE + textwrap.dedent(script)]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr


def test_many_threads_at_once():
    masks = [np.tile(blobs((100, 100), seed=seed), (seed + 1, 9)) for seed in range(8)]
    with ThreadPoolExecutor(4) as pool:
        assert all(map(same, pool.map(wirethin.thin, masks), map(wirethin.thin, masks)))


def test_a_single_threaded_call_does_not_queue_behind_another():
    run("""
        start_endless(threads=1)
        assert wirethin.thin(large, threads=1).any()
        os._exit(0)
    """)


@pytest.mark.parametrize("backend", ["cpu", "gpu"])
def test_ctrl_c_ends_a_run_while_other_threads_go_on(backend):
    run(f"""
        running = threading.Event()
        threading.Thread(target=lambda: (running.wait(), signal.raise_signal(signal.SIGINT))).start()
        signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            endless(backend="{backend}", progress=lambda _: running.set())
        except KeyboardInterrupt:
            assert wirethin.thin(large).any()
        else:
            sys.exit("the run ended by itself")
    """)


def test_progress_counts_iterations_and_can_end_the_run():
    run("""
        def progress(iterations):
            if iterations > 1:
                raise TimeoutError
        try:
            endless(progress=progress)
        except TimeoutError:
            sys.exit()
        sys.exit("the run ended by itself")
    """)


@forks
def test_children_and_grandchildren():
    run("""
        small = [np.ones(shape, bool) for shape in [(128, 64), (1, 8192), (128, 1, 64), (11, 11, 64)]]
        def everything():
            results = [wirethin.thin_batch(np.ones((2, 4, 4, 4)), ndim=3), wirethin.thin(large)]
            for mask in [*small, large[:200, :200]]:
                results += [wirethin.thin(mask, reach_edge=True, min_branch=2), wirethin.radii(mask, mask)]
                results += [wirethin.thin(mask, slices=True), wirethin.trace(mask, skeleton=mask).points]
            return results
        expected = everything()
        def check():
            assert all(map(np.array_equal, everything(), expected))
        in_child(lambda: (check(), in_child(check), check()))
        in_child(lambda: in_child(check))
        with multiprocessing.get_context("fork").Pool(2) as pool:
            assert all((result == expected[1]).all() for result in pool.map(wirethin.thin, [large] * 3))
    """)


@forks
@pytest.mark.parametrize("backend", ["cpu", "gpu"])
def test_a_fork_while_another_thread_is_in_a_call(backend):
    run(f"""
        expected = wirethin.thin(large)
        start_endless(backend="{backend}")
        def check():
            assert (wirethin.thin(large) == expected).all()
            try:
                wirethin.thin(large[:50], backend="gpu")
            except RuntimeError as error:
                assert "{backend}" == "gpu" and "spawn" in str(error)
            else:
                assert "{backend}" == "cpu"
        in_child(check)
        os._exit(0)
    """)


@forks
def test_the_gpu_after_a_fork():
    run("""
        expected = wirethin.thin(large[:99], backend="gpu")
        def check():
            assert wirethin.thin_with_stats(large)[1].backend == "cpu"
            skeleton, stats = wirethin.thin_with_stats(large[:99], backend="gpu")
            assert stats.backend == "gpu" and (skeleton == expected).all()
        in_child(lambda: (check(), in_child(check)))
        assert (wirethin.thin(large[:99], backend="gpu") == expected).all()
    """)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a driver")
def test_with_no_driver_and_no_dask(tmp_path):
    script = """
        assert "dask" not in sys.modules and wirethin.devices() == []
        skeleton = wirethin.thin(large)
        assert wirethin.validate(large, skeleton).verdict == "incomplete"
        sys.modules["dask"] = None
        for call, error, advice in [
            (lambda: wirethin.thin(large, backend="gpu"), RuntimeError, "mesa-vulkan-drivers"),
            (lambda: wirethin.dask, ImportError, "wirethin[dask]"),
        ]:
            try:
                call()
            except error as raised:
                assert advice in str(raised)
            else:
                sys.exit(f"no {error}")
    """
    missing = str(tmp_path / "missing.json")
    run(script, VK_ICD_FILENAMES=missing, VK_DRIVER_FILES=missing)
