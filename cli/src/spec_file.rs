//! The arguments that say where a plot's spec, source and store are.

use std::{
    fs::File,
    io::Read,
    path::{Path, PathBuf},
    sync::Arc,
};

use ssv_crds::{MAX_SPEC_BYTES, Problems, ScalableScatterplot};
use ssv_sources::SourceSettings;
use ssv_store::Store;

use crate::{
    default_store,
    drafted::Drafted,
    patch::Patch,
    wishes::{WishArgs, for_the_shell},
};

/// UTF-8, or what a byte-order mark says.
pub fn read(path: &Path) -> Result<String, Problems> {
    let problem = |cause: String| Problems::one("", format!("cannot read {}: {cause}", path.display()));
    let bytes = first_bytes(path, MAX_SPEC_BYTES as u64 + 1).map_err(|error| problem(error.to_string()))?;
    if bytes.len() > MAX_SPEC_BYTES {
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

/// A pipe can still be read whole afterwards.
fn first_bytes(path: &Path, most: u64) -> anyhow::Result<Vec<u8>> {
    if ssv_sources::is_stream(path) {
        return Ok(ssv_sources::first_bytes_of(path, most)?);
    }
    let mut bytes = Vec::new();
    File::open(path)?.take(most).read_to_end(&mut bytes)?;
    Ok(bytes)
}

#[derive(clap::Args, Clone)]
pub struct PlotArgs {
    /// The plot's YAML file, or data to plot without one: a file, a folder, a glob, a URL, or - for standard input
    pub spec: PathBuf,
    /// A file or a postgres:// URL [default: SPEC with the extension .ssv]
    #[arg(long, env = "SSV_STORE_URL", hide_env_values = true)]
    store: Option<String>,
    #[command(flatten)]
    wishes: WishArgs,
    /// With a data file: more of the spec as YAML or JSON, such as '{config: {title: Sales}}'
    #[arg(long, value_name = "SECTIONS", value_parser = Patch::parse)]
    patch: Option<Patch>,
}

impl PlotArgs {
    /// The path or URL of the data, if that stands in for a spec.
    pub fn data(&self) -> Option<&str> {
        let location = self.spec.to_str()?;
        let is_yaml =
            ["yaml", "yml"].iter().any(|yaml| self.spec.extension().is_some_and(|it| it.eq_ignore_ascii_case(yaml)));
        let holds_a_spec = || read(&self.spec).is_ok_and(|text| text.contains("ScalableScatterplot"));
        let is_data = match self.spec.metadata() {
            _ if is_yaml => false,
            _ if ssv_sources::is_stream(&self.spec) => !holds_a_spec(),
            Ok(file) if file.is_file() => !holds_a_spec(),
            Ok(other) => other.is_dir(),
            Err(_) => location.contains("://") || location.contains('*'),
        };
        is_data.then_some(location)
    }

    /// The plot and its store, for the commands that build nothing themselves.
    pub fn open(&self) -> anyhow::Result<(ScalableScatterplot, Arc<dyn Store>)> {
        if let Some(mut drafted) = self.draft()? {
            drafted.follow_the_stored_build()?;
            return Ok((drafted.plot, drafted.store));
        }
        let (text, mut flags) = (read(&self.spec)?, self.wishes.as_flags());
        flags.extend(self.patch.is_some().then(|| "--patch".into()));
        anyhow::ensure!(flags.is_empty(), OnlyForData(flags));
        let plot = ssv_crds::load(&text)?;
        let default = || default_store::of_spec(&self.spec, &plot).to_string_lossy().into_owned();
        let store = ssv_store::open(&self.store.clone().unwrap_or_else(default))?;
        Ok((plot, store))
    }

    /// None where there is a spec.
    pub fn draft(&self) -> anyhow::Result<Option<Drafted>> {
        let draft = |location| Drafted::new(location, &self.wishes.wishes(), self.patch.clone(), self.store.as_deref());
        self.data().map(draft).transpose()
    }

    /// The command that writes the spec which stands behind a data file.
    pub fn init_command(&self) -> Option<String> {
        let location = self.data()?;
        // A URL may hold a password.
        let shown = if location.contains("://") { "URL".into() } else { for_the_shell(location) };
        Some([vec![format!("ssv init {shown}")], self.wishes.as_flags()].concat().join(" "))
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

/// The flags that were given beside a spec, although they stand in for one.
#[derive(Debug)]
pub struct OnlyForData(Vec<String>);

impl std::fmt::Display for OnlyForData {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{} is for a data file; write that in the spec", self.0.join(" "))
    }
}
