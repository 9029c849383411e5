//! The WGSL modules, joined from the files in `shaders/`.

use crate::algo::rules::Rule;

const WORD: &str = include_str!("../../../shaders/word.wgsl");

pub(super) const TILE_ENTRIES: [&str; 2] = ["advance", "thin"];
pub(super) const LEE_ENTRIES: [&str; 7] = [
    "advance",
    "clear_list",
    "fill_list",
    "nominate",
    "recheck_parity",
    "recheck_raster",
    "commit",
];

/// Invocations that share a tile. Hardware wants a full wave; a software driver pays dearly for
/// workgroup memory, so there each invocation keeps more rows to itself.
pub(super) const HARDWARE_LANES: u32 = 64;
pub(super) const SOFTWARE_LANES: u32 = 16;

pub(super) fn tiles<R: Rule>(lanes: u32, has_anchors: bool) -> String {
    let constants = format!(
        "const LANES = {lanes}u;\nconst REACH = {}u;\nconst HAS_ANCHORS = {has_anchors};\n",
        R::REACH
    );
    let (ring, tiles) = (
        include_str!("../../../shaders/rules/ring.wgsl"),
        include_str!("../../../shaders/tiles.wgsl"),
    );
    [&constants, WORD, ring, R::WGSL, tiles].concat()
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
