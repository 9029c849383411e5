"""The options of a run, checked and put as the compiled module takes them."""

from collections.abc import Callable
from typing import Any, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import matching
from ._checks import count, length, xyz_spacing
from ._geometry import respaced
from ._scan import Scan
from ._warnings import advise

_MAX_THREADS = 1024
_COLOUR_CHANNELS = (3, 4)
# With a shorter side, an array is as likely a small volume as a picture.
_SMALLEST_PICTURE = 8


class Options(TypedDict, total=False):
    """The keywords of `thin`, other than ``slices``."""

    backend: str | None
    fill_holes: str | int | None
    min_object: int | None
    max_iterations: int | None
    max_num_iter: int | None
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
    given: object = None,
    /,
    *,
    backend: str | None = None,
    fill_holes: str | int | None = None,
    min_object: int | None = None,
    max_iterations: int | None = None,
    max_num_iter: int | None = None,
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
    """The options for a run on ``array``. ``None`` leaves the library's default.

    ``given`` is the mask as the public function's caller gave it, who is the one that is warned.
    """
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
    geometry = None
    if isinstance(given, Scan):
        # A file is treated as the command treats it, where one slice is an image.
        slices = slices or None
    elif given is not None:
        warn_of_colour(array, stacklevel=3)
    is_planar = array.shape[:-2] == (1,) if slices is None else bool(slices)
    if isinstance(given, Scan):
        geometry = respaced(given._geometry, spacing, array.ndim, slices=is_planar)
    return {
        "algo": algo,
        "backend": backend,
        "fill_holes": None if fill_holes is None else _holes(fill_holes),
        "min_object": None if min_object is None else count(min_object, "min_object"),
        "max_iterations": _iteration_limit(max_iterations, max_num_iter),
        "prune": None if prune is None else count(prune, "prune"),
        "kernels": kernels,
        "anchors": None if anchors is None else matching(anchors, "anchors", array),
        "reach_edge": bool(reach_edge),
        "min_branch": None if min_branch is None else length(min_branch, "min_branch"),
        "spacing": None if spacing is None else xyz_spacing(spacing, array.ndim, is_planar),
        "geometry": geometry,
        "per_label": bool(per_label),
        "slices": None if slices is None else bool(slices),
        "threads": threads,
        "progress": progress,
    }


def warn_of_colour(array: NDArray[Any], stacklevel: int) -> None:
    """Tells the user if what is taken for a volume is more likely a picture with channels."""
    if array.ndim == 3 and array.shape[2] in _COLOUR_CHANNELS and min(array.shape[:2]) >= _SMALLEST_PICTURE:
        message = (
            f"an array of shape {array.shape} looks like a colour image, but is taken as a volume; "
            "make a 2-D mask of it first, such as image[..., 0] > 127"
        )
        advise([message], stacklevel + 1)


def _iteration_limit(max_iterations: int | None, max_num_iter: int | None) -> int | None:
    if max_num_iter is None:
        return None if max_iterations is None else count(max_iterations, "max_iterations")
    if max_iterations is not None:
        raise TypeError("max_num_iter is scikit-image's name for max_iterations; give only one of them")
    # To scikit-image, both 0 and infinity mean no limit.
    return None if max_num_iter == np.inf else count(max_num_iter, "max_num_iter") or None


def _holes(fill_holes: str | int) -> str:
    # True would pass for a size of one pixel, which is not what its writer means.
    if isinstance(fill_holes, bool | np.bool_):
        raise TypeError(f"fill_holes must be 'none', 'auto', 'all' or a size in pixels, not {fill_holes!r}")
    return fill_holes if isinstance(fill_holes, str) else str(count(fill_holes, "fill_holes"))
