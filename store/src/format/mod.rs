//! What the stored bytes mean. Both homes hold the same ones.
//!
//! A build is a [`Manifest`] and many [`Block`]s. A block holds neighbouring marks that first appear on the same
//! level; a mark that stays the same over several levels is stored once. Blocks one level below the deepest hold the
//! rows of the marks that are still merged there, and blocks one level below those the index of keys.

mod block;
mod blueprint;
mod compression;
mod key;
mod level_stats;
mod manifest;
mod mark;
mod ranking;
mod row;
mod value;
mod wire;

pub use block::{Block, BlockId, BlockInfo, Packer};
pub use blueprint::{AxisPlan, Blueprint, Field, ImportancePlan, MeasurePlan, Scale, Skipped};
pub use compression::{Effort, compress, decompress, decompress_onto};
pub use key::{KeyEntry, MATCHES_PER_KEY, key_hash, key_level, key_place};
pub use level_stats::{LevelStats, range_union};
pub use manifest::Manifest;
pub use mark::{Details, StoredMark, stored_marks, write_marks};
pub use ranking::{Ranking, SortKey};
pub use row::{OwnedRow, Row, RowTable, append_row, rows};
pub use value::{Kind, Value};

/// Goes up when an older program could misread what a newer one stores.
pub const VERSION: u32 = 1;

pub(crate) fn check_version(found: u32) -> crate::Result<()> {
    if found > VERSION { Err(crate::Error::NewerFormat(found)) } else { Ok(()) }
}
