//! Which of a file's directories hold the slices to read.

use std::io;

use super::description::{Axis, Description};
use super::directory::{Directory, File};
use super::page::Page;
use super::tag::{self, subfile};
use crate::io::fault::damaged;

/// The directories that are no overview or mask of another, of which there is at least one, and their masks.
pub(super) fn pictures_and_masks<'a>(file: &'a File) -> io::Result<[Vec<Directory<'a>>; 2]> {
    let mut main = Vec::new();
    let mut masks = Vec::new();
    let mut overviews = Vec::new();
    for directory in file.directories()? {
        let kind = directory.integer(tag::NEW_SUBFILE_TYPE, 0)?;
        let old_kind = directory.integer(tag::SUBFILE_TYPE, 1)?;
        if kind & subfile::OVERVIEW != 0 || old_kind == subfile::OLD_OVERVIEW {
            overviews.push(directory);
        } else if kind & subfile::TRANSPARENCY_MASK != 0 {
            masks.push(directory);
        } else {
            main.push(directory);
        }
    }
    if !main.is_empty() {
        return Ok([main, masks]);
    }
    let pictures = [masks, overviews]
        .into_iter()
        .find(|found| !found.is_empty());
    Ok([
        pictures.ok_or_else(|| damaged("it has no page"))?,
        Vec::new(),
    ])
}

/// Whether every later page is far smaller than the first, as overviews are that no tag marks.
pub(super) fn is_pyramid(directories: &[Directory]) -> io::Result<bool> {
    let size = |it: &Directory| {
        io::Result::Ok([
            it.integer(tag::IMAGE_WIDTH, 0)?,
            it.integer(tag::IMAGE_LENGTH, 0)?,
        ])
    };
    let [width, height] = size(&directories[0])?;
    for directory in &directories[1..] {
        let [other_width, other_height] = size(directory)?;
        if other_width > width.div_ceil(2)
            || other_height > height.div_ceil(2)
            || other_width == width
        {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The slices of one channel at one time.
pub(super) fn read(
    directories: &[Directory],
    description: &Description,
    [channel, time]: [usize; 2],
) -> io::Result<Vec<Page>> {
    let planes =
        (0..description.length(Axis::Depth)).map(|slice| description.plane([slice, channel, time]));
    let numbers = planes.map(|plane| *description.pages.get(&plane).unwrap_or(&plane));
    let claimed = description.planes();
    let found = directories.len();
    let too_few = || {
        damaged(format!(
            "its description has {claimed} planes, but it has {found} pages"
        ))
    };
    if claimed <= found {
        return numbers
            .map(|number| Page::read(directories.get(number).ok_or_else(too_few)?))
            .collect();
    }
    // MetaMorph, and ImageJ past 4 GiB, write one directory and then the data of all planes.
    let first = Page::read(&directories[0])?;
    let length = first
        .contiguous_bytes()
        .filter(|_| found == 1 && description.pages.is_empty())
        .ok_or_else(too_few)?;
    directories[0]
        .file
        .source
        .require(first.chunks[0][0], length.saturating_mul(claimed as u64))?;
    let shifted = |number: usize| {
        let chunks = first
            .chunks
            .iter()
            .map(|&[offset, bytes]| [offset + number as u64 * length, bytes]);
        Page {
            chunks: chunks.collect(),
            ..first.clone()
        }
    };
    Ok(numbers.map(shifted).collect())
}
