use std::{
    io::{self, BufWriter},
    path::{Path, PathBuf},
};

use anyhow::Context;
use indicatif::HumanCount;
use ssv_fetcher::{Export, FlatFormat, Follower};

use crate::{
    build::{BuildArgs, Built},
    output,
};

#[derive(clap::Args)]
pub struct ExportArgs {
    #[command(flatten)]
    pub build: BuildArgs,
    /// The level whose marks are written; 0 is the top [default: the deepest]
    #[arg(long)]
    level: Option<u8>,
    /// The file to write [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// csv, parquet, arrow, or rows for JSON [default: by the file's extension, else csv]
    #[arg(long)]
    format: Option<FlatFormat>,
    /// The columns to write, with commas between them
    #[arg(long)]
    fields: Option<String>,
    /// The dimension values to keep, such as '{"day": ["Mon", null], "price": {"min": 10}}'
    #[arg(long, value_name = "JSON")]
    filter: Option<String>,
    /// Write one record for each group of each mark
    #[arg(long)]
    by_group: bool,
}

impl ExportArgs {
    pub fn run(self) -> anyhow::Result<()> {
        let Self { build, level, output, format, fields, filter, by_group } = self;
        let Built { plot, store, summary, .. } = build.load_and_build()?;
        output::tell(summary);
        let follower = Follower::new(store, plot, 0);
        follower.refresh()?;
        let format = format.or_else(|| by_extension(output.as_deref()?)).unwrap_or(FlatFormat::Csv);
        let export = Export { level, format, filter, fields, by_group };
        let (level, records) = match &output {
            None => export.write(&follower, BufWriter::new(io::stdout()))?,
            Some(path) => {
                to_file(&export, &follower, path).with_context(|| format!("{} is not written", path.display()))?
            }
        };
        output::tell(format!("Wrote {} records of level {level}", HumanCount(records as u64)));
        Ok(())
    }
}

fn by_extension(path: &Path) -> Option<FlatFormat> {
    let extension = path.extension()?;
    FlatFormat::ALL
        .into_iter()
        .map(|(format, ..)| format)
        .find(|format| extension.eq_ignore_ascii_case(format.extension()))
}

/// An earlier file of that name stays until the new one is whole.
fn to_file(export: &Export, follower: &Follower, path: &Path) -> anyhow::Result<(u8, usize)> {
    if path.exists() && !path.is_file() {
        return Ok(export.write(follower, BufWriter::new(std::fs::File::create(path)?))?);
    }
    let mut builder = tempfile::Builder::new();
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let file = builder.tempfile_in(path.parent().unwrap_or(Path::new("")))?;
    let written = export.write(follower, BufWriter::new(file.as_file()))?;
    file.persist(path)?;
    Ok(written)
}
