"""Between a graph's records and the compiled module's flat columns, whose points are z, y and x."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import labels_from_bits, signed_labels
from ._checks import xyz_spacing

if TYPE_CHECKING:
    from ._graph import Graph

Table = dict[str, NDArray[Any]]

_NODE_FIELDS = {"degree": np.int64, "radius": np.float32}
_BRANCH_FIELDS = {
    "source": np.int64,
    "target": np.int64,
    "length": np.float64,
    "mean_radius": np.float32,
    "start": np.int64,
    "stop": np.int64,
}
_FITTED_FIELDS = {
    "min_radius": np.float32,
    "max_radius": np.float32,
    "chord": np.float64,
    "tortuosity": np.float64,
    "order": np.int64,
}
_SITE_FIELDS = ("node", "branch", "point")


def to_arrays(columns: dict[str, Any], label_type: np.dtype[Any] | None) -> dict[str, Any]:
    """The arrays of a `Graph`."""

    def points(name: str) -> Any:
        return columns[name].reshape(-1, 3)[:, -len(columns["shape"]) :]

    nodes = {"position": points("position"), "kind": np.array(columns["kinds"], "U8")[columns["kind"]]}
    nodes |= {name: columns[name] for name in _NODE_FIELDS}
    branches = {name: columns[name] for name in _BRANCH_FIELDS}
    roots = None
    if "root_site" in columns:
        nodes["component"] = columns["component"]
        branches |= {name: columns[name] for name in _FITTED_FIELDS}
        branches["component"] = nodes["component"][branches["source"]]
        roots = _records(
            {
                "position": points("root_position"),
                "radius": columns["root_radius"],
                "soma": columns["root_soma"],
            }
            | dict(zip(_SITE_FIELDS, columns["root_site"].reshape(-1, 3).T, strict=True))
        )
    if label_type is not None:
        nodes["label"] = labels_from_bits(columns["label"], label_type)
        branches["label"] = nodes["label"][branches["source"]]
    return {
        "nodes": _records(nodes),
        "branches": _records(branches),
        "points": points("points"),
        "radii": columns["radii"],
        "roots": roots,
    }


def of_graph(graph: "Graph", with_labels: bool = True) -> dict[str, Any]:
    """The columns from which the compiled module rebuilds a graph."""
    positions = graph.nodes["position"]
    ndim = graph.points.shape[1]

    def flat(points: NDArray[Any]) -> NDArray[np.float64]:
        zyx = np.zeros((len(points), 3))
        zyx[:, -ndim:] = points
        return zyx.ravel()

    def copies(records: NDArray[np.void], types: dict[str, Any]) -> Table:
        return {name: np.array(records[name], dtype) for name, dtype in types.items()}

    columns = copies(graph.nodes, _NODE_FIELDS) | copies(graph.branches, _BRANCH_FIELDS)
    if graph.roots is not None:
        columns |= copies(graph.nodes, {"component": np.int64}) | copies(graph.branches, _FITTED_FIELDS)
        columns["root_site"] = np.stack([graph.roots[name] for name in _SITE_FIELDS], axis=1).ravel()
        columns["root_soma"] = graph.roots["soma"].copy()
    if with_labels and "label" in (graph.nodes.dtype.names or ()):
        columns["label"] = signed_labels(graph.nodes["label"])
    return columns | {
        "kind": graph.nodes["kind"].tolist(),
        "position": flat(positions),
        "points": flat(graph.points),
        "radii": np.ascontiguousarray(graph.radii, np.float32),
        "shape": shape_of(graph),
        "spacing": xyz_spacing(graph.spacing or 1.0, ndim, slices=False),
    }


def shape_of(graph: "Graph") -> tuple[int, ...]:
    """The mask's shape. For a graph that was put together without one, the least that holds it."""
    if graph.shape is not None:
        return graph.shape
    last = np.concatenate([graph.points, graph.nodes["position"]]).max(axis=0, initial=0)
    return tuple(int(index) + 1 for index in last)


def fields(records: NDArray[np.void]) -> Table:
    """A column for each field."""
    return {name: records[name] for name in records.dtype.names or ()}


def point_indices(branches: NDArray[np.void]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """For the points of these branches in turn: the index in `Graph.points`, and that of the branch."""
    sizes = branches["stop"] - branches["start"]
    owners = np.repeat(np.arange(len(branches)), sizes)
    shifts = branches["start"] - (np.cumsum(sizes) - sizes)
    return np.arange(len(owners)) + shifts[owners], owners


def split(graph: "Graph", group_of_node: NDArray[np.intp], groups: int) -> Iterator[dict[str, Any]]:
    """The arrays of each group's own graph. No branch may join two groups."""
    nodes_in, new_node = _grouped(group_of_node, groups)
    branches_in, new_branch = _grouped(group_of_node[graph.branches["source"]], groups)
    for own_nodes, own_branches in zip(nodes_in, branches_in, strict=True):
        nodes = graph.nodes[own_nodes]
        branches = graph.branches[own_branches]
        indices, _ = point_indices(branches)
        sizes = branches["stop"] - branches["start"]
        branches["stop"] = np.cumsum(sizes)
        branches["start"] = branches["stop"] - sizes
        for end in ("source", "target"):
            branches[end] = new_node[branches[end]]
        roots = None
        if graph.roots is not None:
            components, nodes["component"] = np.unique(nodes["component"], return_inverse=True)
            branches["component"] = nodes["component"][branches["source"]]
            roots = graph.roots[components]
            at_node = roots["node"] >= 0
            old_branch = roots["branch"][~at_node]
            shift = branches["start"][new_branch[old_branch]] - graph.branches["start"][old_branch]
            roots["node"][at_node] = new_node[roots["node"][at_node]]
            roots["branch"][~at_node] = new_branch[old_branch]
            roots["point"][~at_node] += shift
        points = {"points": graph.points[indices], "radii": graph.radii[indices]}
        yield {"nodes": nodes, "branches": branches, "roots": roots, **points}


def _grouped(group_of: NDArray[np.intp], groups: int) -> tuple[list[NDArray[np.intp]], NDArray[np.intp]]:
    """The members of each group in order, and each member's index within its group."""
    order = np.argsort(group_of, kind="stable")
    sizes = np.bincount(group_of, minlength=groups)
    starts = np.cumsum(sizes) - sizes
    within = np.empty_like(order)
    within[order] = np.arange(len(order)) - starts[group_of[order]]
    return [order[start : start + size] for start, size in zip(starts, sizes, strict=True)], within


def _records(columns: Table) -> NDArray[np.void]:
    layout = [(name, column.dtype, column.shape[1:]) for name, column in columns.items()]
    records = np.empty(len(next(iter(columns.values()))), layout)
    for name, column in columns.items():
        records[name] = column
    return records
