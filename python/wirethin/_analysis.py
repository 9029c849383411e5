"""Radii, the medial axis, and checking a skeleton."""

from dataclasses import dataclass
from typing import Any, Literal, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import image_or_volume, matching, numeric
from ._options import Options, settings
from ._warnings import warn_of_run


def radii(
    mask: ArrayLike,
    skeleton: ArrayLike,
    *,
    fill_holes: str | int | None = None,
    min_object: int | None = None,
    spacing: ArrayLike | None = None,
    per_label: bool = False,
    slices: bool = False,
) -> NDArray[np.float32]:
    """Measure the exact distance from each skeleton pixel to the mask's nearest background pixel.

    Parameters
    ----------
    mask, skeleton
        Arrays of one shape, 2-D or 3-D. Outside is background.
    fill_holes, min_object
        Measure in the mask as `thin` cleans it with these.
    spacing
        The size of a pixel: a number, or one for each axis.
    per_label
        Measure to the edge of each pixel's own label.
    slices
        Measure within each ``mask[z]`` of a volume.

    Returns
    -------
    An array of the mask's shape, which is 0 off the skeleton.

    Examples
    --------
    >>> radii(np.ones((3, 5)), [[0] * 5, [1] * 5, [0] * 5])[1].tolist()
    [1.0, 2.0, 2.0, 2.0, 1.0]
    """
    array = image_or_volume(mask, "the mask", per_label)
    options = settings(
        array,
        None,
        mask,
        backend="cpu",
        fill_holes=fill_holes,
        min_object=min_object,
        spacing=spacing,
        per_label=per_label,
        slices=slices,
    )
    distances, figures = _native.radii(array, matching(skeleton, "the skeleton", array), options)
    warn_of_run(figures, stacklevel=2)
    return distances


def rebuild(
    skeleton: ArrayLike, radii: ArrayLike, *, spacing: ArrayLike | None = None, slices: bool = False
) -> NDArray[np.bool_]:
    """Draw the shape back: an open disc or ball at each skeleton pixel.

    ``radii`` is an array of the skeleton's shape, as `radii` returns, and ``spacing`` and ``slices`` are
    what it was given. The result then never leaves the mask.
    """
    array = image_or_volume(skeleton, "the skeleton")
    sizes = matching(np.require(radii, np.float32, ["C", "A"]), "radii", array)
    options = settings(array, None, skeleton, backend="cpu", spacing=spacing, slices=slices)
    return _native.rebuild(array, sizes, options)


@overload
def medial_axis(
    image: ArrayLike,
    mask: ArrayLike | None = None,
    return_distance: Literal[False] = False,
    *,
    rng: Any = None,
) -> NDArray[np.bool_]: ...
@overload
def medial_axis(
    image: ArrayLike, mask: ArrayLike | None = None, return_distance: bool = False, *, rng: Any = None
) -> Any: ...
def medial_axis(
    image: ArrayLike, mask: ArrayLike | None = None, return_distance: bool = False, *, rng: Any = None
) -> Any:
    """scikit-image's ``medial_axis``: the same arguments, and for the same ``rng`` the same pixels.

    Parameters
    ----------
    image
        A 2-D array. Non-zero is foreground.
    mask
        Work only where this is true. Elsewhere the result is the image itself.
    return_distance
        Also return each pixel's distance to the background, in pixels. Unlike in `radii`, the frame is
        no background.
    rng
        A seed or a ``numpy.random.Generator``, which orders the pixels that tie.

    Returns
    -------
    A new bool array; with ``return_distance``, that and an array of float64.

    Examples
    --------
    >>> square = np.pad(np.ones((3, 3)), 1)
    >>> medial_axis(square, rng=0)[1:4, 1:4].astype(int).tolist()
    [[1, 0, 1], [0, 1, 0], [1, 0, 1]]
    """
    whole = numeric(image, "image").astype(bool, copy=False)
    if whole.ndim != 2:
        raise ValueError(f"image must be 2-D, but its shape is {whole.shape}; thin takes volumes")
    region = None if mask is None else matching(mask, "mask", whole).astype(bool, copy=False)
    inside = whole if region is None else whole & region
    ranks = np.random.default_rng(rng).permutation(np.count_nonzero(inside)).astype(np.uint32)
    axis, distances = _native.medial_axis(inside, ranks, bool(return_distance))
    if region is not None:
        axis |= whole & ~region
    return (axis, distances) if return_distance else axis


@dataclass(frozen=True, kw_only=True)
class Validation:
    """The report of `validate`. It is true only if the skeleton passed."""

    verdict: Literal["passed", "failed", "incomplete"]
    """``"incomplete"`` means that no fault was found, but there was no GPU to check against."""
    message: str
    """The whole report in a sentence."""
    faults: tuple[str, ...]
    """What is wrong and where, one entry for each kind."""

    def __bool__(self) -> bool:
        return self.verdict == "passed"

    def __str__(self) -> str:
        return self.message


def validate(
    mask: ArrayLike,
    skeleton: ArrayLike,
    algo: str | None = None,
    *,
    slices: bool = False,
    **options: Unpack[Options],
) -> Validation:
    """Check the skeleton that `thin` made of a mask with this algorithm and these options.

    It must lie inside the mask, and have its topology if the algorithm promises that. A parallel
    algorithm is run on both back ends, which must give the skeleton bit for bit. A sequential one is held
    against the GPU's ``"guo-hall"``. With ``fill_holes`` or ``min_object``, the mask is cleaned first.
    """
    array = image_or_volume(mask, "the mask", options.get("per_label", False))
    report, figures = _native.validate(
        array,
        matching(skeleton, "the skeleton", array),
        settings(array, algo, mask, slices=slices, **options),
    )
    warn_of_run(figures, stacklevel=2)
    return Validation(verdict=report["verdict"], message=report["message"], faults=tuple(report["faults"]))
