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

/// Compiles `$work` for each level and runs it at `$level`. All that it calls must be inlined.
///
/// Below AVX2, x86-64 gets only its portable baseline: one more copy of each circuit would gain little.
macro_rules! dispatch {
    ($level:expr, $simd:pat => $work:expr) => {{
        let level: fearless_simd::Level = $level;
        #[cfg(target_arch = "x86_64")]
        let result = match (level.as_avx512(), level.as_avx2(), level.as_sse2()) {
            (Some(token), ..) => $crate::simd::dispatch!(@with token, $simd => $work),
            (_, Some(token), _) => $crate::simd::dispatch!(@with token, $simd => $work),
            (.., Some(token)) => $crate::simd::dispatch!(@with token, $simd => $work),
            _ => unreachable!("every x86-64 processor has SSE2"),
        };
        #[cfg(not(target_arch = "x86_64"))]
        let result = fearless_simd::dispatch!(level, $simd => $work);
        result
    }};
    (@with $token:ident, $simd:pat => $work:expr) => {{
        let $simd = $token;
        fearless_simd::Simd::vectorize($token, #[inline(always)] || $work)
    }};
}
pub(crate) use dispatch;

#[cfg(test)]
pub(crate) mod testing {
    use std::cell::Cell;

    use fearless_simd::Level;

    thread_local!(pub(super) static CHOSEN: Cell<Option<Level>> = const { Cell::new(None) });

    /// Runs `check` once at each level that this processor can run.
    pub(crate) fn at_every_level(mut check: impl FnMut(Level)) {
        let best = Level::new();
        #[cfg(target_arch = "x86_64")]
        let levels = [
            best.as_sse2().map(Level::Sse2),
            best.as_avx2().map(Level::Avx2),
            best.as_avx512().map(Level::Avx512),
        ];
        #[cfg(not(target_arch = "x86_64"))]
        let levels = [Some(best)];
        for level in levels.into_iter().flatten() {
            CHOSEN.set(Some(level));
            check(level);
        }
        CHOSEN.set(None);
    }
}
