"""Writing a mask, labels or radii."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import image_or_volume, numeric, signed_labels
from ._checks import FilePath, file_path
from ._geometry import respaced
from ._scan import Scan
from ._warnings import advise


def write(
    path: FilePath,
    array: ArrayLike,
    *,
    like: Scan | None = None,
    spacing: ArrayLike | None = None,
    unit: str | None = None,
    bits: int | None = None,
) -> None:
    """Write an array in the format that the extension names. The file appears whole or not at all.

    Parameters
    ----------
    path
        Where to write.
    array
        2-D or 3-D. Bools are a mask, integers are labels, and floats such as radii are written in 32 bits.
    like
        A scan of the same shape, whose spacing and placement are written so far as the format holds them.
        If ``array`` is a scan, that is the default.
    spacing, unit
        The size of a pixel, in place of that scan's: a number, or one for each of the array's axes.
    bits
        8 writes a mask as 0 and 255, which ImageJ and ITK take for one.
    """
    name = file_path(path)
    if like is None and isinstance(array, Scan):
        like = array
    if not (like is None or isinstance(like, Scan)):
        raise TypeError(f"like must be a scan from wirethin.read, not {type(like).__name__}")
    if bits not in (None, 1, 8):
        raise ValueError(f"bits must be 1 or 8, not {bits!r}")
    pixels = numeric(array, "the array")
    foreground = image_or_volume(pixels, "the array")
    if like is not None and like.shape != pixels.shape:
        raise ValueError(f"the array must have the shape of like, {like.shape}, not {pixels.shape}")
    geometry = _native.Geometry() if like is None else like._geometry
    geometry = respaced(geometry, spacing, pixels.ndim, unit, slices=pixels.shape[:-2] == (1,))
    warnings = _native.write(name, foreground, _values(pixels), geometry, bits == 8)
    advise((f"{name}: {warning}" for warning in warnings), stacklevel=2)


def _values(array: NDArray[Any]) -> tuple[NDArray[np.int64], str] | NDArray[np.float32] | None:
    """Those of the pixels that are not zero. A mask has none."""
    if array.dtype.kind == "b":
        return None
    if array.dtype.kind == "c":
        raise TypeError(f"no format holds {array.dtype}; write its abs or its real part")
    values: NDArray[Any] = array[array != 0]
    if array.dtype.kind != "f":
        return signed_labels(values), array.dtype.name
    if (np.abs(values[np.isfinite(values)]) > np.finfo(np.float32).max).any():
        raise ValueError("floats are written in 32 bits, and some are too large for that; scale them first")
    return values.astype(np.float32)
