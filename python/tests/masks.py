"""Seeded inputs for the tests."""

import numpy as np
from scipy import ndimage


def noise(shape, density=0.7, seed=0):
    return np.random.default_rng(seed).random(shape) < density


def blobs(shape, size=3.0, seed=0):
    """Smooth objects that fill half the frame and touch its edges."""
    field = ndimage.gaussian_filter(np.random.default_rng(seed).standard_normal(shape), size)
    return field > np.median(field)


def same(found, expected):
    return found.dtype == expected.dtype and np.array_equal(found, expected)
