"""Listing a skeleton's pixels with their radii, which is all that the client gets to see of the array."""

import math
from dataclasses import dataclass, fields
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _native
from .._options import settings
from . import _blocks
from ._blocks import Block, LabelBlock
from ._grid import Box, Grid, widened
from ._session import Answer, Blocks, Session

# The first window for radii reaches this many of the finest pixels beyond its block.
_FIRST_REACH = 16
# A radius is a 32-bit float, so one that ends on the window's edge can seem a little shorter.
_ROUNDING = 1e-6


@dataclass(frozen=True)
class Pixels:
    """Skeleton pixels, with one entry for each in every field."""

    indices: NDArray[np.int64]
    """In the whole array, flattened."""
    radii: NDArray[np.float32]
    are_anchors: NDArray[np.bool_]
    labels: NDArray[np.int64]
    """As the bits of the array's elements."""

    @staticmethod
    def join(parts: list["Pixels"]) -> "Pixels":
        return Pixels(
            *(np.concatenate([getattr(it, field.name) for it in parts]) for field in fields(Pixels))
        )


@dataclass(frozen=True)
class Measuring:
    """How to measure. The spacing is in NumPy's order, and infinite between slices that are apart."""

    shape: tuple[int, ...]
    spacing: tuple[float, ...]
    settings: dict[str, Any]

    @staticmethod
    def of(like: NDArray[Any], spacing: ArrayLike | None, planar: bool) -> "Measuring":
        options = settings(like, None, backend="cpu", spacing=spacing, slices=planar)
        x, y, z = options["spacing"] or (1.0, 1.0, 1.0)
        return Measuring(like.shape, (math.inf if planar else z, y, x)[-like.ndim :], options)

    def window(self, box: Box, reach: float) -> Box:
        halo = [
            math.ceil(min(reach / size, whole)) for size, whole in zip(self.spacing, self.shape, strict=True)
        ]
        return widened(box, halo, self.shape)


def gather(
    session: Session,
    grid: Grid,
    how: Measuring,
    skeleton: Blocks,
    mask: Blocks,
    anchors: Blocks,
    labels: Blocks,
) -> list[Pixels]:
    """The pixels of each block. Its window doubles until it holds the background nearest to each."""
    found = []
    due = sorted(skeleton)
    reach = _FIRST_REACH * min(how.spacing)
    while due:
        tasks = {}
        for index in due:
            window = how.window(grid.box(index), reach)
            marks = [it[index] for it in (anchors, labels) if index in it]
            around = [mask[other] for other in grid.blocks_in(window) if other in mask]
            measure = partial(_measure, how, window, index in anchors, index in labels)
            tasks[index] = (measure, skeleton[index], *marks, *around)
        results = session.ask("measuring", tasks)
        found += [pixels for pixels in results.values() if pixels is not None]
        due = [index for index, pixels in results.items() if pixels is None]
        reach *= 2
    return found


def _measure(
    how: Measuring,
    window: Box,
    has_anchors: bool,
    has_labels: bool,
    skeleton: Block,
    *others: Block | LabelBlock,
) -> Answer:
    """The block's `Pixels`, or ``None`` if the window was too small."""
    blocks = list(others)
    anchors = blocks.pop(0) if has_anchors else None
    labels = blocks.pop(0) if has_labels else None
    in_window = _blocks.pixels_in(window, [skeleton])
    places = np.unravel_index(np.flatnonzero(in_window), in_window.shape)
    radii = _native.radii(_blocks.pixels_in(window, blocks), in_window, how.settings)[0][places]

    # Outside the window passes for background, which is right only at the array's own frame.
    for at, span, size, whole in zip(places, window, how.spacing, how.shape, strict=True):
        for is_cut, steps in ((span.start > 0, at + 1), (span.stop < whole, len(span) - at)):
            if is_cut and (radii >= steps * size * (1 - _ROUNDING)).any():
                return Answer(None)

    points = tuple(at + span.start for at, span in zip(places, window, strict=True))
    values = np.zeros(len(radii), np.int64) if labels is None else labels.at(points)
    pixels = Pixels(
        indices=np.ravel_multi_index(points, how.shape).astype(np.int64),
        radii=radii,
        are_anchors=np.zeros(len(radii), bool) if anchors is None else anchors.at(points),
        labels=_blocks.bits_of(values),
    )
    return Answer(pixels)
