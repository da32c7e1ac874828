//! The arguments that say where a plot's spec, source and store are.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use ssv_crds::{Problems, ScalableScatterplot};
use ssv_job_runner::SourceSettings;
use ssv_store::Store;

pub fn load(path: &Path) -> Result<ScalableScatterplot, Problems> {
    let text = std::fs::read_to_string(path);
    ssv_crds::load(&text.map_err(|error| Problems::one("", format!("cannot read {}: {error}", path.display())))?)
}

#[derive(clap::Args)]
pub struct PlotArgs {
    /// The plot's YAML file
    pub spec: PathBuf,
    /// A file or a postgres:// URL [default: SPEC with the extension .ssv]
    #[arg(long, env = "SSV_STORE_URL", hide_env_values = true)]
    store: Option<String>,
}

impl PlotArgs {
    pub fn load(&self) -> Result<ScalableScatterplot, Problems> {
        load(&self.spec)
    }

    pub fn open_store(&self) -> ssv_store::Result<Arc<dyn Store>> {
        let beside_spec = || self.spec.with_extension("ssv").to_string_lossy().into_owned();
        ssv_store::open(&self.store.clone().unwrap_or_else(beside_spec))
    }
}

#[derive(clap::Args)]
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
            folder: self.data_dir.clone().unwrap_or_else(spec_folder),
            url: self.source.clone().or_else(own_database),
        }
    }
}
