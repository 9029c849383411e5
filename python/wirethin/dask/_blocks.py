"""What a worker does with bit-packed blocks."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _native
from .._arrays import numeric, packable
from .._warnings import warn_of_fallback
from ._grid import Box

# One array of coordinates for each axis.
Points = tuple[NDArray[np.intp], ...]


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

    def crop(self, box: Box) -> NDArray[np.bool_]:
        pixels = np.unpackbits(self.bits[_bytes_of(box, self.box)], axis=-1, bitorder="little").view(bool)
        skipped = (box[-1].start - self.box[-1].start) % 8
        return pixels[..., skipped : skipped + len(box[-1])]

    def at(self, points: Points) -> NDArray[Any]:
        *rows, x = _within(points, self.box)
        return np.asarray(self.bits[(*rows, x // 8)] >> x % 8 & 1, bool)


@dataclass(frozen=True)
class LabelBlock:
    """The labels of a box, as runs through it when it is flattened."""

    box: Box
    starts: NDArray[np.intp]
    values: NDArray[Any]
    report: Report

    def __sizeof__(self) -> int:
        return self.starts.nbytes + self.values.nbytes

    def crop(self, box: Box) -> NDArray[Any]:
        if box != self.box:
            return self.at(np.ix_(*box))
        shape = tuple(map(len, box))
        return np.repeat(self.values, np.diff(self.starts, append=math.prod(shape))).reshape(shape)

    def at(self, points: Points) -> NDArray[Any]:
        places = np.ravel_multi_index(_within(points, self.box), tuple(map(len, self.box)))
        values: NDArray[Any] = self.values[np.searchsorted(self.starts, places, "right") - 1]
        return values


def foreground(chunk: ArrayLike) -> NDArray[np.bool_]:
    array = numeric(chunk, "the array")
    return array if array.dtype == bool else np.not_equal(array, 0)


def label_values(chunk: ArrayLike) -> NDArray[Any]:
    return packable(numeric(chunk, "the array"), per_label=True)


def bits_of(labels: NDArray[Any]) -> NDArray[np.int64]:
    """Labels as the compiled module holds them."""
    return labels.view(f"u{labels.itemsize}").astype(np.int64)


def pack(box: Box, pixels: NDArray[np.bool_]) -> Block:
    return of_bits(box, np.packbits(pixels, axis=-1, bitorder="little"))


def of_bits(box: Box, bits: NDArray[np.uint8]) -> Block:
    """A block that is new, unless it is empty."""
    return Block(box, bits, Report(is_new=bool(bits.any()), restless=None))


def pack_labels(dtype: np.dtype[Any], box: Box, labels: NDArray[Any]) -> LabelBlock:
    flat = labels.ravel()
    starts = np.r_[0, np.flatnonzero(flat[1:] != flat[:-1]) + 1]
    # Rechunking may have changed the byte order.
    values = flat[starts].astype(dtype)
    return LabelBlock(box, starts, values, Report(is_new=bool(values.any()), restless=None))


def unpack(block: Block) -> NDArray[np.bool_]:
    return np.unpackbits(block.bits, axis=-1, count=len(block.box[-1]), bitorder="little").view(bool)


def unite(one: Block, other: Block) -> Block:
    return of_bits(one.box, one.bits | other.bits)


def labels_on(skeleton: NDArray[np.bool_], chunk: ArrayLike) -> NDArray[Any]:
    values = label_values(chunk)
    labels = np.zeros(values.shape, values.dtype)
    np.copyto(labels, values, where=skeleton)
    return labels


def pixels_in(window: Box, blocks: Iterable[Block | LabelBlock]) -> NDArray[Any]:
    """A window's pixels, from the blocks that have foreground in it."""
    pixels = np.zeros(tuple(map(len, window)), bool)
    for number, block in enumerate(blocks):
        shared = _shared(window, block.box)
        part = block.crop(shared)
        if number == 0:
            pixels = np.zeros(pixels.shape, part.dtype)
        pixels[_slices_of(shared, window)] = part
    return pixels


def advance_with_anchors(window: Box, settings: dict[str, Any], anchors: int, *blocks: Block) -> Block:
    """As `advance`, after this many blocks of anchors."""
    if anchors:
        settings = {**settings, "anchors": pixels_in(window, blocks[:anchors])}
    return advance(window, settings, *blocks[anchors:])


def advance(window: Box, settings: dict[str, Any], block: Block, *neighbours: Block) -> Block:
    """Thin a block within a window of its neighbours' pixels, for one round."""
    shape = tuple(map(len, window))
    words = np.zeros((*shape[:-1], -(-shape[-1] // 64)), np.uint64)
    for part in (block, *neighbours):
        shared = _shared(window, part.box)
        words.view(np.uint8)[_bytes_of(shared, window)] = part.bits[_bytes_of(shared, part.box)]
    thinned, figures = _native.thin_words(words.ravel(), shape, settings)
    warn_of_fallback(figures, stacklevel=1)

    bits = thinned.reshape(words.shape).view(np.uint8)[_bytes_of(block.box, window)].copy()
    deleted = bits != block.bits
    is_new = bool(deleted.any())
    ran_out = is_new and figures["iterations"] == settings["max_iterations"]
    return Block(block.box, bits, Report(is_new, _around(deleted, block.box) if ran_out else None))


def _shared(one: Box, other: Box) -> Box:
    spans = zip(one, other, strict=True)
    return tuple(range(max(a.start, b.start), min(a.stop, b.stop)) for a, b in spans)


def _within(points: Points, box: Box) -> Points:
    return tuple(at - span.start for at, span in zip(points, box, strict=True))


def _slices_of(inner: Box, outer: Box) -> tuple[slice, ...]:
    spans = zip(inner, outer, strict=True)
    return tuple(slice(span.start - origin.start, span.stop - origin.start) for span, origin in spans)


def _bytes_of(inner: Box, outer: Box) -> tuple[slice, ...]:
    *rows, x = _slices_of(inner, outer)
    return (*rows, slice(x.start // 8, -(-x.stop // 8)))


def _around(marked_bytes: NDArray[np.bool_], box: Box) -> Box:
    """The part of a box that holds the marked bytes."""
    axes = set(range(len(box)))
    spans = []
    for axis, span in enumerate(box):
        first, last = np.flatnonzero(marked_bytes.any(axis=tuple(axes - {axis})))[[0, -1]].tolist()
        pixels = 8 if axis == len(box) - 1 else 1
        spans.append(span[first * pixels : (last + 1) * pixels])
    return tuple(spans)
