"""Taking labels one at a time, as filling needs: filled labels can overlap, so they share no mask."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arrays import labels_from_bits
from . import _blocks
from ._blocks import Block, LabelBlock
from ._grid import Index
from ._session import Answer, Blocks, Session, occupied


def each(session: Session, labels: Blocks) -> Iterator[tuple[int, Blocks]]:
    """The bits and the mask of each label, in the library's order."""
    places: dict[int, list[Index]] = defaultdict(list)
    tasks = {index: (_labels_in, held) for index, held in labels.items()}
    for index, found in session.ask("listing", tasks).items():
        for label in found.tolist():
            places[label].append(index)
    for number, label in enumerate(sorted(places), 1):
        session.context = f"label {number} of {len(places)}, "
        packing = {index: (partial(_mask, label), labels[index]) for index in places[label]}
        yield label, occupied(session.run("packing", packing))
    session.context = ""


def draw(session: Session, picture: Blocks, label: int, skeleton: Blocks, labels: Blocks) -> None:
    """Adds a label's skeleton to ``picture``, whose values are the bits of the labels drawn so far.

    Where two skeletons cross, the input's ``labels`` decide, as in the library.
    """
    tasks = {}
    for index, held in skeleton.items():
        inputs = [held]
        # A block that is still blank has no crossing, and so no need of the input.
        if index in picture:
            inputs.append(picture[index])
            if index in labels:
                inputs.append(labels[index])
        tasks[index] = (partial(_draw, label), *inputs)
    picture |= occupied(session.run("joining", tasks))


def unpack(dtype: np.dtype[Any], picture: LabelBlock) -> NDArray[Any]:
    return labels_from_bits(picture.crop(picture.box), dtype)


def _labels_in(block: LabelBlock) -> Answer:
    return Answer(np.unique(_blocks.bits_of(block.values[block.values != 0])))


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
