"""What a worker does with bit-packed blocks."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _native
from .._arrays import numeric
from .._warnings import warn_of_fallback
from ._grid import Box


@dataclass(frozen=True)
class Report:
    """All that the client hears of a block after a round."""

    is_new: bool
    """Whether the block has pixels other than those it had."""
    restless: Box | None
    """A box around the pixels that the round's last iteration may have deleted."""


@dataclass(frozen=True)
class Block:
    """The pixels of a box, eight to a byte along x, lowest bit first."""

    box: Box
    bits: NDArray[np.uint8]
    report: Report

    def __sizeof__(self) -> int:
        # Dask decides by this what to move and what to spill.
        return self.bits.nbytes


def foreground(chunk: ArrayLike) -> NDArray[np.bool_]:
    array = numeric(chunk, "the array")
    return array if array.dtype == bool else np.not_equal(array, 0)


def pack(box: Box, pixels: NDArray[np.bool_]) -> Block:
    """A block that is new, unless it is empty."""
    bits = np.packbits(pixels, axis=-1, bitorder="little")
    return Block(box, bits, Report(is_new=bool(bits.any()), restless=None))


def unpack(block: Block) -> NDArray[np.bool_]:
    return np.unpackbits(block.bits, axis=-1, count=len(block.box[-1]), bitorder="little").view(bool)


def report(block: Block) -> Report:
    return block.report


def advance(window: Box, settings: dict[str, Any], block: Block, *neighbours: Block) -> Block:
    """Thin a block within a window of its neighbours' pixels, for one round."""
    shape = tuple(map(len, window))
    words = np.zeros((*shape[:-1], -(-shape[-1] // 64)), np.uint64)
    for part in (block, *neighbours):
        shared = tuple(
            range(max(one.start, other.start), min(one.stop, other.stop))
            for one, other in zip(window, part.box, strict=True)
        )
        words.view(np.uint8)[_bytes_of(shared, window)] = part.bits[_bytes_of(shared, part.box)]
    thinned, figures = _native.thin_words(words.ravel(), shape, settings)
    warn_of_fallback(figures, stacklevel=1)

    bits = thinned.reshape(words.shape).view(np.uint8)[_bytes_of(block.box, window)].copy()
    deleted = bits != block.bits
    is_new = bool(deleted.any())
    ran_out = is_new and figures["iterations"] == settings["max_iterations"]
    return Block(block.box, bits, Report(is_new, _around(deleted, block.box) if ran_out else None))


def _bytes_of(inner: Box, outer: Box) -> tuple[slice, ...]:
    spans = zip(inner, outer, strict=True)
    *rows, x = (slice(span.start - origin.start, span.stop - origin.start) for span, origin in spans)
    return (*rows, slice(x.start // 8, -(-x.stop // 8)))


def _around(marked_bytes: NDArray[np.bool_], box: Box) -> Box:
    """The part of a box that holds the marked bytes."""
    axes, spans = set(range(len(box))), []
    for axis, span in enumerate(box):
        first, last = np.flatnonzero(marked_bytes.any(axis=tuple(axes - {axis})))[[0, -1]].tolist()
        pixels = 8 if axis == len(box) - 1 else 1
        spans.append(span[first * pixels : (last + 1) * pixels])
    return tuple(spans)
