"""The keywords of `thin`, the batch form, and the lists of choices."""

import doctest
import inspect
import warnings

import numpy as np
import pytest
from scipy import ndimage

import wirethin
from masks import blobs, noise, same
from wirethin import _analysis, _graph, _native, _options, _thin, _trace

IMAGE, VOLUME = blobs((60, 90)), blobs((20, 21, 22), 2)


@pytest.mark.parametrize("algorithm", wirethin.algorithms(), ids=lambda algorithm: algorithm.name)
def test_each_algorithm_runs_where_it_says(algorithm):
    on_cpu, cpu = wirethin.thin_with_stats(IMAGE, algorithm.name, backend="cpu")
    on_gpu, gpu = wirethin.thin_with_stats(IMAGE, algorithm.name, backend="gpu")
    assert same(on_cpu, on_gpu) and cpu.iterations == gpu.iterations > 0
    assert (cpu.algo, cpu.backend, cpu.fallback) == (algorithm.name, "cpu", None)
    assert (cpu.foreground, cpu.skeleton) == (IMAGE.sum(), on_cpu.sum())
    assert (gpu.backend == "gpu") == (gpu.work["dispatches"] > 0) == algorithm.runs_on_gpu
    if algorithm.thins_volumes:
        assert 0 < wirethin.thin(VOLUME, algorithm.name).sum() < VOLUME.sum()
    else:
        with pytest.raises(ValueError, match="slices=True"):
            wirethin.thin(VOLUME, algorithm.name)


def test_defaults():
    assert wirethin.thin_with_stats(IMAGE)[1].algo == "guo-hall"
    assert wirethin.thin_with_stats(VOLUME)[1].algo == "lee"
    assert wirethin.thin_with_stats(VOLUME, slices=True)[1].algo == "guo-hall"
    assert wirethin.devices()[0].api in ("vulkan", "metal", "dx12")


def test_the_option_lists_agree():
    keywords = set(inspect.signature(wirethin.thin).parameters) - {"mask", "algo", "slices"}
    assert keywords == set(_options.Options.__annotations__)


def test_anchors_stay():
    anchors = noise(IMAGE.shape, 0.02)
    assert wirethin.thin(IMAGE, anchors=anchors.astype("f4"))[anchors & IMAGE].all()
    assert not wirethin.thin(IMAGE)[anchors & IMAGE].all()


def test_reach_edge():
    band = np.zeros((31, 60), bool)
    band[10:21] = True
    assert np.argwhere(wirethin.thin(band, reach_edge=True)).tolist() == [[15, x] for x in range(60)]


def test_pruning():
    line = np.zeros((9, 30), bool)
    line[6, 2:28] = True
    barbed = line.copy()
    barbed[2:6, 15] = True

    def pruned(**options):
        return wirethin.thin(barbed, max_iterations=0, **options)

    assert same(pruned(min_branch=5), line)
    assert same(pruned(min_branch=5, spacing=(2, 1)), barbed)
    assert same(pruned(min_branch=5, spacing=(1, 2)), line)
    assert 0 < wirethin.thin(line, prune=3).sum() <= line.sum() - 6


def test_kernels():
    textbook = "rotate\n.00/110/.1.\n000/.1./111"
    assert same(wirethin.thin(IMAGE, kernels=textbook), wirethin.thin(IMAGE, "hit-or-miss"))
    speckled = noise((40, 70), 0.2)
    lonely = ndimage.binary_hit_or_miss(np.pad(speckled, 1), np.pad([[1]], 1))[1:-1, 1:-1]
    assert lonely.any() and same(wirethin.hit_or_miss(speckled, "000/010/000"), lonely)
    assert same(wirethin.thin(speckled, kernels="000/010/000"), speckled & ~lonely)


@pytest.mark.parametrize("dtype", ["u1", "i1", ">u2", "i4", "u8", "f2", ">f8"])
@pytest.mark.parametrize("shape", [(50, 70), (14, 15, 16)])
def test_per_label(shape, dtype):
    labels = (blobs(shape, seed=1) + 2 * blobs(shape, seed=2)).astype(dtype)
    labels[labels == 3] = np.iinfo(dtype).max if labels.dtype.kind == "u" else -7
    labels[labels == 0] = -0.0
    expected = np.zeros_like(labels)
    for label in np.unique(labels[labels != 0]):
        expected[wirethin.thin(labels == label)] = label
    assert same(wirethin.thin(labels, per_label=True), expected)


@pytest.mark.parametrize(
    ("shape", "ndim", "algo"),
    [
        ((5, 33, 70), 2, None),
        ((3, 2, 21, 20), 2, "opencv-guo-hall"),
        ((2, 2, 2, 15, 20), 2, "lee"),
        ((4, 20, 20), 2, "k3m"),
        ((20, 20), 2, None),
        ((2, 5, 6, 7), 3, None),
        ((3, 2, 30, 31, 32), 3, "skimage-lee"),
        ((9, 9, 9), 3, None),
    ],
)
def test_batches(shape, ndim, algo):
    masks, anchors = np.asfortranarray(blobs(shape, 1.5))[::-1], noise(shape, 0.01)
    plain, anchored = (wirethin.thin_batch(masks, algo, ndim=ndim, anchors=a) for a in (None, anchors))
    for index in np.ndindex(shape[:-ndim]):
        assert same(plain[index], wirethin.thin(masks[index], algo))
        assert same(anchored[index], wirethin.thin(masks[index], algo, anchors=anchors[index]))


def test_odd_batches():
    assert same(wirethin.thin_batch([IMAGE, ~IMAGE])[1], wirethin.thin(~IMAGE))
    assert same(wirethin.thin(VOLUME, slices=True), wirethin.thin_batch(VOLUME))
    for ndim in (2, 3):
        assert wirethin.thin_batch(np.ones((0, 2, 5, 5)), ndim=ndim).shape == (0, 2, 5, 5)
    with pytest.raises(ValueError, match="3 axes or more"):
        wirethin.thin_batch(IMAGE, ndim=3)
    with pytest.raises(ValueError, match="ndim"):
        wirethin.thin_batch(IMAGE, ndim=1)


@pytest.mark.parametrize("threads", [1, 3])
def test_threads(threads):
    large = np.tile(IMAGE, (20, 14))
    assert same(wirethin.thin(large, threads=threads), wirethin.thin(large))


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"algo": "zhang"}, ValueError, "unknown algorithm.*zhang-suen"),
        ({"algo": 3}, TypeError, "algo must be a name"),
        ({"backend": "cuda"}, ValueError, "auto, gpu or cpu"),
        ({"max_iterations": -1}, ValueError, "max_iterations must be 0 or more"),
        ({"max_iterations": 2.5}, TypeError, "max_iterations must be an integer"),
        ({"threads": 0}, ValueError, "threads must be 1 or more"),
        ({"threads": 10**6}, ValueError, "or fewer"),
        ({"kernels": "000/.1."}, ValueError, "line 1"),
        ({"kernels": "000/.1./111", "algo": "lee"}, ValueError, "hit-or-miss"),
        ({"anchors": IMAGE.T}, ValueError, r"\(60, 90\), not \(90, 60\)"),
        ({"min_branch": np.nan}, ValueError, "0 or more"),
        ({"spacing": (1, 1, 1)}, ValueError, "each of 2 axes"),
        ({"spacing": 0}, ValueError, "positive"),
        ({"per_label": True}, ValueError, "whole numbers"),
        ({"progress": True}, TypeError, "function"),
    ],
)
def test_bad_options(options, error, message):
    with pytest.raises(error, match=message):
        wirethin.thin(IMAGE / 2, **options)


@pytest.mark.parametrize("call", [wirethin.trace, wirethin.thin_batch, wirethin.thin_with_stats])
def test_a_misspelt_option_lists_the_real_ones(call):
    with pytest.raises(TypeError, match=r"no option 'minbranch'.* min_branch"):
        call(IMAGE, minbranch=3)


def test_a_fallback_warns_at_the_callers_line(monkeypatch):
    # `auto` never picks a software driver, so a lost GPU has to be staged.
    def falling_back(*arguments, thin=_native.thin):
        skeleton, figures = thin(*arguments)
        return skeleton, figures | {"fallback": "the GPU failed"}

    monkeypatch.setattr(_native, "thin", falling_back)
    for call in (wirethin.thin, wirethin.thin_batch, wirethin.thin_with_stats, wirethin.skeletonize):
        with pytest.warns(RuntimeWarning, match="the CPU finished.*the GPU failed") as caught:
            call(IMAGE)
        assert caught[0].filename == __file__


@pytest.mark.parametrize("module", [wirethin, _thin, _analysis, _graph, _trace])
def test_docstring_examples(module):
    failed, attempted = doctest.testmod(module)
    assert attempted > 0 and failed == 0


def test_a_volume_of_one_slice_keeps_its_pixels_and_warns():
    one = IMAGE[None]
    for call in (wirethin.trace, wirethin.thin_with_stats, lambda mask: wirethin.radii(mask, mask)):
        with pytest.warns(UserWarning, match="slices=True is probably meant") as caught:
            call(one)
        assert caught[0].filename == __file__
    with pytest.warns(UserWarning):
        assert same(wirethin.thin(one)[0], wirethin.thin(IMAGE, "lee"))
    with warnings.catch_warnings(action="error"):
        assert same(wirethin.thin(one, slices=True)[0], wirethin.thin(IMAGE))
        assert same(wirethin.skeletonize(one)[0], wirethin.skeletonize(IMAGE, method="lee"))
        assert same(wirethin.thin_batch(one, ndim=3)[0], wirethin.thin(IMAGE, "lee"))


def test_advice_names_keywords():
    with pytest.warns(UserWarning, match='erased; algo="guo-hall" keeps'):
        wirethin.thin(np.ones((2, 2)), "zhang-suen")
    with pytest.warns(UserWarning, match="min_branch=3 removes nothing"):
        wirethin.thin(IMAGE, min_branch=3, spacing=30)
