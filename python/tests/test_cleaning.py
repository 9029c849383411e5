"""``fill_holes`` and ``min_object``, against SciPy."""

import warnings

import numpy as np
import pytest
from scipy import ndimage

import wirethin
from masks import noise


def hollow_cube():
    cube = np.pad(np.ones((7, 7, 7), bool), 1)
    cube[4, 4, 4] = False
    return cube


@pytest.mark.parametrize("shape", [(60, 90), (12, 14, 70)])
def test_cleaning_is_scipys(shape):
    mask = noise(shape, 0.45 if len(shape) == 2 else 0.7)
    pieces, _ = ndimage.label(mask, np.ones((3,) * mask.ndim))
    kept = mask & (np.bincount(pieces.ravel())[pieces] >= 5)
    expected = ndimage.binary_fill_holes(kept)
    options = {"fill_holes": "all", "min_object": 5}

    skeleton, stats = wirethin.thin_with_stats(mask, **options)
    assert np.array_equal(skeleton, wirethin.thin(expected))
    assert (stats.pixels_removed, stats.pixels_filled) == ((mask & ~kept).sum(), (expected & ~kept).sum())
    assert stats.holes_filled == ndimage.label(expected & ~kept)[1] > 0
    assert np.array_equal(wirethin.radii(mask, skeleton, **options), wirethin.radii(expected, skeleton))
    assert np.array_equal(wirethin.thin_batch([mask, mask], ndim=mask.ndim, **options)[1], skeleton)
    assert wirethin.validate(mask, skeleton, **options)


@pytest.mark.parametrize("dtype", ["i1", ">i4", "u8", "f4"])
def test_a_filled_hole_has_its_objects_label(dtype):
    labels = np.full((9, 9, 9), 100, dtype)
    labels[2:7, 2:7, 2:7] = 0
    options = {"per_label": True, "fill_holes": "all"}
    expected = wirethin.thin(np.ones(labels.shape)) * 100

    skeleton = wirethin.thin(labels, **options)
    assert skeleton.dtype == labels.dtype
    assert np.array_equal(skeleton, expected)
    assert np.array_equal(wirethin.thin_batch([labels, labels], ndim=3, **options)[1], expected)
    assert set(wirethin.trace(labels, **options).nodes["label"].tolist()) == {100}


def test_cavities_are_warned_of_except_by_skeletonize():
    with pytest.warns(UserWarning, match='fill_holes="all"'):
        wirethin.thin(hollow_cube())
    with warnings.catch_warnings(action="error"):
        wirethin.skeletonize(hollow_cube())
        wirethin.thin(hollow_cube(), fill_holes=1)


@pytest.mark.parametrize(
    ("options", "error", "phrase"),
    [
        ({"fill_holes": True}, TypeError, "'all'"),
        ({"fill_holes": "some"}, ValueError, "none, auto, all"),
        ({"fill_holes": -1}, ValueError, "0 or more"),
        ({"min_object": 2.5}, TypeError, "integer"),
        ({"algo": "surface"}, ValueError, "sheet"),
    ],
)
def test_bad_options_are_refused(options, error, phrase):
    with pytest.raises(error, match=phrase):
        wirethin.trace(hollow_cube(), **options)
