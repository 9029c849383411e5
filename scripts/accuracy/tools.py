"""Each tool's answer in one form, and its errors."""

from dataclasses import dataclass

import numpy as np
import skan
from scipy import ndimage
from scipy.spatial import KDTree
from skimage.morphology import skeletonize

import wirethin

from .phantoms import Floats, Phantom, Tube


@dataclass(frozen=True)
class Answer:
    branches: list[Tube]
    length: float
    degrees: list[int]


def by_skan(phantom: Phantom) -> Answer:
    radii = ndimage.distance_transform_edt(phantom.mask, phantom.spacing)
    pixels = skeletonize(phantom.mask)
    if np.count_nonzero(pixels) < 2:
        return Answer([], 0.0, [])
    graph = skan.Skeleton(pixels, spacing=phantom.spacing)
    paths = [graph.path_coordinates(index) for index in range(graph.n_paths)]
    branches = [np.column_stack([path * phantom.spacing, radii[tuple(path.T)]]) for path in paths]
    return Answer(branches, graph.path_lengths().sum(), sorted(graph.degrees[graph.degrees != 2]))


def by_wirethin(phantom: Phantom) -> Answer:
    graph = wirethin.centerlines(phantom.mask, spacing=phantom.spacing)
    balls = np.column_stack([graph.points * phantom.spacing, graph.radii])
    branches = [balls[start:stop] for start, stop in graph.branches[["start", "stop"]].tolist()]
    return Answer(branches, graph.branches["length"].sum(), sorted(graph.nodes["degree"]))


def evenly(tube: Tube, step: float) -> Tube:
    along = np.r_[0, np.linalg.norm(np.diff(tube[:, :-1], axis=0), axis=1).cumsum()]
    places = np.arange(0, along[-1] + step / 2, step)
    return np.column_stack([np.interp(places, along, column) for column in tube.T])


def errors(answer: Answer, phantom: Phantom) -> Floats:
    """The line's and the radius's mean error in pixels, the length's in percent, and 100 for a true graph."""
    is_true = 100.0 * (answer.degrees == phantom.degrees)
    length = 100 * abs(answer.length / phantom.length - 1)
    if not answer.branches:
        return np.array([np.nan, np.nan, length, is_true])
    truth = np.vstack([evenly(tube, 0.02) for tube in phantom.tubes])
    found = np.vstack([evenly(branch, 0.5) for branch in answer.branches])
    gaps, nearest = KDTree(truth[:, :-1]).query(found[:, :-1])
    return np.array([np.mean(gaps), np.abs(found[:, -1] - truth[nearest, -1]).mean(), length, is_true])
