//! The WGSL modules, joined from the files in `shaders/`.

use crate::algo::rules::Rule;

const WORD: &str = include_str!("../../../shaders/word.wgsl");

pub(super) const TILE_ENTRIES: [&str; 2] = ["advance", "thin"];
pub(super) const LEE_ENTRIES: [&str; 7] =
    ["advance", "clear_list", "fill_list", "nominate", "recheck_parity", "recheck_raster", "commit"];

pub(super) fn tiles<R: Rule>() -> String {
    [
        WORD,
        include_str!("../../../shaders/rules/ring.wgsl"),
        R::WGSL,
        include_str!("../../../shaders/tiles.wgsl"),
    ]
    .concat()
}

pub(super) fn lee() -> String {
    [
        WORD,
        include_str!("../../../shaders/lee/cube.wgsl"),
        include_str!("../../../shaders/lee/schedule.wgsl"),
        include_str!("../../../shaders/lee/steps.wgsl"),
    ]
    .concat()
}

#[cfg(test)]
mod tests;
