//! Reads the needed columns of some row groups of a Parquet file.

use std::{io::BufReader, sync::Arc};

use arrow_schema::{DataType, Field, Schema, SchemaRef, TimeUnit};
use bytes::Bytes;
use parquet::{
    arrow::{
        ProjectionMask,
        arrow_reader::{
            ArrowReaderMetadata, ArrowReaderOptions, ParquetRecordBatchReader, ParquetRecordBatchReaderBuilder,
        },
    },
    basic::{LogicalType, Type},
    file::reader::{ChunkReader, Length},
};

use super::{
    batches::{Batch, Emitter},
    geo::Declared,
    values::map_leaves,
};
use crate::{
    Result, RowSink,
    files::bytes::{Input, Seekable, first_bytes},
};

/// Small row groups are read together, up to about this many rows.
const UNIT_ROWS: u64 = 500_000;

const BATCH_ROWS: usize = 4096;

/// Of each column in a row group. The rest of a huge one might leave the system's cache again before it is read.
const MOST_BYTES_AHEAD: u64 = 32 << 20;

impl Length for Seekable {
    fn len(&self) -> u64 {
        self.size()
    }
}

impl ChunkReader for Seekable {
    type T = BufReader<Self>;

    fn get_read(&self, start: u64) -> parquet::errors::Result<Self::T> {
        Ok(BufReader::new(self.at(start)))
    }

    fn get_bytes(&self, start: u64, length: usize) -> parquet::errors::Result<Bytes> {
        // A damaged length must not be taken for the size of a buffer.
        if start.saturating_add(length as u64) > self.size() {
            return Ok(first_bytes(&mut self.at(start), length as u64)?.into());
        }
        let mut bytes = vec![0; length];
        std::io::Read::read_exact(&mut self.at(start), &mut bytes)?;
        Ok(bytes.into())
    }
}

/// The row groups of a Parquet file that one unit of work reads.
#[derive(Clone, Default)]
pub struct Part {
    row_groups: Vec<usize>,
    pub rows: std::ops::Range<u64>,
}

pub struct ParquetFile<'a> {
    input: &'a Input,
    bytes: Seekable,
    metadata: ArrowReaderMetadata,
    /// A file that had to be downloaded or unpacked is one unit of work, or each unit would do that again.
    is_copied: bool,
}

impl<'a> ParquetFile<'a> {
    pub fn open(input: &'a Input) -> Result<Self> {
        let in_place = input.seekable_in_place()?;
        let is_copied = in_place.is_none();
        let bytes = in_place.map_or_else(|| input.seekable(), Ok)?;
        let metadata = ArrowReaderMetadata::load(&bytes, ArrowReaderOptions::new());
        let metadata = metadata.and_then(|metadata| with_leaves(&metadata, &mut without_odd_dictionary));
        Ok(Self { input, bytes, metadata: metadata.map_err(|error| input.library_failure(error))?, is_copied })
    }

    pub fn schema(&self) -> SchemaRef {
        self.metadata.schema().clone()
    }

    pub fn declared_geometry(&self) -> Declared {
        let entries = self.metadata.metadata().file_metadata().key_value_metadata();
        let entry = |key: &str| entries?.iter().find(|entry| entry.key == key)?.value.clone();
        let geoparquet = entry("geo").and_then(|json| serde_json::from_str(&json).ok());
        let mut declared = Declared { geoparquet, ..Declared::default() };
        for column in self.metadata.parquet_schema().columns() {
            let crs = match column.logical_type_ref() {
                Some(LogicalType::Geometry(geometry)) => geometry.crs.as_deref(),
                Some(LogicalType::Geography(geography)) => geography.crs.as_deref(),
                _ => None,
            };
            if let (Some(crs), Some(root)) = (crs, column.path().parts().first()) {
                // The type may point to an entry of the metadata.
                let crs = crs.strip_prefix("projjson:").and_then(entry).unwrap_or_else(|| crs.into());
                declared.systems.insert(root.clone(), crs);
            }
        }
        declared
    }

    /// A file without rows still has one.
    pub fn parts(&self) -> Vec<Part> {
        let (mut parts, mut part) = (Vec::new(), Part::default());
        for (index, group) in self.metadata.metadata().row_groups().iter().enumerate() {
            if part.rows.end - part.rows.start >= UNIT_ROWS && !self.is_copied {
                let next = Part { row_groups: Vec::new(), rows: part.rows.end..part.rows.end };
                parts.push(std::mem::replace(&mut part, next));
            }
            part.row_groups.push(index);
            part.rows.end = part.rows.end.saturating_add(group.num_rows().unsigned_abs());
        }
        parts.push(part);
        parts
    }

    pub fn read_ahead(&self, part: &Part, columns: &[usize]) {
        let (groups, leaves) = (self.metadata.metadata().row_groups(), self.metadata.parquet_schema());
        for group in part.row_groups.iter().filter_map(|group| groups.get(*group)) {
            for leaf in (0..group.num_columns()).filter(|leaf| columns.contains(&leaves.get_column_root_idx(*leaf))) {
                let (start, length) = group.column(leaf).byte_range();
                self.bytes.read_ahead(start..start + length.min(MOST_BYTES_AHEAD));
            }
        }
    }

    pub fn read(&self, part: &Part, emitter: &mut Emitter, sink: &mut dyn RowSink) -> Result<()> {
        if part.row_groups.iter().any(|group| *group >= self.metadata.metadata().num_row_groups()) {
            return Err(self.input.fault("it changed while it was read"));
        }
        let columns = emitter.needed_columns();
        let as_stored = self.batches(self.metadata.clone(), part, &columns)?;
        let (mut batches, mut in_nanos) = match self.with_wide_times(&columns)? {
            Some(metadata) => (self.batches(metadata, part, &columns)?, Some(as_stored)),
            None => (as_stored, None),
        };
        let failure = |error| self.input.library_failure(error);
        while emitter.wants_more()
            && let Some(rows) = batches.next()
        {
            let in_nanos = in_nanos.as_mut().and_then(Iterator::next).transpose().map_err(failure)?;
            emitter.emit(&Batch { rows: rows.map_err(failure)?, columns: &columns, in_nanos }, sink)?;
        }
        Ok(())
    }

    fn batches(
        &self,
        metadata: ArrowReaderMetadata,
        part: &Part,
        columns: &[usize],
    ) -> Result<ParquetRecordBatchReader> {
        let mask = ProjectionMask::roots(self.metadata.parquet_schema(), columns.iter().copied());
        let builder = ParquetRecordBatchReaderBuilder::new_with_metadata(self.bytes.clone(), metadata);
        let builder = builder.with_projection(mask).with_row_groups(part.row_groups.clone());
        builder.with_batch_size(BATCH_ROWS).build().map_err(|error| self.input.library_failure(error))
    }

    /// Spark and Impala write times as INT96, which the library reads as nanoseconds. Those overflow in silence outside
    /// the years 1677 to 2262. If these columns have such times, this reads them as microseconds.
    fn with_wide_times(&self, columns: &[usize]) -> Result<Option<ArrowReaderMetadata>> {
        let leaves = self.metadata.parquet_schema();
        let is_int96 = |leaf: usize| leaves.columns().get(leaf).is_some_and(|leaf| leaf.physical_type() == Type::INT96);
        if !(0..leaves.num_columns()).any(|leaf| is_int96(leaf) && columns.contains(&leaves.get_column_root_idx(leaf)))
        {
            return Ok(None);
        }
        let mut leaf_numbers = 0..;
        let mut widen = |kind: &DataType| match (leaf_numbers.next().is_some_and(is_int96), kind) {
            (true, DataType::Timestamp(TimeUnit::Nanosecond, zone)) => {
                DataType::Timestamp(TimeUnit::Microsecond, zone.clone())
            }
            _ => kind.clone(),
        };
        with_leaves(&self.metadata, &mut widen).map(Some).map_err(|error| self.input.library_failure(error))
    }
}

/// pandas writes a categorical as a dictionary, which the library cannot read for booleans or decimals.
fn without_odd_dictionary(kind: &DataType) -> DataType {
    match kind {
        DataType::Dictionary(_, values) if !values.is_string() && !values.is_integer() => DataType::clone(values),
        _ => kind.clone(),
    }
}

/// The same file, to be read with other types in its columns.
fn with_leaves(
    metadata: &ArrowReaderMetadata,
    change: &mut dyn FnMut(&DataType) -> DataType,
) -> parquet::errors::Result<ArrowReaderMetadata> {
    let declared = metadata.schema();
    let changed = |field: &Arc<Field>| Field::clone(field).with_data_type(map_leaves(field.data_type(), change));
    let fields = Vec::from_iter(declared.fields().iter().map(changed));
    let schema = Schema::new_with_metadata(fields, declared.metadata().clone());
    if schema == **declared {
        return Ok(metadata.clone());
    }
    ArrowReaderMetadata::try_new(metadata.metadata().clone(), ArrowReaderOptions::new().with_schema(Arc::new(schema)))
}
