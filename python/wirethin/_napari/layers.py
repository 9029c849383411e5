"""From a labels layer's data to that of new layers. It leaves the viewer alone, so any thread may run it."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._exports import tables
from .._graph import Graph
from .._options import Options
from .._sampling import segments
from .._thin import thin
from .._trace import centerlines

# What centre lines can be coloured by. The first varies along a branch, and the others are a branch's own.
MEASURES = ("radius", "mean_radius", "length", "tortuosity", "order", "component")


@dataclass(frozen=True, kw_only=True)
class Job:
    """What the widget's controls and the layer said when the run began."""

    data: Any
    scale: tuple[float, ...]
    fits_lines: bool
    options: Options


@dataclass(frozen=True, kw_only=True)
class Lines:
    """Centre lines as a vectors layer takes them, with a vector for each straight piece."""

    graph: Graph
    vectors: NDArray[np.float64]
    features: dict[str, NDArray[Any]]


def run(job: Job, progress: Callable[[int], object]) -> NDArray[Any] | Lines:
    """The skeleton, in the shape of the layer, or its centre lines."""
    shape = tuple(job.data.shape)
    # Leading axes of length 1, such as an OME-Zarr's time and channel, are not space.
    leading = next((axis for axis, side in enumerate(shape[:-2]) if side != 1), len(shape) - 2)
    if len(shape) - leading > 3:
        raise ValueError(f"the layer's shape is {shape}; split it into layers of 2 or 3 dimensions")
    mask = np.asarray(job.data).reshape(shape[leading:])
    options = job.options | {"spacing": np.abs(job.scale[leading:]), "progress": progress}
    if not mask.any():
        warnings.warn("the layer has no labels; paint some, or choose another", stacklevel=1)
    if job.fits_lines:
        return _lines_of(centerlines(mask, **options), leading)
    skeleton = thin(mask, **options)
    return (skeleton.view(np.uint8) if skeleton.dtype == bool else skeleton).reshape(shape)


def _lines_of(graph: Graph, leading: int) -> Lines:
    firsts, owners = segments(graph)
    starts = graph.points[firsts]
    vectors = np.stack([starts, graph.points[firsts + 1] - starts], axis=1)
    _, branches = tables(graph)
    features = {"branch": owners, "radius": (graph.radii[firsts] + graph.radii[firsts + 1]) / 2}
    features |= {name: branches[name][owners] for name in (*MEASURES[1:], "label") if name in branches}
    return Lines(graph=graph, vectors=np.pad(vectors, [(0, 0), (0, 0), (leading, 0)]), features=features)
