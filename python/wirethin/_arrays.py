"""From what the caller gives to arrays that the compiled module reads in place."""

import os
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._scan import Scan, labels_of


def numeric(given: ArrayLike, name: str, per_label: bool = False) -> NDArray[Any]:
    """An array of numbers. The masked elements of a masked array become 0."""
    if isinstance(given, Scan):
        given = labels_of(given) if per_label else given.array
    if type(given) is not np.ndarray and isinstance(given, np.ndarray) and np.ma.isMaskedArray(given):
        given = np.ma.filled(given, 0)
    array = np.asarray(given)
    if isinstance(given, str | os.PathLike):
        raise TypeError(f"{name} must hold numbers or bools, and is a path; give wirethin.read(path)")
    if array.dtype.kind not in "biufc":
        raise TypeError(f"{name} must hold numbers or bools, not {array.dtype}; compare or convert it first")
    return array


def packable(array: NDArray[Any], per_label: bool = False) -> NDArray[Any]:
    """A numeric array whose elements are zero, and equal, where their bits are."""
    kind = array.dtype.kind
    # A long double has padding, whose bits are arbitrary.
    is_padded = array.dtype.char in "gG"
    if not per_label:
        return np.not_equal(array, 0) if is_padded else array
    if kind == "c" or is_padded:
        raise TypeError(f"labels must be integers, not {array.dtype}; convert them with astype")
    if kind == "f" and not all(np.array_equal(np.trunc(part), part) for part in _parts(array)):
        raise ValueError("labels must be whole numbers; threshold or round them first, and set NaN to 0")
    # Any byte but 0 is True.
    return np.not_equal(array.view(np.uint8), 0) if kind == "b" else array


def image_or_volume(given: ArrayLike, name: str, per_label: bool = False) -> NDArray[Any]:
    """A packable array with two axes or three."""
    array = numeric(given, name, per_label)
    if array.ndim not in (2, 3):
        hint = "; thin_batch takes stacks" if array.ndim > 3 else ""
        raise ValueError(f"{name} must be 2-D or 3-D, but its shape is {array.shape}{hint}")
    return packable(array, per_label)


def matching(given: ArrayLike, name: str, like: NDArray[Any]) -> NDArray[Any]:
    """A packable array of the same shape as another."""
    array = numeric(given, name)
    if array.shape != like.shape:
        raise ValueError(f"{name} must have the input's shape {like.shape}, not {array.shape}")
    return packable(array)


def labels_from_bits(bits: NDArray[np.int64], dtype: np.dtype[Any]) -> NDArray[Any]:
    """The elements that the compiled module read as these labels. It takes their bits as they lie."""
    return bits.astype(f"u{dtype.itemsize}").view(dtype)


def signed_labels(labels: NDArray[Any]) -> NDArray[np.int64]:
    """Labels by their values, as files hold them."""
    if labels.size and not -(2**63) <= labels.min().item() <= labels.max().item() < 2**63:
        raise ValueError("a file's labels must fit signed integers of 64 bits; renumber them first")
    return labels.astype(np.int64)


def _parts(array: NDArray[Any]) -> list[NDArray[Any]]:
    """Pieces small enough that a temporary copy of one does not matter."""
    return np.array_split(array, 1 + min(array.size >> 20, len(array)))
