"""Any numeric array is read as `!= 0`, where it lies."""

import tracemalloc

import numpy as np
import pytest

import wirethin
from masks import blobs, noise, same


def as_read(array):
    return wirethin.thin(array, max_iterations=0)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("code", "?" + np.typecodes["AllInteger"] + np.typecodes["AllFloat"])
def test_every_bit_of_every_type(code, order):
    dtype = np.dtype(code).newbyteorder(order)
    single_bits = np.packbits(np.eye(dtype.itemsize * 8 + 1, dtype.itemsize * 8, dtype=bool), axis=1)
    array = np.tile(single_bits.view(dtype), (1, 70))
    with np.errstate(invalid="ignore"):
        expected = array.view(np.uint8) != 0 if code == "?" else array != 0
        assert same(as_read(array), expected)
        assert same(as_read(array.T), expected.T)


@pytest.mark.parametrize("dtype", ["f2", ">f4", "f8", "g", "c8", ">c16", "G"])
def test_special_floats(dtype):
    values = np.array([[0.0, -0.0, np.nan, np.inf, -np.inf, np.finfo(dtype).smallest_subnormal]], dtype)
    assert as_read(values).tolist() == [[False, False, True, True, True, True]]


@pytest.mark.parametrize("dtype", ["?", "u2", "f4", "i8", "c16"])
@pytest.mark.parametrize("shape", [(70, 131), (67, 70, 131), (3, 130, 17)])
def test_any_strides(shape, dtype):
    rng, base = np.random.default_rng(1), noise(shape, 0.5).astype(dtype)
    unaligned = np.zeros(shape, [("pad", "u1"), ("value", dtype)])["value"]
    unaligned[...] = base
    views = [base, base.T, unaligned, np.broadcast_to(base[:1], shape), np.broadcast_to(base[..., :1], shape)]
    for _ in range(25):
        cut = tuple(slice(rng.choice([None, 2]), None, rng.choice([1, 1, -1, 2, -3])) for _ in shape)
        views.append(base.transpose(rng.permutation(len(shape)))[cut])
    for view in views:
        assert same(as_read(view), view != 0), (view.shape, view.strides)


def test_the_input_is_left_alone_and_the_result_is_new():
    mask = blobs((50, 50))
    before = mask.copy()
    mask.flags.writeable = False
    for result in (wirethin.thin(mask), as_read(mask), wirethin.skeletonize(mask)):
        assert result.flags.writeable and result.flags.c_contiguous and not np.shares_memory(result, mask)
        assert result.view(np.uint8).max() == 1
    assert same(mask, before)


def test_array_likes(tmp_path):
    mask = blobs((30, 40))

    class Tensor:
        def __array__(self, dtype=None, copy=None):
            return mask

    np.save(tmp_path / "mask.npy", mask)
    mapped = np.load(tmp_path / "mask.npy", mmap_mode="r")
    for given in (Tensor(), mask.tolist(), memoryview(mask), mapped, np.ma.array(mask + 1, mask=~mask)):
        assert same(wirethin.thin(given), wirethin.thin(mask))


@pytest.mark.parametrize("order", "CF")
def test_numpy_allocates_only_the_result(order):
    array = np.ones((1000, 1000), ">f8", order)
    tracemalloc.start()
    result = as_read(array)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.all() and result.nbytes <= peak < 1.1 * result.nbytes


@pytest.mark.parametrize("shape", [(0, 0), (0, 7), (7, 0), (0, 3, 3), (3, 0, 3), (3, 3, 0)])
def test_empty_arrays(shape):
    empty = np.zeros(shape, bool)
    for options in ({}, {"per_label": True}, {"slices": True}, {"reach_edge": True, "min_branch": 2}):
        assert same(wirethin.thin(empty, **options), empty)
        assert len(wirethin.trace(empty, **options).nodes) == 0
    assert same(wirethin.rebuild(empty, wirethin.radii(empty, empty)), empty)


@pytest.mark.parametrize(
    ("given", "error", "message"),
    [
        (np.ones(5), ValueError, r"2-D or 3-D.*\(5,\)"),
        (np.ones((2, 2, 2, 2)), ValueError, "thin_batch"),
        ("mask.png", TypeError, "numbers or bools"),
        (None, TypeError, "numbers or bools"),
        (np.zeros((2, 2), "u1,u1"), TypeError, "numbers or bools"),
        (np.broadcast_to(True, (2**30, 2**30)), MemoryError, "allocate"),
    ],
    ids=range(6),
)
def test_what_is_no_mask(given, error, message):
    with pytest.raises(error, match=message):
        wirethin.thin(given)
