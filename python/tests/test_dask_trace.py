"""A chunked array gives exactly the graph of the whole, with cleaning, labels and anchors."""

import os
import signal
import tracemalloc
import warnings

import dask
import dask.array as da
import numpy as np
import pytest
from distributed import Client, LocalCluster

import wirethin
from masks import blobs, noise, same
from test_dask import uneven
from test_manual import run_examples
from wirethin.dask import _grid, _rounds

pytestmark = pytest.mark.filterwarnings("ignore:.*cavit:UserWarning")


@pytest.fixture(autouse=True)
def small_blocks_on_one_thread(monkeypatch):
    monkeypatch.setattr(_grid, "_SMALL_PIXELS", 0)
    with dask.config.set(scheduler="synchronous"):
        yield


def assert_same_graph(found, expected):
    assert (found.shape, found.spacing) == (expected.shape, expected.spacing)
    for name in ("nodes", "branches"):
        ours, theirs = getattr(found, name), getattr(expected, name)
        assert ours.dtype == theirs.dtype
        for field in theirs.dtype.names:
            np.testing.assert_array_equal(ours[field], theirs[field], err_msg=field)
    np.testing.assert_array_equal(found.points, expected.points)
    np.testing.assert_array_equal(found.radii, expected.radii)


def check(mask, algo=None, chunk=40, *, min_branch=None, spacing=None, **options):
    array = da.from_array(mask, uneven(mask.shape, chunk))
    skeleton = wirethin.dask.thin(array, algo, **options)
    assert skeleton.chunks == array.chunks
    assert same(skeleton.compute(), wirethin.thin(mask, algo, **options))
    options |= {"min_branch": min_branch, "spacing": spacing}
    assert_same_graph(wirethin.dask.trace(array, algo, **options), wirethin.trace(mask, algo, **options))


def flawed(shape, seed=0):
    return blobs(shape, 4, seed=seed) ^ noise(shape, 0.01)


def labelled(shape):
    return flawed(shape, 1) + 2 * blobs(shape, 4, seed=2) + 4 * blobs(shape, 6, seed=3)


@pytest.mark.parametrize("algo", [None, "rosenfeld-4", "opencv-zhang-suen"])
def test_images(algo):
    mask = flawed((131, 150))
    check(mask, algo, min_branch=6, spacing=(1.5, 0.7))
    check(mask, algo, fill_holes=9, min_object=4, anchors=noise(mask.shape, 0.003), min_branch=9)
    check(noise((97, 101), 0.55), algo, fill_holes="all", min_object=30)
    check(noise((97, 101), 0.45), algo, fill_holes=40, min_object=300, max_iterations=0)


def test_volumes():
    mask = flawed((40, 45, 100))
    check(mask, min_branch=5, spacing=(2, 1, 0.8))
    check(mask, fill_holes="all", min_object=9, anchors=noise(mask.shape, 0.0005), min_branch=5)
    check(noise((35, 35, 53), 0.72), fill_holes=20, max_iterations=0)
    check(noise((35, 35, 53), 0.09), min_object=20)
    check(flawed((3, 70, 75)), chunk=33, slices=True, fill_holes="all", min_object=5, spacing=(2, 1))


@pytest.mark.parametrize(
    ("mask", "options", "has_cavities"),
    [
        (flawed((40, 45, 70)), {"min_branch": 5}, True),
        (flawed((40, 45, 70)), {"fill_holes": 1}, True),
        (flawed((40, 45, 70)), {"fill_holes": "all"}, False),
        (flawed((3, 45, 70)), {"slices": True}, False),
        (noise((20, 35, 53), 0.72), {"max_iterations": 0}, True),
        (labelled((36, 20, 60)), {"per_label": True}, True),
        (np.pad(np.pad([[[0]]], 3, constant_values=1), 29), {}, True),
    ],
)
def test_tracing_counts_the_cavities_that_the_single_call_does(mask, options, has_cavities):
    def findings(trace, array):
        with warnings.catch_warnings(record=True, action="always") as caught:
            trace(array, **options)
        assert all(it.filename == __file__ for it in caught)
        return [str(it.message).partition(", and fill_holes")[0] for it in caught]

    expected = findings(wirethin.trace, mask)
    assert len(expected) == has_cavities
    assert findings(wirethin.dask.trace, da.from_array(mask, 32)) == expected


def test_a_colour_image_gets_a_warning():
    with pytest.warns(UserWarning, match="looks like a colour image") as caught:
        wirethin.dask.thin(da.ones((40, 40, 3)))
    assert caught[0].filename == __file__


def test_pieces_that_meet_only_at_the_corners_of_blocks():
    for line in (np.eye(96, dtype=bool), np.eye(96, dtype=bool)[::-1]):
        array = da.from_array(line, 32)
        assert same(wirethin.dask.thin(array, min_object=96).compute(), line)
        assert not wirethin.dask.thin(array, min_object=97).compute().any()


def test_a_hole_and_a_radius_larger_than_a_block():
    ring = np.zeros((170, 180), bool)
    ring[3:-3, 5:-5] = True
    ring[9:-9, 11:-11] = False
    check(ring, fill_holes="all")
    check(ring, fill_holes=152 * 158 - 1)


@pytest.mark.parametrize("dtype", ["u1", ">i4", "f4"])
def test_labels(dtype):
    labels = labelled((75, 90)).astype(dtype)
    check(labels, per_label=True, min_branch=4, anchors=noise(labels.shape, 0.003))


def test_labels_without_their_specks():
    check(labelled((75, 90)), "rosenfeld-4", per_label=True, min_object=6)
    check(labelled((36, 20, 60)), per_label=True, min_object=6)
    for min_object in (None, 5):
        check(labelled((3, 40, 45)), per_label=True, slices=True, min_object=min_object)


@pytest.mark.parametrize("dtype", ["u1", ">i4", "f4", "i8"])
def test_filled_labels_that_lie_in_each_other(dtype):
    rings = np.hypot(*np.ogrid[-40:41, -45:46]).astype(int) // 6
    labels = np.pad(np.array([0, 2, -5, 2, 9, 3, 0, 0, 0, 0, 0])[rings], [(70, 3), (75, 0)]).astype(dtype)
    check(labels, per_label=True, fill_holes="all")
    check(labelled((75, 90)).astype(dtype), per_label=True, fill_holes="all", min_branch=4)


def test_filled_labels_with_other_options():
    labels = labelled((75, 90))
    check(labels, "rosenfeld-4", per_label=True, fill_holes=5, anchors=noise(labels.shape, 0.003))
    check(labelled((36, 20, 60)), per_label=True, fill_holes="all", min_object=6)
    check(labelled((3, 40, 45)), per_label=True, slices=True, fill_holes="all", min_object=5)


@pytest.mark.parametrize("shape", [(1, 1, 35, 20, 60), (1, 1, 1, 70, 75), (1, 5, 40, 40)])
def test_leading_axes(shape):
    mask = blobs(shape[-2:] if shape[-3] == 1 else shape[-3:])
    array = da.from_array(mask.reshape(shape), 33)
    assert same(wirethin.dask.thin(array).compute(), wirethin.thin(mask).reshape(shape))
    assert_same_graph(wirethin.dask.trace(array), wirethin.trace(mask))


@pytest.mark.parametrize("shape", [(0, 40), (70, 70)])
def test_nothing_to_trace(shape):
    for options in ({"fill_holes": "all", "min_object": 3}, {"per_label": True}):
        assert not len(wirethin.dask.trace(da.zeros(shape, chunks=32), **options).nodes)


def test_bad_options_are_refused_before_the_array_is_read():
    unreadable = da.ones((4, 4, 4)).map_blocks(lambda _: 1 / 0, meta=np.empty((0, 0, 0)))
    for array, options, message in [
        (unreadable, {"fill_holes": "auto"}, '"all", or a size'),
        (unreadable, {"anchors": np.ones((4, 4))}, "shape"),
        (unreadable, {"min_branch": -1}, "min_branch"),
        (da.stack([unreadable] * 2), {}, "one time and channel"),
    ]:
        with pytest.raises(ValueError, match=message):
            wirethin.dask.trace(array, **options)


def test_progress(capsys):
    wirethin.dask.trace(da.ones((70, 70), chunks=32))
    assert capsys.readouterr().err == ""
    wirethin.dask.trace(da.ones((70, 70), chunks=32), progress=True)
    shown = capsys.readouterr().err
    assert all(stage in shown for stage in ("reading", "iteration", "measuring"))


def test_the_array_is_never_whole():
    side = 8192
    road = (da.arange(side, chunks=512) // 5 == 300)[:, None] & da.ones(side, dtype=bool, chunks=512)
    tracemalloc.start()
    graph = wirethin.dask.trace(road, min_object=9)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert graph.branches["length"].tolist() == [side - 5]
    assert peak < side**2 / 4


def test_a_worker_lost_late_replays_nothing(monkeypatch, tmp_path):
    mask = flawed((150, 170))
    mask[20:130, 20:130] = True
    options = {"fill_holes": 5, "min_object": 4, "min_branch": 6}
    reads = tmp_path / "reads"

    def noting(chunk):
        with reads.open("a") as log:
            log.write(".")
        return chunk

    array = da.from_array(mask, uneven(mask.shape, 60)).map_blocks(noting, meta=mask[:0, :0])
    rounds, one_round, reads_at_kill = [], _rounds._round, []

    def killing(*arguments):
        rounds.append(None)
        if len(rounds) == 5:
            reads_at_kill.append(reads.read_text())
            victim = min(client.nthreads())
            os.kill(
                client.run(os.getpid, workers=[victim])[victim], getattr(signal, "SIGKILL", signal.SIGTERM)
            )
        return one_round(*arguments)

    monkeypatch.setattr(_rounds, "_round", killing)
    local = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster, Client(cluster) as client:
        client.wait_for_workers(2)
        with dask.config.set(scheduler=client):
            graph = wirethin.dask.trace(array, **options)
        assert client.amm.running()
    assert_same_graph(graph, wirethin.trace(mask, **options))
    assert reads_at_kill == [reads.read_text()]


def test_the_manuals_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = run_examples("docs/dask.md")
    assert len(names["graph"].branches) > 0
