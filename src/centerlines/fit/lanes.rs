//! Between records of four numbers and four registers, each with one field of all those records.

use fearless_simd::prelude::*;

/// The fields of the first records, as many as a register has lanes.
#[inline(always)]
pub(super) fn load<S: Simd, V: SimdBase<S>>(simd: S, records: &[V::Element]) -> [V; 4] {
    let records = &records[..4 * V::LEN];
    let (early_even, early_odd) = V::from_slice(simd, &records[..V::LEN])
        .deinterleave(V::from_slice(simd, &records[V::LEN..2 * V::LEN]));
    let (late_even, late_odd) = V::from_slice(simd, &records[2 * V::LEN..3 * V::LEN])
        .deinterleave(V::from_slice(simd, &records[3 * V::LEN..]));
    let (first, third) = early_even.deinterleave(late_even);
    let (second, fourth) = early_odd.deinterleave(late_odd);
    [first, second, third, fourth]
}

/// The reverse of [`load`].
#[inline(always)]
pub(super) fn store<S: Simd, V: SimdBase<S>>(fields: [V; 4], records: &mut [V::Element]) {
    let [first, second, third, fourth] = fields;
    let (early_even, late_even) = first.interleave(third);
    let (early_odd, late_odd) = second.interleave(fourth);
    let parts = [
        early_even.interleave(early_odd),
        late_even.interleave(late_odd),
    ];
    for ((low, high), records) in parts.into_iter().zip(records.chunks_exact_mut(2 * V::LEN)) {
        low.store_slice(&mut records[..V::LEN]);
        high.store_slice(&mut records[V::LEN..]);
    }
}
