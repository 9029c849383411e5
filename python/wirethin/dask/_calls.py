"""The public calls."""

import uuid
from collections.abc import Callable
from functools import partial
from typing import Any

import dask.array as da
import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _native
from .._graph import Graph, from_columns
from .._warnings import advise
from . import _blocks, _cavities, _labels, _pixels
from ._grid import Grid
from ._job import Job, rechunk
from ._session import Blocks, Session, occupied


def thin(
    array: Any,
    algo: str | None = None,
    *,
    backend: str | None = None,
    fill_holes: str | int | None = None,
    min_object: int | None = None,
    max_iterations: int | None = None,
    anchors: Any = None,
    per_label: bool = False,
    slices: bool = False,
    iterations_per_round: int | None = None,
    progress: bool | None = None,
) -> da.Array:
    """Thin a chunked array, with exactly the result of thinning it whole.

    The number of rounds depends on the data, so they run now, on the current scheduler. The skeleton
    stays there at one bit a pixel until the returned array is dropped.

    Parameters
    ----------
    array
        A 2-D or 3-D Dask array of any numeric type and any chunks. Non-zero is foreground. Further
        leading axes, as OME-Zarr has, must have length 1.
    algo, backend, min_object, max_iterations, per_label, slices
        As for `wirethin.thin`. ``"skimage-lee"``, ``"surface"`` and the sequential algorithms are refused.
    fill_holes
        ``"all"``, or the largest size in pixels. With ``per_label``, labels then take turns, which is slower.
    anchors
        Pixels that are never deleted, in a Dask or NumPy array of the same shape.
    iterations_per_round
        More means fewer rounds and wider halos. The default suits the chunks.
    progress
        Whether to show a line of progress on standard error. By default, on a terminal and in a notebook.

    Returns
    -------
    A Dask array with the input's shape and chunks. It is bool, or has the labels with ``per_label``.
    """
    job = Job(
        array,
        algo,
        anchors,
        iterations_per_round,
        backend=backend,
        fill_holes=fill_holes,
        min_object=min_object,
        max_iterations=max_iterations,
        per_label=per_label,
        slices=slices,
    )
    dtype = job.given.dtype if per_label else np.dtype(bool)
    if job.array.size == 0:
        return da.zeros(job.given.shape, dtype=dtype, chunks=job.given.chunks)

    skeleton: Blocks = {}
    with Session(job.array, progress).open() as session:
        job.read(session)
        for label, blocks in job.masks(session):
            job.thin(session, blocks)
            if label is not None:
                _labels.draw(session, skeleton, label, blocks, job.blocks)
                continue
            shared = sorted(blocks.keys() & skeleton.keys())
            tasks = {index: (_blocks.unite, skeleton[index], blocks[index]) for index in shared}
            skeleton |= blocks | occupied(session.run("joining", tasks))
    if job.labels_take_turns:
        result = _unpack(job.grid, skeleton, partial(_labels.unpack, dtype), dtype)
    else:
        result = _unpack(job.grid, skeleton, _blocks.unpack, np.dtype(bool))
    result = rechunk(result, job.array.chunks)
    if per_label and not job.labels_take_turns:
        result = da.map_blocks(_blocks.labels_on, result, job.array, dtype=dtype)
    return rechunk(result[(None,) * (job.given.ndim - job.array.ndim)], job.given.chunks)


def trace(
    array: Any,
    algo: str | None = None,
    *,
    backend: str | None = None,
    fill_holes: str | int | None = None,
    min_object: int | None = None,
    max_iterations: int | None = None,
    anchors: Any = None,
    min_branch: float | None = None,
    spacing: ArrayLike | None = None,
    per_label: bool = False,
    slices: bool = False,
    iterations_per_round: int | None = None,
    progress: bool | None = None,
) -> Graph:
    """Thin a chunked array, and return exactly the graph that `wirethin.trace` gives for the whole.

    No process holds the array. This one gets the skeleton's pixels and radii, and prunes and traces them.
    Cavities that leave walls in the skeleton give a warning, which `thin` does not.

    Parameters
    ----------
    array, algo, backend, fill_holes, min_object, max_iterations, anchors, per_label, slices
        As for `thin`. Leading axes of length 1 are no part of the graph's points.
    min_branch, spacing
        As for `wirethin.trace`.
    iterations_per_round, progress
        As for `thin`.
    """
    job = Job(
        array,
        algo,
        anchors,
        iterations_per_round,
        backend=backend,
        fill_holes=fill_holes,
        min_object=min_object,
        max_iterations=max_iterations,
        min_branch=min_branch,
        spacing=spacing,
        per_label=per_label,
        slices=slices,
    )
    groups = []
    if job.array.size:
        how = _pixels.Measuring.of(job.like, job.spacing, job.planar)
        with Session(job.array, progress).open() as session:
            job.read(session)
            labels = job.blocks if per_label and not job.labels_take_turns else {}
            for label, mask in job.masks(session):
                skeleton = dict(mask)
                job.thin(session, skeleton)
                if found := _pixels.gather(session, job.grid, how, skeleton, mask, job.anchor_blocks, labels):
                    groups.append(_pixels.Pixels.join(found))
                    if label is not None:
                        groups[-1].labels[:] = label
    # The client thins nothing, so it need not start a driver.
    columns = _native.trace_pixels(job.array.shape, groups, {**job.settings, "backend": "cpu"})
    graph = from_columns(columns, job.array.dtype if per_label else None, job.settings["geometry"])
    if not job.planar:
        advise(_cavities.warnings(graph, groups, job.array.shape), stacklevel=2)
    return graph


def _unpack(
    grid: Grid, blocks: Blocks, unpack: Callable[..., NDArray[Any]], dtype: np.dtype[Any]
) -> da.Array:
    name = f"wirethin-{uuid.uuid4().hex}"
    graph = dict(blocks.values())
    for index in grid.indices():
        if index in blocks:
            graph[(name, *index)] = (unpack, blocks[index][0])
        else:
            graph[(name, *index)] = (partial(np.zeros, tuple(map(len, grid.box(index))), dtype),)
    return da.Array(graph, name, grid.chunks(), meta=np.empty((0,) * len(grid.shape), dtype))
