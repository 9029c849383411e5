"""Counting a skeleton's cavities from its pixels and its graph, with no look at the array.

The Euler number of the pixels is components - tunnels + cavities. That of their graph, nodes - branches,
is components - tunnels, since tracing shrinks each wall to a node or a branch. Pruning changes neither.
"""

import numpy as np
from numpy.typing import NDArray

from .._graph import Graph
from ._pixels import Pixels


def warnings(graph: Graph, groups: list[Pixels], shape: tuple[int, ...]) -> list[str]:
    """The advice for the 3-D ``graph`` of these groups. The library's would offer ``"auto"`` too."""
    of_pixels = sum(_euler_number(group.indices, shape) for group in groups)
    count = of_pixels - (len(graph.nodes) - len(graph.branches))
    if count == 0:
        return []
    finding = "1 cavity leaves a closed wall" if count == 1 else f"{count} cavities leave closed walls"
    them = "it" if count == 1 else "them"
    return [f'{finding} in the skeleton, in place of lines; fill_holes="all" fills {them}']


def _euler_number(indices: NDArray[np.int64], shape: tuple[int, ...]) -> int:
    """Of 26-connected voxels: the corners - edges + faces - cubes of their union."""
    # The lattice of corners is one longer along each axis.
    depth, height, width = (side + 1 for side in shape)
    corners = np.ravel_multi_index(np.unravel_index(indices, shape), (depth, height, width))
    return _alternating_count(corners, [1, width, height * width])


def _alternating_count(cells: NDArray[np.intp], strides: list[int]) -> int:
    """Along each axis, a cell has two ends of one dimension less, which it may share with its neighbours."""
    if not strides:
        return len(cells)
    stride, *others = strides
    ends = np.union1d(cells, cells + stride)
    return _alternating_count(ends, others) - _alternating_count(cells, others)
