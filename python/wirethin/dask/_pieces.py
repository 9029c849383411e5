"""The client's side of connected pieces: joining those of the blocks, cleaning, and keeping labels apart."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from . import _runs
from ._grid import Grid, Index
from ._runs import Flags, Numbers, Query
from ._session import Blocks, Session, occupied


class Pieces:
    """The pieces that the blocks report, numbered in the raster order of their first pixels."""

    def __init__(self, session: Session, grid: Grid, blocks: Blocks, query: Query) -> None:
        tasks = {}
        # An empty block can still lie between two pixels that touch by a corner, so its window counts too.
        for index in grid.blocks_in(query.frame):
            box = grid.box(index)
            around = [blocks[other] for other in grid.blocks_in(query.window(box)) if other in blocks]
            if around or query.background:
                tasks[index] = (partial(_runs.find, query, box), *around)
        found = session.run("labelling", tasks)
        self.runs = {index: held for index, (held, _) in found.items()}
        self.summaries: dict[Index, _runs.Summary] = {index: it for index, (_, it) in found.items()}

        # The blocks' own numbers follow each other, before they are joined.
        ends = np.cumsum([0, *(len(summary.sizes) for summary in self.summaries.values())])
        offsets = dict(zip(self.summaries, ends.tolist(), strict=False))
        same = [np.zeros((2, 0), np.intp)]
        contacts = [np.zeros((2, 0), np.intp)]
        for index, summary in self.summaries.items():
            contacts.append(summary.contacts + offsets[index])
            for (axis, side), face in summary.faces.items():
                if side == -1 and face.size:
                    after = tuple(at + (k == axis) for k, at in enumerate(index))
                    other = self.summaries[after].faces[axis, 0]
                    same.append(np.stack([face + offsets[index], other + offsets[after]]))
        groups = _runs.connect(int(ends[-1]), np.concatenate(same, axis=1))
        count = int(groups.max(initial=-1)) + 1
        firsts = np.full(count, np.iinfo(np.intp).max)
        np.minimum.at(firsts, groups, self._all("firsts"))
        numbers = np.argsort(np.argsort(firsts))[groups]

        self.sizes = np.bincount(numbers, self._all("sizes"), count)
        self.on_frame = np.bincount(numbers, self._all("on_frame"), count) > 0
        self.contacts = _runs.unique_pairs(numbers[np.concatenate(contacts, axis=1)], count)
        self.of_block = dict(zip(self.summaries, np.split(numbers, ends[1:-1]), strict=False))

    def _all(self, field: str) -> Any:
        parts = (getattr(summary, field) for summary in self.summaries.values())
        return np.concatenate([np.zeros(0, np.intp), *parts])


def flip(session: Session, grid: Grid, blocks: Blocks, query: Query) -> Blocks:
    """The blocks with the specks, or the holes, that a query wants given to the other phase."""
    pieces = Pieces(session, grid, blocks, query)
    wanted = query.wants(pieces.sizes, pieces.on_frame)
    tasks = {}
    for index, runs in pieces.runs.items():
        choice = wanted[pieces.of_block[index]]
        if choice.any() or pieces.summaries[index].has_inner:
            tasks[index] = (partial(_runs.flip, choice), runs, *([blocks[index]] if index in blocks else []))
    unchanged = {index: held for index, held in blocks.items() if index not in tasks}
    return unchanged | occupied(session.run("cleaning", tasks))


def layers(session: Session, grid: Grid, labels: Blocks, query: Query, min_object: int) -> Iterator[Blocks]:
    """The labels without their specks, as a few masks in each of which no two pieces touch.

    They are the library's own layers, in its order, which is that of the graph's nodes.
    """
    # The library keeps the slices of a label together unless it has to count their pixels.
    planar = query.planar and (min_object > 1 or len(query.shape) == 2)
    pieces = Pieces(session, grid, labels, replace(query, by_corners=True, planar=planar))
    colours = _colours(len(pieces.sizes), pieces.contacts)
    objects = pieces if query.by_corners or min_object < 2 else Pieces(session, grid, labels, query)
    is_kept = objects.sizes >= float(min_object)
    count = int(colours.max(initial=0)) + 1
    for layer in range(count):
        session.context = f"layer {layer + 1} of {count}, "
        tasks = {}
        for index in labels:
            choices: list[Flags] = [
                colours[pieces.of_block[index]] == layer,
                is_kept[objects.of_block[index]],
            ]
            if choices[0].any():
                tasks[index] = (partial(_runs.paint, choices), pieces.runs[index], objects.runs[index])
        yield occupied(session.run("packing", tasks))
    session.context = ""


def _colours(count: int, contacts: Numbers) -> Numbers:
    """Greedy colouring, the pieces with the most neighbours first.

    It must colour as the library's ``analysis/objects/layers.rs`` does, or the nodes come in another order.
    """
    pieces, neighbours = np.concatenate([contacts, contacts[::-1]], axis=1)
    neighbours = neighbours[np.argsort(pieces)]
    degrees = np.bincount(pieces, minlength=count)
    ends = np.cumsum(degrees)
    colours = np.where(degrees == 0, 0, -1)
    for piece in np.argsort(-degrees, kind="stable")[: np.count_nonzero(degrees)]:
        taken = set(colours[neighbours[ends[piece] - degrees[piece] : ends[piece]]].tolist())
        colours[piece] = next(colour for colour in range(len(taken) + 1) if colour not in taken)
    return colours
