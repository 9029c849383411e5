"""A skeleton as nodes and branches."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _columns, _exports, _native, _notebook, _sampling
from ._arrays import numeric
from ._checks import FilePath, file_path, length
from ._geometry import in_array_order, respaced, to_world
from ._warnings import advise


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Graph:
    """The nodes and branches of a skeleton, from `trace`, `centerlines` or `load`.

    Points are indices into the mask, in its axis order: integers from `trace`, and floats from
    `centerlines`. Lengths and radii are in the units of the spacing. With ``per_label``, nodes and
    branches also have the field ``label``.

    >>> import wirethin
    >>> graph = wirethin.trace(np.ones((9, 40)), spacing=0.5)
    >>> graph, graph.branches["length"].tolist()
    (<Graph of 2 nodes and 1 branches>, [15.5])
    """

    nodes: NDArray[np.void]
    """Records of ``position``, ``kind`` (end, junction, ring or isolated), ``degree`` and ``radius``.
    Centre lines add ``component``."""
    branches: NDArray[np.void]
    """Records of ``source`` and ``target`` (indices into `nodes`), ``length``, ``mean_radius``, and
    ``start`` and ``stop`` (the branch's slice of `points` and `radii`). Centre lines add ``min_radius``,
    ``max_radius``, ``chord``, ``tortuosity`` (NaN for a loop), ``component`` and ``order``."""
    points: NDArray[Any]
    """The points of each branch from source to target, one branch after another."""
    radii: NDArray[np.float32]
    """At each of `points`: the distance to the background, or for centre lines to the outline."""
    roots: NDArray[np.void] | None = None
    """Of centre lines, a record for each component: ``position``, ``radius``, ``soma``, and either its
    ``node``, or its ``branch`` and ``point`` (an index into `points`). The others are -1."""
    shape: tuple[int, ...] | None = None
    """That of the mask."""
    spacing: tuple[float, ...] | None = None
    """The size of a pixel along each of the mask's axes."""
    _geometry: _native.Geometry | None = None

    @property
    def unit(self) -> str | None:
        """That of lengths and radii, if a scan named one."""
        return None if self._geometry is None else self._geometry.unit

    @property
    def epsg(self) -> int | None:
        """The code of the coordinate system of the map that was traced."""
        return None if self._geometry is None else self._geometry.epsg

    def to_world(self, points: ArrayLike) -> NDArray[np.float64]:
        """Find x, y and z for indices such as `points`, as `Scan.to_world` does."""
        ndim = self.points.shape[1]
        return to_world(self._geometry or respaced(_native.Geometry(), self.spacing, ndim), points, ndim)

    def save(
        self,
        path: FilePath,
        *,
        simplify: float | None = None,
        world: bool = False,
        view_axis: Literal["x", "y", "z"] | None = None,
    ) -> None:
        """Write the file that the command would. It appears whole or not at all.

        What the format cannot hold gives a warning. Only JSON can be loaded again.

        Parameters
        ----------
        path
            Its extension is ``.json``, ``.csv``, ``.svg``, ``.swc``, ``.geojson`` or ``.vtp``.
        simplify
            Leave out points, so long as no line moves by more than this many pixels.
        world
            Write SWC and CSV in the scan's or the map's own coordinates.
        view_axis
            The direction that an SVG looks at a volume from. The default is z, the array's first axis.
        """
        name = file_path(path)
        if view_axis not in (None, "x", "y", "z"):
            raise ValueError(f"view_axis must be 'x', 'y' or 'z', not {view_axis!r}")
        warnings = _native.save_graph(
            name,
            _columns.of_graph(self),
            self._geometry or _native.Geometry(),
            None if simplify is None else length(simplify, "simplify"),
            None if view_axis is None else "xyz".index(view_axis),
            bool(world),
        )
        advise((f"{name}: {warning}" for warning in warnings), stacklevel=2)

    def to_pandas(self, table: Literal["branches", "nodes"] = "branches") -> Any:
        """Make a ``pandas.DataFrame`` of the branches or the nodes, indexed by their ``id``.

        Its columns are the fields, with ``component``, ``chord`` and ``tortuosity`` for any graph. A node's
        position is ``x``, ``y`` and perhaps ``z``, in pixels. A branch has the kind and the position of
        both nodes, as ``source_kind``, ``target_x`` and so on.
        """
        if table not in ("branches", "nodes"):
            raise ValueError(f"table must be 'branches' or 'nodes', not {table!r}")
        return _exports.data_frame(self, table)

    def to_networkx(self, *, flat: bool = False) -> Any:
        """Make a ``networkx.MultiGraph``. An edge's key is its index in `branches`.

        Nodes and edges have their fields as attributes, with the arrays ``points`` and ``radii`` in place
        of ``start`` and ``stop``.

        With ``flat`` they have only plain numbers and text, so that GraphML, GEXF and JSON can save the
        graph: the columns of `to_pandas`, and no arrays. A loop then has no ``tortuosity``.
        """
        return _exports.flat_network(self) if flat else _exports.network(self)

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """A feature for each branch and isolated node, in a map's coordinates or else in pixels, x first."""
        return _exports.feature_collection(self)

    def by_label(self) -> dict[Any, "Graph"]:
        """Split a graph that was made with ``per_label`` into one for each label, in ascending order."""
        if "label" not in (self.nodes.dtype.names or ()):
            raise ValueError("this graph has no labels; make it with per_label=True")
        labels, group_of = np.unique(self.nodes["label"], return_inverse=True)
        parts = _columns.split(self, group_of, len(labels))
        return {label: replace(self, **part) for label, part in zip(labels.tolist(), parts, strict=True)}

    def mean_along(self, image: ArrayLike) -> NDArray[np.float64]:
        """Find the mean of an image along each branch. The image has the mask's shape.

        For `trace` it is the mean over the branch's pixels, where a loop's node counts once. For centre
        lines and simplified graphs it is the mean over the line's length, with linear interpolation.
        """
        values = np.ma.filled(image.astype(float), np.nan) if isinstance(image, np.ma.MaskedArray) else image
        array = numeric(values, "image")
        if array.dtype.kind == "c":
            raise TypeError(f"image must hold real numbers, not {array.dtype}")
        if array.ndim != self.points.shape[1] or self.shape not in (None, array.shape):
            raise ValueError(f"image must have the mask's shape {self.shape}, not {array.shape}")
        return _sampling.mean_along(self, array)

    def __repr__(self) -> str:
        return f"<Graph of {len(self.nodes)} nodes and {len(self.branches)} branches>"

    def _repr_html_(self) -> str:
        return _notebook.html(self)


def from_columns(
    columns: dict[str, Any], label_type: np.dtype[Any] | None = None, geometry: _native.Geometry | None = None
) -> Graph:
    """The graph of the compiled module's columns. Labels are the bits of elements of ``label_type``."""
    shape = tuple(columns["shape"])
    return Graph(
        **_columns.to_arrays(columns, label_type),
        shape=shape,
        spacing=in_array_order(columns["spacing"], len(shape)),
        _geometry=geometry,
    )
