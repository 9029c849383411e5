"""Taking labels one at a time, as filling needs: filled labels can overlap, so they share no mask."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _blocks
from ._blocks import Block, LabelBlock
from ._grid import Index
from ._pieces import Blocks, occupied
from ._session import Session


@dataclass(frozen=True)
class _Census:
    labels: NDArray[np.int64]
    is_new: bool = False

    @property
    def report(self) -> "_Census":
        return self


def each(session: Session, labels: Blocks) -> Iterator[tuple[int, Blocks]]:
    """The bits and the mask of each label, in the library's order."""
    places: dict[int, list[Index]] = defaultdict(list)
    tasks = {index: (_census, held) for index, held in labels.items()}
    for index, (_, census) in session.run("listing", tasks).items():
        for label in census.labels.tolist():
            places[label].append(index)
    for number, label in enumerate(sorted(places), 1):
        session.context = f"label {number} of {len(places)}, "
        packing = {index: (partial(_mask, label), labels[index]) for index in places[label]}
        yield label, occupied(session.run("packing", packing))
    session.context = ""


def draw(session: Session, picture: Blocks, label: int, skeleton: Blocks, labels: Blocks) -> None:
    """Adds a label's skeleton to the blocks of a picture of bits, over those of the labels before it."""
    tasks = {}
    for index, held in skeleton.items():
        below = [blocks[index] for blocks in (picture, labels) if index in blocks and index in picture]
        tasks[index] = (partial(_draw, label), held, *below)
    picture |= occupied(session.run("joining", tasks))


def unpack(dtype: np.dtype[Any], picture: LabelBlock) -> NDArray[Any]:
    return picture.crop(picture.box).astype(f"u{dtype.itemsize}").view(dtype)


def _census(block: LabelBlock) -> _Census:
    return _Census(np.unique(_blocks.bits_of(block.values[block.values != 0])))


def _mask(label: int, block: LabelBlock) -> Block:
    return _blocks.pack(block.box, _blocks.bits_of(block.crop(block.box)) == label)


def _draw(
    label: int, skeleton: Block, picture: LabelBlock | None = None, given: LabelBlock | None = None
) -> LabelBlock:
    box = skeleton.box
    pixels = np.zeros(tuple(map(len, box)), np.int64) if picture is None else picture.crop(box)
    points = np.nonzero(_blocks.unpack(skeleton))
    before = pixels[points]
    in_frame = tuple(at + span.start for at, span in zip(points, box, strict=True))
    own = 0 if given is None else _blocks.bits_of(given.at(in_frame))
    # A pixel that was drawn with its own label keeps it.
    pixels[points] = np.where((before != 0) & (before == own), before, label)
    return _blocks.pack_labels(pixels.dtype, box, pixels)
