"""How an array is cut into blocks and halos. Axes are in NumPy's order."""

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

Index = tuple[int, ...]
Box = tuple[range, ...]

# Below this, a task costs the scheduler far more than its thinning.
_MIN_SIDE = 32
_MAX_PIXELS = 2**27
# Smaller blocks are merged, so long as there are more than enough of them to share out.
_SMALL_PIXELS = 2**22
_ENOUGH_BLOCKS = 64
_MAX_ITERATIONS = 256


@dataclass(frozen=True)
class Grid:
    """Equal blocks, each thinned with a halo for some iterations in a round.

    Sides and halos are even, which keeps Lee's parity classes, and along x whole bytes.
    """

    shape: tuple[int, ...]
    sides: tuple[int, ...]
    halo: tuple[int, ...]
    iterations: int

    @staticmethod
    def plan(
        shape: tuple[int, ...], chunk: tuple[int, ...], reach: tuple[int, ...], iterations: int | None
    ) -> "Grid":
        """Blocks like the caller's largest ``chunk``, but no thinner than their halo, nor tiny or huge."""
        least = [max(_MIN_SIDE, far * (iterations or 1)) if far else 1 for far in reach]
        sides = [min(max(side, low), whole) for side, low, whole in zip(chunk, least, shape, strict=True)]
        while math.prod(sides) < _SMALL_PIXELS and math.prod(shape) > _ENOUGH_BLOCKS * math.prod(sides):
            # The axis whose halo weighs most.
            axes = (axis for axis, whole in enumerate(shape) if sides[axis] < whole)
            axis = max(axes, key=lambda axis: reach[axis] / sides[axis])
            sides[axis] = min(2 * sides[axis], shape[axis])
        while math.prod(sides) > _MAX_PIXELS:
            axis = max(range(len(shape)), key=lambda axis: sides[axis] / least[axis])
            if sides[axis] < 2 * least[axis]:
                break
            sides[axis] = -(-sides[axis] // 2)
        steps = [*(2 if far else 1 for far in reach[:-1]), 8]
        sides = [_round_up(side, step) for side, step in zip(sides, steps, strict=True)]
        if iterations is None:
            # Halos of up to a quarter of the side weigh repeated work against the number of rounds.
            cut = [(side, far) for side, far, whole in zip(sides, reach, shape, strict=True) if side < whole]
            iterations = max(1, min([_MAX_ITERATIONS, *(side // (4 * far) for side, far in cut if far)]))
        halo = (_round_up(far * iterations, step) for far, step in zip(reach, steps, strict=True))
        return Grid(shape, tuple(sides), tuple(halo), iterations)

    def chunks(self) -> tuple[tuple[int, ...], ...]:
        return tuple(
            tuple(min(side, whole - start) for start in range(0, whole, side))
            for side, whole in zip(self.sides, self.shape, strict=True)
        )

    def indices(self) -> Iterator[Index]:
        return self.blocks_in(tuple(map(range, self.shape)))

    def box(self, index: Index) -> Box:
        axes = zip(index, self.sides, self.shape, strict=True)
        return tuple(range(at * side, min((at + 1) * side, whole)) for at, side, whole in axes)

    def around(self, indices: Iterable[Index]) -> Box:
        """The least box that holds these blocks, of which there must be one."""
        axes = zip(*map(self.box, indices), strict=True)
        return tuple(range(min(it.start for it in spans), max(it.stop for it in spans)) for spans in axes)

    def with_halo(self, box: Box) -> Box:
        """It ends at the array's own frame, which the OpenCV rules never delete."""
        return widened(box, self.halo, self.shape)

    def blocks_in(self, box: Box) -> Iterator[Index]:
        axes = zip(box, self.sides, strict=True)
        return itertools.product(*(range(span.start // side, -(-span.stop // side)) for span, side in axes))


def widened(box: Box, halo: Iterable[int], shape: tuple[int, ...]) -> Box:
    """A box with a halo around it, so far as an array of this shape goes."""
    axes = zip(box, halo, shape, strict=True)
    return tuple(range(max(span.start - far, 0), min(span.stop + far, whole)) for span, far, whole in axes)


def _round_up(value: int, step: int) -> int:
    return -(-value // step) * step
