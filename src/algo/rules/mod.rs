//! The parallel 2-D rules as Boolean circuits. Each has a twin of the same name in `shaders/rules`.

mod guo_hall;
mod hilditch;
mod hit_or_miss;
mod ring;
mod rosenfeld;
mod skimage_zhang;
mod zhang_suen;

pub(crate) use guo_hall::GuoHall;
pub(crate) use hilditch::Hilditch;
pub(crate) use hit_or_miss::HitOrMiss;
pub(crate) use ring::Ring;
pub(crate) use rosenfeld::Rosenfeld;
pub(crate) use skimage_zhang::SkimageZhang;
pub(crate) use zhang_suen::ZhangSuen;

use super::word::Word;

/// The surroundings of a word of pixels.
pub(crate) trait Window {
    type Word: Word;

    /// For each pixel of the word, the one `dx` to its east and `dy` to its south.
    fn at(&self, dx: isize, dy: isize) -> Self::Word;
}

/// Decides, from the image as it stood before a pass, which pixels the pass deletes.
pub(crate) trait Rule: Sync {
    /// How far from a pixel the rule looks: 1 or 2.
    const REACH: usize = 1;
    /// Defines `fn deletable(variant: u32, window: Window) -> Word`.
    const WGSL: &'static str;

    /// The passes of one iteration, each as the `variant` that `deletable` receives.
    fn passes(&self) -> &[u32];

    /// May be set at background pixels too.
    fn deletable<V: Window>(variant: u32, window: &V) -> V::Word;
}

/// An engine, which is compiled once for each rule.
pub(crate) trait RuleRunner {
    type Output;

    fn run<R: Rule>(self, rule: &R) -> Self::Output;
}
