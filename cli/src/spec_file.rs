//! The arguments that say where a plot's spec, source and store are.

use std::{
    fs::File,
    io::Read,
    path::{Path, PathBuf},
    sync::Arc,
};

use ssv_crds::{MAX_SPEC_BYTES, Problems, ScalableScatterplot};
use ssv_job_runner::SourceSettings;
use ssv_store::Store;

use crate::draft::{self, AxisArgs};

/// UTF-8, or what a byte-order mark says.
pub fn read(path: &Path) -> Result<String, Problems> {
    let problem = |cause: String| Problems::one("", format!("cannot read {}: {cause}", path.display()));
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(MAX_SPEC_BYTES as u64 + 1).read_to_end(&mut bytes));
    if read.map_err(|error| problem(error.to_string()))? > MAX_SPEC_BYTES {
        return Err(problem("a spec may take up to 1 MiB".into()));
    }
    match encoding_rs::UTF_8.decode(&bytes) {
        (text, _, false) => Ok(text.into_owned()),
        (text, encoding, true) => {
            let line = 1 + text.lines().position(|line| line.contains(char::REPLACEMENT_CHARACTER)).unwrap_or(0);
            Err(problem(format!("line {line} is not valid {}; save the file as UTF-8", encoding.name())))
        }
    }
}

#[derive(clap::Args, Clone)]
pub struct PlotArgs {
    /// The plot's YAML file, or a data file to plot without one
    pub spec: PathBuf,
    #[command(flatten)]
    axes: AxisArgs,
    /// A file or a postgres:// URL [default: SPEC with the extension .ssv]
    #[arg(long, env = "SSV_STORE_URL", hide_env_values = true)]
    store: Option<String>,
}

impl PlotArgs {
    /// The path or URL of the data, if that stands in for a spec.
    pub fn data(&self) -> Option<&str> {
        let location = self.spec.to_str()?;
        let is_yaml =
            ["yaml", "yml"].iter().any(|yaml| self.spec.extension().is_some_and(|it| it.eq_ignore_ascii_case(yaml)));
        let is_data = match self.spec.metadata() {
            _ if is_yaml => false,
            Ok(file) if file.is_file() => !read(&self.spec).is_ok_and(|text| text.contains("ScalableScatterplot")),
            Ok(other) => other.is_dir(),
            Err(_) => location.contains("://") || location.contains('*'),
        };
        is_data.then_some(location)
    }

    pub fn load(&self) -> anyhow::Result<ScalableScatterplot> {
        let text = match self.data() {
            Some(location) => draft::write(location, &SourceSettings::default(), &self.axes)?,
            None => {
                let text = read(&self.spec)?;
                anyhow::ensure!(
                    !self.axes.is_given(),
                    "--x, --y and --importance are for a data file; a spec has its layout"
                );
                text
            }
        };
        Ok(ssv_crds::load(&text)?)
    }

    pub fn open_store(&self) -> ssv_store::Result<Arc<dyn Store>> {
        let default = || match self.data() {
            // Not beside the data, where a glob or a folder would take it for more data.
            Some(location) => format!("{}.ssv", draft::plot_name(location)),
            None => self.spec.with_extension("ssv").to_string_lossy().into_owned(),
        };
        ssv_store::open(&self.store.clone().unwrap_or_else(default))
    }
}

#[derive(clap::Args, Clone)]
pub struct SourceArgs {
    /// The postgres:// URL of the database that data.query runs on [default: the store, if that is a database]
    #[arg(long, env = "SSV_SOURCE_URL", hide_env_values = true, value_name = "URL")]
    source: Option<String>,
    /// The folder that relative paths in data.files start from [default: the spec's]
    #[arg(long, value_name = "DIR")]
    data_dir: Option<PathBuf>,
}

impl SourceArgs {
    pub fn settings(&self, plot: &PlotArgs) -> SourceSettings {
        let spec_folder = || plot.spec.parent().unwrap_or(Path::new("")).to_owned();
        let own_database = || plot.store.clone().filter(|store| store.contains("://"));
        SourceSettings {
            folder: if plot.data().is_some() {
                PathBuf::new()
            } else {
                self.data_dir.clone().unwrap_or_else(spec_folder)
            },
            url: self.source.clone().or_else(own_database),
        }
    }
}
