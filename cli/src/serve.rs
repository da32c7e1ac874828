use crate::{build::BuildArgs, fetcher::ServerArgs};

#[derive(clap::Args)]
pub struct ServeArgs {
    #[command(flatten)]
    build: BuildArgs,
    #[command(flatten)]
    server: ServerArgs,
}

impl ServeArgs {
    pub fn run(self) -> anyhow::Result<()> {
        let (plot, store) = (self.build.plot.load()?, self.build.plot.open_store()?);
        // Before the build, so that a taken port is not found out an hour later.
        let listener = self.server.listen()?;
        eprintln!("{}", self.build.build(&plot, &*store)?);
        let follower = self.server.follower(store, plot.clone());
        follower.refresh()?;
        self.server.serve(listener, follower, &self.build.plot.spec, plot)
    }
}
