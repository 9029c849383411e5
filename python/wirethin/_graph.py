"""A skeleton as nodes and branches."""

from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import image_or_volume, labels_from_bits, matching
from ._options import Options, settings
from ._warnings import warn_of_run


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Graph:
    """The nodes and branches of a skeleton, from `trace`.

    Points are indices into the mask, in its axis order. Lengths and radii are in the units of the spacing.
    With ``per_label``, nodes and branches also have the field ``label``.
    """

    nodes: NDArray[np.void]
    """Records of ``position``, ``kind`` (end, junction, ring or isolated), ``degree`` and ``radius``."""
    branches: NDArray[np.void]
    """Records of ``source`` and ``target`` (indices into `nodes`), ``length``, ``mean_radius``, and
    ``start`` and ``stop`` (the branch's slice of `points` and `radii`)."""
    points: NDArray[np.int64]
    """The pixels of each branch from source to target, one branch after another."""
    radii: NDArray[np.float32]
    """The distance to the background at each of `points`."""

    def to_networkx(self) -> Any:
        """Make a ``networkx.MultiGraph``. An edge's key is its index in `branches`.

        Nodes and edges have their fields as attributes, with ``points`` and ``radii`` in place of
        ``start`` and ``stop``.
        """
        import networkx

        graph = networkx.MultiGraph()
        graph.add_nodes_from(enumerate(_dicts(self.nodes)))
        for key, edge in enumerate(_dicts(self.branches)):
            ends, span = (edge.pop("source"), edge.pop("target")), slice(edge.pop("start"), edge.pop("stop"))
            graph.add_edge(*ends, key, points=self.points[span], radii=self.radii[span], **edge)
        return graph

    def __repr__(self) -> str:
        return f"<Graph of {len(self.nodes)} nodes and {len(self.branches)} branches>"


def trace(
    mask: ArrayLike,
    algo: str | None = None,
    *,
    skeleton: ArrayLike | None = None,
    slices: bool = False,
    **options: Unpack[Options],
) -> Graph:
    """Thin a mask, and return the graph of its skeleton.

    Junction pixels that touch are one node, and no ring or loop is dropped: in 2-D,
    nodes - branches = components - holes.

    Parameters
    ----------
    mask, algo, slices, **options
        As for `thin`. ``spacing`` also sets the units of lengths and radii.
    skeleton
        A skeleton of the mask to trace as it is. ``algo`` then only says which pixels touch.

    Examples
    --------
    >>> graph = trace(np.ones((9, 40)), spacing=0.5)
    >>> graph.nodes["position"].tolist(), graph.branches[["length", "mean_radius"]].tolist()
    ([[4, 4], [4, 35]], [(15.5, 2.5)])
    """
    per_label = options.get("per_label", False)
    array = image_or_volume(mask, "the mask", per_label)
    given = None if skeleton is None else matching(skeleton, "the skeleton", array)
    columns, figures = _native.trace(array, given, settings(array, algo, slices=slices, **options))
    warn_of_run(figures, stacklevel=2)

    position, points = (columns[name].reshape(-1, 3)[:, -array.ndim :] for name in ("position", "points"))
    nodes = {"position": position, "kind": np.array(columns["kinds"], "U8")[columns["kind"]]}
    nodes |= {name: columns[name] for name in ("degree", "radius")}
    branches = {
        name: columns[name] for name in ("source", "target", "length", "mean_radius", "start", "stop")
    }
    if per_label:
        nodes["label"] = labels_from_bits(columns["label"], array.dtype)
        branches["label"] = nodes["label"][branches["source"]]
    return Graph(nodes=_records(nodes), branches=_records(branches), points=points, radii=columns["radii"])


def _records(columns: dict[str, NDArray[Any]]) -> NDArray[np.void]:
    fields = [(name, column.dtype, column.shape[1:]) for name, column in columns.items()]
    records = np.empty(len(next(iter(columns.values()))), fields)
    for name, column in columns.items():
        records[name] = column
    return records


def _dicts(records: NDArray[np.void]) -> list[dict[str, Any]]:
    names = records.dtype.names or ()
    rows = zip(*(records[name].tolist() for name in names), strict=True)
    return [dict(zip(names, row, strict=True)) for row in rows]
