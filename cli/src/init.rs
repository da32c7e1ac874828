use std::{
    fs::File,
    io::Write,
    path::{Path, PathBuf},
};

use anyhow::Context;
use ssv_job_runner::SourceSettings;

use crate::{
    draft::{self, AxisArgs},
    output,
};

#[derive(clap::Args)]
pub struct InitArgs {
    /// A data file, a folder, a glob or a URL
    data: String,
    #[command(flatten)]
    axes: AxisArgs,
    /// The spec to write, or - for standard output [default: the data's name with .yaml, in this folder]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl InitArgs {
    pub fn run(self) -> anyhow::Result<()> {
        let output = self.output.unwrap_or_else(|| format!("{}.yaml", draft::plot_name(&self.data)).into());
        // A spec's paths start from its own folder.
        let folder = output.parent().unwrap_or(Path::new(""));
        let entry = match Path::new(&self.data).strip_prefix(folder) {
            _ if self.data.contains("://") => self.data.clone(),
            Ok(within) => Path::new(".").join(within).to_string_lossy().trim_start_matches("./").to_owned(),
            Err(_) => std::path::absolute(&self.data)?.to_string_lossy().into_owned(),
        };
        let spec = draft::write(&entry, &SourceSettings { folder: folder.into(), url: None }, &self.axes)?;
        if output == Path::new("-") {
            return Ok(std::io::stdout().write_all(spec.as_bytes())?);
        }
        let written = File::create_new(&output).and_then(|mut file| file.write_all(spec.as_bytes()));
        written.with_context(|| format!("cannot write {}; choose another file with --output", output.display()))?;
        output::say(format!("Wrote {0}. Next: ssv serve {0}", output.display()));
        Ok(())
    }
}
