"""Scans and graph files, against the command and other libraries."""

import json
import pickle
import subprocess
import sys
import warnings
from pathlib import Path

import geopandas
import nibabel
import numpy as np
import pytest
import tifffile
from PIL import Image

import wirethin
from masks import blobs, same

ROOT = Path(__file__).parents[2]
IMAGE, VOLUME = np.pad(blobs((50, 70)), 2), np.pad(blobs((12, 20, 30), 2), 2)
AFFINE = np.array([[0, -0.5, 0, 10], [0.25, 0, 0, -20], [0, 0, 2, 30], [0, 0, 0, 1]])
SCANS = ["tif", "nii", "nii.gz", "nrrd", "nhdr", "mha", "mhd", "zarr"]
BOTH = pytest.mark.parametrize("make", [wirethin.trace, wirethin.centerlines])


def command(*arguments):
    subprocess.run([sys.executable, "-m", "wirethin", *map(str, arguments), "-q"], check=True)


@pytest.fixture
def placed(tmp_path):
    """A NIfTI file of two labels, turned and shifted."""
    labels = VOLUME * (1 + (np.arange(VOLUME.shape[2]) > 15)).astype(np.int16)
    image = nibabel.Nifti1Image(labels.T, AFFINE)
    image.header.set_xyzt_units("mm")
    nibabel.save(image, tmp_path / "placed.nii")
    return tmp_path / "placed.nii"


@pytest.mark.parametrize("extension", ["png", "pbm", "pgm", "bmp", "npy", *SCANS])
def test_a_mask_comes_back(extension, tmp_path):
    wirethin.write(tmp_path / f"a.{extension}", IMAGE)
    scan = wirethin.read(tmp_path / f"a.{extension}")
    assert same(scan.array, IMAGE) and same(np.asarray(scan), IMAGE)


@pytest.mark.parametrize("extension", SCANS)
def test_labels_come_back_with_their_spacing(extension, tmp_path):
    labels = np.asfortranarray(VOLUME * np.arange(300, 334), ">u2")
    wirethin.write(tmp_path / f"a.{extension}", labels, spacing=(2, 0.5, 0.25), unit="mm")
    scan = wirethin.read(tmp_path / f"a.{extension}", per_label=True)
    assert same(scan.array, labels.astype("u2")) and scan.spacing == (2, 0.5, 0.25)


def test_one_slice_takes_an_images_spacing(tmp_path):
    wirethin.write(tmp_path / "a.nrrd", IMAGE[None], spacing=(0.5, 0.25))
    assert wirethin.read(tmp_path / "a.nrrd").spacing == (1, 0.5, 0.25)


def test_floats_and_eight_bits(tmp_path):
    radii = wirethin.radii(IMAGE, IMAGE)
    wirethin.write(tmp_path / "radii.tif", radii)
    assert same(tifffile.imread(tmp_path / "radii.tif"), radii)
    wirethin.write(tmp_path / "mask.png", IMAGE, bits=8)
    assert same(np.asarray(Image.open(tmp_path / "mask.png")), IMAGE * np.uint8(255))


def test_placement_is_carried_along_even_through_a_pickle(placed, tmp_path):
    scan = pickle.loads(pickle.dumps(wirethin.read(placed)))
    assert (scan.spacing, scan.unit) == ((2, 0.5, 0.25), "mm")
    assert np.allclose(scan.to_world([3, 2, 1]), (AFFINE @ [1, 2, 3, 1])[:3])
    wirethin.write(tmp_path / "ours.nii", wirethin.thin(scan), like=scan)
    command("thin", placed, "-o", tmp_path / "theirs.nii")
    assert (tmp_path / "ours.nii").read_bytes() == (tmp_path / "theirs.nii").read_bytes()
    wirethin.write(tmp_path / "edited.nii", scan.with_array(~scan.array))
    assert np.array_equal(nibabel.load(tmp_path / "edited.nii").affine, AFFINE)


def test_every_call_takes_a_scan(placed):
    scan = wirethin.read(placed)
    plain = {"spacing": scan.spacing}
    skeleton = wirethin.thin(VOLUME, min_branch=3, **plain)
    assert not same(skeleton, wirethin.thin(VOLUME, min_branch=3))
    assert same(wirethin.thin(scan, min_branch=3), skeleton)
    assert same(wirethin.thin_with_stats(scan, min_branch=3)[0], skeleton)
    assert same(wirethin.thin_batch(scan, ndim=3, min_branch=3), skeleton)
    assert wirethin.validate(scan, skeleton, min_branch=3)
    radii = wirethin.radii(scan, skeleton)
    assert same(radii, wirethin.radii(VOLUME, skeleton, **plain))
    assert same(
        wirethin.rebuild(scan.with_array(skeleton), radii), wirethin.rebuild(skeleton, radii, **plain)
    )
    assert same(wirethin.skeletonize(scan), wirethin.skeletonize(VOLUME))
    assert same(wirethin.hit_or_miss(scan, ".../.10/..."), wirethin.hit_or_miss(VOLUME, ".../.10/..."))
    assert same(wirethin.trace(scan, spacing=1).branches, wirethin.trace(VOLUME).branches)


def test_per_label_finds_the_labels_of_a_scan_that_was_read_as_a_mask(placed):
    scan = wirethin.read(placed)
    assert list(wirethin.trace(scan, per_label=True).by_label()) == [1, 2]
    placed.unlink()
    with pytest.raises(ValueError, match="per_label=True to read"):
        wirethin.thin(scan, per_label=True)


def test_a_file_of_one_slice_is_an_image(tmp_path):
    np.save(tmp_path / "one.npy", IMAGE[None])
    with warnings.catch_warnings(action="error"):
        assert same(wirethin.thin(wirethin.read(tmp_path / "one.npy")).squeeze(), wirethin.thin(IMAGE))


def test_the_keywords_of_read(tmp_path):
    ramp = np.tile(np.arange(40, dtype=np.uint8), (30, 1))
    for z in range(2):
        Image.fromarray(ramp + z).save(tmp_path / f"{z}.png")
    assert same(wirethin.read(tmp_path / "0.png", threshold=30).array, ramp > 30)
    assert same(wirethin.read(tmp_path / "0.png", threshold=5.5, invert=True).array, ramp < 6)
    assert same(wirethin.read(tmp_path, label=7, stack=True).array, np.stack([ramp == 7, ramp == 6]))
    with pytest.warns(UserWarning, match="0.png: most of the frame.*invert=True") as caught:
        wirethin.read(tmp_path / "0.png", threshold=2)
    assert caught[0].filename == __file__
    with pytest.raises(ValueError, match="stack=True"):
        wirethin.read(tmp_path)
    with pytest.raises(ValueError, match="max_pixels"):
        wirethin.read(tmp_path / "0.png", max_pixels=10)


def test_faults_name_the_file_and_leave_an_earlier_one(placed, tmp_path):
    with pytest.raises(FileNotFoundError, match=r"none\.tif"):
        wirethin.read(tmp_path / "none.tif")
    (tmp_path / "cut.nii").write_bytes(placed.read_bytes()[:500])
    with pytest.raises(ValueError, match=r"cut\.nii.*truncated"):
        wirethin.read(tmp_path / "cut.nii")
    with pytest.raises(ValueError, match=r"placed\.nii.*not the JSON"):
        wirethin.load(placed)
    with pytest.raises(TypeError, match=r"wirethin\.read"):
        wirethin.thin(placed)

    earlier = tmp_path / "earlier.png"
    earlier.write_text("kept")
    for array, options, message in [
        (VOLUME, {}, r"earlier\.png"),
        (IMAGE, {"like": wirethin.read(placed)}, "shape of like"),
        (IMAGE * np.uint64(2**63), {}, "renumber"),
        (IMAGE * 1e300, {}, "too large"),
        (IMAGE, {"unit": "mm"}, "give spacing"),
    ]:
        with pytest.raises(ValueError, match=message):
            wirethin.write(earlier, array, **options)
    assert earlier.read_text() == "kept"


@BOTH
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("extension", ["json", "csv", "svg", "swc", "vtp"])
def test_a_graph_saves_what_the_command_writes_and_so_does_its_json(make, extension, placed, tmp_path):
    ours, theirs = tmp_path / f"ours.{extension}", tmp_path / f"theirs.{extension}"
    command(make.__name__, placed, "--per-label", "--world", "--simplify=0.5", "--view-axis=x", "-o", theirs)
    graph = pickle.loads(pickle.dumps(make(wirethin.read(placed, per_label=True), per_label=True)))
    graph.save(tmp_path / "whole.json")
    for each in (graph, wirethin.load(tmp_path / "whole.json")):
        each.save(ours, world=True, simplify=0.5, view_axis="x")
        assert ours.read_bytes() == theirs.read_bytes()


def test_what_a_format_cannot_hold_is_warned_of(tmp_path):
    with pytest.warns(UserWarning, match="1 loop was cut"):
        wirethin.trace(~np.pad([[True]], 3)).save(tmp_path / "ring.swc")


@BOTH
def test_a_map(make, tmp_path):
    keys = (1, 1, 0, 2, 1024, 0, 1, 1, 3072, 0, 1, 32633)
    tags = [(33550, "d", 3, (2, 2, 0)), (33922, "d", 6, (0, 0, 0, 5e5, 4e6, 0)), (34735, "H", 12, keys)]
    tifffile.imwrite(tmp_path / "map.tif", IMAGE.astype(np.uint8), extratags=tags)
    graph = pickle.loads(pickle.dumps(make(wirethin.read(tmp_path / "map.tif"))))
    assert (graph.epsg, graph.unit) == (32633, "m")
    assert graph.to_world([1, 0]).tolist() == [500_001, 3_999_997, 0]
    graph.save(tmp_path / "map.geojson")
    frame = geopandas.GeoDataFrame.from_features(graph, crs=graph.epsg)
    from_file = geopandas.read_file(tmp_path / "map.geojson")
    assert frame.crs == from_file.crs and frame.geom_equals_exact(from_file, 1e-3).all()


def test_version_1_loads():
    path = ROOT / "tests/golden/vessels.graph-1.json"
    graph, document = wirethin.load(path), json.loads(path.read_text(encoding="utf-8"))
    assert (graph.shape, graph.spacing, graph.unit) == ((40, 56, 80), (0.5, 0.5, 0.5), "µm")
    assert graph.points[:, ::-1].tolist() == [
        at for branch in document["branches"] for at in branch["points"]
    ]
    assert graph.branches["length"].tolist() == [branch["length"] for branch in document["branches"]]
