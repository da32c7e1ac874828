//! Decides, from the spec and the statistics of all rows, the blueprint and the partitions.

use serde::{Deserialize, Serialize};
use ssv_crds::{self as crds, Order, PlotSpec, Text};
use ssv_layout::{
    Boundary, Function, Geometry, KdTree, NodeId, Placement, Point, Rect, Regrown, choose_levels, density_theta,
};
use ssv_store::format::{
    Blueprint, DensitySettings, Field, GroupNumbers, ResolvedDimension, ResolvedImportance, ResolvedMeasure, Scale,
};

use super::{
    batches::Batches,
    bulk, extent, room,
    shuffle::{Lane, Shuffle, into_units},
    tasks::Tasks,
};
use crate::{
    Error, Job, Result,
    ingest::{Chunk, ColumnStatistics, Statistics, column_of, samples_per_partition},
    staging::{Staged, Staging},
};

/// All that the later phases need to know. It is staged once, so every process works from the same.
#[derive(Serialize, Deserialize)]
pub struct Partitioning {
    pub blueprint: Blueprint,
    pub dimensions: Vec<ResolvedDimension>,
    pub placement: Placement,
    pub bulk: Option<Rect>,
    pub group_numbers: GroupNumbers,
    pub density: DensitySettings,
    pub tree: KdTree,
    pub tasks: Tasks,
    /// The chunks of each unit of the partition phase.
    pub units: Vec<Vec<Chunk>>,
    /// How the leaves that are laid out are grouped.
    pub batches: Batches,
    pub source_stamp: String,
}

impl Partitioning {
    /// `chunks` have the rows that are to be moved. `earlier` is the blueprint that an update goes on from.
    pub fn new(job: &Job, mut statistics: Statistics, chunks: Vec<Chunk>, earlier: Option<&Blueprint>) -> Result<Self> {
        let spec = job.spec();
        let (sample, mut distinct) = (std::mem::take(&mut statistics.sample), std::mem::take(&mut statistics.distinct));
        let dimensions = statistics.groups.dimensions.clone();
        let mut blueprint = blueprint(spec, statistics, earlier)?;
        let placement = placement(spec.layout.placement);
        distinct.trim();
        let bulk = bulk::find(distinct.positions(), &blueprint.fields, &blueprint.geometry());
        if spec.config.levels.is_none() {
            let (one_level, most) = (blueprint.geometry().with_placement(placement), spec.max_levels());
            let needed = choose_levels(distinct, &one_level, most);
            blueprint.levels = if spec.data.updates.is_some() { room::levels(needed, most, earlier) } else { needed };
        }
        let measure = spec.marks.density_measure().map(|each| measure(each, &blueprint.fields)).transpose()?;
        let one_leaf = KdTree::new([], 1);
        let mut partitioning = Self {
            density: DensitySettings::new(&blueprint, measure),
            blueprint,
            dimensions,
            placement,
            bulk,
            group_numbers: GroupNumbers::default(),
            tasks: Tasks::of_all_nodes(&one_leaf, job.build.clone()),
            tree: one_leaf,
            units: into_units(chunks),
            batches: Batches::of_equal(1),
            source_stamp: String::new(),
        };
        partitioning.tree = partitioning.regrow(spec, &partitioning.tree, &[partitioning.tree.root()], &sample).tree;
        partitioning.tasks = Tasks::of_all_nodes(&partitioning.tree, job.build.clone());
        partitioning.batches = Batches::by_weight(&partitioning.count_by_leaf(&sample));
        Ok(partitioning)
    }

    fn count_by_leaf(&self, positions: &[Point]) -> Vec<usize> {
        let (geometry, mut counts) = (self.geometry(), vec![0; self.tree.leaves().len()]);
        for (turn, position) in (0..).zip(positions) {
            counts[self.tree.leaf_for(geometry.place(*position), turn) as usize] += 1;
        }
        counts
    }

    /// Cuts up the `stumps` of a tree on this plane. `sample` has positions of their rows.
    pub fn regrow(&self, spec: &PlotSpec, tree: &KdTree, stumps: &[NodeId], sample: &[Point]) -> Regrown {
        let (geometry, axes) = (self.geometry(), &self.blueprint.axes);
        let time_axis = axes.iter().position(|axis| axis.scale == Scale::Time).filter(|_| spec.data.updates.is_some());
        let points = sample.iter().map(|position| geometry.place(*position));
        tree.regrown(stumps, points, samples_per_partition(spec) as usize, time_axis)
    }

    pub fn geometry(&self) -> Geometry {
        self.blueprint.geometry().with_placement(self.placement)
    }

    pub fn staged(staging: Staging) -> Result<Self> {
        staging.get(Staged::Partitioning.of(0))
    }

    /// The leaves that are laid out. They are the partitions of the shuffle.
    pub fn open_leaves(&self) -> Vec<NodeId> {
        self.tree.leaves().filter(|leaf| self.tasks.lays_out(*leaf)).collect()
    }

    pub fn shuffle<'a>(&'a self, staging: Staging<'a>) -> Shuffle<'a> {
        Shuffle { staging, lane: Lane::ROWS, units: self.units.len(), batches: &self.batches }
    }
}

fn blueprint(spec: &PlotSpec, statistics: Statistics, earlier: Option<&Blueprint>) -> Result<Blueprint> {
    let has_updates = spec.data.updates.is_some();
    if statistics.rows == 0 && !has_updates {
        let message = match statistics.skipped.total() {
            0 => "the source has no rows".into(),
            rows => format!("none of the {rows} rows has a place: {}", statistics.skipped),
        };
        return Err(Error::input("spec.data", message));
    }
    let fields = statistics.fields.into_iter().map(ColumnStatistics::into_field).collect::<Result<Vec<_>>>()?;
    let names: Vec<&str> = fields.iter().map(|field| field.name.as_str()).collect();
    let column = |field: &Text| column_of(field, &names);
    let (layout, config, aggregate) = (&spec.layout, &spec.config, &spec.marks.cluster.aggregate);
    let importance = |importance: &crds::Importance| {
        column(&importance.field)
            .map(|column| ResolvedImportance { column, descending: importance.order == Order::Desc })
    };
    let mut groups = Vec::from_iter(statistics.groups.groups);
    groups.sort_by(|a, b| a.0.order(&b.0));
    let (viewport, mark_size) = ([config.width, config.height], spec.marks.cluster.size());
    let boxes = [0, 1].map(|axis| f64::from(viewport[axis]) / f64::from(mark_size[axis]));
    Ok(Blueprint {
        rows: statistics.rows,
        skipped: statistics.skipped,
        axes: if has_updates { room::axes(spec, &fields, earlier)? } else { extent::axes(spec, &fields)? },
        key: spec.data.key_field.as_ref().map(column).transpose()?,
        importance: layout.importance.as_ref().map(importance).transpose()?,
        dimensions: statistics.groups.dimensions.iter().map(|dimension| dimension.column).collect(),
        groups,
        measures: aggregate.measures.iter().map(|each| measure(each, &fields)).collect::<Result<_>>()?,
        top_k: spec.top_k() as usize,
        boundary: spec.marks.hover.as_ref().and_then(|hover| hover.boundary).map(boundary),
        levels: config.levels.unwrap_or(1),
        zoom_factor: config.zoom_factor,
        viewport,
        mark_size,
        theta: spec.theta().max(density_theta(boxes, config.max_marks_per_viewport)),
        fields,
    })
}

fn measure(measure: &crds::Measure, fields: &[Field]) -> Result<ResolvedMeasure> {
    let names: Vec<&str> = fields.iter().map(|field| field.name.as_str()).collect();
    let column = (measure.field.0 != "*").then(|| column_of(&measure.field, &names)).transpose()?;
    Ok(ResolvedMeasure { column, function: function(measure.function) })
}

fn function(function: crds::Function) -> Function {
    match function {
        crds::Function::Count => Function::Count,
        crds::Function::Sum => Function::Sum,
        crds::Function::Avg => Function::Avg,
        crds::Function::Min => Function::Min,
        crds::Function::Max => Function::Max,
        crds::Function::Sqrsum => Function::Sqrsum,
    }
}

fn placement(placement: crds::Placement) -> Placement {
    match placement {
        crds::Placement::Representative => Placement::Representative,
        crds::Placement::Grid => Placement::Grid,
    }
}

fn boundary(boundary: crds::Boundary) -> Boundary {
    match boundary {
        crds::Boundary::ConvexHull => Boundary::ConvexHull,
        crds::Boundary::Bbox => Boundary::Bbox,
    }
}
