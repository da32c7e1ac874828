//! Sums up a node's marks for each level.

use ssv_layout::{ClusterList, Function, Points};
use ssv_store::format::LevelStats;

/// Adds marks that first appear on one level to every level on which they show.
pub fn add_marks(
    levels: &mut [LevelStats],
    first_level: u8,
    marks: &ClusterList,
    functions: &[Function],
    points: &Points,
) {
    // Each mark is counted once, under its last level. Those few sums are then added to the levels above.
    let mut by_last_level = vec![LevelStats::default(); levels.len()];
    for mark in marks.clusters() {
        let sum = &mut by_last_level[usize::from(mark.formed_on)];
        match marks.merged(mark) {
            Some(merged) => {
                sum.add_mark(merged.count(), (0..functions.len()).map(|each| merged.total(functions, each)))
            }
            None => {
                let values = &points.values[mark.row as usize * functions.len()..];
                sum.add_mark(
                    1,
                    functions.iter().zip(values).map(|(function, value)| function.result(function.of(*value))),
                );
            }
        }
    }
    let first_level = usize::from(first_level);
    for (last_level, sum) in by_last_level.iter().enumerate().skip(first_level) {
        levels[first_level..=last_level].iter_mut().for_each(|level| level.add(sum));
    }
}
