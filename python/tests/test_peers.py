"""The same pixels and errors as scikit-image and OpenCV, which run here too."""

import inspect

import cv2
import numpy as np
import pytest
from skimage import morphology

import wirethin
from masks import blobs, noise, same

IMAGES = [blobs((150, 201)), blobs((67, 130), 9), noise((40, 65)), np.ones((9, 64), bool), noise((1, 70))]
VOLUMES = [blobs((24, 31, 70), 2), noise((9, 10, 11)), np.ones((4, 4, 100), bool), blobs((1, 30, 30))]


@pytest.mark.parametrize("method", [None, "zhang", "lee"])
@pytest.mark.parametrize("image", IMAGES)
def test_skeletonize_images(image, method):
    assert same(wirethin.skeletonize(image, method=method), morphology.skeletonize(image, method=method))


@pytest.mark.parametrize("volume", VOLUMES)
def test_skeletonize_volumes(volume):
    for turned in (volume, volume.T):
        assert same(wirethin.skeletonize(turned), morphology.skeletonize(turned))


@pytest.mark.parametrize("backend", ["cpu", "gpu"])
@pytest.mark.parametrize("image", IMAGES[:4])
def test_named_algorithms(image, backend):
    def ours(algo, mask=image, **options):
        return wirethin.thin(mask, algo, backend=backend, **options)

    def opencv(mask, kind):
        return cv2.ximgproc.thinning(mask.astype(np.uint8) * 255, thinningType=kind) > 0

    assert same(ours(None), morphology.thin(image))
    assert same(ours("guo-hall", max_iterations=2), morphology.thin(image, max_num_iter=2))
    assert same(ours("skimage-zhang"), morphology.skeletonize(image))
    assert same(ours("skimage-lee", VOLUMES[0]), morphology.skeletonize(VOLUMES[0]))
    assert same(ours("opencv-zhang-suen"), opencv(image, cv2.ximgproc.THINNING_ZHANGSUEN))
    assert same(ours("opencv-guo-hall"), opencv(image, cv2.ximgproc.THINNING_GUOHALL))
    assert same(ours("zhang-suen"), opencv(np.pad(image, 1), cv2.ximgproc.THINNING_ZHANGSUEN)[1:-1, 1:-1])


def outcome(function, image, method):
    try:
        result = function(image, method=method)
    except Exception as error:
        return type(error), str(error)
    return type(result), result.dtype, result.shape, result.tolist()


@pytest.mark.parametrize("method", [None, "zhang", "lee", "Lee", "", 0, ["lee"]])
def test_skeletonize_at_the_edges_of_its_domain(method):
    image = blobs((12, 14))
    shapes = [(), (5,), (2, 2, 2, 2), (0, 0), (0, 5), (5, 0), (0, 4, 4), (4, 4, 0), (1, 1), (1, 1, 1)]
    odd = [image.tolist(), None, np.True_, image.astype(object), np.where(image, "a", ""), image * -0.25]
    odd += [np.where(image, np.nan, -0.0), image * 256, image * 1j, np.ma.array(image, mask=image)]
    for given in [*map(np.ones, shapes), *odd, image.astype("m8[s]")]:
        assert outcome(wirethin.skeletonize, given, method) == outcome(morphology.skeletonize, given, method)


def test_skeletonize_has_the_same_parameters():
    def parameters(function):
        return [(p.name, p.kind, p.default) for p in inspect.signature(function).parameters.values()]

    assert parameters(wirethin.skeletonize) == parameters(morphology.skeletonize)
