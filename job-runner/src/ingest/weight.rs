//! How much of a partition a row takes. A wide row counts as several towards `partitionRows`, so that a partition's
//! memory stays about the same.

use ssv_crds::PlotSpec;
use ssv_store::format::Row;

const NARROW_ROW_BYTES: usize = 48;
const BYTES_PER_MEASURE: usize = 12;

/// Weights are in bytes.
#[derive(Clone, Copy)]
pub struct Weights {
    /// What a partition may weigh.
    pub partition: u64,
    measures: usize,
}

impl Weights {
    pub fn of(spec: &PlotSpec) -> Self {
        Self {
            partition: u64::from(spec.build.partition_rows) * NARROW_ROW_BYTES as u64,
            measures: spec.marks.cluster.aggregate.measures.len() * BYTES_PER_MEASURE,
        }
    }

    #[inline]
    pub fn of_row(self, row: Row) -> u64 {
        (row.0.len() + self.measures).max(NARROW_ROW_BYTES) as u64
    }
}
