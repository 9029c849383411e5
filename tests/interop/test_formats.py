"""The command line against the files of tifffile, Pillow, nibabel, pynrrd and NumPy, both ways.

WIRETHIN names the binary; the default is target/debug/wirethin.
"""

import os
import subprocess
from pathlib import Path

import nibabel
import nrrd
import numpy as np
import pytest
import tifffile
from PIL import Image, ImageOps

BINARY = os.environ.get("WIRETHIN", Path(__file__).parents[2] / "target/debug/wirethin")
TYPES = ["u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8", "f4", "f8"]


def blocks(shape, size):
    """Random blocks inside an empty frame, on a grid that JPEG's does not cut."""
    coarse = np.random.default_rng(1).random([n // size + 1 for n in shape]) < 0.4
    coarse[..., 0] = coarse[..., 0, :] = False
    return np.kron(coarse, np.ones([size] * len(shape), bool))[tuple(map(slice, shape))]


IMAGE = blocks((91, 139), 8)
NOISE = np.random.default_rng(2).random((91, 2700)) < np.linspace(0, 1, 91)[:, None] ** 4
VOLUME = blocks((7, 37, 70), 2)
GREY = IMAGE.astype("u1") * 255
LABELS = IMAGE * (1 + np.arange(139) // 20)


def run(source, target, *flags):
    command = [BINARY, "thin", source, "-o", target, "--max-iterations", 0, "--backend", "cpu", *flags]
    return subprocess.run(list(map(str, command)), capture_output=True, encoding="utf-8", check=False)


def convert(source, name, *flags):
    target = source.with_name(name)
    done = run(source, target, *flags)
    assert done.returncode == 0, done.stderr
    return target


def assert_reads(source, expected, *flags):
    got = np.load(convert(source, "read.npy", *flags))
    assert got.shape == expected.shape
    np.testing.assert_array_equal(got, expected)


def assert_refused(source, advice, *flags):
    done = run(source, source.with_name("read.npy"), *flags)
    assert done.returncode == 1
    assert advice in done.stderr
    assert source.name in done.stderr


@pytest.fixture
def file(tmp_path):
    """A name that says nothing of the format."""
    return tmp_path / "input.data"


def save_npy(file, array):
    with file.open("wb") as out:
        np.save(out, array)


@pytest.mark.parametrize("dtype", ["?", "f2", ">f2", ">u2", ">i4", ">f8", *TYPES])
@pytest.mark.parametrize("order", "CF")
def test_npy(file, dtype, order):
    for mask in IMAGE, VOLUME:
        save_npy(file, mask.astype(dtype, order=order))
        assert_reads(file, mask)


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("axis", [0, -1])
def test_npy_channels(file, order, axis):
    for mask in IMAGE, VOLUME:
        save_npy(file, np.stack([~mask, mask, ~mask], axis).copy(order))
        assert_reads(file, mask, "--channel", 1)
    assert_refused(file, "--channel")


@pytest.mark.parametrize("dtype", TYPES)
@pytest.mark.parametrize("byteorder", "<>")
def test_tiff_types_and_predictors(file, dtype, byteorder):
    values = np.where(IMAGE, np.random.default_rng(3).integers(0, 100, IMAGE.shape), 50).astype(dtype)
    for options in {}, {"compression": "zlib", "predictor": dtype[1] != "8" or dtype == "f8"}:
        tifffile.imwrite(file, values, byteorder=byteorder, **options)
        assert_reads(file, values > 49, "--threshold", 49)


@pytest.mark.parametrize("compression", [None, "lzw", "zlib", "packbits", "zstd"])
@pytest.mark.parametrize("layout", [{}, {"rowsperstrip": 7}, {"tile": (32, 48), "bigtiff": True}], ids=str)
def test_tiff_layouts(file, compression, layout):
    for array in IMAGE, NOISE, VOLUME.astype("u2") * 999:
        tifffile.imwrite(file, array, compression=compression, **layout)
        assert_reads(file, array > 0)


@pytest.mark.parametrize("planar", ["contig", "separate"])
@pytest.mark.parametrize("dtype", ["u1", "u2", "f4"])
def test_tiff_colour(file, planar, dtype):
    def save(planes, **options):
        array = np.stack(planes, -1 if planar == "contig" else 0).astype(dtype)
        tifffile.imwrite(file, array, planarconfig=planar, compression="lzw", predictor=True, **options)

    save([IMAGE & False, IMAGE & False, IMAGE], photometric="rgb")
    assert_reads(file, IMAGE)
    save([IMAGE | True] * 3 + [GREY], photometric="rgb", extrasamples=["unassalpha"], tile=(16, 16))
    assert_reads(file, IMAGE)
    save([~IMAGE, IMAGE, ~IMAGE], photometric="minisblack")
    assert_refused(file, "--channel")
    assert_reads(file, IMAGE, "--channel", 1)


@pytest.mark.parametrize("bits", [2, 4, 12])
def test_tiff_packed_samples(file, bits):
    values = np.random.default_rng(4).integers(0, 2**bits, IMAGE.shape).astype("u1" if bits < 8 else "u2")
    tifffile.imwrite(file, values, bitspersample=bits)
    assert_reads(file, values >= 2 ** (bits - 1), "--threshold", 2 ** (bits - 1) - 1)


@pytest.mark.parametrize("layout", [{}, {"rowsperstrip": 16}, {"tile": (32, 32)}], ids=str)
def test_tiff_jpeg(file, layout):
    rgb = np.dstack([GREY] * 3)
    for array, options in (GREY, {}), (rgb, {}), (rgb, {"compressionargs": {"outcolorspace": "rgb"}}):
        tifffile.imwrite(file, array, compression="jpeg", **layout, **options)
        assert_reads(file, IMAGE)


@pytest.mark.parametrize(
    ("compression", "tags"),
    [("group4", {}), ("group3", {}), ("group3", {292: 1}), ("group3", {292: 5, 266: 2}), ("tiff_ccitt", {})],
    ids=str,
)
def test_tiff_fax(file, compression, tags):
    for mask in IMAGE, NOISE, ~NOISE, np.tile(NOISE[:9], 26):
        Image.fromarray(mask).save(file, "TIFF", compression=compression, tiffinfo=tags)
        assert_reads(file, mask)


def test_tiff_is_read_by_stored_value(file):
    tifffile.imwrite(file, GREY, photometric="miniswhite")
    assert_reads(file, IMAGE)
    inverted = np.tile(np.arange(256, dtype="u2")[::-1] * 257, (3, 1))
    tifffile.imwrite(file, IMAGE.astype("u1"), photometric="palette", colormap=inverted)
    assert_reads(file, IMAGE)


@pytest.mark.parametrize("subfiletype", [0, 1])
def test_overviews_are_no_slices(file, subfiletype):
    with tifffile.TiffWriter(file) as tiff:
        tiff.write(GREY, metadata=None)
        tiff.write(GREY[::2, ::2], subfiletype=subfiletype, metadata=None)
    assert_reads(file, IMAGE)


def test_pages_of_a_scan_name_slices(file):
    first, *others = (Image.fromarray(page) for page in VOLUME)
    first.save(file, "TIFF", compression="group4", save_all=True, append_images=others)
    assert_reads(file, VOLUME)
    assert "--slices" in run(file, file.with_name("out.npy")).stderr
    first.save(file, "TIFF", save_all=True, append_images=[Image.fromarray(IMAGE)])
    assert_refused(file, "differ in size")


@pytest.mark.parametrize("flavour", [{"imagej": True}, {"ome": True}, {}], ids=str)
def test_channels_and_time_are_not_depth(file, flavour):
    def save(array, axes):
        tifffile.imwrite(
            file, array.astype("u1"), photometric="minisblack", metadata={"axes": axes}, **flavour
        )

    save(np.stack([~VOLUME, VOLUME], 1), "ZCYX")
    assert_refused(file, "--channel")
    assert_reads(file, VOLUME, "--channel", 1)
    save(np.stack([~VOLUME, VOLUME]), "TZYX")
    assert_refused(file, "time points")
    assert_reads(file, VOLUME, "--channel", 1)
    save(VOLUME, "CYX")
    assert_reads(file, VOLUME[3], "--channel", 3)
    save(VOLUME, "ZYX")
    assert_reads(file, VOLUME)
    save(np.stack([np.stack([VOLUME] * 2, 1)] * 2), "TZCYX")
    assert_refused(file, "not supported", "--channel", 0)


@pytest.mark.parametrize("imagej", [True, False])
def test_stack_with_one_directory(file, imagej):
    tifffile.imwrite(file, VOLUME.astype("u1"), imagej=imagej, truncate=True, metadata={"axes": "ZYX"})
    assert_reads(file, VOLUME)


@pytest.mark.parametrize(
    ("kind", "mode"),
    [
        (kind, mode)
        for kind, modes in {
            "PNG": "1 L LA P RGB RGBA I;16",
            "TIFF": "1 L LA P RGB RGBA CMYK YCbCr I;16 I F",
            "BMP": "1 L P RGB RGBA",
            "GIF": "1 L P",
            "PPM": "1 L RGB I;16",
            "WEBP": "L RGB RGBA",
            "JPEG": "L RGB CMYK",
        }.items()
        for mode in modes.split()
    ],
)
def test_pillow_pictures(file, kind, mode):
    Image.fromarray(GREY).convert(mode).save(file, kind, lossless=True)
    assert_reads(file, IMAGE)


@pytest.mark.parametrize(("kind", "options"), [("WEBP", {"quality": 80}), ("JPEG", {"progressive": True})])
def test_lossy_pictures(file, kind, options):
    Image.fromarray(GREY).convert("RGB").save(file, kind, **options)
    assert_reads(file, IMAGE)


@pytest.mark.parametrize("kind", ["PNG", "TIFF", "WEBP", "GIF"])
@pytest.mark.parametrize("ink", [0, 255])
def test_alpha_alone(file, kind, ink):
    Image.fromarray(np.dstack([np.full_like(GREY, ink)] * 3 + [GREY])).save(file, kind, lossless=True)
    assert_reads(file, IMAGE)


@pytest.mark.parametrize(("mode", "key"), [("L", 255), ("RGB", (255, 255, 255)), ("1", 255), ("I;16", 255)])
def test_png_colour_key(file, mode, key):
    Image.fromarray(~GREY).convert(mode).save(file, "PNG", transparency=key)
    assert_reads(file, IMAGE)


@pytest.mark.parametrize("kind", ["PNG", "TIFF", "JPEG", "WEBP"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_orientation(file, kind, orientation):
    def turned(array):
        picture = Image.fromarray(array)
        picture.getexif()[274] = orientation
        picture.save(file, kind, exif=picture.getexif(), lossless=True)
        return np.asarray(ImageOps.exif_transpose(picture))

    assert_reads(file, turned(GREY) > 0)
    if kind != "JPEG":
        assert_reads(file, turned(LABELS.astype("u1")), "--per-label")


@pytest.mark.parametrize("dtype", TYPES)
@pytest.mark.parametrize("endian", "<>")
def test_nifti_and_nrrd_types(tmp_path, dtype, endian):
    array = VOLUME.astype(endian + dtype).T
    for name, kind in ("a.nii", nibabel.Nifti1Image), ("b.nii.gz", nibabel.Nifti2Image):
        header = kind.header_class(endianness=endian)
        kind(array, np.eye(4), header, dtype=array.dtype).to_filename(tmp_path / name)
        assert_reads(tmp_path / name, VOLUME)
    for name, encoding in ("a.nrrd", "raw"), ("b.nhdr", "gzip"), ("c.nrrd", "bzip2"), ("d.nrrd", "ascii"):
        nrrd.write(str(tmp_path / name), array, {"encoding": encoding})
        assert_reads(tmp_path / name, VOLUME)


def test_nifti_scaling(tmp_path):
    path, values = tmp_path / "a.nii", VOLUME * (1 + np.arange(70) % 3)
    nibabel.Nifti1Image(values.T.astype("f4"), np.eye(4), dtype="i2").to_filename(path)
    assert nibabel.load(path).dataobj.slope != 1
    assert_reads(path, VOLUME)
    assert_reads(path, values > 1.5, "--threshold", 1.5)
    assert_reads(path, values == 2, "--label", 2)
    assert_reads(path, values, "--per-label")


def test_nifti_and_nrrd_channels(tmp_path):
    last = np.stack([~VOLUME.T, VOLUME.T], -1).astype("u1")
    nibabel.Nifti1Image(last, np.eye(4)).to_filename(tmp_path / "a.nii.gz")
    nrrd.write(str(tmp_path / "b.nrrd"), last, {"kinds": ["domain"] * 3 + ["list"]})
    directions = np.vstack([np.full(3, np.nan), np.eye(3)])
    nrrd.write(
        str(tmp_path / "c.nrrd"), np.moveaxis(last, -1, 0), {"space": "RAS", "space directions": directions}
    )
    for name in "a.nii.gz", "b.nrrd", "c.nrrd":
        assert_refused(tmp_path / name, "--channel")
        assert_reads(tmp_path / name, VOLUME, "--channel", 1)


def load(path):
    if path.suffix == ".tif":
        return tifffile.imread(path)
    if path.suffix in (".nrrd", ".nhdr"):
        return nrrd.read(str(path), index_order="C")[0]
    if ".nii" in path.suffixes:
        return np.asarray(nibabel.load(path).dataobj).T
    return np.load(path) if path.suffix == ".npy" else np.asarray(Image.open(path))


ARRAYS = ["npy", "tif", "nii", "nii.gz", "nrrd", "nhdr"]


@pytest.mark.parametrize("extension", ARRAYS)
def test_array_outputs(file, extension):
    for mask in IMAGE, VOLUME, np.tile(NOISE, (30, 1)), np.tile(NOISE[-40:-38], 300):
        save_npy(file, mask)
        np.testing.assert_array_equal(load(convert(file, f"out.{extension}")) != 0, mask)


@pytest.mark.parametrize("extension", ["png", "tif", "pbm", "pgm", "ppm", "bmp", "gif", "webp"])
def test_pictures_are_white_on_black(file, extension):
    for mask in IMAGE, np.tile(NOISE, (30, 1)):
        save_npy(file, mask)
        with Image.open(convert(file, f"out.{extension}")) as picture:
            assert (picture.mode == "1") == (extension in ("png", "tif", "pbm", "bmp"))
            np.testing.assert_array_equal(picture.convert("L"), mask * 255)


@pytest.mark.parametrize("extension", ["png", "tif", "ppm", "bmp", "gif", "webp"])
def test_overlays_open(file, extension):
    save_npy(file, VOLUME[:3])
    overlay = file.with_name(f"overlay.{extension}")
    convert(file, "out.npy", "--overlay", overlay)
    with Image.open(overlay) as picture:
        red, green, _ = np.moveaxis(np.asarray(picture.convert("RGB")), -1, 0)
    np.testing.assert_array_equal(red > green, VOLUME[:3].any(0))


@pytest.mark.parametrize("extension", [*ARRAYS, "png"])
def test_labels_keep_their_values_and_type(file, extension):
    for dtype in ["u1", "u2"] if extension == "png" else TYPES:
        labels = (LABELS * {"i": -9, "u": 30, "f": 1000}[dtype[0]]).astype(dtype, order="F")
        save_npy(file, labels)
        got = load(convert(file, f"out.{extension}", "--per-label"))
        assert got.dtype == labels.dtype
        np.testing.assert_array_equal(got, labels)


def oblique(signs):
    rotation = nibabel.quaternions.angle_axis2mat(0.4, [1, 2, 3])
    return nibabel.affines.from_matvec(rotation * [0.3, 0.7, 2.5] * signs, [-11.5, 20.25, 7])


@pytest.mark.parametrize("signs", [(1, 1, 1), (-1, 1, 1), (-1, -1, 1), (1, -1, -1), (-1, 1, -1)], ids=str)
@pytest.mark.parametrize("codes", [(1, 0), (0, 4), (1, 2)], ids=str)
def test_nifti_geometry(tmp_path, signs, codes):
    image = nibabel.Nifti1Image(VOLUME.T.astype("u1"), None)
    image.set_qform(oblique(signs), codes[0])
    image.set_sform(oblique(signs) + np.eye(4, k=3), codes[1])
    image.header.set_xyzt_units("mm")
    image.to_filename(source := tmp_path / "in.nii")
    original = nibabel.load(source)

    copy = nibabel.load(convert(source, "out.nii.gz"))
    np.testing.assert_array_equal(copy.affine, original.affine)
    np.testing.assert_array_equal(copy.get_qform(), original.get_qform())
    assert (copy.header["qform_code"], copy.header["sform_code"]) == codes

    # The header holds 32-bit floats, which a change of form rounds.
    header = nrrd.read_header(str(between := convert(source, "out.nrrd")))
    assert header["space"] == "left-posterior-superior"
    lps = np.diag([-1, -1, 1]) @ original.affine[:3]
    np.testing.assert_allclose(
        np.vstack([header["space directions"], header["space origin"]]).T, lps, atol=1e-5
    )
    back = nibabel.load(convert(between, "back.nii"))
    for form, code in back.get_sform(coded=True), back.get_qform(coded=True):
        assert code == 1
        np.testing.assert_allclose(form, original.affine, atol=1e-5)
    assert back.header.get_xyzt_units()[0] == "mm"


@pytest.mark.parametrize("space", ["left-posterior-superior", "right-anterior-superior", "scanner-xyz"])
def test_nrrd_geometry(tmp_path, space):
    affine = oblique(1)
    header = {"space": space, "space directions": affine[:3, :3].T, "space origin": affine[:3, 3]}
    nrrd.write(str(source := tmp_path / "in.nrrd"), VOLUME.T.astype("u1"), dict(header))
    copy = nrrd.read_header(str(convert(source, "out.nhdr")))
    for field, value in header.items():
        np.testing.assert_array_equal(copy[field], value)


@pytest.mark.parametrize("flavour", ["imagej", "ome"])
def test_microscope_calibration(file, flavour):
    metadata = {"axes": "ZYX", "unit": "micron", "spacing": 2.5, "PhysicalSizeX": 0.25, "PhysicalSizeY": 0.5}
    metadata |= {"PhysicalSizeZ": 2500, "PhysicalSizeZUnit": "nm"}
    resolution = (4, 2) if flavour == "imagej" else None
    tifffile.imwrite(file, VOLUME.astype("u1"), resolution=resolution, metadata=metadata, **{flavour: True})
    with tifffile.TiffFile(convert(file, "out.tif")) as tiff:
        assert tiff.series[0].axes == "ZYX"
        assert (tiff.imagej_metadata["unit"], tiff.imagej_metadata["spacing"]) == ("um", 2.5)
        assert tiff.pages[0].resolution == (4, 2)
    header = nibabel.load(convert(file, "out.nii")).header
    assert (header.get_zooms(), header.get_xyzt_units()[0]) == ((0.25, 0.5, 2.5), "micron")
    header = nrrd.read_header(str(convert(file, "out.nrrd")))
    assert (list(header["spacings"]), header["units"]) == ([0.25, 0.5, 2.5], ["um"] * 3)


def test_calibrated_image(file):
    tifffile.imwrite(file, GREY, imagej=True, resolution=(4, 2), metadata={"unit": "mm", "xorigin": 8})
    with tifffile.TiffFile(convert(file, "out.tif")) as tiff:
        np.testing.assert_array_equal(tiff.asarray(), IMAGE)
        assert (tiff.imagej_metadata["unit"], tiff.imagej_metadata["xorigin"]) == ("mm", 8)
        assert tiff.pages[0].resolution == (4, 2)


def test_geotiff(file):
    keys = (1, 1, 0, 3, 1024, 0, 1, 1, 1026, 34737, 8, 0, 3072, 0, 1, 32633)
    tags = {33550: ("d", (30.0, 30.0, 0.0)), 33922: ("d", (0, 0, 0, 5e5, 4e6, 0)), 34735: ("H", keys)}
    tags |= {34737: ("s", "UTM 33N|"), 42113: ("s", "255")}
    values = IMAGE.astype("u1")
    values[0] = 255
    tifffile.imwrite(file, values, extratags=[(tag, kind, len(it), it) for tag, (kind, it) in tags.items()])
    with tifffile.TiffFile(file) as source, tifffile.TiffFile(convert(file, "out.tif")) as copy:
        np.testing.assert_array_equal(copy.asarray(), IMAGE)
        assert copy.geotiff_metadata == source.geotiff_metadata
    assert_reads(file, values == 0, "--invert")


@pytest.mark.parametrize("kind", ["PNG", "TIFF", "JPEG", "BMP"])
def test_print_resolution(file, kind):
    Image.fromarray(GREY).save(file, kind, dpi=(300, 150))
    for extension in "png", "tif", "bmp":
        with Image.open(convert(file, f"out.{extension}")) as picture:
            assert tuple(round(float(dots)) for dots in picture.info["dpi"]) == (300, 150)
    assert "spacings" not in nrrd.read_header(str(convert(file, "out.nrrd")))


@pytest.mark.parametrize("name", [" a.nhdr", "LIST.nhdr"])
def test_detached_names_that_a_header_could_garble(file, name):
    save_npy(file, VOLUME)
    np.testing.assert_array_equal(load(header := convert(file, name)), VOLUME)
    assert_reads(header, VOLUME)
