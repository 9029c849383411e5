"""Exact, fast thinning of binary images and volumes, on any GPU or none."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native

__all__ = ["skeletonize", "thin"]


def thin(
    mask: ArrayLike, algo: str | None = None, *, backend: str = "auto", max_iterations: int | None = None
) -> NDArray[np.bool_]:
    """Thin the non-zero pixels of a 2-D or 3-D array to a one-pixel skeleton."""
    array = np.asarray(mask)
    if array.ndim not in (2, 3):
        raise ValueError(f"the mask must be 2-D or 3-D, not {array.ndim}-D")
    return _native.thin(array, algo, backend, max_iterations)


def skeletonize(image: NDArray[Any], *, method: str | None = None) -> NDArray[np.bool_]:
    """scikit-image's ``skeletonize``, with the same pixels."""
    return thin(image, "skimage-lee" if method == "lee" or image.ndim == 3 else "skimage-zhang")
