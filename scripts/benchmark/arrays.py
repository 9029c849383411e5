"""Times every tool from a bool array to an array, and checks the pixels that we promise."""

import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import cv2
import diplib
import numpy as np
from skimage.morphology import skeletonize, thin

import wirethin

from .workloads import Mask

SKIMAGE = "scikit-image `skeletonize`"
OPENCV = "OpenCV `thinning`"
COPY = "copying the array"
PARALLEL = {2: ["skimage-zhang", "zhang-suen", "guo-hall"], 3: ["skimage-lee", "lee"]}
SEQUENTIAL = {2: ["kmm", "k3m", "modified-k3m"], 3: []}


@dataclass
class Race:
    """Seconds by tool or by algorithm, on one mask."""

    name: str
    about: str
    shape: tuple[int, ...]
    coverage: float
    copy: float
    peers: dict[str, float] = field(default_factory=dict)
    cpu: dict[str, float] = field(default_factory=dict)
    adapter: dict[str, float] = field(default_factory=dict)
    work: dict[str, int] = field(default_factory=dict)

    @property
    def default(self) -> str:
        """The algorithm that returns scikit-image's pixels."""
        return PARALLEL[len(self.shape)][0]


def timed(call: Callable[[], Any]) -> tuple[Any, float]:
    """The result and the median of up to 201 calls: as many as start within a second, and 3 if 5 s allow."""
    seconds: list[float] = []
    while len(seconds) < 201 and sum(seconds) < (1 if len(seconds) >= 3 else 5):
        result = None
        start = time.perf_counter()
        result = call()
        seconds.append(time.perf_counter() - start)
    return result, statistics.median(seconds)


def require_equal(ours: Mask, theirs: Any, case: str) -> None:
    if not np.array_equal(ours, np.asarray(theirs) != 0):
        raise SystemExit(f"wrong pixels: {case}")


def race(name: str, about: str, mask: Mask, has_adapter: bool) -> Race:
    result = Race(name, about, mask.shape, float(mask.mean()), timed(mask.copy)[1])
    expected, result.peers[SKIMAGE] = timed(partial(skeletonize, mask))
    result.peers["DIPlib `EuclideanSkeleton`"] = timed(partial(diplib.EuclideanSkeleton, mask))[1]
    if mask.ndim == 2:
        conditional = partial(diplib.ConditionalThinning2D, mask, endPixelCondition="keep")
        result.peers["DIPlib `ConditionalThinning2D`"] = timed(conditional)[1]
        theirs, result.peers[OPENCV] = timed(partial(cv2.ximgproc.thinning, mask.astype(np.uint8) * 255))
        require_equal(wirethin.thin(mask, "opencv-zhang-suen"), theirs, f"{name} against OpenCV")
        corner = mask[:512, :512]
        require_equal(wirethin.thin(corner, "guo-hall"), thin(corner), f"{name} against scikit-image's thin")

    for algo in PARALLEL[mask.ndim] + SEQUENTIAL[mask.ndim]:
        ours, result.cpu[algo] = timed(partial(wirethin.thin, mask, algo, backend="cpu"))
        if algo == result.default:
            require_equal(ours, expected, f"{name} against scikit-image")
        if has_adapter and algo in PARALLEL[mask.ndim]:
            on_adapter, stats = wirethin.thin_with_stats(mask, algo, backend="gpu")
            require_equal(ours, on_adapter, f"{name} {algo} on the adapter")
            result.adapter[algo] = timed(partial(wirethin.thin, mask, algo, backend="gpu"))[1]
            if algo == result.default:
                result.work = dict(stats.work)
    return result
