"""Exact, fast thinning of binary images and volumes, on any GPU or none.

>>> import numpy as np, wirethin
>>> wirethin.thin(np.ones((3, 7))).astype(int)
array([[0, 0, 0, 0, 0, 0, 0],
       [0, 1, 1, 1, 1, 1, 0],
       [0, 0, 0, 0, 0, 0, 0]])

`skeletonize` replaces scikit-image's, and `wirethin.dask.thin` takes arrays beyond one machine.
"""

from types import ModuleType as _ModuleType

from ._analysis import Validation, radii, rebuild, validate
from ._catalogue import Algorithm, Device, algorithms, devices
from ._graph import Graph, trace
from ._native import VERSION as _VERSION
from ._thin import Stats, hit_or_miss, skeletonize, thin, thin_batch, thin_with_stats

__version__ = _VERSION
__all__ = [
    "Algorithm",
    "Device",
    "Graph",
    "Stats",
    "Validation",
    "algorithms",
    "devices",
    "hit_or_miss",
    "radii",
    "rebuild",
    "skeletonize",
    "thin",
    "thin_batch",
    "thin_with_stats",
    "trace",
    "validate",
]


def __getattr__(name: str) -> _ModuleType:
    # Dask is optional and slow to import, so `wirethin.dask` is loaded at its first use.
    if name == "dask":
        import importlib

        return importlib.import_module(".dask", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
