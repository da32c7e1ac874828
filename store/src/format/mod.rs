//! What the stored bytes mean. They are the same in every kind of store.
//!
//! A build is a [`BuildManifest`], which lists [`Segment`]s. A segment is the blocks that one node of the KD-tree wrote.
//! A block is a compressed run of neighbouring items of one [`BlockKind`]: marks, rows, keys and so on.
//!
//! - `manifest`, `blueprint`, `groups` and `level_stats` describe a build, and `segment` and `block` its parts.
//! - `segment_writer` cuts items into blocks. `mark`, `row`, `value` and `key` give the bytes of the items.
//! - `dimension` gives a row's group, with `bins` for numbers and `calendar` for times.
//! - `names` is the index that finds rows by the start of their key.
//! - `highlights` are the most important rows of a partition.
//! - `ranking` orders rows by importance. `density` has the blocks of the density, and their directories.

mod bins;
mod block;
mod blueprint;
mod calendar;
mod compression;
mod density;
mod dimension;
mod groups;
mod highlights;
mod key;
mod level_stats;
mod manifest;
mod mark;
mod names;
mod ranking;
mod row;
mod segment;
mod segment_writer;
mod value;
mod version;
mod wire;

pub use block::{BlockId, BlockInfo, BlockKind, Layer, NewBlock, SegmentId};
pub use blueprint::{Blueprint, Field, ResolvedAxis, ResolvedImportance, ResolvedMeasure, Scale, Skipped};
pub use calendar::TimeUnit;
pub use compression::{Effort, compress, decompress, decompress_onto};
pub use density::{
    DensityPart, DensitySettings, Directory, ListedBlock, ListedTier, PackedDensity, StoredDensity, Wanted,
    read_entries,
};
pub use dimension::{Dimension, Dimensions, Grouping, ResolvedDimension};
pub use groups::GroupNumbers;
pub use highlights::ROWS_PER_HIGHLIGHT;
pub use key::{KeyEntry, MATCHES_PER_KEY, key_hash, key_place};
pub use level_stats::{LevelStats, range_union};
pub(crate) use manifest::Format1Fields;
pub use manifest::{BuildManifest, StoredLedger};
pub use mark::{Details, StoredMark, stored_marks, write_listed_marks, write_marks};
pub use names::{NAME_CHARACTERS, NameRange, Naming, fold};
pub(crate) use ranking::Ties;
pub use ranking::{Ranking, SortKey};
pub use row::{OwnedRow, Row, RowTable, append_row, rows};
pub use segment::{Coverage, NewSegment, Segment, SegmentRole};
pub use segment_writer::SegmentWriter;
pub use value::{Kind, Value};
pub use version::VERSION;
pub use wire::write_varint;

#[expect(deprecated)]
pub use crate::format_1::{AxisPlan, Block, ImportancePlan, Manifest, MeasurePlan, Packer, key_level};
