"""Centre lines, and graphs as other libraries take them."""

import base64
import io
import json
import pickle
import re
import warnings
from xml.etree import ElementTree

import geopandas
import networkx
import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

import wirethin
from masks import blobs, same

Y, X = np.mgrid[:70, :130]
SAUSAGE = np.hypot(Y - 20.3, X - X.clip(20, 100)) < 6
RING = np.abs(np.hypot(Y - 50, X - 30) - 13) < 3
SCENE = SAUSAGE | RING | (np.hypot(Y - 50, X - 100) < 1)
LABELS = (blobs((60, 80), seed=1) + 2 * blobs((60, 80), seed=2)).astype(">i2") * -7
BOTH = pytest.mark.parametrize("make", [wirethin.trace, wirethin.centerlines])


def line(graph, branch):
    return graph.points[branch["start"] : branch["stop"]]


def test_centre_lines_are_in_the_arrays_axes_and_the_spacings_unit():
    graph = wirethin.centerlines(SAUSAGE, spacing=(2, 2), root=(20, 105))
    (branch,) = graph.branches
    assert graph.points.dtype == float and graph.points[:, 0].mean() == pytest.approx(20.3, abs=0.3)
    assert branch["length"] == pytest.approx(160, abs=2) and branch["chord"] <= branch["length"]
    assert branch["min_radius"] <= branch["mean_radius"] == pytest.approx(12, abs=0.5)
    (root,) = graph.roots
    assert root["position"][1] == pytest.approx(100, abs=1) and root["node"] == branch["source"]
    assert wirethin.centerlines(SAUSAGE.T, spacing=(3, 1)).branches["length"].sum() > 200


def test_the_options_of_centre_lines():
    def length(mask, **options):
        return wirethin.centerlines(mask, **options).branches["length"]

    assert length(SAUSAGE, extend_ends=True) == pytest.approx([92], abs=1.5)
    broken = SAUSAGE & (np.abs(X - 60) > 1)
    assert (len(length(broken)), len(length(broken, close_gaps=6))) == (2, 1)
    with warnings.catch_warnings(action="error"):
        assert same(length(SAUSAGE[None], spacing=(1, 1), root=(20, 20)).round(3), length(SAUSAGE).round(3))


@BOTH
@pytest.mark.parametrize(("mask", "spacing"), [(SCENE, (2, 2)), (blobs((14, 20, 22), 2), (3, 1, 2))])
def test_the_tables(make, mask, spacing):
    graph = make(mask, spacing=spacing)
    branches, nodes = graph.to_pandas(), graph.to_pandas("nodes")
    axes = list("zyx"[-mask.ndim :])
    assert np.array_equal(nodes[axes], graph.nodes["position"])
    source, target = (branches[[f"{end}_{axis}" for axis in axes]].to_numpy() for end in ("source", "target"))
    assert np.allclose(branches["chord"], np.linalg.norm((source - target) * spacing, axis=1))
    is_loop = branches["source"] == branches["target"]
    assert branches["tortuosity"].isna().equals(is_loop)
    assert np.allclose((branches["tortuosity"] * branches["chord"])[~is_loop], branches["length"][~is_loop])
    parts = {frozenset(part) for part in nodes.groupby("component").groups.values()}
    assert parts == set(map(frozenset, networkx.connected_components(graph.to_networkx())))
    assert np.array_equal(branches["component"], nodes["component"][branches["target"]])


@BOTH
def test_a_flat_network_saves(make, tmp_path):
    graph = make(SCENE * 5, per_label=True)
    network = graph.to_networkx(flat=True)
    networkx.write_graphml(network, tmp_path / "g.graphml")
    text = json.dumps(networkx.node_link_data(network, edges="edges"), allow_nan=False)
    for back in (
        networkx.read_graphml(tmp_path / "g.graphml", int, force_multigraph=True),
        networkx.node_link_graph(json.loads(text), edges="edges"),
    ):
        assert dict(back.nodes(data=True)) == dict(network.nodes(data=True))
        assert back.size("length") == pytest.approx(graph.branches["length"].sum())


@BOTH
def test_geopandas(make):
    graph = make(SCENE)
    frame = geopandas.GeoDataFrame.from_features(graph)
    assert sorted(frame.geom_type) == ["LineString", "LineString", "Point"]
    assert np.allclose(frame.length, frame["length"])
    assert np.allclose(frame.geometry.iloc[-1].coords[0], (100, 50), atol=0.1)
    json.dumps(graph.__geo_interface__, allow_nan=False)


@BOTH
def test_a_graph_for_each_label(make, tmp_path):
    graph = make(LABELS, per_label=True)
    parts = graph.by_label()
    assert list(parts) == [-21, -14, -7] and graph.to_pandas().groupby("label").ngroups == 3
    for label, part in parts.items():
        own = graph.branches[graph.branches["label"] == label]
        for old, new in zip(own, part.branches, strict=True):
            assert same(line(graph, old), line(part, new))
        assert same(part.nodes["position"], graph.nodes["position"][graph.nodes["label"] == label])
        # Saving checks every index.
        part.save(tmp_path / "part.json")
        if part.roots is not None:
            assert same(wirethin.load(tmp_path / "part.json").roots, part.roots)
    with pytest.raises(ValueError, match="per_label=True"):
        make(SCENE).by_label()


def test_the_mean_along_pixels():
    graph = wirethin.trace(SCENE)
    depth = ndimage.distance_transform_edt(SCENE)
    assert np.allclose(graph.mean_along(depth), graph.branches["mean_radius"])
    assert graph.mean_along(np.full(SCENE.shape, 255, np.uint8)).tolist() == [255, 255]
    with pytest.raises(ValueError, match="the mask's shape"):
        graph.mean_along(depth.T)


def test_the_mean_along_a_line_sees_what_lies_between_its_points(tmp_path):
    stripe = (X == 47) * 1.0
    lines = wirethin.centerlines(SAUSAGE)
    assert lines.mean_along(stripe) == pytest.approx(1 / lines.branches["length"], rel=0.1)
    assert lines.mean_along(X + 2 * Y) == pytest.approx([60 + 2 * 20.3], abs=0.6)
    wirethin.trace(SAUSAGE).save(tmp_path / "short.json", simplify=3)
    short = wirethin.load(tmp_path / "short.json")
    assert len(short.points) == 2 and short.mean_along(stripe) == pytest.approx([1 / 80], rel=0.1)


@BOTH
def test_jupyter_gets_a_picture_and_a_table_in_which_text_stays_text(make, tmp_path):
    wirethin.write(tmp_path / "bar.npy", SAUSAGE)
    graph = make(wirethin.read(tmp_path / "bar.npy", spacing=2, unit="<b>&"))
    page = ElementTree.fromstring(re.sub(r"(<img[^>]*)>", r"\1/>", graph._repr_html_()))
    assert "<b>&" in page.find("p").text and len(page.findall(".//tbody/tr")) == 1
    picture = Image.open(io.BytesIO(base64.b64decode(page.find(".//img").get("src").split(",")[1])))
    ink = np.argwhere(np.asarray(picture) == 0) * SAUSAGE.shape[1] / picture.width
    assert np.allclose([ink.min(axis=0), ink.max(axis=0)], [(20, 20), (21, 101)], atol=2)


@BOTH
@pytest.mark.parametrize("shape", [(5, 6), (5, 6, 7), (0, 6)])
def test_an_empty_graph_does_everything(make, shape, tmp_path):
    graph = pickle.loads(pickle.dumps(make(np.zeros(shape, int), per_label=True)))
    assert graph.to_pandas().empty and graph.to_pandas("nodes").empty and graph.by_label() == {}
    assert graph.__geo_interface__["features"] == [] and len(graph.to_networkx(flat=True)) == 0
    assert graph.mean_along(np.zeros(shape)).size == 0 and "0 branches" in graph._repr_html_()
    graph.save(tmp_path / "empty.json")
    assert wirethin.load(tmp_path / "empty.json").shape == shape


def test_a_graph_of_four_arrays_saves_unless_they_contradict_each_other(tmp_path):
    traced = wirethin.trace(SCENE)
    graph = wirethin.Graph(
        nodes=traced.nodes, branches=traced.branches, points=traced.points, radii=traced.radii
    )
    graph.save(tmp_path / "g.json")
    assert same(wirethin.load(tmp_path / "g.json").branches, traced.branches)
    graph.branches["target"][0] = -1
    with pytest.raises(ValueError, match="contradict"):
        graph.save(tmp_path / "bad.json")
    assert not (tmp_path / "bad.json").exists()
