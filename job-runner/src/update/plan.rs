//! Decides what becomes of each leaf of the base.
//!
//! A leaf that does not change is *kept*. One that only gains a few rows is *extended*: it keeps its region, and is laid
//! out again from its stored rows and the new ones. Any other is *dissolved*, and its part of the plane is cut up anew.
//! When the stored marks no longer suit the rows, as on a larger plane, all leaves are dissolved.

use ssv_crds::Changes;
use ssv_layout::{NodeId, Regrown};
use ssv_store::format::{Blueprint, SegmentId, rows};

use super::{
    Base, census,
    dissolving::{Dissolved, Dissolver},
    retiring::Suspects,
    stumps::{self, Load},
};
use crate::{
    Error, Job, Result, Share,
    ingest::{Ingested, StagedRows, Statistics, Weights},
    partition::{Arrivals, Batches, Handover, Partitioning, Task, Tasks},
    staging::{Staged, Staging},
};

/// The old and the new segments of an update lie side by side for a moment, and PostgreSQL never gives that room back.
/// So an update that replaces more than this share of the rows' weight writes all leaves, into a table of its own.
const MOST_REPLACED_SHARE: f64 = 0.4;

/// A table whose segments have used this many ids makes way for a new one too.
const MOST_SEGMENT_IDS: SegmentId = 1 << 30;

/// The changes that it returns count the rows that are added, replaced and deleted.
pub fn make(job: &Job, base: &Base, ingested: Ingested) -> Result<(Partitioning, Changes)> {
    let Arrivals { rows: mut fresh, handover: Some(mut handover) } = Arrivals::new(job, Share::ALL, ingested, true)?
    else {
        return Err(Error::Inconsistent("the source gave no bookmark".into()));
    };
    handover.key_type.add(base.ledger.carried.key_type.clone())?;
    let arrived = fresh.statistics.rows + fresh.statistics.skipped.total();
    let (suspects, mut dissolved) = (Suspects::find(job, base, handover.buckets)?, Dissolved::default());
    fresh.statistics.skipped.add(&base.manifest.blueprint.skipped);
    suspects.revise_registers(&mut handover.registers, &mut fresh.statistics.skipped, &mut dissolved.changes)?;

    let (tree, columns) = (&base.ledger.tree, handover.columns.clone());
    let dissolver = Dissolver { job, base, columns: &columns, suspects: &suspects };
    dissolver.dissolve(suspects.leaves(), &mut dissolved)?;
    let loads = loads(job, base, &fresh, &dissolved)?;
    let stumps = stumps::choose(tree, &loads, Weights::of(job.spec()).partition);
    dissolver.dissolve(stumps.iter().flat_map(|stump| tree.leaves_of(*stump)), &mut dissolved)?;

    let Changes { replaced, deleted, .. } = dissolved.changes;
    let changes = Changes { added: arrived - replaced, replaced, deleted, ..Changes::default() };
    let planner = Planner { job, base, fresh: &fresh, dissolved: &dissolved, loads: &loads, stumps: &stumps };
    let mut partitioning = match planner.on_the_same_plane()? {
        Some((mut partitioning, statistics)) => {
            if partitioning.tasks.target != job.build {
                restage_registers(job, base, &mut handover)?;
            }
            handover.carry(job, &statistics)?;
            partitioning.tasks.base = Some(base.manifest.build.clone());
            partitioning
        }
        None => {
            dissolver.dissolve(tree.leaves(), &mut dissolved)?;
            fresh.add(dissolved.survivors)?;
            restage_registers(job, base, &mut handover)?;
            let all = Arrivals { rows: fresh, handover: Some(handover) };
            let mut partitioning = all.divide(job, Some(&base.manifest.blueprint))?;
            partitioning.tasks.target = rand::random::<u32>().into();
            partitioning
        }
    };
    // The spec may have stopped being a heatmap. The measure stays, so that it can become one again without a build.
    if let Some(density) = &base.manifest.density {
        partitioning.density.measure = density.settings.measure;
    }
    let target = &partitioning.tasks.target;
    if *target != job.build {
        job.store.create_build(&job.plot.store_key(), target)?;
        Staging { store: job.store, build: target }.put(Staged::UnderLock.of(0), &())?;
    }
    Ok((Partitioning { source_stamp: base.manifest.source_stamp.clone(), ..partitioning }, changes))
}

/// One for each leaf of the base.
fn loads(job: &Job, base: &Base, fresh: &StagedRows, dissolved: &Dissolved) -> Result<Vec<Load>> {
    let (tree, geometry, weights) = (&base.ledger.tree, base.manifest.geometry(), Weights::of(job.spec()));
    let before_gains = |leaf| match dissolved.leaves.get(&leaf) {
        Some(weight) => Ok(Load { weight: *weight, gains_rows: false, is_dissolved: true }),
        None => Ok(Load { weight: base.leaf(leaf)?.weight, ..Load::default() }),
    };
    let mut loads = tree.leaves().map(before_gains).collect::<Result<Vec<_>>>()?;
    for chunk in &fresh.chunks {
        for row in rows(&job.staging().get_bytes(chunk.key())?) {
            let load = &mut loads[tree.leaf_for(geometry.place(row.position()), 0) as usize];
            load.weight += weights.of_row(row);
            load.gains_rows = true;
        }
    }
    Ok(loads)
}

/// A build with a table of its own cannot list the base's registers.
fn restage_registers(job: &Job, base: &Base, handover: &mut Handover) -> Result<()> {
    for register in std::mem::take(&mut handover.registers.stored) {
        handover.registers.stage(job.staging(), &register.read(job.store, &base.manifest.build)?)?;
    }
    Ok(())
}

/// An update whose stumps are dissolved, and whose other leaves are still whole.
struct Planner<'a> {
    job: &'a Job<'a>,
    base: &'a Base<'a>,
    fresh: &'a StagedRows,
    dissolved: &'a Dissolved,
    loads: &'a [Load],
    stumps: &'a [NodeId],
}

impl Planner<'_> {
    /// The partitioning, and the statistics for the ledger. None if all leaves must be dissolved.
    fn on_the_same_plane(&self) -> Result<Option<(Partitioning, Statistics)>> {
        let Self { job, base, fresh, dissolved, .. } = *self;
        let earlier = &base.manifest.blueprint;
        if earlier.rows == 0 || self.stumps == [base.ledger.tree.root()] {
            return Ok(None);
        }
        let statistics = census::of_all_rows(base, &fresh.statistics, dissolved)?;
        let Some(groups) = census::chosen_groups(job, base, statistics.groups.clone(), fresh, &dissolved.removed)?
        else {
            job.progress.note("all rows are laid out again, because the commonest values of a dimension have changed");
            return Ok(None);
        };
        let chunks = [&fresh.chunks[..], &dissolved.survivors.chunks].concat();
        let mut partitioning =
            Partitioning::new(job, Statistics { groups, ..statistics.clone() }, chunks, Some(earlier))?;
        if let Some(reason) = what_outdates_the_marks(earlier, &partitioning.blueprint) {
            job.progress.note(&format!("all rows are laid out again, because {reason}"));
            return Ok(None);
        }
        let regrown = partitioning.regrow(job.spec(), &base.ledger.tree, self.stumps, &statistics.sample);
        partitioning.tasks = self.tasks(&regrown)?;
        partitioning.tree = regrown.tree;
        partitioning.batches = Batches::of_equal(partitioning.open_leaves().len());
        if partitioning.tasks.target == job.build {
            partitioning.group_numbers = base.manifest.group_numbers.carried_over(earlier, &partitioning.blueprint);
        }
        Ok(Some((partitioning, statistics)))
    }

    fn tasks(&self, Regrown { tree, origins }: &Regrown) -> Result<Tasks> {
        let base = self.base;
        let lineage = base.manifest.ledger.map(|ledger| ledger.lineage);
        let shares = self.replaced_share()? <= MOST_REPLACED_SHARE && base.first_segment < MOST_SEGMENT_IDS;
        let mut tasks = match lineage.filter(|_| shares) {
            Some(lineage) => Tasks::none_yet(self.job.build.clone(), lineage, base.first_segment),
            None => Tasks::none_yet(rand::random::<u32>().into(), rand::random(), 0),
        };
        for (node, origin) in (0..).zip(origins) {
            let report = origin.map(|origin| Box::new(base.ledger.nodes[origin as usize].clone()));
            let changes = match tree.children(node) {
                Some(children) => children.iter().any(|child| tasks.lays_out(*child)),
                None => !shares || origin.is_some_and(|leaf| self.loads[leaf as usize].gains_rows),
            };
            match report {
                Some(report) if !changes => tasks.by_node.push(Task::Keep(report)),
                report => tasks.add_layout(report.filter(|_| tree.children(node).is_none())),
            }
        }
        Ok(tasks)
    }

    /// How much of the base's weight is in leaves that change.
    fn replaced_share(&self) -> Result<f64> {
        let (mut replaced, mut all) = (0, 0);
        for (leaf, load) in (0..).zip(self.loads) {
            let weight = self.base.leaf(leaf)?.weight;
            all += weight;
            replaced += if load.gains_rows || self.dissolved.leaves.contains_key(&leaf) { weight } else { 0 };
        }
        Ok(replaced as f64 / all as f64)
    }
}

fn what_outdates_the_marks(before: &Blueprint, now: &Blueprint) -> Option<&'static str> {
    // The type of the importance decides how ranks are stored, and that of the key whether there are names.
    let kinds = |blueprint: &Blueprint| {
        let columns = [blueprint.importance.map(|importance| importance.column), blueprint.key];
        columns.map(|column| column.map(|column| blueprint.fields[column].kind))
    };
    if before.axes != now.axes {
        Some("some rows lie beyond the axes")
    } else if before.levels != now.levels {
        Some("the rows need more levels")
    } else if kinds(before) != kinds(now) {
        Some("the importance or the key has another type")
    } else {
        None
    }
}
