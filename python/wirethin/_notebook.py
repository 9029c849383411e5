"""A graph's picture and table in Jupyter. Both stay small, however large the graph is."""

import base64
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _native
from ._columns import shape_of
from ._exports import tables
from ._sampling import segments, subdivide

if TYPE_CHECKING:
    from ._graph import Graph

# The picture's longer side in its own pixels. It is shown at half that, to be sharp on any screen.
_SIDE = 800
_LINE_RADIUS = 1
_NODE_RADIUS = 3
_ROWS = 10


def html(graph: "Graph") -> str:
    unit = graph.unit or ("pixels" if set(graph.spacing or [1]) == {1} else "units")
    kind = "Graph" if graph.roots is None else "Centre lines"
    total = graph.branches["length"].sum()
    title = f"{kind}: {len(graph.nodes)} nodes, {len(graph.branches)} branches, {total:.6g} {unit} long"
    if graph.points.shape[1] == 3:
        title += ", seen along z"
    return (
        f"<div><p>{escape(title)}</p>"
        '<div style="display:flex;flex-wrap:wrap;gap:1em;align-items:flex-start">'
        f"{_picture(graph)}{_table(graph)}</div></div>"
    )


def _picture(graph: "Graph") -> str:
    spacing = np.array((graph.spacing or (1, 1))[-2:])
    extent = np.maximum(shape_of(graph)[-2:], 1)
    scale = spacing * _SIDE / (extent * spacing).max()
    ink = np.zeros(np.round(extent * scale).astype(int).clip(1), bool)

    def on_picture(points: Any) -> Any:
        return ((points[:, -2:] + 0.5) * scale).clip(0, np.array(ink.shape) - 1)

    def stamp(points: Any, radius: int) -> None:
        dots = np.zeros_like(ink)
        dots[tuple(points.astype(int).T)] = True
        padded = np.pad(dots, radius)
        for y, x in np.ndindex(2 * radius + 1, 2 * radius + 1):
            if np.hypot(y - radius, x - radius) <= radius + 0.2:
                ink[:] |= padded[y : y + ink.shape[0], x : x + ink.shape[1]]

    firsts, _ = segments(graph)
    points = on_picture(graph.points)
    stamp(subdivide(points[firsts], points[firsts + 1], 1)[0], _LINE_RADIUS)
    # The nodes of a dense graph would hide its lines.
    is_sparse = len(graph.nodes) < _SIDE
    stamp(on_picture(graph.nodes["position"]), _NODE_RADIUS if is_sparse else _LINE_RADIUS)
    data = base64.b64encode(_native.png(~ink)).decode()
    return f'<img alt="The branches" width="{-(-ink.shape[1] // 2)}" src="data:image/png;base64,{data}">'


def _table(graph: "Graph") -> str:
    _, branches = tables(graph)
    longest = np.argsort(-branches["length"], kind="stable")[:_ROWS]
    columns = {"id": longest} | {name: column[longest] for name, column in branches.items()}

    def cell(value: Any) -> str:
        return f"<td>{value:.4g}</td>" if isinstance(value, float) else f"<td>{escape(str(value))}</td>"

    head = "".join(f"<th>{escape(name)}</th>" for name in columns)
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    body = "".join(f"<tr>{''.join(map(cell, row))}</tr>" for row in rows)
    caption = "The longest branches" if len(graph.branches) > _ROWS else "The branches"
    return f"<table><caption>{caption}</caption><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
