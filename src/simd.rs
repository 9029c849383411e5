//! The instruction set that this processor offers.

use fearless_simd::Level;

/// The best level, unless a test has chosen another for this thread.
/// Read it once, before handing work to other threads.
#[inline]
pub(crate) fn level() -> Level {
    #[cfg(test)]
    if let Some(level) = testing::CHOSEN.get() {
        return level;
    }
    Level::new()
}

#[cfg(test)]
pub(crate) mod testing {
    use std::cell::Cell;

    use fearless_simd::Level;

    thread_local!(pub(super) static CHOSEN: Cell<Option<Level>> = const { Cell::new(None) });

    /// Runs `check` once at each level that this processor can run.
    pub(crate) fn at_every_level(mut check: impl FnMut(Level)) {
        let best = Level::new();
        let mut levels = vec![Level::fallback()];
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        {
            levels.extend(best.as_sse2().map(Level::Sse2));
            levels.extend(best.as_sse4_2().map(Level::Sse4_2));
            levels.extend(best.as_avx2().map(Level::Avx2));
            levels.extend(best.as_avx512().map(Level::Avx512));
        }
        #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
        levels.push(best);
        for level in levels {
            CHOSEN.set(Some(level));
            check(level);
        }
        CHOSEN.set(None);
    }
}
