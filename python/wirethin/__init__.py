"""Exact, fast thinning of binary images and volumes, on any GPU or none.

>>> import numpy as np, wirethin
>>> wirethin.thin(np.ones((3, 7))).astype(int)
array([[0, 0, 0, 0, 0, 0, 0],
       [0, 1, 1, 1, 1, 1, 0],
       [0, 0, 0, 0, 0, 0, 0]])

`centerlines` measures, `read` and `write` take files, and `skeletonize` and `medial_axis` replace
scikit-image's. `wirethin.dask` takes arrays beyond one machine.
"""

import typing as _typing

from ._native import VERSION as _VERSION

if _typing.TYPE_CHECKING:
    from ._public import *  # noqa: F403

__version__ = _VERSION
__all__ = [  # noqa: F405
    "Algorithm",
    "Device",
    "Graph",
    "Scan",
    "Stats",
    "Validation",
    "algorithms",
    "centerlines",
    "devices",
    "hit_or_miss",
    "load",
    "medial_axis",
    "radii",
    "read",
    "rebuild",
    "skeletonize",
    "thin",
    "thin_batch",
    "thin_with_stats",
    "trace",
    "validate",
    "write",
]


def __getattr__(name: str) -> _typing.Any:
    # Names are imported at their first use. Dask is optional and slow to import. NumPy starts threads,
    # which would take the signals that the command must answer itself.
    from importlib import import_module

    if name == "dask":
        return import_module(".dask", __name__)
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(import_module("._public", __name__), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
