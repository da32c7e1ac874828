//! Lays out one node of the KD-tree, and makes its segment: a partition in the cluster phase, a seam in the merge phase.
//!
//! - `points` takes from the rows what the layout needs, and `level_stats` sums up the marks that it makes.
//! - `backlog` writes and reads what a node hands to its parent. `density` counts the rows of a leaf.

pub mod backlog;
mod density;
mod level_stats;
mod points;

use backlog::PackedBacklog;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use ssv_layout::{ClusterList, Geometry, ListedCluster, NodeId, Points, RowId, settle_lists, settle_rows};
use ssv_store::format::{
    DensityPart, KeyEntry, LevelStats, Naming, NewSegment, Ranking, RowTable, Segment, SegmentRole, SegmentWriter,
};

use crate::{
    Error, Job, Result,
    ingest::Weights,
    ledger::{self, LeafRecord, NodeRecord},
    partition::Partitioning,
    staging::Staged,
};

/// The receipt of one node. The index phase makes the manifest from these.
#[derive(Clone, Serialize, Deserialize)]
pub struct NodeReport {
    pub segment: Segment,
    pub blocks: u64,
    pub level_stats: Vec<LevelStats>,
    pub density: Option<DensityPart>,
    /// The block id of its directory of names.
    pub names: Option<i64>,
    /// Only for a plot with updates.
    record: Option<NodeRecord>,
}

impl NodeReport {
    pub fn record(&self) -> Result<&NodeRecord> {
        let segment = self.segment.id;
        self.record.as_ref().ok_or_else(|| Error::Inconsistent(format!("segment {segment} was not made for updates")))
    }
}

/// A node that is laid out, and not stored yet.
pub struct LaidOut {
    id: NodeId,
    segment: NewSegment,
    backlog: PackedBacklog,
    report: NodeReport,
}

impl LaidOut {
    /// How many bytes it will store.
    pub fn bytes(&self) -> usize {
        self.segment.bytes() + backlog::bytes(&self.backlog)
    }

    pub fn store(self, job: &Job, partitioning: &Partitioning) -> Result<NodeReport> {
        job.store.put_segment(&partitioning.tasks.target, &self.segment)?;
        job.staging().put(Staged::Backlog.of(self.id as usize), &self.backlog)?;
        Ok(self.report)
    }
}

/// The work on one node.
pub struct NodeLayout<'a> {
    job: &'a Job<'a>,
    partitioning: &'a Partitioning,
    id: NodeId,
    table: &'a RowTable,
    geometry: Geometry,
    ranking: Ranking,
    points: Points,
}

/// The clusters that a node starts with.
enum Waiting {
    Rows(Vec<ListedCluster>),
    Backlog(Vec<ClusterList>),
}

/// What [`NodeLayout::write_marks`] has found.
struct Settled {
    level_stats: Vec<LevelStats>,
    /// For each row, whether it was written as a mark of one row.
    stands_alone: Vec<bool>,
    for_parent: Vec<ClusterList>,
}

impl<'a> NodeLayout<'a> {
    pub fn new(job: &'a Job, partitioning: &'a Partitioning, id: NodeId, table: &'a RowTable) -> Result<Self> {
        let (geometry, ranking) = (partitioning.geometry(), Ranking::of(&partitioning.blueprint));
        // Sorting a pile has already broken the ties within a partition. They must be broken again here only if one pile
        // was split between two partitions.
        let ranks =
            if partitioning.tree.deals_a_pile(id) { ranking.distinct_ranks(table) } else { ranking.ranks(table) };
        let points = points::of_rows(partitioning, table, ranks)?;
        Ok(Self { job, partitioning, id, table, geometry, ranking, points })
    }

    /// Lays out a leaf, whose table has its rows in Z-order. `keys` are its part of the index of keys.
    pub fn partition(&self, keys: &[KeyEntry]) -> Result<LaidOut> {
        // First, so that their memory is free again before the layout takes its own.
        let naming = Naming::of(&self.partitioning.blueprint);
        let names = naming.map(|naming| naming.pack(self.table, self.ranking)).transpose()?;
        let density = density::pack(self.partitioning.density, &self.geometry, self.table, &self.points)?;
        let clusters = self.cluster_for_each_row();
        let mut rows: Vec<RowId> = clusters.iter().map(|cluster| cluster.row).collect();

        let mut writer = self.writer(SegmentRole::Partition);
        let settled = self.write_marks(&mut writer, Waiting::Rows(clusters))?;
        // A row that is a mark by itself is already stored in that mark.
        rows.retain(|row| !settled.stands_alone[*row as usize]);
        writer.add_rows(&rows, &self.points, self.ranking)?;
        writer.add_highlights(&self.points, self.ranking)?;
        writer.add_keys(keys)?;
        let density = density.map(|packed| writer.add_density(packed));
        let names = names.map(|frames| writer.add_names(frames).0);
        let laid_out = self.finish(writer, settled)?;
        Ok(LaidOut { report: NodeReport { density, names, ..laid_out.report }, ..laid_out })
    }

    /// Lays out an inner node, from the clusters that its children could not settle.
    pub fn seam(&self, mut waiting: Vec<ClusterList>) -> Result<LaidOut> {
        waiting.iter_mut().for_each(ClusterList::sort);
        let mut writer = self.writer(SegmentRole::Seam);
        let settled = self.write_marks(&mut writer, Waiting::Backlog(waiting))?;
        self.finish(writer, settled)
    }

    fn writer(&self, role: SegmentRole) -> SegmentWriter<'_> {
        SegmentWriter::new(self.partitioning.tasks.segment(self.id), role, &self.geometry, self.table)
    }

    /// In Z-order, and within each pile the most important first. The layout prefers the earlier of two rows with the
    /// same rank, and the fetcher finds the first page of a huge pile in its first blocks.
    fn cluster_for_each_row(&self) -> Vec<ListedCluster> {
        let Self { geometry, points, table, ranking, .. } = self;
        let mut clusters: Vec<ListedCluster> =
            (0..table.len()).into_par_iter().map(|row| ListedCluster::of_row(geometry, points, row)).collect();
        let rank = |cluster: &ListedCluster| points.ranks[cluster.row as usize];
        for pile in clusters.chunk_by_mut(ListedCluster::shares_pile_with).filter(|pile| pile.len() > 1) {
            pile.sort_unstable_by_key(rank);
            for tied in pile.chunk_by_mut(|a, b| rank(a) == rank(b)) {
                tied.sort_by_cached_key(|cluster| ranking.row_hash(table.get(cluster.row)));
            }
        }
        clusters
    }

    fn write_marks(&self, writer: &mut SegmentWriter, waiting: Waiting) -> Result<Settled> {
        let Self { partitioning, geometry, points, .. } = self;
        let aggregation = partitioning.blueprint.aggregation();
        let mut level_stats = vec![LevelStats::default(); geometry.levels().into()];
        let mut stands_alone = vec![false; self.table.len() as usize];
        let mut written = Ok(());
        let take_marks = |first_level: u8, marks: &ClusterList| {
            for mark in marks.clusters() {
                stands_alone[mark.row as usize] |= mark.is_single();
            }
            level_stats::add_marks(&mut level_stats, first_level, marks, &aggregation.functions, points);
            if written.is_ok() {
                written = writer.add_marks(first_level, marks);
            }
        };
        let region = partitioning.tree.region(self.id);
        let for_parent = match waiting {
            Waiting::Rows(rows) => settle_rows(geometry, &aggregation, points, region, rows, take_marks),
            Waiting::Backlog(backlog) => settle_lists(geometry, &aggregation, points, region, backlog, take_marks),
        };
        written?;
        Ok(Settled { level_stats, stands_alone, for_parent })
    }

    fn finish(&self, writer: SegmentWriter, settled: Settled) -> Result<LaidOut> {
        let (mut segment, backlog) = (writer.finish(), backlog::pack(settled.for_parent, self.table));
        let record = self.job.spec().data.updates.as_ref().map(|_| self.record(&mut segment, &backlog)).transpose()?;
        let report = NodeReport {
            segment: segment.describe(),
            blocks: segment.blocks.len() as u64,
            level_stats: settled.level_stats,
            density: None,
            names: None,
            record,
        };
        Ok(LaidOut { id: self.id, segment, backlog, report })
    }

    /// Adds the node's part of the ledger to its segment.
    fn record(&self, segment: &mut NewSegment, backlog: &PackedBacklog) -> Result<NodeRecord> {
        let (blueprint, weights) = (&self.partitioning.blueprint, Weights::of(self.job.spec()));
        let leaf = match segment.role {
            SegmentRole::Partition => LeafRecord::new(self.table, blueprint, weights, segment)?,
            _ => LeafRecord::default(),
        };
        Ok(NodeRecord { backlog: ledger::add_block(segment, backlog)?, leaf })
    }
}
