//! One module a format. Each turns a `Request` into a `Picture`, and a `Canvas` into bytes. None
//! knows of another, nor of how values become a mask.

pub(super) mod bmp;
pub(super) mod gif;
pub(super) mod jpeg;
pub(super) mod metaimage;
pub(super) mod mrc;
pub(super) mod nifti;
pub(super) mod npy;
pub(super) mod nrrd;
pub(super) mod png;
pub(super) mod pnm;
pub(super) mod tiff;
pub(super) mod webp;
pub(super) mod zarr;
