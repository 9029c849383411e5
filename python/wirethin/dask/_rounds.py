"""The client's side: rounds of tasks, until every block is asleep.

Why it is exact: an iteration carries a pixel's influence no further than the algorithm's reach. So a
block with a halo of n times the reach is right after n iterations, whatever lies beyond. And if an
iteration deletes nothing within that halo, each of the next n leaves the block as the one before did.
"""

import math
from functools import partial
from typing import Any

from . import _blocks
from ._grid import Grid, Index
from ._session import Blocks, Session, Task


def thin(
    session: Session, grid: Grid, blocks: Blocks, anchors: Blocks, options: dict[str, Any], limit: int | None
) -> None:
    """Thins the blocks in place, for at most ``limit`` iterations."""
    awake = set(blocks)
    done = 0
    last = math.inf if limit is None else limit
    while awake and done < last:
        iterations = int(min(grid.iterations, last - done))
        done += iterations
        stage = f"thinning up to iteration {done}"
        awake = _round(
            session, stage, grid, blocks, anchors, awake, {**options, "max_iterations": iterations}
        )


def _round(
    session: Session,
    stage: str,
    grid: Grid,
    blocks: Blocks,
    anchors: Blocks,
    awake: set[Index],
    options: dict[str, Any],
) -> set[Index]:
    """Advance the blocks that are awake, and return those that the next round must."""
    tasks: dict[Index, Task] = {}
    for index in sorted(awake):
        window = grid.with_halo(grid.box(index))
        in_window = list(grid.blocks_in(window))
        around = [blocks[other] for other in in_window if other != index and other in blocks]
        held = [anchors[other] for other in in_window if other in anchors]
        advance = partial(_blocks.advance_with_anchors, window, options, len(held))
        tasks[index] = (advance, *held, blocks[index], *around)
    woken: set[Index] = set()
    for index, (block, report) in session.run(stage, tasks).items():
        # The scheduler forgets a task whose result is dropped, so only real changes lengthen the lineage.
        if report.is_new:
            blocks[index] = block
        if report.restless is not None:
            woken.update(grid.blocks_in(grid.with_halo(report.restless)))
    return woken & blocks.keys()
