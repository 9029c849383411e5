"""Masks drawn from known tubes, at a seeded size, angle and offset."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from scipy.spatial.transform import Rotation

Floats = NDArray[np.float64]
# A tube is rows of x, y, z and the radius, a fifth of a pixel apart or so.
Tube = Floats
Rng = np.random.Generator


@dataclass(frozen=True)
class Phantom:
    """Coordinates are in the array's axis order, and in units of the finest spacing."""

    mask: NDArray[np.bool_]
    spacing: Floats
    tubes: list[Tube]
    degrees: list[int]
    """Of its ends and junctions, in ascending order."""

    @property
    def length(self) -> float:
        return sum(float(np.linalg.norm(np.diff(tube[:, :-1], axis=0), axis=1).sum()) for tube in self.tubes)


def ray(start: Floats, degrees: float, length: float, radii: tuple[float, float]) -> Tube:
    way = np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees)), 0])
    return np.linspace([*start, radii[0]], [*(start + length * way), radii[1]], int(5 * length))


def arc(rng: Rng, radius: float) -> tuple[list[Tube], list[int]]:
    bend = 3 * radius + rng.uniform(8, 20)
    angles = np.linspace(0, rng.uniform(1.5, 4.5), int(25 * bend))
    tube = np.column_stack([bend * np.cos(angles), bend * np.sin(angles), 0 * angles, 0 * angles + radius])
    return [tube], [1, 1]


def forks(rng: Rng, radius: float) -> tuple[list[Tube], list[int]]:
    """A trunk that forks, and one of whose limbs forks again."""
    length = 5 * radius + 12
    tubes = [ray(np.zeros(3), 0, length, (1.4 * radius, 1.3 * radius))]
    heading = 0.0
    for share in (1.15, 1.0):
        start = tubes[-1][-1, :-1]
        radii = (share * radius, 0.9 * share * radius)
        tubes.append(ray(start, heading - rng.uniform(30, 55), length, radii))
        heading += rng.uniform(25, 45)
        tubes.append(ray(start, heading, length, radii))
    return tubes, [1, 1, 1, 1, 3, 3]


def crossing(rng: Rng, radius: float) -> tuple[list[Tube], list[int]]:
    angle = rng.uniform(35, 90)
    arms = [ray(np.zeros(3), way, 7 * radius + 12, (radius, radius)) for way in (0, angle, 180, 180 + angle)]
    return arms, [1, 1, 1, 1, 4]


SHAPES: list[Callable[[Rng, float], tuple[list[Tube], list[int]]]] = [arc, forks, crossing]


def make(seed: int, spacing: tuple[float, ...], roughness: float = 0.0) -> Phantom:
    """``roughness`` is the outline's standard deviation, as a share of the radius."""
    rng = np.random.default_rng(seed)
    steps = np.array(spacing, float)
    ndim = len(steps)
    radius = rng.uniform(steps.max() + 1, 7)
    tubes, degrees = SHAPES[seed % len(SHAPES)](rng, radius)

    spin = Rotation.from_euler("z", rng.uniform(0, 360), degrees=True)
    turn = (Rotation.from_quat(rng.normal(size=4)) if ndim == 3 else spin).as_matrix()[:, :ndim]
    centres = [tube[:, :-1] @ turn for tube in tubes]
    margin = 1.4 * radius + 5
    shift = margin + rng.random(ndim) * steps - np.vstack(centres).min(axis=0)
    tubes = [np.column_stack([line + shift, tube[:, -1]]) for line, tube in zip(centres, tubes, strict=True)]
    shape = tuple(((np.vstack(centres).max(axis=0) + shift + margin) / steps).astype(int) + 1)

    depth = np.full(shape, -np.inf)
    for *centre, size in np.vstack(tubes):
        near = tuple(
            slice(max(0, int((at - size - 3) / step)), min(side, int((at + size + 3) / step) + 1))
            for at, step, side in zip(centre, steps, shape, strict=True)
        )
        squares = (
            (axis * step - at) ** 2 for axis, step, at in zip(np.ogrid[near], steps, centre, strict=True)
        )
        depth[near] = np.maximum(depth[near], size - np.sqrt(sum(squares)))
    if roughness:
        noise = ndimage.gaussian_filter(rng.normal(size=shape), 1.5)
        depth += np.clip(noise / noise.std(), -2, 2) * roughness * radius
    pieces, _ = ndimage.label(depth >= 0)
    largest = pieces == 1 + np.bincount(pieces.ravel())[1:].argmax()
    return Phantom(ndimage.binary_fill_holes(largest), steps, tubes, degrees)
