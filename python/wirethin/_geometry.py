"""The compiled module's geometry, in an array's own axis order."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._checks import floats, xyz_spacing
from ._native import Geometry


def respaced(
    geometry: Geometry, spacing: ArrayLike | None, ndim: int, unit: str | None = None, slices: bool = False
) -> Geometry:
    """The same origin and orientation with the caller's spacing or unit. What is not given stays."""
    if not (unit is None or isinstance(unit, str)):
        raise TypeError(f"unit must be text, such as 'mm', not {unit!r}")
    if spacing is None:
        if unit is not None:
            raise ValueError("unit is that of spacing; give spacing too")
        return geometry
    sizes = xyz_spacing(spacing, ndim, slices)
    has_z = ndim > 2 and np.shape(spacing) != (2,)
    return geometry.respaced(sizes if has_z else sizes[:2], unit)


def in_array_order(xyz: ArrayLike, ndim: int) -> tuple[float, ...]:
    """From x, y and z to an array's axes."""
    return tuple(np.asarray(xyz)[:ndim][::-1].tolist())


def to_world(geometry: Geometry, points: ArrayLike, ndim: int) -> NDArray[np.float64]:
    """From indices in the last axis to x, y and z."""
    indices = floats(points, "points")
    if indices.shape[-1:] != (ndim,):
        raise ValueError(f"points must have {ndim} indices in the last axis, not the shape {indices.shape}")
    xyz = np.zeros((*indices.shape[:-1], 3))
    xyz[..., :ndim] = indices[..., ::-1]
    return geometry.place(xyz.ravel()).reshape(xyz.shape)
