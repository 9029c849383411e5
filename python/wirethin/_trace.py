"""The calls that give a graph."""

from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import image_or_volume, matching
from ._checks import FilePath, file_path, floats, length
from ._graph import Graph, from_columns
from ._options import Options, settings
from ._warnings import warn_of_run


def trace(
    mask: ArrayLike,
    algo: str | None = None,
    *,
    skeleton: ArrayLike | None = None,
    slices: bool = False,
    **options: Unpack[Options],
) -> Graph:
    """Thin a mask, and return the graph of its skeleton's pixels. To measure, prefer `centerlines`.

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
    run = settings(array, algo, mask, slices=slices, **options)
    columns, figures = _native.trace(array, given, run)
    warn_of_run(figures, stacklevel=2)
    return from_columns(columns, array.dtype if per_label else None, run["geometry"])


def centerlines(
    mask: ArrayLike,
    algo: str | None = None,
    *,
    close_gaps: float | None = None,
    extend_ends: bool = False,
    root: ArrayLike | None = None,
    slices: bool | None = None,
    **options: Unpack[Options],
) -> Graph:
    """Fit smooth, sub-pixel centre lines to a mask, with true lengths, radii and junctions.

    A radius runs to the object's outline, so a width is twice the radius.

    Parameters
    ----------
    mask, algo, **options
        As for `thin`, with the defaults that measure best: ``fill_holes="auto"``, and ``"rosenfeld"`` in
        2-D. ``spacing`` sets the unit of all lengths, and ``min_branch`` prunes by true length.
    close_gaps
        Join ends that face each other across at most this length.
    extend_ends
        Run each end on to the outline. By default it stops at the centre of its cap.
    root
        A pixel's indices, in the array's order. Its object's tree starts at the nearest point. Other
        objects start at their thickest point.
    slices
        Take each ``mask[z]`` of a volume as an image. By default that is so for a volume of one slice.

    Examples
    --------
    >>> y, x = np.mgrid[:40, :100]
    >>> sausage = np.hypot(y - 20.3, x - x.clip(20, 80)) < 6
    >>> (branch,) = centerlines(sausage, spacing=0.5).branches
    >>> round(branch["length"]), round(branch["mean_radius"])
    (30, 3)
    """
    per_label = options.get("per_label", False)
    array = image_or_volume(mask, "the mask", per_label)
    run = settings(array, algo, mask, slices=slices, **options)
    columns, figures = _native.centerlines(
        array,
        run,
        None if close_gaps is None else length(close_gaps, "close_gaps"),
        bool(extend_ends),
        None if root is None else _xyz_root(root, array.shape),
    )
    warn_of_run(figures, stacklevel=2)
    return from_columns(columns, array.dtype if per_label else None, run["geometry"])


def load(path: FilePath) -> Graph:
    """Read a graph or centre lines from the JSON that `Graph.save` or the command wrote.

    The spacing, the unit, the origin and the orientation come back. A map's coordinate system does not.
    """
    columns, geometry = _native.load_graph(file_path(path))
    return from_columns(columns, np.dtype(np.int64) if len(columns["label"]) else None, geometry)


def _xyz_root(root: ArrayLike, shape: tuple[int, ...]) -> list[Any]:
    indices = floats(root, "root")
    is_on_the_one_slice = indices.shape == (2,) and shape[:-2] == (1,)
    if indices.shape != (len(shape),) and not is_on_the_one_slice:
        raise ValueError(f"root must be a pixel's {len(shape)} indices, in the array's order, not {root!r}")
    return [*indices[::-1].tolist(), 0.0][:3]
