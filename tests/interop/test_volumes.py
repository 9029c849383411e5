"""The command line against zarr-python, SimpleITK, mrcfile, nibabel and NumPy, both ways."""

import json

import mrcfile
import nibabel
import numcodecs
import numpy as np
import pytest
import SimpleITK as sitk
import tifffile
import zarr
from PIL import Image
from test_formats import IMAGE, LABELS, TYPES, VOLUME, assert_reads, assert_refused, convert, oblique, run

SPACING = (0.5, 0.75, 2.0)


def spacing_of(source, *flags):
    return nibabel.load(convert(source, "spaced.nii", *flags)).header.get_zooms()


def placed(array):
    image = sitk.GetImageFromArray(array)
    image.SetSpacing(SPACING)
    image.SetOrigin((-11.5, 20.25, 7))
    image.SetDirection(nibabel.quaternions.angle_axis2mat(0.4, [1, 2, 3]).ravel())
    return image


def assert_same_place(got, expected):
    for corner in (0, 0, 0), (9, 0, 0), (0, 9, 0), (0, 0, 5):
        place = expected.TransformIndexToPhysicalPoint(corner)
        np.testing.assert_allclose(got.TransformIndexToPhysicalPoint(corner), place, atol=1e-4)


@pytest.mark.parametrize("dtype", TYPES)
def test_metaimage_types(tmp_path, dtype):
    labels = LABELS.astype(dtype)
    for name, compress in ("a.mha", True), ("b.mha", False), ("c.mhd", True), ("d.mhd", False):
        sitk.WriteImage(sitk.GetImageFromArray(labels), tmp_path / name, compress)
        copy = sitk.GetArrayFromImage(sitk.ReadImage(convert(tmp_path / name, f"out.{name}", "--per-label")))
        assert copy.dtype == labels.dtype
        np.testing.assert_array_equal(copy, labels)


@pytest.mark.parametrize("source", ["mha", "hdr", "img.gz", "nrrd"])
@pytest.mark.parametrize("target", ["mha", "mhd", "nrrd", "nii.gz"])
def test_itk_finds_the_output_where_the_input_was(tmp_path, source, target):
    image = placed(VOLUME.astype("i2"))
    sitk.WriteImage(image, tmp_path / f"in.{source}")
    copy = sitk.ReadImage(convert(tmp_path / f"in.{source}", f"out.{target}"))
    np.testing.assert_array_equal(sitk.GetArrayFromImage(copy), VOLUME)
    assert_same_place(copy, image)


def test_metaimage_channels(tmp_path):
    vectors = sitk.GetImageFromArray(np.stack([~VOLUME, VOLUME], -1).astype("u1"), isVector=True)
    sitk.WriteImage(vectors, tmp_path / "a.mha")
    assert_refused(tmp_path / "a.mha", "--channel")
    assert_reads(tmp_path / "a.mha", VOLUME, "--channel", 1)


@pytest.mark.parametrize("extension", ["nrrd", "mha"])
def test_itk_opens_a_slice_in_its_place(tmp_path, extension):
    nibabel.Nifti1Image(IMAGE.T.astype("u1"), oblique(1)).to_filename(tmp_path / "a.nii")
    copy = sitk.ReadImage(convert(tmp_path / "a.nii", f"out.{extension}"))
    lps = nibabel.affines.apply_affine(oblique(1), [5, 9, 0]) * [-1, -1, 1]
    np.testing.assert_allclose(copy.TransformIndexToPhysicalPoint((5, 9, 0)), lps, atol=1e-4)


@pytest.mark.parametrize("extension", ["png", "tif", "nrrd", "mha", "nii"])
def test_itk_opens_eight_bits(tmp_path, extension):
    np.save(tmp_path / "a.npy", IMAGE)
    copy = sitk.ReadImage(convert(tmp_path / "a.npy", f"out.{extension}", "--bits", 8))
    np.testing.assert_array_equal(sitk.GetArrayFromImage(copy), IMAGE * 255)


def test_itk_opens_numpys_default_integers_as_tiff(tmp_path):
    np.save(tmp_path / "a.npy", LABELS.astype("i8") * 9999)
    copy = sitk.ReadImage(convert(tmp_path / "a.npy", "out.tif", "--per-label"))
    np.testing.assert_array_equal(sitk.GetArrayFromImage(copy), LABELS * 9999)
    np.save(tmp_path / "a.npy", LABELS.astype("u8"))
    assert "ITK" in run(tmp_path / "a.npy", tmp_path / "out.tif", "--per-label").stderr


@pytest.mark.parametrize("kind", [nibabel.AnalyzeImage, nibabel.Nifti1Pair, nibabel.Nifti2Pair])
def test_pairs(tmp_path, kind):
    kind(VOLUME.T.astype("i2"), np.diag([*SPACING, 1])).to_filename(tmp_path / "a.img")
    for name in "a.hdr", "a.img":
        assert_reads(tmp_path / name, VOLUME)
        assert spacing_of(tmp_path / name) == SPACING


@pytest.mark.parametrize("dtype", ["i1", "<i2", ">i2", "u2", "f2", "<f4", ">f4"])
@pytest.mark.parametrize("compression", [None, "gzip"])
def test_mrc(tmp_path, dtype, compression):
    with mrcfile.new(tmp_path / "a.data", VOLUME.astype(dtype), compression=compression) as mrc:
        mrc.voxel_size = SPACING
        mrc.set_extended_header(np.ones(13, "u1"))
    assert_reads(tmp_path / "a.data", VOLUME)
    np.testing.assert_allclose(spacing_of(tmp_path / "a.data"), np.multiply(SPACING, 1e-4), rtol=1e-6)


@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
def test_npz(tmp_path, save):
    for mask in IMAGE, np.asfortranarray(VOLUME):
        save(tmp_path / "a.npz", mask=mask)
        assert_reads(tmp_path / "a.npz", mask)
    save(tmp_path / "a.npz", mask=IMAGE, spacing=SPACING)
    assert_refused(tmp_path / "a.npz", "mask, spacing")


def test_stacks(tmp_path):
    (folder := tmp_path / "slices").mkdir()
    for z, plane in enumerate(VOLUME):
        Image.fromarray(plane).convert("L" if z % 2 else "1").save(folder / f"z{7 + z}.tif")
    assert_reads(folder, VOLUME, "--stack")
    assert "would replace" in run(folder, folder / "z7.tif", "--stack").stderr
    tifffile.imwrite(tmp_path / "a.tif", VOLUME.astype("u1"), imagej=True)
    assert_reads(tmp_path / "a.tif", VOLUME, "--stack")


VERSION_2 = [
    {"compressors": None},
    {"compressors": numcodecs.Blosc("lz4", shuffle=numcodecs.Blosc.SHUFFLE)},
    {"compressors": numcodecs.Blosc("zstd", shuffle=numcodecs.Blosc.BITSHUFFLE)},
    {"compressors": numcodecs.Blosc("blosclz")},
    {"compressors": numcodecs.Zstd()},
    {"compressors": numcodecs.Zlib()},
    {"compressors": numcodecs.GZip(), "order": "F"},
    {"compressors": numcodecs.BZ2(), "chunk_key_encoding": {"name": "v2", "separator": "/"}},
    {"fill_value": None},
]
VERSION_3 = [
    {},
    {"compressors": [zarr.codecs.BloscCodec(), zarr.codecs.Crc32cCodec()]},
    {"compressors": zarr.codecs.GzipCodec(), "filters": zarr.codecs.TransposeCodec(order=(2, 0, 1))},
    {"serializer": zarr.codecs.BytesCodec(endian="big")},
    {"shards": (6, 40, 60)},
    {"shards": {"shape": (9, 20, 60), "index_location": "start"}},
    {"fill_value": 300, "shards": (3, 20, 90)},
]


@pytest.mark.parametrize(
    ("version", "options"), [(2, it) for it in VERSION_2] + [(3, it) for it in VERSION_3]
)
def test_zarr_codecs(tmp_path, version, options):
    values = VOLUME.astype("u2") * 300
    values[:3, :20, :30], values[3:6, :20, :30] = 0, 300
    zarr.create_array(tmp_path / "a.zarr", data=values, chunks=(3, 20, 30), zarr_format=version, **options)
    assert_reads(tmp_path / "a.zarr", values > 0)
    assert_reads(tmp_path / "a.zarr", values == 0, "--invert")


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("dtype", ["?", "f2", ">u2", *TYPES])
def test_zarr_types_and_versions_are_kept(tmp_path, version, dtype):
    labels = LABELS.astype(dtype)
    zarr.create_array(tmp_path / "a.zarr", data=labels, chunks=(50, 70), zarr_format=version)
    mask = zarr.open_array(convert(tmp_path / "a.zarr", "out.zarr"))
    assert (mask.metadata.zarr_format, mask.dtype) == (version, bool)
    np.testing.assert_array_equal(mask[...], IMAGE)
    copy = zarr.open_array(convert(tmp_path / "a.zarr", "out.zarr", "--per-label"))
    assert dtype not in TYPES or copy.dtype == labels.dtype
    np.testing.assert_array_equal(copy[...], labels)


def test_zarr_channels(tmp_path):
    for axis, names in (0, "czyx"), (-1, "zyxc"), (1, "ztyx"), (-1, None):
        both = np.stack([~VOLUME, VOLUME], axis)
        names = names and list(names)
        zarr.create_array(
            tmp_path / "a.zarr", data=both, chunks=(2, 5, 9, 11), dimension_names=names, overwrite=True
        )
        assert_refused(tmp_path / "a.zarr", "--channel")
        assert_reads(tmp_path / "a.zarr", VOLUME, "--channel", 1)


@pytest.mark.parametrize("version", [2, 3])
def test_ome_zarr(tmp_path, version):
    root = zarr.open_group(source := tmp_path / "a.zarr", mode="w", zarr_format=version)
    root.create_group("OME")
    image = root.create_group("0")
    image.create_array("s0", data=VOLUME[None, None].astype("u1"), chunks=(1, 1, 4, 32, 32))
    space = [{"name": name, "type": "space", "unit": "micrometer"} for name in "zyx"]
    steps = [
        {"type": "scale", "scale": [1, 1, 2, 0.75, 0.5]},
        {"type": "translation", "translation": [0, 0, 4, 0, -1]},
    ]
    axes = [{"name": "t", "type": "time"}, {"name": "c", "type": "channel"}, *space]
    ome = {"multiscales": [{"axes": axes, "datasets": [{"path": "s0", "coordinateTransformations": steps}]}]}
    image.attrs.update(ome if version == 2 else {"ome": {"version": "0.5", **ome}})
    assert spacing_of(source) == SPACING

    copy = zarr.open_group(convert(source, "out.zarr"))
    [written] = copy.attrs.get("ome", copy.attrs)["multiscales"]
    [level] = written["datasets"]
    assert (copy.metadata.zarr_format, written["axes"]) == (version, space)
    assert level["coordinateTransformations"] == [
        {"type": "scale", "scale": [2, 0.75, 0.5]},
        {"type": "translation", "translation": [4, 0, -1]},
    ]
    np.testing.assert_array_equal(copy[level["path"]][...], VOLUME)


def test_zarr_in_batches_and_never_over_its_input(tmp_path):
    group = zarr.open_group(source := tmp_path / "in/a.ome.zarr", mode="w")
    group.create_array("mask", data=IMAGE)
    done = run(source.parent, f"{tmp_path}/out/", "--json")
    assert json.loads(done.stdout)["output"].endswith("a.ome.zarr")
    np.testing.assert_array_equal(zarr.open_group(tmp_path / "out/a.ome.zarr")["0"][...], IMAGE)
    for reading in source, source / "mask":
        assert "would replace" in run(reading, source).stderr
    np.testing.assert_array_equal(zarr.open_array(source / "mask")[...], IMAGE)


def test_the_format_flag_overrides_an_odd_name(tmp_path):
    np.save(tmp_path / "a.npy", IMAGE)
    for mask, flags in (IMAGE, []), (~IMAGE, ["--invert"]):
        copy = zarr.open_array(convert(tmp_path / "a.npy", "out", "--format", "zarr", *flags))
        np.testing.assert_array_equal(copy[...], mask)
    assert_reads(convert(tmp_path / "a.npy", "out.map", "--format", "png"), IMAGE)
