use std::path::PathBuf;

use crate::spec_file;

#[derive(clap::Args)]
pub struct ValidateArgs {
    /// The plot's YAML file
    spec: PathBuf,
}

impl ValidateArgs {
    pub fn run(self) -> anyhow::Result<()> {
        spec_file::load(&self.spec)?;
        println!("{} is valid", self.spec.display());
        Ok(())
    }
}
