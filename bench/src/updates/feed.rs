//! Rows that arrive over time, about three a second, with SYN's y. Their ids count upwards.

use std::{
    fs,
    path::{Path, PathBuf},
    sync::Arc,
};

use arrow_array::{ArrayRef, Float64Array, Int64Array, RecordBatch, TimestampMillisecondArray};
use rand::{RngExt, SeedableRng, rngs::SmallRng};
use rayon::prelude::*;
use ssv_testbed::Project;

use crate::syn::{self, DENSE_SIDE, DENSE_START};

/// The start of 2020.
const FIRST_MILLISECOND: i64 = 1_577_836_800_000;
const MILLISECONDS_PER_ROW: i64 = 300;

const BATCH_ROWS: usize = 500_000;
const FILE_ROWS: u64 = 50_000_000;

#[derive(Clone, Copy)]
struct Event {
    id: u64,
    millisecond: i64,
    y: f64,
    z: f64,
}

impl Event {
    /// The same id always gives the same row.
    fn original(id: u64) -> Self {
        let mut random = SmallRng::seed_from_u64(id);
        let y =
            if random.random_bool(0.8) { DENSE_START + DENSE_SIDE * random.random::<f64>() } else { random.random() };
        let millisecond =
            FIRST_MILLISECOND + id as i64 * MILLISECONDS_PER_ROW + random.random_range(0..MILLISECONDS_PER_ROW);
        Self { id, millisecond, y, z: random.random() }
    }
}

/// A folder of past rows that is kept between runs, and one that gets a file for each update.
pub struct Feed {
    past: PathBuf,
    changes: PathBuf,
    files: usize,
    rows: u64,
    random: SmallRng,
}

impl Feed {
    pub fn new(cache: &Path, project: &Project, rows: u64) -> Self {
        let (past, changes) = (cache.join(format!("events-{rows}")), project.path("changes"));
        if !past.exists() {
            let unfinished = past.with_extension("unfinished");
            fs::create_dir_all(&unfinished).unwrap();
            Vec::from_iter((0..rows).step_by(FILE_ROWS as usize)).into_par_iter().for_each(|first| {
                let events = (first..rows.min(first + FILE_ROWS)).map(Event::original);
                write(&unfinished.join(format!("{first}.parquet")), events);
            });
            fs::rename(unfinished, &past).unwrap();
        }
        fs::create_dir(&changes).unwrap();
        Self { past, changes, files: 0, rows, random: SmallRng::seed_from_u64(0) }
    }

    /// For `data.files`. Of two rows with one key, the one from the later entry counts.
    pub fn entries(&self) -> [&Path; 2] {
        [&self.past, &self.changes]
    }

    /// The time that lies this share of the way from the first row to the last.
    pub fn milliseconds_at(&self, share: f64) -> i64 {
        FIRST_MILLISECOND + (share * self.rows as f64) as i64 * MILLISECONDS_PER_ROW
    }

    pub fn add_at_the_end(&mut self, count: u64) {
        self.rows += count;
        self.add_file((self.rows - count..self.rows).map(Event::original).collect());
    }

    pub fn add_everywhere(&mut self, count: u64) {
        let events = (self.rows..self.rows + count)
            .map(|id| Event { id, ..Event::original(self.random.random_range(0..self.rows)) });
        let events = events.map(|event| Event { millisecond: event.millisecond + 1, ..event }).collect();
        self.add_file(events);
    }

    /// Moves rows a little that lie within a hundredth of the y axis, and follow each other in time.
    pub fn change_a_neighbourhood(&mut self, count: usize) {
        let from = (self.random.random_range(0..self.rows * 9 / 10)..).map(Event::original);
        let near = from.filter(|event| (0.5..0.51).contains(&event.y)).take(count);
        self.add_file(near.map(|event| Event { y: event.y + 0.001, ..event }).collect());
    }

    pub fn change_everywhere(&mut self, count: u64) {
        let events =
            (0..count).map(|step| Event { y: self.random.random(), ..Event::original(step * self.rows / count) });
        let events = events.collect();
        self.add_file(events);
    }

    fn add_file(&mut self, events: Vec<Event>) {
        self.files += 1;
        write(&self.changes.join(format!("{}.parquet", self.files)), events.into_iter());
    }
}

fn write(path: &Path, mut events: impl Iterator<Item = Event>) {
    let some = || Some(Vec::from_iter(events.by_ref().take(BATCH_ROWS))).filter(|events| !events.is_empty());
    syn::write(path, std::iter::from_fn(some).map(|events| batch(&events)));
}

fn batch(events: &[Event]) -> RecordBatch {
    let columns: [(&str, ArrayRef); 4] = [
        ("id", Arc::new(Int64Array::from_iter_values(events.iter().map(|event| event.id as i64)))),
        ("x", Arc::new(TimestampMillisecondArray::from_iter_values(events.iter().map(|event| event.millisecond)))),
        ("y", Arc::new(Float64Array::from_iter_values(events.iter().map(|event| event.y)))),
        ("z", Arc::new(Float64Array::from_iter_values(events.iter().map(|event| event.z)))),
    ];
    RecordBatch::try_from_iter(columns).unwrap()
}
