"""Thinning arrays in memory."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import image_or_volume, labels_from_bits, numeric, packable
from ._options import Options, settings, warn_of_colour
from ._scan import Scan
from ._warnings import warn_of_fallback, warn_of_run


@dataclass(frozen=True, kw_only=True)
class Stats:
    """Figures about a run, from `thin_with_stats`."""

    algo: str
    backend: str
    """``"gpu"`` or ``"cpu"``: the one that really ran."""
    fallback: str | None
    """Why the CPU took over from the GPU, if it did."""
    iterations: int
    """Iterations that deleted something."""
    foreground: int
    """Pixels of the input, after any cleaning."""
    skeleton: int
    """Pixels of the result."""
    seconds: float
    """From array to array."""
    work: Mapping[str, int]
    """Counts of passes, dispatches and traffic, which hardly depend on the machine."""
    objects_removed: int = 0
    """Objects that ``min_object`` dropped."""
    pixels_removed: int = 0
    """Their pixels."""
    holes_filled: int = 0
    """Holes or cavities that ``fill_holes`` filled."""
    pixels_filled: int = 0
    """Their pixels."""


def thin(
    mask: ArrayLike,
    algo: str | None = None,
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
    slices: bool = False,
    threads: int | None = None,
    progress: Callable[[int], object] | None = None,
) -> NDArray[Any]:
    """Thin an image or a volume to a skeleton one pixel wide.

    The input is read in place and left as it is. Other threads run meanwhile, and Ctrl-C ends the run.

    Parameters
    ----------
    mask
        A 2-D or 3-D array of any numeric type. Foreground is ``mask != 0``, which includes NaN.
        Outside is background, as are the masked elements of a masked array. A `Scan` brings its spacing.
    algo
        A name from `algorithms`. The default is ``"guo-hall"`` in 2-D and ``"lee"`` in 3-D.
    backend
        ``"cpu"``, ``"gpu"`` (a software driver included), or the default ``"auto"``: a hardware GPU where
        it pays. All give the same pixels. If ``"auto"`` loses its GPU, the CPU finishes and warns.
    fill_holes
        First fill holes, or the cavities of a volume: ``"none"``, the default; ``"auto"``, those that are
        small beside the object's thickness; ``"all"``; or those of at most this many pixels.
    min_object
        Before that, drop objects of fewer pixels than this.
    max_iterations
        Stop after this many iterations. With 0, nothing is thinned.
    max_num_iter
        The same as scikit-image has it, where 0 means no limit.
    prune
        Afterwards shorten every line by this many pixels, in 2-D only. See also ``min_branch``.
    kernels
        Hit-or-miss kernels to thin with, as text, such as ``"rotate\\n.00/110/.1.\\n000/.1./111"``.
    anchors
        Pixels that are never deleted, in an array of the mask's shape.
    reach_edge
        Run each stroke that the frame cuts all the way to it.
    min_branch
        Afterwards remove side branches shorter than this. Main lines and topology stay.
    spacing
        The size of a pixel in the units of ``min_branch``: a number, or one for each axis.
    per_label
        Thin each label by itself, so that labels that touch do not fuse.
    slices
        Thin each ``mask[z]`` of a volume as an image. Without it, a volume of one slice gets a warning.
    threads
        How many threads to use. The default is ``RAYON_NUM_THREADS``, or one for each core.
    progress
        Is called about 20 times a second with the iterations done. An exception from it ends the run.

    Returns
    -------
    A new bool array of the mask's shape. With ``per_label``, it has the mask's type and label values.

    Examples
    --------
    >>> band = np.ones((9, 40), bool)
    >>> np.argwhere(thin(band))[[0, -1]].tolist()
    [[4, 4], [4, 35]]
    """
    array = image_or_volume(mask, "the mask", per_label)
    options = settings(
        array,
        algo,
        mask,
        backend=backend,
        fill_holes=fill_holes,
        min_object=min_object,
        max_iterations=max_iterations,
        max_num_iter=max_num_iter,
        prune=prune,
        kernels=kernels,
        anchors=anchors,
        reach_edge=reach_edge,
        min_branch=min_branch,
        spacing=spacing,
        per_label=per_label,
        slices=slices,
        threads=threads,
        progress=progress,
    )
    return _run(array, options)[0]


def thin_with_stats(
    mask: ArrayLike, algo: str | None = None, *, slices: bool = False, **options: Unpack[Options]
) -> tuple[NDArray[Any], Stats]:
    """Like `thin`, and also return figures about the run.

    >>> skeleton, stats = thin_with_stats(np.ones((9, 40)))
    >>> stats.algo, stats.foreground, stats.skeleton
    ('guo-hall', 360, 32)
    """
    array = image_or_volume(mask, "the mask", options.get("per_label", False))
    skeleton, figures = _run(array, settings(array, algo, mask, slices=slices, **options))
    return skeleton, Stats(**{field.name: figures[field.name] for field in fields(Stats)})


def thin_batch(
    masks: ArrayLike, algo: str | None = None, *, ndim: int = 2, **options: Unpack[Options]
) -> NDArray[Any]:
    """Thin each mask of a stack by itself, in one call.

    Parameters
    ----------
    masks
        An array whose last ``ndim`` axes are those of a mask. Any before them, such as batch and
        channel, are kept. A list of masks of one shape will do.
    algo, **options
        As for `thin`. ``anchors`` has the shape of ``masks``.
    ndim
        2 for images, 3 for volumes.

    Examples
    --------
    >>> thin_batch(np.ones((8, 1, 9, 40))).sum(axis=(1, 2, 3)).tolist()
    [32, 32, 32, 32, 32, 32, 32, 32]
    """
    if "slices" in options:
        raise TypeError("thin_batch has no option 'slices'; ndim=2 thins each image, and ndim=3 each volume")
    array = numeric(masks, "the masks", options.get("per_label", False))
    if ndim not in (2, 3):
        raise ValueError(f"ndim must be 2 for images or 3 for volumes, not {ndim!r}")
    if array.ndim < ndim:
        raise ValueError(f"a stack of {ndim}-D masks needs {ndim} axes or more, not the shape {array.shape}")
    array = packable(array, options.get("per_label", False))
    # The caller has said what the axes are, so only a scan has more to tell.
    scan = masks if isinstance(masks, Scan) else None
    run = settings(array, algo, scan, slices=ndim == 2, **options) | {"slices": ndim == 2}
    return _run(array, run, as_volumes=ndim == 3)[0]


def skeletonize(image: NDArray[Any] | Scan, *, method: str | None = None) -> NDArray[np.bool_]:
    """scikit-image's ``skeletonize``: the same arguments, pixels and errors.

    Parameters
    ----------
    image
        A 2-D or 3-D array. Non-zero is foreground.
    method
        ``"zhang"``, the default in 2-D and for 2-D only, or ``"lee"``, the default in 3-D.

    Returns
    -------
    A new bool array.

    Notes
    -----
    As in scikit-image, ``"lee"`` can erase a whole object, such as a 4x4x100 bar. `thin` does not.
    """
    if isinstance(image, Scan):
        image = image.array
    if not (isinstance(image, np.ndarray) and image.dtype.kind in "biufc"):
        image = image.astype(bool, order="C", copy=False)
    if method not in {"zhang", "lee", None}:
        raise ValueError(f'skeletonize method should be either "lee" or "zhang", got {method}.')
    if image.ndim not in (2, 3):
        raise ValueError(f"skeletonize requires a 2D or 3D image as input, got {image.ndim}D.")
    if image.ndim == 3 and method == "zhang":
        raise ValueError('skeletonize method "zhang" only works for 2D images.')
    array = packable(np.asarray(image))
    warn_of_colour(array, stacklevel=2)
    algo = "skimage-lee" if method == "lee" or array.ndim == 3 else "skimage-zhang"
    skeleton, figures = _native.thin(array, settings(array, algo, slices=False))
    # The library's advice names options, and this call has none.
    warn_of_fallback(figures, stacklevel=2)
    return skeleton


def hit_or_miss(mask: ArrayLike, kernel: str) -> NDArray[np.bool_]:
    """Find the pixels whose 3x3 neighbourhood matches a kernel. A volume is taken slice by slice.

    The kernel is three rows of ``1`` (foreground), ``0`` (background) and ``.`` (either).

    >>> hit_or_miss([[1, 0, 1, 1]], "000/010/000").tolist()
    [[True, False, False, False]]
    """
    if not isinstance(kernel, str):
        raise TypeError("kernel must be text, such as '000/.1./111'")
    return _native.hit_or_miss(image_or_volume(mask, "the mask"), kernel)


def _run(
    array: NDArray[Any], options: dict[str, Any], as_volumes: bool = False
) -> tuple[NDArray[Any], dict[str, Any]]:
    skeleton, figures = _native.thin(array, options, as_volumes)
    warn_of_run(figures, stacklevel=3)
    if not options["per_label"]:
        return skeleton, figures
    labels = np.zeros(array.shape, array.dtype)
    labels[skeleton] = labels_from_bits(figures["labels"], array.dtype)
    return labels, figures
