"""Reading a file, with its spacing and placement."""

import os
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _native
from ._checks import FilePath, count, file_path, integer
from ._geometry import in_array_order, respaced, to_world
from ._warnings import advise


@dataclass(frozen=True)
class _Source:
    """How to read a file once more."""

    path: str
    options: dict[str, Any]
    stamp: tuple[int, int] | None


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Scan:
    """A mask or labels with their spacing and placement, from `read`.

    Every call takes it as the mask and measures in its unit, and NumPy takes it as its `array`.
    """

    array: NDArray[Any]
    """Bools, or the labels of ``per_label``, as ``[y, x]`` or ``[z, y, x]``. It is read-only; see
    `with_array`."""
    rule: str
    """How the foreground was chosen, such as ``"above 93 (Otsu)"``."""
    _geometry: _native.Geometry
    _source: _Source | None

    @property
    def spacing(self) -> tuple[float, ...] | None:
        """The size of a pixel along each of the array's axes, if the file is calibrated."""
        xyz = self._geometry.spacing
        return None if xyz is None else in_array_order(xyz, self.ndim)

    @property
    def unit(self) -> str | None:
        """That of `spacing`, if the file names one."""
        return self._geometry.unit

    @property
    def epsg(self) -> int | None:
        """The code of a map's coordinate system."""
        return self._geometry.epsg

    @property
    def shape(self) -> tuple[int, ...]:
        """That of `array`."""
        return self.array.shape

    @property
    def ndim(self) -> int:
        """That of `array`."""
        return self.array.ndim

    @property
    def dtype(self) -> np.dtype[Any]:
        """That of `array`."""
        return self.array.dtype

    def to_world(self, points: ArrayLike) -> NDArray[np.float64]:
        """Find x, y and z for indices into the array: RAS for a medical scan, east and north on a map.

        With no placement, they are the indices times the spacing.
        """
        return to_world(self._geometry, points, self.ndim)

    def with_array(self, array: ArrayLike) -> "Scan":
        """Put another array of this shape in the same place, such as a mask that you have edited."""
        other = np.asanyarray(array)
        if other.shape != self.shape:
            raise ValueError(f"array must have the scan's shape {self.shape}, not {other.shape}")
        return replace(self, array=other, rule="as given", _source=None)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.array, dtype) if copy else np.asarray(self.array, dtype)

    def __repr__(self) -> str:
        size = "" if self.spacing is None else f", spacing {self.spacing} {self.unit or ''}".rstrip()
        return f"<Scan of {self.shape} {self.dtype}{size}>"


def read(
    path: FilePath,
    *,
    threshold: float | str | None = None,
    label: int | None = None,
    channel: int | None = None,
    invert: bool = False,
    per_label: bool = False,
    stack: bool = False,
    spacing: ArrayLike | None = None,
    unit: str | None = None,
    max_pixels: int | None = None,
) -> Scan:
    """Read a mask or labels from a file in any format of the command, which is known by its content.

    A sign that the file was meant otherwise gives a warning.

    Parameters
    ----------
    path
        A file, a Zarr folder or, with ``stack``, a folder of slices.
    threshold
        Take the values above this number, above ``"otsu"``'s, or all that are ``"nonzero"``. The default
        goes by what the file holds, and `Scan.rule` tells the choice.
    label
        Take only this value.
    channel
        Read only this channel, counted from 0.
    invert
        Swap foreground and background, as for dark ink on white.
    per_label
        Keep the values as labels, in the file's type.
    stack
        Read a folder's files in natural order, or a file's pages, as one volume.
    spacing, unit
        The size of a pixel in place of the file's: a number, or one for each of the array's axes.
    max_pixels
        Refuse a file with more pixels than this.
    """
    name = file_path(path)
    if label is not None and not -(2**63) <= integer(label, "label") < 2**63:
        raise ValueError(f"label must fit a signed integer of 64 bits, and {label} does not")
    options = {
        "threshold": None if threshold is None else str(threshold),
        "label": label,
        "channel": None if channel is None else count(channel, "channel"),
        "invert": bool(invert),
        "per_label": bool(per_label),
        "stack": bool(stack),
        "max_pixels": None if max_pixels is None else count(max_pixels, "max_pixels"),
    }
    source = _Source(os.path.abspath(name), options, _stamp(name))
    found = _native.read(name, options)
    array = _array_of(found)
    geometry = respaced(found["geometry"], spacing, array.ndim, unit, slices=array.shape[:-2] == (1,))
    advise((f"{name}: {warning}" for warning in found["warnings"]), stacklevel=2)
    return Scan(array=array, rule=found["rule"], _geometry=geometry, _source=None if per_label else source)


def labels_of(scan: Scan) -> NDArray[Any]:
    """The scan's labels. One that was read as a mask has lost them, so its file is read again."""
    source = scan._source
    if source is None:
        return scan.array
    if source.stamp is None or source.stamp != _stamp(source.path):
        raise ValueError(
            f"{source.path} was read as a mask, and its labels are no longer there to read; "
            "give per_label=True to read too"
        )
    return _array_of(_native.read(source.path, source.options | {"per_label": True}))


def _array_of(found: dict[str, Any]) -> NDArray[Any]:
    array: NDArray[Any] = found["mask"]
    labels = found["labels"]
    if labels is not None:
        # Labels that are colours, or are scaled, may outgrow the file's type.
        fits = np.array_equal(labels.astype(found["dtype"]), labels)
        array = np.zeros(array.shape, found["dtype"] if fits else labels.dtype)
        array[found["mask"]] = labels
    array.flags.writeable = False
    return array


def _stamp(path: str) -> tuple[int, int] | None:
    """What changes with a file. A pipe, which cannot be read twice, has none."""
    if not (os.path.isfile(path) or os.path.isdir(path)):
        return None
    status = os.stat(path)
    return status.st_mtime_ns, status.st_size
