//! Sums the density over a window of cells. The partitions' directories tell the cost before any tier is read.

use std::{sync::mpsc, thread};

use ssv_crds::{ColorBy, Marks};
use ssv_layout::{
    Function,
    density::{CellRegion, CellWindow, Entries, Sums, SumsShape},
};
use ssv_store::format::{BlockId, DensityPart, ResolvedMeasure, StoredDensity, Wanted};
use warp::http::StatusCode;

use super::{Classes, Plot};
use crate::problem::{Problem, Result};

/// The stored entries that one request may read.
const MOST_ENTRIES: u64 = 1 << 24;

/// The memory that one request's sums may take.
const MOST_BYTES: u64 = 160 << 20;

const DIRECTORIES_AT_ONCE: usize = 128;

/// With fewer entries, a second thread saves less than it costs.
const ENTRIES_FOR_TWO_THREADS: u64 = 1 << 21;
const BLOCKS_READ_AHEAD: usize = 16;

/// What to sum in each cell.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct DensityQuery {
    pub classes: Classes,
    pub with_measure: bool,
}

/// The blocks that answer a query over a window.
pub struct Reading<'a> {
    classes: &'a Classes,
    shape: SumsShape,
    blocks: Vec<BlockToRead>,
    entries: u64,
}

struct BlockToRead {
    id: BlockId,
    /// That of its tier.
    zoom: u8,
    /// The part of the region for which it is read.
    part: CellWindow,
}

impl Reading<'_> {
    pub fn window(&self) -> CellWindow {
        self.shape.window
    }

    pub fn slots(&self) -> u64 {
        self.shape.slots()
    }

    pub fn most_records(&self) -> u64 {
        self.slots().min(self.entries)
    }

    fn reads_too_much(&self) -> bool {
        self.entries > MOST_ENTRIES
    }

    fn is_within_limits(&self) -> bool {
        !self.reads_too_much() && self.shape.least_bytes(self.entries) <= MOST_BYTES
    }

    fn deepest_within_limits(mut zooms: [u8; 2], reading_at: impl Fn([u8; 2]) -> Result<Self>) -> Result<Self> {
        loop {
            let reading = reading_at(zooms)?;
            if reading.is_within_limits() || zooms == [0, 0] {
                return reading.checked();
            }
            // Only the deeper zoom decides which tier is read, while both decide the number of cells.
            let coarser = reading.window().depth() - 1;
            zooms = zooms.map(|zoom| if reading.reads_too_much() { zoom.min(coarser) } else { zoom.saturating_sub(1) });
        }
    }

    fn checked(self) -> Result<Self> {
        if self.is_within_limits() {
            return Ok(self);
        }
        let cause = match self.reads_too_much() {
            true => format!("read more than {MOST_ENTRIES} stored entries"),
            false => format!("need more than {} MiB", MOST_BYTES >> 20),
        };
        let [x, y] = self.window().zooms;
        let advice = "lower the zooms, narrow the window, or give width and height and let the fetcher choose";
        let deeper = if x >= y { "xZoom" } else { "yZoom" };
        Err(Problem::unsuitable(deeper, format!("at zooms {x} and {y}, this window would {cause}; {advice}")))
    }
}

#[derive(Clone, Copy)]
pub struct Density<'a> {
    plot: &'a Plot,
    stored: &'a StoredDensity,
}

impl Plot {
    pub fn density(&self) -> Result<Density<'_>> {
        let advice = "this build was made before ssv stored densities; to get one, run `ssv build --rebuild`, or on \
                      Kubernetes change the plot's refresh annotation";
        let stored = self.manifest.density.as_ref().ok_or_else(|| Problem::new(StatusCode::NOT_FOUND, advice))?;
        Ok(Density { plot: self, stored })
    }
}

impl Density<'_> {
    pub fn max_zoom(&self) -> u8 {
        self.stored.settings.max_zoom
    }

    pub fn measure(&self) -> Option<ResolvedMeasure> {
        self.stored.settings.measure
    }

    pub fn function(&self) -> Option<Function> {
        self.measure().map(|measure| measure.function)
    }

    /// What the spec asks for, unless that is a measure which this build does not have.
    pub fn color_by(&self, marks: &Marks) -> ColorBy {
        match marks.density_color_by() {
            ColorBy::Measure if self.measure().is_none() => ColorBy::Count,
            color_by => color_by,
        }
    }

    /// Lists the blocks of a window, and refuses one that is beyond the limits.
    pub fn reading<'q>(&self, region: CellRegion, query: &'q DensityQuery) -> Result<Reading<'q>> {
        self.list_blocks(region, query)?.checked()
    }

    /// Lists the blocks of the window at these zooms, or at coarser ones where it would be beyond the limits.
    pub fn reading_within_limits<'q>(
        &self,
        zooms: [u8; 2],
        region_at: impl Fn([u8; 2]) -> CellRegion,
        query: &'q DensityQuery,
    ) -> Result<Reading<'q>> {
        Reading::deepest_within_limits(zooms, |zooms| self.list_blocks(region_at(zooms), query))
    }

    /// Stops listing as soon as it is too much to read.
    fn list_blocks<'q>(&self, region: CellRegion, query: &'q DensityQuery) -> Result<Reading<'q>> {
        let function = self.function().filter(|_| query.with_measure);
        let shape = SumsShape { window: region.around, classes: query.classes.count, function };
        let mut reading = Reading { classes: &query.classes, shape, blocks: Vec::new(), entries: 0 };
        let is_met = |stored: &&DensityPart| region.parts.iter().any(|part| part.meets(self.max_zoom(), stored.bounds));
        let directories = Vec::from_iter(self.stored.parts.iter().filter(is_met).map(DensityPart::directory));
        let by_group = query.classes.tell_groups_apart();
        for batch in directories.chunks(DIRECTORIES_AT_ONCE) {
            for directory in self.plot.density_directories(batch)? {
                let tier = directory.tier_for(region.around.depth(), by_group)?;
                for part in &region.parts {
                    for block in tier.blocks.iter().filter(|block| part.meets(tier.zoom, block.bounds)) {
                        reading.blocks.push(BlockToRead { id: block.id, zoom: tier.zoom, part: *part });
                        reading.entries += u64::from(block.entries);
                    }
                }
            }
            if reading.reads_too_much() {
                break;
            }
        }
        Ok(reading)
    }

    pub fn sum(&self, reading: &Reading) -> Result<Sums> {
        let class_of_number = reading.classes.by_group_number(&self.plot.manifest.group_numbers);
        let mut sums = Sums::new(reading.shape, reading.entries, MOST_BYTES);
        let mut add = |block: usize, entries: &Entries| {
            sums.add(reading.blocks[block].zoom, entries, reading.blocks[block].part, &class_of_number);
        };
        if reading.entries < ENTRIES_FOR_TWO_THREADS {
            self.read_blocks(reading, |block, entries| add(block, entries))?;
            return Ok(sums);
        }
        // Reading and adding take about equally long, so a large window does them side by side.
        let (sender, received) = mpsc::sync_channel(BLOCKS_READ_AHEAD);
        thread::scope(|scope| {
            let send = move |block, entries: &mut Entries| drop(sender.send((block, std::mem::take(entries))));
            let reader = scope.spawn(|| self.read_blocks(reading, send));
            received.into_iter().for_each(|(block, entries)| add(block, &entries));
            reader.join().unwrap_or_else(|cause| std::panic::resume_unwind(cause))
        })?;
        Ok(sums)
    }

    /// Visits the entries of each of the reading's blocks, with the block's index.
    fn read_blocks(&self, reading: &Reading, visit: impl FnMut(usize, &mut Entries)) -> Result<()> {
        let wanted = Wanted { groups: reading.classes.tell_groups_apart(), tallies: reading.shape.function.is_some() };
        self.plot.read_density(&Vec::from_iter(reading.blocks.iter().map(|block| block.id)), wanted, visit)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use serde_json::json;
    use ssv_job_runner::{Progress, Reuse, SourceSettings};
    use ssv_store::Snapshot;

    use super::*;
    use crate::plot::BlockCache;

    struct Quiet;

    impl Progress for Quiet {}

    /// A row on each point of a lattice of 50 by 50, in more partitions than blocks are read ahead.
    fn lattice(folder: &std::path::Path) -> Plot {
        let lines = (0..2500).map(|row| format!("{},{}\n", row % 50, row / 50));
        std::fs::write(folder.join("rows.csv"), format!("a,b\n{}", String::from_iter(lines))).unwrap();
        let spec = json!({
            "data": {"files": ["rows.csv"]}, "layout": {"xAxis": {"field": "a"}, "yAxis": {"field": "b"}},
            "config": {"levels": 2}, "build": {"partitionRows": 60},
        });
        let resource = json!({"apiVersion": "scatterplot.dev/v1alpha1", "kind": "ScalableScatterplot", "metadata": {"name": "plot"}, "spec": spec});
        let resource = ssv_crds::load(&resource.to_string()).unwrap();
        let store = ssv_store::open(folder.join("plot.ssv").to_str().unwrap()).unwrap();
        let source = SourceSettings { folder: folder.into(), url: None };
        ssv_job_runner::build(&resource, &source, &*store, Reuse::Never, &Quiet).unwrap();
        Plot::new(Snapshot::of_published(store, &resource.store_key()).unwrap().unwrap(), Arc::new(BlockCache::new(0)))
    }

    #[test]
    fn two_threads_give_the_sums_of_one_or_the_reader_s_error() {
        let folder = tempfile::tempdir().unwrap();
        let plot = lattice(folder.path());
        let query = DensityQuery { classes: Classes::one(plot.blueprint()), with_measure: false };
        let density = plot.density().unwrap();
        let cells = |reading: &Reading| -> Result<Vec<_>> {
            let mut cells = Vec::new();
            density.sum(reading)?.for_each(|sum| cells.push(sum));
            Ok(cells)
        };
        let mut reading = density.reading(CellWindow::whole([5, 4]).into(), &query).unwrap();
        assert!(reading.blocks.len() > BLOCKS_READ_AHEAD);
        let on_one_thread = cells(&reading).unwrap();
        assert_eq!(on_one_thread.iter().map(|sum| sum.count).sum::<u64>(), 2500);

        reading.entries = ENTRIES_FOR_TWO_THREADS;
        assert_eq!(cells(&reading).unwrap(), on_one_thread);
        reading.blocks.last_mut().unwrap().id.0 += 1 << 20;
        assert!(cells(&reading).is_err());
    }

    /// The whole extent of a plot whose rows are spread evenly.
    fn reading(classes: &Classes, rows: u64, zooms: [u8; 2], function: Option<Function>) -> Reading<'_> {
        let window = CellWindow::whole(zooms);
        let (shape, entries) = (SumsShape { window, classes: 1, function }, rows.min(1 << (2 * window.depth())));
        Reading { classes, shape, blocks: Vec::new(), entries }
    }

    #[test]
    fn written_zooms_are_refused_beyond_either_limit() {
        let classes = Classes::default();
        let refusal =
            |rows, zooms, function| reading(&classes, rows, zooms, function).checked().err().map(|each| each.detail);
        assert_eq!(refusal(1 << 40, [12, 12], None), None);
        assert_eq!(refusal(3_000_000, [31, 31], Some(Function::Avg)), None);
        assert!(
            refusal(1 << 40, [0, 13], None).unwrap().starts_with("yZoom: at zooms 0 and 13, this window would read")
        );
        assert!(refusal(1 << 40, [12, 12], Some(Function::Avg)).unwrap().contains("more than 160 MiB"));
        assert!(refusal(10_000_000, [24, 24], None).unwrap().contains("more than 160 MiB"));
    }

    #[test]
    fn chosen_zooms_are_lowered_no_further_than_the_limits_ask() {
        let classes = Classes::default();
        let chosen = |zooms, function| {
            let reading_at = |zooms| Ok(reading(&classes, 1 << 40, zooms, function));
            Reading::deepest_within_limits(zooms, reading_at).unwrap().window().zooms
        };
        assert_eq!(chosen([10, 9], None), [10, 9]);
        assert_eq!(chosen([20, 9], None), [12, 9]);
        assert_eq!(chosen([31, 31], Some(Function::Sum)), [11, 11]);
    }
}
