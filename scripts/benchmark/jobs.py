"""Times the whole job, from a mask to measured branches, and how each job gains from threads."""

import math
import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from timeit import timeit
from typing import Any

import numpy as np
import skan
from numpy.typing import NDArray
from scipy import ndimage
from skimage.morphology import skeletonize

import wirethin

from .arrays import timed
from .workloads import Mask

MIN_BRANCH = 10
TURNS = 21


@dataclass
class Job:
    """Seconds on one input: the peer's, and ours by call."""

    name: str
    peer: float
    ours: dict[str, float]


def measure_with_skan(mask: Mask) -> None:
    radii = skeletonize(mask) * ndimage.distance_transform_edt(mask)
    # It refuses a skeleton that has no branch.
    if np.count_nonzero(radii) > 1:
        skan.summarize(skan.Skeleton(radii), separator="_")


def measure_each_with_skan(labels: NDArray[Any]) -> None:
    for label, box in enumerate(ndimage.find_objects(labels), 1):
        if box:
            measure_with_skan(np.pad(labels[box] == label, 1))


def calls(array: NDArray[Any]) -> dict[str, Callable[..., Any]]:
    per_label = array.dtype != bool
    trace = partial(wirethin.trace, array, per_label=per_label, backend="cpu")
    return {
        "`thin`": partial(wirethin.thin, array, per_label=per_label, backend="cpu"),
        "`trace`": trace,
        f"`trace`, `min_branch={MIN_BRANCH}`": partial(trace, min_branch=MIN_BRANCH),
        "`centerlines`": partial(wirethin.centerlines, array, per_label=per_label, backend="cpu"),
    }


def race(name: str, array: NDArray[Any]) -> Job:
    # skan is compiled in its first call.
    measure_with_skan(np.pad(np.ones((9,) + (1,) * (array.ndim - 1), bool), 1))
    peer = measure_with_skan if array.dtype == bool else measure_each_with_skan
    seconds = timed(partial(peer, array))[1]
    return Job(name, seconds, {name: timed(call)[1] for name, call in calls(array).items()})


def scaling(inputs: dict[str, NDArray[Any]]) -> dict[str, dict[int, float]]:
    """For each case, the seconds by the number of threads."""
    cores = os.cpu_count() or 1
    counts = sorted({min(2**power, cores) for power in range(cores.bit_length() + 1)})
    cases = [(name, "`thin`") for name in ("strokes", "blobs", "vessels", "foam")]
    cases += [("cells", "`trace`"), ("strokes", "`centerlines`"), ("vessels", "`centerlines`")]
    return {f"{call} on {name}": by_threads(calls(inputs[name])[call], counts) for name, call in cases}


def by_threads(call: Callable[..., Any], counts: list[int]) -> dict[int, float]:
    """The counts take turns, so that a slow spell of the machine cannot pass for poor scaling."""
    best = dict.fromkeys(counts, math.inf)
    for _ in range(TURNS):
        for threads in counts:
            best[threads] = min(best[threads], timeit(partial(call, threads=threads), number=1))
    return best
