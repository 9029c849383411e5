"""Looking up an image along a graph's branches."""

import itertools
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._columns import point_indices

if TYPE_CHECKING:
    from ._graph import Graph

# The longest step between samples of an image, in pixels.
_STEP = 0.5


def segments(graph: "Graph") -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """For each straight piece of a branch: the index of its first point, and that of the branch."""
    indices, owners = point_indices(graph.branches)
    goes_on = owners[:-1] == owners[1:]
    return indices[:-1][goes_on], owners[:-1][goes_on]


def subdivide(starts: NDArray[Any], ends: NDArray[Any], step: float) -> tuple[NDArray[Any], NDArray[np.intp]]:
    """Cuts each segment into equal parts of at most ``step``. Gives their middles, and their segments."""
    parts = np.ceil(np.linalg.norm(ends - starts, axis=1) / step).astype(np.intp).clip(1)
    segment = np.repeat(np.arange(len(parts)), parts)
    within = np.arange(len(segment)) - (np.cumsum(parts) - parts)[segment]
    share = (within + 0.5) / parts[segment]
    return starts[segment] + share[:, None] * (ends - starts)[segment], segment


def mean_along(graph: "Graph", image: NDArray[Any]) -> NDArray[np.float64]:
    firsts, owners = segments(graph)
    starts = graph.points[firsts]
    ends = graph.points[firsts + 1]
    count = len(graph.branches)
    if graph.roots is None and (np.abs(ends - starts) <= 1).all():
        # The segments' first pixels are all but each branch's last, which in a loop is its first again.
        is_open = graph.branches["source"] != graph.branches["target"]
        pixels = np.concatenate([starts, graph.points[graph.branches["stop"][is_open] - 1]])
        owners = np.concatenate([owners, np.flatnonzero(is_open)])
        return _means(owners, image[tuple(pixels.T)], np.ones(len(owners)), count)

    samples, segment = subdivide(starts, ends, _STEP)
    lengths = np.linalg.norm((ends - starts) * (graph.spacing or 1.0), axis=1)
    # The floor gives a branch of no length the value at its one place.
    weights = (lengths / np.bincount(segment, minlength=len(lengths))).clip(1e-100)[segment]
    return _means(owners[segment], _interpolate(image, samples), weights, count)


def _means(
    owners: NDArray[Any], values: NDArray[Any], weights: NDArray[Any], count: int
) -> NDArray[np.float64]:
    sums = np.bincount(owners, values.astype(float) * weights, count)
    return np.asarray(sums / np.bincount(owners, weights, count), np.float64)


def _interpolate(image: NDArray[Any], points: NDArray[Any]) -> NDArray[np.float64]:
    """Linear along each axis. Past the outermost pixels' centres, the image keeps their values."""
    inside = points.clip(0, np.array(image.shape) - 1)
    low = np.floor(inside).astype(np.intp)
    # On a pixel's centre both are that pixel, so a NaN beside it does not spread.
    high = np.ceil(inside).astype(np.intp)
    share = inside - low
    values = np.zeros(len(points))
    for corner in itertools.product((False, True), repeat=image.ndim):
        weight = np.where(corner, share, 1 - share).prod(axis=1)
        values += weight * image[tuple(np.where(corner, high, low).T)]
    return values
