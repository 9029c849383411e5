"""Single arguments, checked so that an error names the keyword."""

import operator
import os
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

_LARGEST_COUNT = 2**64 - 1

FilePath = str | os.PathLike[str]


def integer(value: int, name: str) -> int:
    """Any whole number."""
    try:
        return operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {value!r}") from None


def count(value: int, name: str, least: int = 0) -> int:
    """A whole number that the compiled module can hold."""
    number = integer(value, name)
    if number < least:
        raise ValueError(f"{name} must be {least} or more, not {number}")
    return min(number, _LARGEST_COUNT)


def length(value: float, name: str) -> float:
    """A number that is not negative."""
    try:
        number = float(value)
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be a number, not {value!r}") from None
    if not number >= 0:
        raise ValueError(f"{name} must be 0 or more, not {value!r}")
    return number


def floats(value: ArrayLike, name: str) -> NDArray[np.float64]:
    """An array of any shape."""
    try:
        return np.asarray(value, float)
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be numbers, not {value!r}") from None


def file_path(path: Any) -> str:
    """The name of a file."""
    try:
        return os.fsdecode(path)
    except TypeError:
        raise TypeError(f"path must be a file's name or a Path, not {type(path).__name__}") from None


def xyz_spacing(spacing: ArrayLike, ndim: int, slices: bool) -> tuple[float, float, float]:
    """From one size, or one for each axis in the array's order, to x, y and z."""
    steps = floats(spacing, "spacing")
    axes = 2 if slices else min(ndim, 3)
    if steps.shape not in ((), (axes,), (min(ndim, 3),)):
        raise ValueError(f"spacing must be one number, or one for each of {axes} axes, not {spacing!r}")
    if not ((steps > 0) & (steps < np.inf)).all():
        raise ValueError(f"spacing must be positive and finite, not {spacing!r}")
    x, y, z, *_ = [steps.item()] * 3 if steps.ndim == 0 else [*steps[::-1].tolist(), 1.0]
    return (x, y, z)
