"""The client's side: rounds of tasks, until every block is asleep.

Why it is exact: an iteration carries a pixel's influence no further than the algorithm's reach. So a
block with a halo of n times the reach is right after n iterations, whatever lies beyond. And if an
iteration deletes nothing within that halo, each of the next n leaves the block as the one before did.
"""

import math
import uuid
from collections.abc import Callable
from functools import partial
from typing import Any

import dask
import dask.array as da
import numpy as np
from dask.base import get_scheduler
from dask.core import flatten

from .. import _native
from .._arrays import image_or_volume
from .._options import count, settings
from .._warnings import advise
from . import _blocks
from ._grid import Grid, Index

Key = tuple[Any, ...]
# A block's key, and its future on a cluster or else the block itself.
Held = tuple[Key, Any]


def thin(
    array: Any,
    algo: str | None = None,
    *,
    backend: str | None = None,
    max_iterations: int | None = None,
    slices: bool = False,
    iterations_per_round: int | None = None,
) -> da.Array:
    """Thin a chunked array, with exactly the result of thinning it whole.

    The number of rounds depends on the data, so they run now, on the current scheduler. The skeleton
    stays there at one bit a pixel until the returned array is dropped.

    Parameters
    ----------
    array
        A 2-D or 3-D Dask array of any numeric type and any chunks. Non-zero is foreground.
    algo, backend, max_iterations, slices
        As for `wirethin.thin`. ``"skimage-lee"``, ``"surface"`` and the sequential algorithms are refused.
    iterations_per_round
        More means fewer rounds and wider halos. The default suits the chunks.

    Returns
    -------
    A bool Dask array with the input's chunks.
    """
    array = da.asarray(array)
    if any(math.isnan(side) for side in array.shape):
        raise ValueError("the array's chunk sizes are unknown; call its compute_chunk_sizes method first")
    # Bad options fail here, before the array is read.
    like = image_or_volume(np.broadcast_to(np.zeros((), array.dtype), array.shape), "the array")
    options = settings(like, algo, backend=backend, max_iterations=max_iterations, slices=slices)
    plan = _native.plan(array.shape, options)
    reach = _reach(plan, array.ndim)
    advise(plan["warnings"], stacklevel=2)
    if iterations_per_round is not None:
        iterations_per_round = count(iterations_per_round, "iterations_per_round", least=1)
    if array.size == 0:
        return da.zeros(array.shape, dtype=bool, chunks=array.chunks)

    grid = Grid.plan(array.shape, array.chunksize, reach, iterations_per_round)
    run, name = partial(_run, get_scheduler(collections=[array])), f"wirethin-{uuid.uuid4().hex}"
    blocks = _pack(run, name, _rechunk(array.map_blocks(_blocks.foreground, dtype=bool), grid.chunks()), grid)
    awake = set(blocks)
    done = 0
    limit = math.inf if max_iterations is None else options["max_iterations"]
    while awake and done < limit:
        iterations = int(min(grid.iterations, limit - done))
        done += iterations
        awake = _round(run, f"{name}-{done}", grid, blocks, awake, {**options, "max_iterations": iterations})
    return _rechunk(_unpack(name, grid, blocks), array.chunks)


def _reach(plan: dict[str, Any], ndim: int) -> tuple[int, ...]:
    """How far an iteration carries a pixel's influence, in NumPy's order."""
    if plan["algo"] == "surface":
        raise ValueError(
            "surface marks voxels for good as it goes, and blocks do not carry those marks from round to "
            "round; use guo-hall in 2-D or lee in 3-D, or wirethin.thin on an array that fits in memory"
        )
    if plan["reach"] is None:
        instead = "lee" if plan["algo"] == "skimage-lee" else "guo-hall"
        raise ValueError(
            f"{plan['algo']} deletes pixels in an order that runs through the whole array, so blocks cannot "
            f"give its result; use {instead}, or wirethin.thin on an array that fits in memory"
        )
    return tuple(plan["reach"][ndim - 1 :: -1])


def _rechunk(array: da.Array, chunks: tuple[tuple[int, ...], ...]) -> da.Array:
    # The limit keeps Dask from going by way of chunks that are larger than both the old and the new.
    return da.rechunk(array, chunks, block_size_limit=1, method="tasks")


Run = Callable[[dict[Key, Any], dict[Index, Key]], dict[Index, tuple[Held, _blocks.Report]]]


def _run(get: Any, graph: dict[Key, Any], keys: dict[Index, Key]) -> dict[Index, tuple[Held, _blocks.Report]]:
    """Compute blocks. On a cluster they stay on the workers, and only their reports come back."""
    if gather := getattr(getattr(get, "__self__", None), "gather", None):
        reporting = {(f"report-{key[0]}", *key[1:]): (_blocks.report, key) for key in keys.values()}
        futures = get(graph | reporting, [*keys.values(), *reporting], sync=False)
        blocks, reports = futures[: len(keys)], gather(futures[len(keys) :])
    else:
        blocks = get(graph, list(keys.values()))
        reports = [block.report for block in blocks]
    results = zip(keys.items(), blocks, reports, strict=True)
    return {index: ((key, block), report) for (index, key), block, report in results}


def _pack(run: Run, name: str, pixels: da.Array, grid: Grid) -> dict[Index, Held]:
    """The blocks that have foreground. The others are never seen again."""
    (pixels,) = dask.optimize(pixels)
    graph = dict(pixels.__dask_graph__())
    keys: dict[Index, Key] = {}
    for index, source in zip(grid.indices(), flatten(pixels.__dask_keys__()), strict=True):
        keys[index] = (f"pack-{name}", *index)
        graph[keys[index]] = (partial(_blocks.pack, grid.box(index)), source)
    return {index: held for index, (held, report) in run(graph, keys).items() if report.is_new}


def _round(
    run: Run, name: str, grid: Grid, blocks: dict[Index, Held], awake: set[Index], options: dict[str, Any]
) -> set[Index]:
    """Advance the blocks that are awake, and return those that the next round must."""
    graph: dict[Key, Any] = {}
    keys: dict[Index, Key] = {}
    for index in sorted(awake):
        window = grid.with_halo(grid.box(index))
        around = [other for other in grid.blocks_in(window) if other != index and other in blocks]
        inputs = dict(blocks[other] for other in (index, *around))
        keys[index] = (f"thin-{name}", *index)
        graph |= inputs | {keys[index]: (partial(_blocks.advance, window, options), *inputs)}
    woken: set[Index] = set()
    for index, (held, report) in run(graph, keys).items():
        # The scheduler forgets a task whose result is dropped, so only real changes lengthen the lineage.
        if report.is_new:
            blocks[index] = held
        if report.restless is not None:
            woken.update(grid.blocks_in(grid.with_halo(report.restless)))
    return woken & blocks.keys()


def _unpack(name: str, grid: Grid, blocks: dict[Index, Held]) -> da.Array:
    graph = dict(blocks.values())
    for index in grid.indices():
        if index in blocks:
            graph[(name, *index)] = (_blocks.unpack, blocks[index][0])
        else:
            graph[(name, *index)] = (partial(np.zeros, tuple(map(len, grid.box(index))), bool),)
    return da.Array(graph, name, grid.chunks(), meta=np.empty((0,) * len(grid.shape), bool))
