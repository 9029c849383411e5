"""What `thin` and `trace` share: checking the options, reading the array once, and cleaning it."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import dask
import dask.array as da
import numpy as np
from dask.core import flatten

from .. import _native
from .._arrays import image_or_volume, numeric
from .._catalogue import algorithms
from .._checks import count
from .._options import settings, warn_of_colour
from .._scan import Scan
from .._warnings import advise
from . import _blocks, _labels, _pieces, _rounds
from ._grid import Box, Grid
from ._runs import Query
from ._session import Blocks, Session, occupied


class Job:
    """A call whose options have been checked. Making one reads nothing of the array."""

    def __init__(
        self, array: Any, algo: str | None, anchors: Any, iterations_per_round: int | None, **options: Any
    ) -> None:
        scan = array if isinstance(array, Scan) else None
        if scan is not None:
            array = numeric(scan, "the array", options["per_label"])
        self.given = _known(array, "the array")
        self.array = _spatial(self.given)
        self.anchors = None if anchors is None else _known(anchors, "anchors")
        if self.anchors is not None and self.anchors.shape not in (self.given.shape, self.array.shape):
            raise ValueError(
                f"anchors must have the input's shape {self.given.shape}, not {self.anchors.shape}"
            )

        # It stands in for the array wherever only the shape and the type matter.
        self.like = image_or_volume(
            np.broadcast_to(np.zeros((), self.array.dtype), self.array.shape), "the array"
        )
        self.settings = settings(self.like, algo, scan, **options)
        plan = _native.plan(self.array.shape, self.settings)
        self._reach = _reach(plan, self.array.ndim)
        self._largest_hole = _largest_hole(self.settings)
        self._min_object = self.settings["min_object"] or 0
        self.labels_take_turns = bool(self._largest_hole and self.settings["per_label"])
        if scan is None:
            warn_of_colour(self.like, stacklevel=3)
        advise(plan["warnings"], stacklevel=3)
        if iterations_per_round is not None:
            iterations_per_round = count(iterations_per_round, "iterations_per_round", least=1)
        self._iterations_per_round = iterations_per_round
        slices = self.settings["slices"]
        self.planar = self.array.ndim == 2 or (self.array.shape[0] == 1 if slices is None else slices)
        self.spacing = (
            scan.spacing if scan is not None and options.get("spacing") is None else options.get("spacing")
        )
        self._by_corners = next(it for it in algorithms() if it.name == plan["algo"]).connectivity != 4
        self._thinning = settings(self.like, algo, backend=options["backend"], slices=slices)

    def read(self, session: Session) -> None:
        """Packs the array and the anchors into `blocks` and `anchor_blocks`. It must not be empty."""
        self.grid = Grid.plan(self.array.shape, self.array.chunksize, self._reach, self._iterations_per_round)
        self.blocks = _pack(session, self.array, self.grid, self.settings["per_label"])
        self.anchor_blocks = (
            {} if self.anchors is None else _pack(session, _spatial(self.anchors), self.grid, False)
        )

    def masks(self, session: Session) -> Iterator[tuple[int | None, Blocks]]:
        """The cleaned mask; or, for labels, masks in each of which no two of them touch.

        If `labels_take_turns`, each comes with the bits of its one label.
        """
        if self.labels_take_turns:
            for label, mask in _labels.each(session, self.blocks):
                yield label, self._cleaned(session, mask)
        elif self.settings["per_label"]:
            objects = self._objects(tuple(map(range, self.array.shape)))
            for layer in _pieces.layers(session, self.grid, self.blocks, objects, self._min_object):
                yield None, layer
        else:
            # Whoever thins the mask decides how long its blocks are kept.
            blocks = self._cleaned(session, self.blocks)
            self.blocks = {}
            yield None, blocks

    def _objects(self, frame: Box) -> Query:
        return Query(self.array.shape, frame, self._by_corners, self.planar)

    def _cleaned(self, session: Session, blocks: Blocks) -> Blocks:
        if blocks and self._min_object > 1:
            specks = replace(self._objects(self.grid.around(blocks)), largest=self._min_object - 1)
            blocks = _pieces.flip(session, self.grid, blocks, specks)
        if blocks and self._largest_hole:
            objects = self._objects(self.grid.around(blocks))
            holes = replace(
                objects, by_corners=not self._by_corners, background=True, largest=self._largest_hole
            )
            blocks = _pieces.flip(session, self.grid, blocks, holes)
        return blocks

    def thin(self, session: Session, blocks: Blocks) -> None:
        """Replaces the blocks of a mask with those of its skeleton."""
        limit = self.settings["max_iterations"]
        _rounds.thin(session, self.grid, blocks, self.anchor_blocks, self._thinning, limit)


def _known(array: Any, name: str) -> da.Array:
    chunked: da.Array = da.asarray(array)
    if any(math.isnan(side) for side in chunked.shape):
        raise ValueError(f"the chunk sizes of {name} are unknown; call its compute_chunk_sizes method first")
    return chunked


def _spatial(array: da.Array) -> da.Array:
    """Without OME-Zarr's leading axes of length 1. Where those are present, one slice is an image."""
    if array.ndim <= 3:
        return array
    if any(side != 1 for side in array.shape[:-3]):
        raise ValueError(
            f"an array of shape {array.shape} is not 2-D or 3-D; "
            "choose one time and channel, as in array[0, 0]"
        )
    spatial: da.Array = array[(0,) * (array.ndim - (2 if array.shape[-3] == 1 else 3))]
    return spatial


def _largest_hole(options: dict[str, Any]) -> int:
    choice = (options["fill_holes"] or "none").lower()
    if choice == "auto":
        raise ValueError('fill_holes="auto" needs the whole array in memory; give "all", or a size in pixels')
    return 0 if choice == "none" else 2**63 if choice == "all" else int(choice)


def _reach(plan: dict[str, Any], ndim: int) -> tuple[int, ...]:
    """How far an iteration carries a pixel's influence, in NumPy's order."""
    if plan["algo"] == "surface":
        raise ValueError(
            "surface marks voxels for good as it goes, and blocks do not carry those marks from round to "
            "round; use guo-hall in 2-D or lee in 3-D, or wirethin.thin on an array that fits in memory"
        )
    if plan["reach"] is None:
        instead = "lee" if plan["algo"] == "skimage-lee" else "guo-hall"
        raise ValueError(
            f"{plan['algo']} deletes pixels in an order that runs through the whole array, so blocks cannot "
            f"give its result; use {instead}, or wirethin.thin on an array that fits in memory"
        )
    return tuple(plan["reach"][ndim - 1 :: -1])


def rechunk(array: da.Array, chunks: tuple[tuple[int, ...], ...]) -> da.Array:
    # The limit keeps Dask from going by way of chunks that are larger than both the old and the new.
    return da.rechunk(array, chunks, block_size_limit=1, method="tasks")


def _pack(session: Session, array: da.Array, grid: Grid, per_label: bool) -> Blocks:
    dtype = array.dtype if per_label else bool
    pixels = array.map_blocks(_blocks.label_values if per_label else _blocks.foreground, dtype=dtype)
    (pixels,) = dask.optimize(rechunk(pixels, grid.chunks()))
    pack = partial(_blocks.pack_labels, array.dtype) if per_label else _blocks.pack
    sources = zip(grid.indices(), flatten(pixels.__dask_keys__()), strict=True)
    tasks = {index: (partial(pack, grid.box(index)), (source, None)) for index, source in sources}
    return occupied(session.run("reading", tasks, dict(pixels.__dask_graph__())))
