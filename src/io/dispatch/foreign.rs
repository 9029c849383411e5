//! Naming the formats that are known but not read.

const SCAN: &str = "convert it to NIfTI or NRRD";
const ARRAY: &str = "save the array as NPY or Zarr";
const MICROSCOPE: &str = "export it as OME-TIFF or OME-Zarr";
const MAP: &str = "convert it to GeoTIFF, as gdal_translate does";
const PICTURE: &str = "save it as PNG or TIFF";
const DRAWING: &str = "render it to PNG";
const MESH: &str = "turn it into voxels first";
const PACKED: &str = "unpack it first";

/// An offset, the bytes there, the format that they mark, and the way out.
#[rustfmt::skip]
const SIGNATURES: &[(usize, &[u8], &str, &str)] = &[
    (128, b"DICM", "DICOM", SCAN),
    (0, b"\x89HDF\r\n", "HDF5, as in .h5, .ims and NetCDF-4", ARRAY),
    (0, b"MATLAB", "a MATLAB file", ARRAY),
    (0, b"CDF\x01", "NetCDF", MAP),
    (0, b"CDF\x02", "NetCDF", MAP),
    (0, b"SIMPLE  =", "FITS", ARRAY),
    (0, b"crkl", "a crackle volume", ARRAY),
    (0, b"\x80\x04\x95", "a Python pickle", ARRAY),
    (0, b"\x80\x05\x95", "a Python pickle", ARRAY),
    (0, b"ZISRAWFILE", "Zeiss CZI", MICROSCOPE),
    (0, b"\xda\xce\xbe\x0a", "Nikon ND2", MICROSCOPE),
    (0, b"\x70\0\0\0", "Leica LIF", MICROSCOPE),
    (0, b"# AmiraMesh", "an Amira file", MICROSCOPE),
    (0, b"# Avizo", "an Avizo file", MICROSCOPE),
    (0, b"# vtk DataFile", "a VTK file", SCAN),
    (0, b"<VTKFile", "a VTK file", SCAN),
    (0, b"EHFA_HEADER_TAG", "an ERDAS Imagine raster", MAP),
    (0, b"ENVI", "an ENVI header", MAP),
    (0, b"SQLite format 3", "a GeoPackage or other SQLite database", MAP),
    (0, b"<VRTDataset", "a GDAL virtual raster", MAP),
    (0, b"ncols", "an ASCII grid", MAP),
    (4, b"jP  ", "JPEG 2000", PICTURE),
    (0, b"\xff\x4f\xff\x51", "JPEG 2000", PICTURE),
    (4, b"JXL ", "JPEG XL", PICTURE),
    (0, b"\xff\x0a", "JPEG XL", PICTURE),
    (4, b"ftyp", "AVIF, HEIC or a video", PICTURE),
    (0, b"\x76\x2f\x31\x01", "OpenEXR", PICTURE),
    (0, b"#?RADIANCE", "a Radiance picture", PICTURE),
    (0, b"8BPS", "a Photoshop file", PICTURE),
    (0, b"gimp xcf", "a GIMP file", PICTURE),
    (0, b"qoif", "QOI", PICTURE),
    (0, b"%PDF", "PDF", DRAWING),
    (0, b"%!PS", "PostScript", DRAWING),
    (0, b"<svg", "SVG", DRAWING),
    (0, b"ply\n", "a PLY mesh", MESH),
    (0, b"solid ", "an STL mesh", MESH),
    (0, b"\x1f\x8b", "gzip with no NIfTI or MRC header in it", PACKED),
    (0, b"BZh", "bzip2", PACKED),
    (0, b"\xfd7zXZ", "xz", PACKED),
    (0, b"\x28\xb5\x2f\xfd", "zstd", PACKED),
    (0, b"7z\xbc\xaf", "a 7z archive", PACKED),
    (0, b"Rar!", "a RAR archive", PACKED),
    (257, b"ustar", "a tar archive", PACKED),
    (0, b"version https://git-lfs", "a Git LFS pointer", "run git lfs pull"),
];

/// Why a file that starts with `head` is not read.
pub(super) fn refusal(head: &[u8]) -> String {
    if head.is_empty() {
        return "the file is empty".into();
    }
    let is_xml = head.starts_with(b"<?xml");
    let found = SIGNATURES.iter().find(|(offset, mark, ..)| {
        // A root element comes after a declaration, and perhaps comments.
        let is_root =
            is_xml && mark.starts_with(b"<") && head.windows(mark.len()).any(|it| it == *mark);
        is_root
            || head
                .get(*offset..)
                .is_some_and(|rest| rest.starts_with(mark))
    });
    match found {
        Some((_, _, format, way_out)) => {
            format!("this is {format}, which is not supported; {way_out}")
        }
        None => "the content is not PNG, TIFF, NPY, NPZ, NIfTI, NRRD, MetaImage, MRC, PNM, BMP, \
                 GIF, WebP or JPEG; convert it to one"
            .into(),
    }
}
