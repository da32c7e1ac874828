use std::{
    fs::File,
    path::{Path, PathBuf},
};

use parquet::arrow::{ProjectionMask, arrow_reader::ParquetRecordBatchReaderBuilder};

use super::{RowSink, arrow, files::bad_file};
use crate::{
    Result,
    columns::{self, Column},
};

/// Small row groups are read together, up to about this many rows.
const UNIT_ROWS: i64 = 500_000;

const BATCH_ROWS: usize = 4096;

pub struct ParquetFile {
    path: PathBuf,
    builder: ParquetRecordBatchReaderBuilder<File>,
}

impl ParquetFile {
    pub fn open(path: &Path) -> Result<Self> {
        let file = File::open(path).map_err(|error| bad_file(path, error))?;
        let builder = ParquetRecordBatchReaderBuilder::try_new(file).map_err(|error| bad_file(path, error))?;
        Ok(Self { path: path.into(), builder })
    }

    pub fn column_names(&self) -> Vec<String> {
        self.builder.schema().fields().iter().map(|field| field.name().clone()).collect()
    }

    pub fn rows(&self) -> u64 {
        self.builder.metadata().file_metadata().num_rows().unsigned_abs()
    }

    /// The row groups of each unit of work. A file without rows still has one.
    pub fn units(&self) -> Vec<Vec<usize>> {
        let (mut units, mut unit, mut rows) = (Vec::new(), Vec::new(), 0i64);
        for (index, group) in self.builder.metadata().row_groups().iter().enumerate() {
            if rows >= UNIT_ROWS {
                units.push(std::mem::take(&mut unit));
                rows = 0;
            }
            unit.push(index);
            rows = rows.saturating_add(group.num_rows());
        }
        units.push(unit);
        units
    }

    pub fn read(self, row_groups: &[usize], columns: &[Column], sink: &mut dyn RowSink) -> Result<()> {
        let indexes = columns::locate(columns, &self.column_names(), &self.path.to_string_lossy())?;
        if row_groups.iter().any(|group| *group >= self.builder.metadata().num_row_groups()) {
            return Err(bad_file(&self.path, "it changed while it was read"));
        }
        // A projected batch has its columns in the file's order.
        let mut projected = indexes.clone();
        projected.sort_unstable();
        projected.dedup();
        let in_batch: Vec<usize> =
            indexes.iter().map(|index| projected.partition_point(|other| other < index)).collect();
        let mask = ProjectionMask::roots(self.builder.parquet_schema(), projected);
        let builder = self.builder.with_projection(mask).with_row_groups(row_groups.into()).with_batch_size(BATCH_ROWS);
        for batch in builder.build().map_err(|error| bad_file(&self.path, error))? {
            let cells = batch.and_then(|batch| arrow::Cells::of_columns(&batch, &in_batch));
            arrow::emit_rows(&cells.map_err(|error| bad_file(&self.path, error))?, sink)?;
        }
        Ok(())
    }
}
