//! The density in a few bytes a cell, for clients that draw it. `docs/density.md` gives the layout.

use ssv_layout::density::{Sums, SumsShape};
use ssv_store::format::write_varint;

pub const CONTENT_TYPE: &str = "application/octet-stream";

/// JavaScript counts no further without a gap.
pub const MOST_SLOTS: u64 = 1 << 53;

pub fn encode(sums: &mut Sums) -> Vec<u8> {
    let SumsShape { window, classes, function } = sums.shape;
    // Most numbers take one byte. A list that grew step by step would leave the allocator with all its earlier sizes.
    let usual_bytes = sums.most_occupied_slots() / 4 * 5;
    let (mut gaps, mut counts, mut values) =
        (Vec::with_capacity(usual_bytes), Vec::with_capacity(usual_bytes), Vec::new());
    let (mut records, mut next_slot) = (0, 0);
    sums.for_each_slot(|slot, count, tally| {
        write_varint(&mut gaps, slot - next_slot);
        write_varint(&mut counts, count);
        if let Some(function) = function {
            values.push(function.result(tally).unwrap_or(f64::NAN));
        }
        (records, next_slot) = (records + 1, slot + 1);
    });
    let header = [
        window.zooms.map(u32::from),
        window.first,
        window.size,
        [classes, records],
        [gaps.len() as u32, counts.len() as u32],
        [function.is_some().into(), 0],
    ];
    // Times are large and close together, so 32 bits would not tell them apart without a base.
    let base = nearest_to_zero(&values);
    let mut body: Vec<u8> = header.as_flattened().iter().flat_map(|word| word.to_le_bytes()).collect();
    body.reserve(size_of::<f64>() + values.len() * size_of::<f32>() + gaps.len() + counts.len());
    body.extend(base.to_le_bytes());
    body.extend(values.iter().flat_map(|value| ((value - base) as f32).to_le_bytes()));
    body.extend_from_slice(&gaps);
    body.extend_from_slice(&counts);
    body
}

/// The number in the values' range that is nearest to zero.
fn nearest_to_zero(values: &[f64]) -> f64 {
    let least = values.iter().copied().fold(f64::INFINITY, f64::min);
    let greatest = values.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    if least <= greatest { 0f64.clamp(least, greatest) } else { 0.0 }
}
