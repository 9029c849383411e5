"""Seeded masks that stress different things."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage

Mask = NDArray[np.bool_]
IMAGE = (4096, 4096)


@dataclass(frozen=True)
class Workload:
    name: str
    about: str
    make: Callable[[], Mask]


def terrain(shape: tuple[int, ...], blur: float, seed: int) -> NDArray[np.float32]:
    """Blurred white noise that wraps around at the edges."""
    spectrum = fft.rfftn(np.random.default_rng(seed).standard_normal(shape, np.float32))
    heights: NDArray[np.float32] = fft.irfftn(ndimage.fourier_gaussian(spectrum, blur, shape[-1]), shape)
    return heights


def highest(heights: NDArray[np.float32], share: float) -> Mask:
    return heights > np.quantile(heights, 1 - share)


def strokes() -> Mask:
    land = highest(terrain(IMAGE, 24, 1), 0.5)
    pen = np.hypot(*np.ogrid[-3:4, -3:4]) < 3.2
    return np.asarray(ndimage.binary_dilation(land ^ ndimage.binary_erosion(land, border_value=1), pen), bool)


def lake() -> Mask:
    rows, columns = np.indices(IMAGE, sparse=True)
    return np.asarray(strokes() | ((rows - 1700) ** 2 + (columns - 2500) ** 2 < 256**2), bool)


def vessels() -> Mask:
    rng, volume = np.random.default_rng(3), np.zeros((384, 384, 384), bool)

    def grow(start: NDArray[np.float64], heading: NDArray[np.float64], radius: float) -> None:
        end = np.clip(start + heading / np.linalg.norm(heading) * (45 + 2 * radius), 16, 367)
        span = int(radius)
        ball = np.linalg.norm(np.indices((2 * span + 1,) * 3) - span, axis=0) <= radius
        bow = rng.normal(0, 4, 3)
        for along in np.linspace(0, 1, 90):
            centre = np.clip(start + along * (end - start) + np.sin(along * np.pi) * bow, 14, 369)
            volume[tuple(slice(at - span, at + span + 1) for at in centre.astype(int))] |= ball
        if radius > 2:
            for _ in range(2):
                grow(end, heading / np.linalg.norm(heading) + rng.normal(0, 0.7, 3), 0.79 * radius)

    grow(np.array([16.0, 192, 192]), np.array([1.0, 0, 0]), 12)
    return volume


def cells() -> NDArray[np.uint16]:
    """Labels that fill a volume: each voxel belongs to the nearest of 150 wandering lines."""
    rng = np.random.default_rng(6)
    depth, side = 160, 192
    lines = np.zeros((depth, side, side), np.uint16)
    for label in range(1, 151):
        drift = ndimage.gaussian_filter1d(rng.normal(0, 2, (2, depth)), 8).cumsum(axis=1)
        rows, columns = np.clip(rng.uniform(0, side, (2, 1)) + drift, 0, side - 1).astype(int)
        lines[np.arange(depth), rows, columns] = label
    nearest = ndimage.distance_transform_edt(lines == 0, return_distances=False, return_indices=True)
    return np.asarray(lines[tuple(nearest)])


WORKLOADS = [
    Workload("strokes", "lines 7 pixels wide everywhere, like a drawing", strokes),
    Workload("blobs", "thick shapes everywhere: a wide front", lambda: highest(terrain(IMAGE, 32, 2), 0.4)),
    Workload("lake", "the strokes and one large disc: a long tail", lake),
    Workload("vessels", "a sparse branching tree, like an angiogram", vessels),
    Workload("foam", "a dense porous solid, like bone", lambda: highest(terrain((256,) * 3, 6, 4), 0.35)),
    Workload(
        "noise", "random pixels, 70% set: nothing can sleep", lambda: highest(terrain(IMAGE, 0, 5), 0.7)
    ),
]
