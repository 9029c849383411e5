//! From arguments to a list of files.

use std::fs;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use wirethin::io::{is_input, is_supported};

use super::{Place, is_dash};
use crate::cli::console::{self, counted};
use crate::cli::failure::{Failure, usage};

pub struct Inputs {
    pub places: Vec<Place>,
    /// A folder is a batch even if it holds one file, so that a script works on any folder.
    pub is_batch: bool,
}

impl Inputs {
    /// With `stack`, a folder is one volume. A Zarr folder always is.
    pub fn new(arguments: &[PathBuf], stack: bool) -> Result<Self, Failure> {
        let mut inputs = Self {
            places: Vec::new(),
            is_batch: arguments.len() > 1,
        };
        for path in arguments {
            if is_dash(path) {
                if inputs.places.contains(&Place::Stdin) {
                    usage!("standard input can be read only once; give - once");
                }
                if io::stdin().is_terminal() {
                    usage!("- would read an image from the terminal; pipe one in, or name a file");
                }
                inputs.places.push(Place::Stdin);
            } else if path.is_dir() && !stack && !is_supported(path) {
                inputs.is_batch = true;
                let files = images_in(path)
                    .map_err(|it| Failure::Fatal(format!("{}: {it}", path.display())))?;
                inputs.places.extend(files.into_iter().map(Place::File));
            } else {
                inputs.places.push(Place::File(path.clone()));
            }
        }
        if inputs.places.is_empty() {
            return Err(Failure::Fatal(
                "there is nothing to read; name a file, or a folder of images".into(),
            ));
        }
        Ok(inputs)
    }
}

/// In order of name.
fn images_in(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut images = Vec::new();
    let mut others = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        if !entry.file_name().as_encoded_bytes().starts_with(b".") {
            let path = entry.path();
            if is_input(&path) {
                images.push(path)
            } else {
                others.push(entry.file_name())
            }
        }
    }
    if let Some(first) = others.iter().min() {
        let others = counted(
            others.len() as u64,
            "subfolder or other file",
            "subfolders or other files",
        );
        console::summary(format_args!(
            "{}: passing over {others}, such as {}",
            folder.display(),
            first.display()
        ));
    }
    if images.is_empty() {
        console::warning(folder.display(), "the folder holds no image or volume");
    }
    images.sort();
    Ok(images)
}
