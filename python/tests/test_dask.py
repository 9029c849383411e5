"""A chunked array gives exactly the skeleton of the whole."""

import os
import pickle
import signal

import dask
import dask.array as da
import numpy as np
import pytest
import zarr
from distributed import Client, LocalCluster

import wirethin
from masks import blobs, noise, same
from wirethin.dask import _blocks, _grid, _rounds
from wirethin.dask._grid import Grid

BOUNDED = [algorithm.name for algorithm in wirethin.algorithms() if algorithm.runs_on_dask]
UNBOUNDED = [algorithm.name for algorithm in wirethin.algorithms() if not algorithm.runs_on_dask]


@pytest.fixture(autouse=True)
def one_thread():
    with dask.config.set(scheduler="synchronous"):
        yield


def uneven(shape, largest, seed=0):
    """Chunks of any size up to the largest, 0 and 1 among them."""
    rng, chunks = np.random.default_rng(seed), []
    for side in shape:
        cuts = np.cumsum([0, 1, 0, *rng.integers(largest // 3, largest + 1, side)])
        chunks.append(tuple(np.diff([*cuts[cuts < side], side]).tolist()))
    return tuple(chunks)


def check(mask, chunks, algo=None, per_round=None, **options):
    array = da.from_array(mask, chunks)
    result = wirethin.dask.thin(array, algo, iterations_per_round=per_round, **options)
    assert result.chunks == array.chunks and result.dtype == bool
    assert same(result.compute(), wirethin.thin(mask, algo, **options))


@pytest.mark.parametrize("algo", BOUNDED)
def test_images(algo):
    thick = blobs((171, 203), 8)
    thick[20:150, 30:170] = True
    check(thick, uneven(thick.shape, 45), algo)
    check(noise((131, 150), 0.8), (33, 35), algo, per_round=1)
    check(blobs((131, 150), 4, seed=3), (51, 49), algo, per_round=3, max_iterations=4)


def test_volumes():
    check(blobs((75, 79, 131), 4), uneven((75, 79, 131), 35))
    check(noise((70, 70, 110), 0.8), (33, 33, 49), max_iterations=2)


@pytest.mark.parametrize("shape", [(1, 70, 110), (2, 70, 110), (33, 33, 49), (65, 1, 110), (65, 70, 1)])
def test_flat_volumes_and_flat_blocks(shape):
    check(blobs(shape), (1, 32, 48))


@pytest.mark.parametrize("algo", [None, "opencv-zhang-suen", "lee"])
def test_slices(algo):
    check(blobs((3, 70, 110)), (1, 33, 33), algo, slices=True)


def test_odd_arrays():
    mask = blobs((40, 45))
    check(mask, (1, 7))
    check(mask, -1, max_iterations=0)
    check(np.where(mask, np.nan, -0.0), 33, backend="gpu")
    check(np.ma.array(mask + 1, mask=mask), 33)
    check(np.zeros((70, 70)), 32)
    check(np.zeros((0, 70)), 32)
    check(np.ones((1, 1)), 1)


@pytest.mark.parametrize("scheduler", ["threads", "processes"])
def test_local_schedulers(scheduler):
    with dask.config.set({"scheduler": scheduler, "num_workers": 2, "multiprocessing.context": "spawn"}):
        check(blobs((120, 130), 2), 64)


def test_empty_and_sleeping_blocks_are_skipped(monkeypatch):
    mask = np.zeros((640, 640), bool)
    mask[5:320:16, :] = mask[520:630, 520:630] = True
    visits, advance = [], _blocks.advance

    def counting(window, settings, block, *neighbours):
        assert block.bits.nbytes == 64 * 64 // 8
        visits.append(block.box[0].start)
        return advance(window, settings, block, *neighbours)

    monkeypatch.setattr(_blocks, "advance", counting)
    monkeypatch.setattr(_grid, "_SMALL_PIXELS", 0)
    check(mask, 64, per_round=4)
    assert sum(top < 320 for top in visits) == 5 * 10
    assert sum(320 <= top < 512 for top in visits) == 0
    assert sum(top >= 512 for top in visits) > 4 * 10


@pytest.mark.parametrize("chunk", [(1, 30000, 30000), (5000, 30000, 30000), (5000, 1, 1), (101, 255, 255)])
def test_blocks_stay_small_whatever_the_chunks(chunk):
    grid = Grid.plan((5000, 30000, 30000), chunk, (12, 24, 48), None)
    assert np.prod(grid.sides) < 1.1 * 2**27
    assert all(halo <= side for halo, side in zip(grid.halo, grid.sides, strict=True))


@pytest.mark.parametrize(
    ("shape", "reach", "sides"),
    [
        ((4096, 4096), (4, 4), (512, 512)),
        ((65536, 65536), (4, 4), (2048, 2048)),
        ((4096, 4096, 4096), (12, 24, 48), (128, 128, 256)),
        ((256, 256), (4, 4), (64, 64)),
    ],
)
def test_tiny_chunks_are_merged_while_there_are_many(shape, reach, sides):
    assert Grid.plan(shape, (64,) * len(shape), reach, None).sides == sides


@pytest.mark.parametrize("algo", UNBOUNDED)
def test_unbounded_algorithms_are_refused(algo):
    with pytest.raises(ValueError, match="use lee" if algo == "skimage-lee" else "use guo-hall"):
        wirethin.dask.thin(da.ones((9, 9)), algo)


def test_bad_input_is_refused_before_it_is_read():
    unreadable = da.ones((4, 4, 4)).map_blocks(lambda _: 1 / 0, meta=np.empty((0, 0, 0)))
    for array, options, message in [
        (unreadable, {"algo": "guo-hall"}, "slices=True"),
        (unreadable, {"backend": "cuda"}, "auto, gpu or cpu"),
        (unreadable, {"iterations_per_round": 0}, "1 or more"),
        (unreadable[0, 0], {}, "2-D or 3-D"),
        (unreadable[unreadable[:, 0, 0] > 0], {}, "compute_chunk_sizes"),
    ]:
        with pytest.raises(ValueError, match=message):
            wirethin.dask.thin(array, **options)


@pytest.fixture(scope="module")
def cluster():
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(processes=True, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}, **options) as it:
        yield it


@pytest.fixture
def client(cluster):
    with Client(cluster) as client:
        client.wait_for_workers(2)
        yield client


def test_zarr_to_zarr_on_a_cluster(client, tmp_path, monkeypatch):
    volume = blobs((70, 75, 110), 3).astype(np.uint8) * 255
    zarr.create_array(tmp_path / "in.zarr", data=volume, chunks=(33, 41, 57))
    gathered, gather = [], client.gather

    def spying(futures, **options):
        gathered.extend(results := gather(futures, **options))
        return results

    with monkeypatch.context() as patch:
        patch.setattr(client, "gather", spying)
        skeleton = wirethin.dask.thin(da.from_zarr(tmp_path / "in.zarr"))
    assert gathered and all(len(pickle.dumps(result)) < 300 for result in gathered)
    assert all(client.has_what().values())
    skeleton.to_zarr(tmp_path / "out.zarr")
    assert same(zarr.open_array(tmp_path / "out.zarr")[...], wirethin.thin(volume))


def test_a_worker_killed_part_way(client, monkeypatch):
    mask = blobs((150, 170), 8)
    mask[20:130, 20:130] = True
    rounds, one_round, killed = [], _rounds._round, []

    def killing(*arguments):
        rounds.append(None)
        if len(rounds) == 4:
            holdings = client.has_what()
            victim = max(holdings, key=lambda worker: len(holdings[worker]))
            killed.append(client.run(os.getpid, workers=[victim])[victim])
            os.kill(killed[0], getattr(signal, "SIGKILL", signal.SIGTERM))
        return one_round(*arguments)

    monkeypatch.setattr(_rounds, "_round", killing)
    array = da.from_array(mask, uneven(mask.shape, 60)).persist()
    assert same(wirethin.dask.thin(array).compute(), wirethin.thin(mask))
    assert len(rounds) > 4 and killed[0] not in client.run(os.getpid).values()
