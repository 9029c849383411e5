"""The options of a run, checked and put as the compiled module takes them."""

import operator
from collections.abc import Callable
from typing import Any, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import matching

_LARGEST_COUNT = 2**64 - 1
_MAX_THREADS = 1024


class Options(TypedDict, total=False):
    """The keywords of `thin`, other than ``slices``."""

    backend: str | None
    fill_holes: str | int | None
    min_object: int | None
    max_iterations: int | None
    prune: int | None
    kernels: str | None
    anchors: ArrayLike | None
    reach_edge: bool
    min_branch: float | None
    spacing: ArrayLike | None
    per_label: bool
    threads: int | None
    progress: Callable[[int], object] | None


def settings(
    array: NDArray[Any],
    algo: str | None,
    *,
    backend: str | None = None,
    fill_holes: str | int | None = None,
    min_object: int | None = None,
    max_iterations: int | None = None,
    prune: int | None = None,
    kernels: str | None = None,
    anchors: ArrayLike | None = None,
    reach_edge: bool = False,
    min_branch: float | None = None,
    spacing: ArrayLike | None = None,
    per_label: bool = False,
    slices: bool | None = None,
    threads: int | None = None,
    progress: Callable[[int], object] | None = None,
    **unknown: object,
) -> dict[str, Any]:
    """The options for a run on ``array``. ``None`` leaves the library's default."""
    if unknown:
        known = ", ".join(sorted([*Options.__annotations__, "slices"]))
        raise TypeError(f"there is no option {min(unknown)!r}; the options are {known}")
    if not (algo is None or isinstance(algo, str)):
        raise TypeError(f"algo must be a name such as 'guo-hall', not {algo!r}")
    if not (backend is None or isinstance(backend, str)):
        raise TypeError(f"backend must be 'auto', 'gpu' or 'cpu', not {backend!r}")
    if not (kernels is None or isinstance(kernels, str)):
        raise TypeError("kernels must be text, such as '000/.1./111'; read a file with Path.read_text")
    if not (progress is None or callable(progress)):
        raise TypeError(f"progress must be a function of the iterations done, not {progress!r}")
    if threads is not None and count(threads, "threads", least=1) > _MAX_THREADS:
        raise ValueError(f"threads must be {_MAX_THREADS} or fewer, not {threads}")
    return {
        "algo": algo,
        "backend": backend,
        "fill_holes": None if fill_holes is None else _holes(fill_holes),
        "min_object": None if min_object is None else count(min_object, "min_object"),
        "max_iterations": None if max_iterations is None else count(max_iterations, "max_iterations"),
        "prune": None if prune is None else count(prune, "prune"),
        "kernels": kernels,
        "anchors": None if anchors is None else matching(anchors, "anchors", array),
        "reach_edge": bool(reach_edge),
        "min_branch": None if min_branch is None else float(min_branch),
        "spacing": None if spacing is None else xyz_spacing(spacing, array.ndim, bool(slices)),
        "per_label": bool(per_label),
        "slices": None if slices is None else bool(slices),
        "threads": threads,
        "progress": progress,
    }


def _holes(fill_holes: str | int) -> str:
    # True would pass for a size of one pixel, which is not what its writer means.
    if isinstance(fill_holes, bool | np.bool_):
        raise TypeError(f"fill_holes must be 'none', 'auto', 'all' or a size in pixels, not {fill_holes!r}")
    return fill_holes if isinstance(fill_holes, str) else str(count(fill_holes, "fill_holes"))


def count(value: int, name: str, least: int = 0) -> int:
    """A whole number that the compiled module can hold."""
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {value!r}") from None
    if number < least:
        raise ValueError(f"{name} must be {least} or more, not {number}")
    return min(number, _LARGEST_COUNT)


def xyz_spacing(spacing: ArrayLike, ndim: int, slices: bool) -> tuple[float, float, float]:
    """From one size, or one for each axis in the array's order, to x, y and z."""
    steps = np.asarray(spacing, float)
    axes = 2 if slices else min(ndim, 3)
    if steps.shape not in ((), (axes,), (min(ndim, 3),)):
        raise ValueError(f"spacing must be one number, or one for each of {axes} axes, not {spacing!r}")
    if not ((steps > 0) & (steps < np.inf)).all():
        raise ValueError(f"spacing must be positive and finite, not {spacing!r}")
    x, y, z, *_ = [steps.item()] * 3 if steps.ndim == 0 else [*steps[::-1].tolist(), 1.0]
    return (x, y, z)
