"""Radii, graphs and validation, against SciPy, scikit-image and NetworkX."""

import networkx
import numpy as np
import pytest
from scipy import ndimage
from skimage import measure

import wirethin
from masks import blobs, noise, same

CASES = [(blobs((70, 101)), None), (blobs((70, 101)), (0.5, 2.0)), (blobs((20, 25, 30), 2), (3.0, 1.0, 0.25))]


def distances(mask, spacing=None):
    padded = ndimage.distance_transform_edt(np.pad(mask, 1), spacing)
    return padded[(slice(1, -1),) * mask.ndim].astype(np.float32)


@pytest.mark.parametrize(("mask", "spacing"), CASES)
def test_radii_and_rebuild(mask, spacing):
    skeleton = wirethin.thin(mask)
    radii = wirethin.radii(mask, skeleton, spacing=spacing)
    assert same(radii, distances(mask, spacing) * skeleton)
    rebuilt = wirethin.rebuild(skeleton, np.asfortranarray(radii, float), spacing=spacing)
    assert (skeleton <= rebuilt).all() and (rebuilt <= mask).all() and rebuilt.sum() > 2 * skeleton.sum()


def test_radii_of_labels_and_slices():
    labels = blobs((40, 50), seed=1) + 2 * blobs((40, 50), seed=2)
    expected = sum(distances(labels == label) for label in (1, 2, 3))
    assert same(wirethin.radii(labels, labels, per_label=True), expected)
    volume = blobs((4, 30, 30))
    radii = wirethin.radii(volume, volume, slices=True, spacing=(2, 1))
    assert same(radii, np.stack([distances(image, (2, 1)) for image in volume]))
    assert same(wirethin.rebuild(volume, radii, slices=True, spacing=(2, 1)), volume)


@pytest.mark.parametrize(("mask", "spacing"), CASES)
def test_the_graph_is_in_the_arrays_own_axes(mask, spacing):
    graph = wirethin.trace(mask, spacing=spacing)
    assert wirethin.thin(mask)[tuple(graph.points.T)].all()
    assert same(graph.radii, distances(mask, spacing)[tuple(graph.points.T)])
    assert len(graph.branches) > 5
    for branch in graph.branches:
        path = graph.points[branch["start"] : branch["stop"]]
        assert same(path[[0, -1]], graph.nodes["position"][[branch["source"], branch["target"]]])
        steps = np.diff(path, axis=0) * (spacing or 1)
        assert branch["length"] == pytest.approx(np.linalg.norm(steps, axis=1).sum(), rel=1e-12)


@pytest.mark.parametrize(("algo", "connectivity"), [("guo-hall", 2), ("rosenfeld-4", 1)])
@pytest.mark.parametrize("seed", range(5))
def test_networkx_gets_every_component_and_hole(seed, algo, connectivity):
    mask = noise((40, 50), 0.35 + seed / 10, seed)
    graph = wirethin.trace(mask, algo).to_networkx()
    assert networkx.number_connected_components(graph) == measure.label(mask, connectivity=connectivity).max()
    assert len(graph) - graph.number_of_edges() == measure.euler_number(mask, connectivity)
    assert dict(graph.degree) == dict(graph.nodes(data="degree"))


def test_node_kinds():
    rows = [".#...#.....#.", "#.#........#.", ".#.....#####.", "...........#.", "...........#."]
    drawn = np.array([list(row) for row in rows]) == "#"
    graph = wirethin.trace(drawn, skeleton=drawn)
    assert sorted(graph.nodes["kind"]) == ["end", "end", "end", "isolated", "junction", "ring"]
    with pytest.raises(ValueError, match="pass min_branch to thin"):
        wirethin.trace(drawn, skeleton=drawn, min_branch=3)


def test_labels_that_touch_are_traced_apart():
    stripes = np.repeat(np.array([4, 900], np.uint16), 5)[:, None] * np.ones(30, np.uint16)
    graph = wirethin.trace(stripes, per_label=True)
    assert sorted(graph.branches[["label", "mean_radius"]].tolist()) == [(4, 3.0), (900, 3.0)]
    assert len(wirethin.trace(stripes).branches) == 1


@pytest.mark.parametrize("algo", ["guo-hall", "k3m"])
def test_validation_can_fail(algo):
    bar = np.ones((5, 30), bool)
    skeleton = wirethin.thin(bar, algo)
    report = wirethin.validate(bar, skeleton, algo)
    assert report and report.faults == ()
    skeleton[:, 15] = False
    report = wirethin.validate(bar, skeleton, algo)
    assert not report and report.verdict == "failed" and "gap" in report.faults[0] and "gap" in str(report)


def test_validation_takes_the_options():
    labels = blobs((40, 50), seed=1) + 2 * blobs((40, 50), seed=2)
    options = {"per_label": True, "anchors": noise((40, 50), 0.02)}
    skeleton = wirethin.thin(labels, **options)
    assert wirethin.validate(labels, skeleton, **options)
    assert not wirethin.validate(labels, skeleton, per_label=True)
