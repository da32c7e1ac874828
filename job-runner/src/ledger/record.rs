//! What an update needs to know of a node that it keeps, or whose rows it lays out again.

use serde::{Deserialize, Serialize};
use ssv_store::{
    BuildId, Store,
    format::{BlockId, Blueprint, Layer, NewSegment, OwnedRow, Row, RowTable, Segment, decompress, rows, stored_marks},
};

use super::{KeyId, Roster, add_block};
use crate::{
    Result,
    ingest::{ColumnStatistics, Weights},
    node::NodeReport,
};

/// Few enough for a database to send well within its time limit.
const BLOCKS_PER_READ: usize = 128;

#[derive(Clone, Serialize, Deserialize)]
pub struct NodeRecord {
    /// What the node handed to its parent, which needs it again whenever its other child changes.
    pub backlog: BlockId,
    /// Empty for an inner node.
    pub leaf: LeafRecord,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct LeafRecord {
    pub rows: u64,
    pub weight: u64,
    /// A least value cannot be taken back, so the statistics of a plot are put together from those of its leaves.
    pub fields: Vec<ColumnStatistics>,
    /// None for a plot without a key.
    pub roster: Option<BlockId>,
}

impl LeafRecord {
    /// Adds the roster to the leaf's segment.
    pub fn new(table: &RowTable, blueprint: &Blueprint, weights: Weights, segment: &mut NewSegment) -> Result<Self> {
        let rows = || (0..table.len()).map(|row| table.get(row));
        let mut fields = Vec::from_iter(blueprint.fields.iter().map(|field| ColumnStatistics::named(&field.name)));
        let mut scratch = OwnedRow::default();
        for row in rows() {
            row.values().zip(&mut fields).for_each(|(value, field)| field.see(value, &mut scratch));
        }
        let roster = blueprint.key.map(|column| Roster::new(rows().filter_map(|row| KeyId::of(row, column))));
        Ok(Self {
            rows: table.len().into(),
            weight: rows().map(|row| weights.of_row(row)).sum(),
            fields,
            roster: roster.map(|roster| add_block(segment, &roster)).transpose()?,
        })
    }
}

/// Visits every row of a leaf once. `deepest` is the build's deepest level.
pub fn stored_rows(
    store: &dyn Store,
    build: &BuildId,
    leaf: &NodeReport,
    deepest: u8,
    mut visit: impl FnMut(Row) -> Result<()>,
) -> Result<()> {
    let mut found = 0;
    let mut count_and_visit = |row: Row| {
        found += 1;
        visit(row)
    };
    for_each_block(store, build, &leaf.segment, Layer::marks(deepest), |bytes| {
        stored_marks(bytes).filter(|mark| mark.is_single()).try_for_each(|mark| count_and_visit(mark.row))
    })?;
    for_each_block(store, build, &leaf.segment, Layer::ROWS, |bytes| rows(bytes).try_for_each(&mut count_and_visit))?;
    let (segment, expected) = (leaf.segment.id, leaf.record()?.leaf.rows);
    if found != expected {
        return Err(ssv_store::Error::Damaged(format!("segment {segment} holds {found} of {expected} rows")).into());
    }
    Ok(())
}

fn for_each_block(
    store: &dyn Store,
    build: &BuildId,
    segment: &Segment,
    layer: Layer,
    mut visit: impl FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    let Some(bounds) = segment.bounds(layer) else { return Ok(()) };
    let found = store.search(build, &[segment.id], layer, bounds)?;
    let own = Vec::from_iter(found.iter().map(|block| block.id).filter(|id| id.segment() == segment.id));
    for ids in own.chunks(BLOCKS_PER_READ) {
        store.read_blocks(build, ids)?.iter().try_for_each(|frame| visit(&decompress(frame)?))?;
    }
    Ok(())
}
