"""What a worker does to find connected pieces: it labels the runs of one block.

A block is labelled in a window that also holds the first plane of the next block along each axis. So any
two pixels that touch share a window, and two windows that meet share a whole plane. Each lists the pieces
of that plane in the same order, which is all that the client needs to join them.
"""

import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _blocks
from ._blocks import Block, LabelBlock
from ._grid import Box

Numbers = NDArray[np.intp]
Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class Query:
    """Which pieces to find, in an array of this shape."""

    shape: tuple[int, ...]
    frame: Box
    """Whole blocks, outside which there is no foreground."""
    by_corners: bool
    planar: bool
    background: bool = False
    largest: int | None = None
    """With a size, only pieces that may be that small, and leave their block, are reported."""

    def window(self, box: Box) -> Box:
        axes = zip(box, self.frame, strict=True)
        spans = [range(it.start, min(it.stop + 1, frame.stop)) for it, frame in axes]
        return (*box[:-2], *spans[-2:]) if self.planar else tuple(spans)

    def wants(self, sizes: NDArray[Any], on_frame: Flags) -> Flags:
        """The specks, or the holes."""
        wanted: Flags = (sizes <= float(self.largest or 0)) & ~(on_frame & self.background)
        return wanted


@dataclass(frozen=True)
class Summary:
    """What the client hears of a block's pieces. They are numbered as in `sizes`."""

    sizes: Numbers
    """Their pixels in the block itself."""
    on_frame: Flags
    firsts: Numbers
    """Their first pixels, in the whole array flattened."""
    faces: dict[tuple[int, int], Numbers]
    """For an axis and the window's first (0) or last (-1) plane along it, the piece of each of its own."""
    contacts: Numbers
    """Two rows: the pairs of pieces that touch, though they differ in label."""
    has_inner: bool
    """Whether a wanted piece lies wholly in the block, and so is not listed here."""
    is_new: bool = True


@dataclass(frozen=True)
class Runs:
    """The runs of a window, as places in it when it is flattened with one more column."""

    box: Box
    shape: tuple[int, ...]
    starts: Numbers
    stops: Numbers
    pieces: Numbers
    """For each run, its piece in the report. Past those come the wanted inner pieces, and then the rest."""
    report: Summary

    def __sizeof__(self) -> int:
        return 3 * self.starts.nbytes


def connect(count: int, pairs: Numbers) -> Numbers:
    """Numbers the groups that pairs, given as two rows, form, in the order of their least members."""
    parents = np.arange(count)
    while (pairs := pairs[:, pairs[0] != pairs[1]]).size:
        np.minimum.at(parents, pairs.max(axis=0), pairs.min(axis=0))
        while not np.array_equal(grandparents := parents[parents], parents):
            parents = grandparents
        pairs = parents[pairs]
    groups: Numbers = (np.cumsum(parents == np.arange(count)) - 1)[parents]
    return groups


def _label(pixels: NDArray[Any], query: Query) -> tuple[Numbers, Numbers, Numbers, Numbers]:
    """The starts, stops and pieces of the runs that are not zero, and the pairs of pieces that touch."""
    height, width = pixels.shape[-2:]
    # The column of zeros keeps a run, and its reach by a corner, from passing into the next row.
    flat = np.pad(pixels, [(0, 0)] * (pixels.ndim - 1) + [(0, 1)]).ravel()
    edges = np.r_[0, np.flatnonzero(flat[1:] != flat[:-1]) + 1, flat.size]
    is_run = flat[edges[:-1]] != 0
    starts = edges[:-1][is_run]
    stops = edges[1:][is_run]

    slack = int(query.by_corners)
    earlier_rows = [(0, -1)] + ([] if query.planar else [(-1, dy) for dy in range(-slack, slack + 1)])
    ys = starts // (width + 1) % height
    end_to_end = np.flatnonzero(stops[:-1] == starts[1:])
    found = [np.stack([end_to_end, end_to_end + 1])]
    for dz, dy in earlier_rows:
        shift = (dz * height + dy) * (width + 1)
        first = np.searchsorted(stops, starts + shift - slack, "right")
        counts = np.searchsorted(starts, stops + shift + slack) - first
        counts[(ys + dy < 0) | (ys + dy >= height)] = 0
        later = np.repeat(np.arange(len(starts)), counts)
        nth = np.arange(len(later)) - np.repeat(np.cumsum(counts) - counts, counts)
        found.append(np.stack([first[later] + nth, later]))
    pairs = np.concatenate(found, axis=1)
    values = flat[starts]
    are_alike = values[pairs[0]] == values[pairs[1]]
    pieces = connect(len(starts), pairs[:, are_alike])
    return starts, stops, pieces, pieces[pairs[:, ~are_alike]]


def unique_pairs(pairs: Numbers, count: int) -> Numbers:
    """Each pair of numbers under ``count`` once, whichever way round it was."""
    return np.stack(np.divmod(np.unique(pairs.min(axis=0) * count + pairs.max(axis=0)), max(count, 1)))


def find(query: Query, box: Box, *blocks: Block | LabelBlock) -> Runs:
    """Labels the window of a box. ``blocks`` are those that have foreground in it."""
    window = query.window(box)
    pixels = _blocks.pixels_in(window, blocks)
    if query.background:
        pixels = ~pixels
    starts, stops, pieces, contacts = _label(pixels, query)
    padded = (*pixels.shape[:-1], pixels.shape[-1] + 1)
    first_runs = np.unique(pieces, return_index=True)[1]
    count = len(first_runs)

    origin = np.array([[span.start] for span in box])
    lows = np.stack(np.unravel_index(starts, padded)) + origin
    highs = lows.copy()
    highs[-1] += stops - starts - 1
    in_box = (lows < [[span.stop] for span in box]).all(axis=0)
    own_lengths = in_box * (np.minimum(highs[-1] + 1, box[-1].stop) - lows[-1])
    sizes = np.bincount(pieces, own_lengths, count).astype(np.intp)
    axes = range(len(box))[-2:] if query.planar else range(len(box))
    on_frame = np.zeros(count, bool)
    for axis in axes:
        on_frame[pieces[(lows[axis] == query.frame[axis][0]) | (highs[axis] == query.frame[axis][-1])]] = True

    faces = {}
    for axis, side in itertools.product(axes, (0, -1)):
        if box[axis][side] != query.frame[axis][side]:
            plane = pixels.take([side], axis)
            plane_starts, _, plane_pieces, _ = _label(plane, query)
            seeds = plane_starts[np.unique(plane_pieces, return_index=True)[1]]
            places = np.stack(np.unravel_index(seeds, (*plane.shape[:-1], plane.shape[-1] + 1)))
            places[axis] = side % pixels.shape[axis]
            faces[axis, side] = pieces[np.searchsorted(stops, np.ravel_multi_index(places, padded), "right")]

    is_reported = np.full(count, query.largest is None)
    for face in faces.values():
        is_reported[face] = True
    is_inner = ~is_reported & query.wants(sizes, on_frame)
    reported = int(is_reported.sum())
    numbers = np.where(is_reported, np.cumsum(is_reported) - 1, reported + ~is_inner)
    summary = Summary(
        sizes=sizes[is_reported],
        on_frame=on_frame[is_reported],
        firsts=np.ravel_multi_index(lows[:, first_runs[is_reported]], query.shape),
        faces={face: numbers[members] for face, members in faces.items()},
        contacts=numbers[unique_pairs(contacts, count)],
        has_inner=bool(is_inner.any()),
    )
    return Runs(box, padded, starts, stops, numbers[pieces], summary)


def paint(choices: list[Flags], *labellings: Runs) -> Block:
    """The runs that each labelling of one window chooses. Wanted inner pieces are always chosen."""
    runs = labellings[0]
    verdicts = zip(choices, labellings, strict=True)
    chosen = np.all([np.r_[choice, True, False][it.pieces] for choice, it in verdicts], axis=0)
    steps = np.zeros(np.prod(runs.shape), np.int8)
    steps[runs.starts[chosen]] += 1
    steps[runs.stops[chosen]] -= 1
    pixels = np.cumsum(steps, dtype=np.int8).view(bool).reshape(runs.shape)
    return _blocks.pack(runs.box, pixels[tuple(slice(len(span)) for span in runs.box)])


def flip(choice: Flags, runs: Runs, *block: Block) -> Block:
    """The block, if it had any foreground, with the chosen runs given to the other phase."""
    flipped = paint([choice], runs).bits
    return _blocks.of_bits(runs.box, flipped ^ block[0].bits if block else flipped)
