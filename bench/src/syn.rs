//! SYN, the paper's synthetic set, and harder shapes of it. The same arguments always give the same rows.

use std::{
    fs::{self, File},
    ops::Range,
    path::{Path, PathBuf},
    sync::Arc,
};

use arrow_array::{ArrayRef, Float64Array, Int8Array, Int64Array, RecordBatch, StringArray, TimestampMillisecondArray};
use parquet::{
    arrow::ArrowWriter,
    basic::{Compression, Encoding},
    file::properties::WriterProperties,
};
use rand::{RngExt, SeedableRng, rngs::SmallRng};
use rayon::prelude::*;

const GROUP_ROWS: u64 = 500_000;
const FILE_ROWS: u64 = 50_000_000;

/// The side and the lower edge of the square that takes a fifth of the plane.
pub const DENSE_SIDE: f64 = 0.447_213_595_499_957_9;
pub const DENSE_START: f64 = 0.3;

/// From the start of 2023 to that of 2025.
const EPOCH_MILLISECONDS: Range<i64> = 1_672_531_200_000..1_735_689_600_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    /// 80% of the rows in 20% of the plane.
    Plain,
    SortedByX,
    /// 90% of the rows on five exact positions.
    Stacked,
    OnOneLine,
    /// Each row also has a kilobyte of text.
    Wide,
    /// With one of five classes a row, evenly mixed.
    Classed,
    /// With a class, a time in 2023 or 2024, and a name.
    Named,
}

/// x, y and z of the rows of one row group.
pub fn group(shape: Shape, index: u64, rows: u64) -> Vec<[f64; 3]> {
    let mut random = SmallRng::seed_from_u64(index);
    let is_dense = |at: &[f64; 2]| at.iter().all(|value| (DENSE_START..DENSE_START + DENSE_SIDE).contains(value));
    let row = |_| {
        let mut at: [f64; 2] = random.random();
        if random.random_bool(0.8) {
            at = at.map(|value| DENSE_START + DENSE_SIDE * value);
        } else {
            while is_dense(&at) {
                at = random.random();
            }
        }
        match shape {
            Shape::Stacked if random.random_bool(0.9) => at = [f64::from(random.random_range(1..6)) / 6.0, 0.4],
            Shape::OnOneLine => at[1] = at[0],
            _ => {}
        }
        [at[0], at[1], random.random()]
    };
    (index * GROUP_ROWS..rows.min((index + 1) * GROUP_ROWS)).map(row).collect()
}

pub fn all(shape: Shape, rows: u64) -> impl Iterator<Item = [f64; 3]> {
    (0..rows.div_ceil(GROUP_ROWS)).flat_map(move |index| group(shape, index, rows))
}

/// Two words of three syllables, such as "Tokéra Mulisa".
pub fn name(random: &mut SmallRng) -> String {
    const CONSONANTS: &[u8] = b"bdfghklmnprstvz";
    const VOWELS: [char; 16] = ['a', 'a', 'a', 'e', 'e', 'e', 'é', 'i', 'i', 'i', 'o', 'o', 'o', 'u', 'u', 'u'];
    let mut name = String::new();
    for syllable in 0..6 {
        let consonant = char::from(CONSONANTS[random.random_range(0..CONSONANTS.len())]);
        name.extend((syllable == 3).then_some(' '));
        name.push(if syllable % 3 == 0 { consonant.to_ascii_uppercase() } else { consonant });
        name.push(VOWELS[random.random_range(0..VOWELS.len())]);
    }
    name
}

/// Writes the Parquet files unless they are there, and returns their folder.
pub fn parquet(cache: &Path, shape: Shape, rows: u64) -> PathBuf {
    let folder = cache.join(format!("{shape:?}-{rows}").to_lowercase());
    if folder.exists() {
        return folder;
    }
    let unfinished = folder.with_extension("unfinished");
    fs::create_dir_all(&unfinished).unwrap();
    let sorted = (shape == Shape::SortedByX).then(|| {
        let mut sorted: Vec<_> = all(shape, rows).collect();
        sorted.par_sort_unstable_by(|a, b| a[0].total_cmp(&b[0]));
        sorted
    });
    let groups: Vec<u64> = (0..rows.div_ceil(GROUP_ROWS)).collect();
    groups.par_chunks((FILE_ROWS / GROUP_ROWS) as usize).for_each(|groups| {
        let batches = groups.iter().map(|index| match &sorted {
            Some(sorted) => batch(shape, *index, sorted.chunks(GROUP_ROWS as usize).nth(*index as usize).unwrap()),
            None => batch(shape, *index, &group(shape, *index, rows)),
        });
        write(&unfinished.join(format!("{:05}.parquet", groups[0])), batches);
    });
    fs::rename(unfinished, &folder).unwrap();
    folder
}

fn batch(shape: Shape, index: u64, rows: &[[f64; 3]]) -> RecordBatch {
    let numbers =
        |column: usize| Arc::new(Float64Array::from_iter_values(rows.iter().map(|row| row[column]))) as ArrayRef;
    let ids = Int64Array::from_iter_values(((index * GROUP_ROWS) as i64..).take(rows.len()));
    let mut columns = vec![("id", Arc::new(ids) as ArrayRef), ("x", numbers(0)), ("y", numbers(1)), ("z", numbers(2))];
    if shape == Shape::Wide {
        let mut random = SmallRng::seed_from_u64(index);
        let mut text =
            |_| (0..1000).map(|_| char::from(b"etaoinshrdlu    "[random.random_range(0..16)])).collect::<String>();
        columns.push(("text", Arc::new(StringArray::from_iter_values(rows.iter().map(&mut text)))));
    }
    // Not the seed of the positions, or the other columns would follow them.
    let mut random = SmallRng::seed_from_u64(!index);
    if matches!(shape, Shape::Classed | Shape::Named) {
        columns.push(("class", Arc::new(Int8Array::from_iter_values(rows.iter().map(|_| random.random_range(0..5))))));
    }
    if shape == Shape::Named {
        let times = rows.iter().map(|_| random.random_range(EPOCH_MILLISECONDS));
        columns.push(("created", Arc::new(TimestampMillisecondArray::from_iter_values(times))));
        columns.push(("name", Arc::new(StringArray::from_iter_values(rows.iter().map(|_| name(&mut random))))));
    }
    RecordBatch::try_from_iter(columns).unwrap()
}

pub fn write(path: &Path, batches: impl Iterator<Item = RecordBatch>) {
    let properties = WriterProperties::builder().set_compression(Compression::SNAPPY).set_dictionary_enabled(false);
    let properties = properties.set_column_dictionary_enabled("class".into(), true);
    let properties = properties.set_column_encoding("id".into(), Encoding::DELTA_BINARY_PACKED).build();
    let mut batches = batches.peekable();
    let schema = batches.peek().unwrap().schema();
    let mut writer = ArrowWriter::try_new(File::create(path).unwrap(), schema, Some(properties)).unwrap();
    for batch in batches {
        writer.write(&batch).and_then(|()| writer.flush()).unwrap();
    }
    writer.close().unwrap();
}
