//! The 3-D circuits against flood fills.

use fastrand::Rng;
use rayon::prelude::*;

use super::reference::lee::{
    CELLS, CENTRE, foreground_components, is_isthmus, is_simple, is_simple_by_euler_table,
};
use crate::algo::lee::Cube;

fn check_circuits(neighbourhoods: [u32; 64]) {
    let word = |cell: usize| {
        neighbourhoods
            .iter()
            .rev()
            .fold(0, |word, around| word << 1 | u64::from(around >> cell & 1))
    };
    let cube = Cube([0, 9, 18].map(|z| [0, 3, 6].map(|y| [0, 1, 2].map(|x| word(z + y + x)))));
    let circuits = [
        cube.is_simple(),
        cube.splits_nothing(),
        cube.is_removable(),
        cube.is_isthmus(),
    ];
    for (bit, around) in neighbourhoods.into_iter().enumerate() {
        let simple = is_simple(around);
        assert_eq!(simple, is_simple_by_euler_table(around), "{around:027b}");
        let expected = [
            simple,
            foreground_components(around) <= 1,
            simple && around.count_ones() > 1,
            is_isthmus(around),
        ];
        assert_eq!(
            circuits.map(|word| word >> bit & 1 == 1),
            expected,
            "{around:027b}"
        );
    }
}

#[test]
fn the_circuits_on_a_sample_of_neighbourhoods() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..3000 {
        let density = rng.f32();
        check_circuits([(); 64].map(|()| {
            (0..CELLS)
                .map(|cell| u32::from(rng.f32() < density) << cell)
                .sum::<u32>()
                & !CENTRE
        }));
    }
}

#[test]
#[ignore = "all 2^26 neighbourhoods are too slow for every run"]
fn the_circuits_on_all_neighbourhoods() {
    (0..1_u32 << 20).into_par_iter().for_each(|high| {
        let codes = std::array::from_fn(|low| high << 6 | low as u32);
        // A code's upper half moves up by one cell, which leaves the centre out.
        check_circuits(codes.map(|code| code & (CENTRE - 1) | (code & !(CENTRE - 1)) << 1));
    });
}
