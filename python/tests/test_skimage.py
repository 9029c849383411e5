"""The rest of scikit-image's thinning, and what its users get wrong."""

import warnings

import numpy as np
import pytest
from skimage import morphology

import wirethin
from masks import blobs, noise, same

# scikit-image builds its table anew in each call, which takes longer than these images do.
IMAGES = [
    blobs((150, 211), 6),
    blobs((260, 200), 20, seed=3),
    *(noise((40, 67), density) for density in (0.3, 0.7, 0.9, 0.999)),
    *(noise(shape, 0.8, seed=2) for shape in [(1, 30), (30, 1), (2, 9)]),
    *(np.ones(shape, bool) for shape in [(1, 1), (7, 12), (12, 7)]),
    np.zeros((5, 5), bool),
    np.pad(np.ones((30, 64), bool), 1),
]


@pytest.mark.parametrize(("seed", "image"), list(enumerate(IMAGES)))
def test_the_medial_axis_is_scikit_images(seed, image):
    for mask in (None, blobs(image.shape, 5, seed + 1)):
        ours = wirethin.medial_axis(image, mask, True, rng=seed)
        theirs = morphology.medial_axis(image, mask, True, rng=seed)
        assert same(ours[0], theirs[0]) and same(ours[1], theirs[1])


def test_the_medial_axis_draws_from_a_generator_as_scikit_image_does():
    image = np.asfortranarray(IMAGES[0] * -2.5)
    ours, theirs = np.random.default_rng(5), np.random.default_rng(5)
    assert same(wirethin.medial_axis(image, rng=ours), morphology.medial_axis(image, rng=theirs))
    assert ours.random() == theirs.random()
    assert not same(wirethin.medial_axis(image, rng=1), wirethin.medial_axis(image, rng=2))


def test_the_medial_axis_of_odd_input():
    assert wirethin.medial_axis(np.ones((0, 4))).shape == wirethin.medial_axis(np.ones((4, 0))).T.shape
    with pytest.raises(ValueError, match="must be 2-D"):
        wirethin.medial_axis(np.ones((4, 4, 4)))
    with pytest.raises(ValueError, match="mask must have"):
        wirethin.medial_axis(np.ones((4, 4)), np.ones((4, 5), bool))


@pytest.mark.parametrize("limit", [None, 0, 1, 3, np.inf])
def test_max_num_iter(limit):
    assert same(wirethin.thin(IMAGES[0], max_num_iter=limit), morphology.thin(IMAGES[0], max_num_iter=limit))


@pytest.mark.parametrize("call", [wirethin.thin, wirethin.skeletonize, wirethin.trace, wirethin.centerlines])
def test_a_colour_image_is_warned_of(call):
    with pytest.warns(UserWarning, match="looks like a colour image") as caught:
        call(np.ones((20, 30, 3), np.uint8))
    assert caught[0].filename == __file__
    with warnings.catch_warnings(action="error"):
        call(np.ones((3, 21, 31)))
        call(np.ones((31, 3, 3)))


@pytest.mark.parametrize(
    ("call", "options", "message"),
    [
        (wirethin.thin, {"max_num_iter": 1, "max_iterations": 1}, "max_num_iter is scikit-image's"),
        (wirethin.thin, {"max_num_iter": -1}, "max_num_iter must be"),
        (wirethin.thin, {"min_branch": "long"}, "min_branch must be a number"),
        (wirethin.thin, {"spacing": "1mm"}, "spacing must be numbers"),
        (wirethin.thin_batch, {"slices": True}, "ndim=2"),
        (wirethin.trace, {"array": 1}, "no option 'array'"),
        (wirethin.trace, {"given": 1}, "no option 'given'"),
        (wirethin.centerlines, {"close_gaps": -1}, "close_gaps must be"),
        (wirethin.centerlines, {"root": (1, 2, 3)}, "root must be a pixel's 2 indices"),
    ],
)
def test_errors_name_the_keyword_and_nothing_private(call, options, message):
    with pytest.raises((TypeError, ValueError), match=message) as caught:
        call(IMAGES[0], **options)
    assert "()" not in str(caught.value) and "--" not in str(caught.value)
