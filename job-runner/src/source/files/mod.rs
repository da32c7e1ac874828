//! The files of a plot, as one source.

use std::{
    fmt::Display,
    fs::File,
    io::Read,
    path::{Path, PathBuf},
};

use ssv_crds::PlotSpec;

use super::{RowSink, Source, SourceSettings, csv, parquet::ParquetFile, text::TextType};
use crate::{
    Error, Result,
    columns::{self, Column},
};

pub fn bad_file(path: &Path, cause: impl Display) -> Error {
    Error::input("spec.data.files", format!("{}: {cause}", path.display()))
}

enum Unit {
    Parquet { path: PathBuf, row_groups: Vec<usize> },
    Csv(PathBuf),
}

pub struct Files {
    columns: Vec<Column>,
    units: Vec<Unit>,
    /// Settled over all CSV files together.
    text_types: Vec<TextType>,
    rows: u64,
}

impl Files {
    pub fn open(spec: &PlotSpec, settings: &SourceSettings) -> Result<Self> {
        let (mut kept, mut units, mut rows, mut csv_files) = (None, Vec::new(), 0, Vec::new());
        for path in list(spec, settings)? {
            let parquet = is_parquet(&path)?.then(|| ParquetFile::open(&path)).transpose()?;
            if kept.is_none() {
                let names = parquet.as_ref().map_or_else(|| csv::header(&path), |file| Ok(file.column_names()))?;
                kept = Some(columns::select(spec, &names)?);
            }
            if let Some(file) = parquet {
                rows += file.rows();
                units.extend(
                    file.units().into_iter().map(|row_groups| Unit::Parquet { path: path.clone(), row_groups }),
                );
            } else {
                csv_files.push(path.clone());
                units.push(Unit::Csv(path));
            }
        }
        let columns = kept.unwrap_or_default();
        let (text_types, csv_rows) = csv::settle_types(&csv_files, &columns)?;
        Ok(Self { columns, units, text_types, rows: rows + csv_rows })
    }
}

impl Source for Files {
    fn columns(&self) -> &[Column] {
        &self.columns
    }

    fn units(&self) -> usize {
        self.units.len()
    }

    fn expected_rows(&self) -> Option<u64> {
        Some(self.rows)
    }

    fn read(&self, unit: usize, _strand: usize, sink: &mut dyn RowSink) -> Result<()> {
        match &self.units[unit] {
            Unit::Parquet { path, row_groups } => ParquetFile::open(path)?.read(row_groups, &self.columns, sink),
            Unit::Csv(path) => csv::read(path, &self.columns, &self.text_types, sink),
        }
    }
}

/// The name, size and time of every file. Within the first MiB, a hash stands for the time, because each pod that mounts a
/// ConfigMap gets new copies of its files.
pub fn identity(spec: &PlotSpec, settings: &SourceSettings) -> Result<String> {
    const CONFIG_MAP_BYTES: u64 = 1 << 20;
    let mut room = CONFIG_MAP_BYTES;
    let describe = |path: PathBuf| {
        let metadata = path.metadata().map_err(|error| bad_file(&path, error))?;
        let version = if metadata.is_file() && metadata.len() <= room {
            room -= metadata.len();
            xxhash_rust::xxh3::xxh3_64(&std::fs::read(&path).map_err(|error| bad_file(&path, error))?).to_string()
        } else {
            format!("{:?}", metadata.modified().ok())
        };
        Ok(format!("{:?} {} {version}\n", path.file_name(), metadata.len()))
    };
    list(spec, settings)?.into_iter().map(describe).collect()
}

/// Every file once, in a fixed order.
fn list(spec: &PlotSpec, settings: &SourceSettings) -> Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for (index, entry) in spec.data.files.iter().flatten().enumerate() {
        let problem = |message: String| Error::input(format!("spec.data.files[{index}]"), message);
        if entry.contains("://") {
            return Err(problem("URLs are not supported; give a path".into()));
        }
        let path = settings.folder.join(entry);
        if path.is_file() {
            paths.push(path);
            continue;
        }
        let pattern = Path::new(&glob::Pattern::escape(&settings.folder.to_string_lossy())).join(entry);
        let matches = glob::glob(&pattern.to_string_lossy()).map_err(|error| problem(error.to_string()))?;
        let mut matches = matches.collect::<Result<Vec<_>, _>>().map_err(|error| problem(error.to_string()))?;
        matches.retain(|path| path.is_file());
        if matches.is_empty() {
            return Err(problem(format!("no file matches {}", path.display())));
        }
        paths.extend(matches);
    }
    paths.sort();
    paths.dedup();
    Ok(paths)
}

fn is_parquet(path: &Path) -> Result<bool> {
    let mut start = Vec::new();
    File::open(path).and_then(|file| file.take(4).read_to_end(&mut start)).map_err(|error| bad_file(path, error))?;
    Ok(start == b"PAR1" || path.extension().is_some_and(|extension| extension == "parquet"))
}
