"""A graph as pandas, NetworkX and GeoPandas take it."""

import importlib
import math
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _native
from ._columns import Table, fields, of_graph

if TYPE_CHECKING:
    from ._graph import Graph


def tables(graph: "Graph") -> tuple[Table, Table]:
    """The nodes and the branches in columns of single values, with the measures that any graph has."""
    nodes = fields(graph.nodes)
    branches = fields(graph.branches)
    position = nodes.pop("position")
    nodes |= dict(zip("xyz", position.T[::-1], strict=False))
    del branches["start"], branches["stop"]
    if graph.roots is None:
        measures = _native.measures(of_graph(graph, with_labels=False))
        nodes["component"] = measures.pop("component")
        branches |= measures
        branches["component"] = nodes["component"][branches["source"]]
    return nodes, branches


def data_frame(graph: "Graph", table: str) -> Any:
    pandas = _optional("pandas", "to_pandas")
    nodes, branches = tables(graph)
    for end in ("source", "target"):
        about_node = (name for name in ("kind", "x", "y", "z") if name in nodes)
        branches |= {f"{end}_{name}": nodes[name][branches[end]] for name in about_node}
    columns = nodes if table == "nodes" else branches
    # Labels keep the mask's byte order, and pandas takes only the machine's.
    native = {name: column.astype(column.dtype.newbyteorder("=")) for name, column in columns.items()}
    return pandas.DataFrame(native).rename_axis("id")


def network(graph: "Graph") -> Any:
    edges = _rows(fields(graph.branches))
    for edge in edges:
        span = slice(edge.pop("start"), edge.pop("stop"))
        edge.update(points=graph.points[span], radii=graph.radii[span])
    return _multigraph(_rows(fields(graph.nodes)), edges)


def flat_network(graph: "Graph") -> Any:
    nodes, edges = map(_rows, tables(graph))
    for edge in edges:
        # JSON has no NaN, and GraphML no None.
        if math.isnan(edge["tortuosity"]):
            del edge["tortuosity"]
    multigraph = _multigraph(nodes, edges)
    if graph.unit is not None:
        multigraph.graph["unit"] = graph.unit
    return multigraph


def feature_collection(graph: "Graph") -> dict[str, Any]:
    """The features of the GeoJSON file, with the measures of `tables`."""
    nodes, branches = tables(graph)
    is_mapped = graph._geometry is not None and graph._geometry.is_mapped

    def coordinates(points: Any) -> Any:
        return (graph.to_world(points)[:, : points.shape[1]] if is_mapped else points[:, ::-1]).tolist()

    line = coordinates(graph.points)
    spans = graph.branches[["start", "stop"]].tolist()
    shapes = [{"type": "LineString", "coordinates": line[start:stop]} for start, stop in spans]
    rows = [row | {"tortuosity": _none_for_nan(row["tortuosity"])} for row in _rows(branches)]

    alone = np.flatnonzero(nodes["degree"] == 0)
    shapes += [{"type": "Point", "coordinates": at} for at in coordinates(graph.nodes["position"][alone])]
    as_branches = {"source": alone, "target": alone, "length": np.zeros(len(alone))}
    as_branches["mean_radius"] = nodes["radius"][alone]
    rows += _rows(
        as_branches | {name: nodes[name][alone] for name in ("component", "label") if name in nodes}
    )

    features = [
        {"type": "Feature", "properties": {"id": index, **row}, "geometry": shape}
        for index, (row, shape) in enumerate(zip(rows, shapes, strict=True))
    ]
    return {"type": "FeatureCollection", "features": features}


def _multigraph(nodes: list[dict[str, Any]], edges: list[dict[str, Any]]) -> Any:
    multigraph = _optional("networkx", "to_networkx").MultiGraph()
    multigraph.add_nodes_from(enumerate(nodes))
    for key, edge in enumerate(edges):
        multigraph.add_edge(edge.pop("source"), edge.pop("target"), key, **edge)
    return multigraph


def _rows(table: Table) -> list[dict[str, Any]]:
    rows = zip(*(column.tolist() for column in table.values()), strict=True)
    return [dict(zip(table, row, strict=True)) for row in rows]


def _none_for_nan(value: float) -> float | None:
    return None if math.isnan(value) else value


def _optional(package: str, call: str) -> Any:
    try:
        return importlib.import_module(package)
    except ModuleNotFoundError as error:
        if error.name != package:
            raise
        raise ModuleNotFoundError(f"{call} needs {package}: pip install {package}", name=package) from None
