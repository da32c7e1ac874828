//! The last phase. It checks that nothing was lost, builds the spatial index, and publishes the manifest.

use ssv_crds::BuildPhase;
use ssv_store::format::{BuildManifest, StoredDensity};

use crate::{
    Error, Job, Result,
    ledger::Ledger,
    node::NodeReport,
    partition::{Partitioning, Task},
    staging::Staged,
    stopwatch::{Bytes, Stopwatch},
};

pub fn run(job: &Job) -> Result<()> {
    job.progress.start(BuildPhase::Index, None);
    let stopwatch = Stopwatch::start("index", 0);
    let partitioning = Partitioning::staged(job.staging())?;
    let tasks = &partitioning.tasks;
    let mut manifest = BuildManifest::new(tasks.target.clone(), partitioning.blueprint);
    manifest.spec = serde_json::to_value(job.spec()).map_err(|error| Error::Inconsistent(error.to_string()))?;
    manifest.fingerprint = job.spec().fingerprint();
    manifest.source_stamp = partitioning.source_stamp;
    manifest.dimensions = partitioning.dimensions;
    manifest.bulk = partitioning.bulk;
    manifest.placement = partitioning.placement;
    manifest.group_numbers = partitioning.group_numbers;

    let report = |(node, task): (usize, &Task)| match task {
        Task::Keep(report) => Ok(NodeReport::clone(report)),
        Task::LayOut { .. } => job.staging().get(Staged::NodeReport.of(node)),
    };
    let reports = tasks.by_node.iter().enumerate().map(report).collect::<Result<Vec<_>>>()?;
    let (mut parts, stored_blocks) = (Vec::new(), job.store.block_counts(&tasks.target)?);
    for (node, NodeReport { segment, blocks, level_stats, density, names, .. }) in reports.iter().enumerate() {
        let found = stored_blocks.get(&segment.id).copied().unwrap_or(0);
        if found != *blocks {
            return Err(Error::Inconsistent(format!("node {node} wrote {blocks} blocks, and {found} are there")));
        }
        manifest.level_stats.iter_mut().zip(level_stats).for_each(|(total, of_node)| total.add(of_node));
        manifest.segments.push(segment.clone());
        parts.extend(*density);
        if let Some(directory) = names {
            manifest.names.get_or_insert_default().push(*directory);
        }
    }
    manifest.density = Some(StoredDensity { settings: partitioning.density, parts });
    check_every_level_has_every_row(&manifest)?;
    if job.spec().data.updates.is_some() {
        Ledger::write(job, tasks, partitioning.tree, reports, &mut manifest)?;
    }
    job.store.create_index(&tasks.target)?;
    job.store.publish_build(&manifest)?;
    stopwatch.stop(Bytes::default());
    Ok(())
}

fn check_every_level_has_every_row(manifest: &BuildManifest) -> Result<()> {
    let rows = manifest.blueprint.rows;
    match manifest.level_stats.iter().enumerate().find(|(_, stats)| stats.rows != rows) {
        Some((level, stats)) => {
            Err(Error::Inconsistent(format!("the marks of level {level} hold {} of {rows} rows", stats.rows)))
        }
        None => Ok(()),
    }
}
