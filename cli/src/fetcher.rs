//! `ssv fetcher`

use crate::{allocator, server::ServerArgs, spec_file::PlotArgs, watch};

#[derive(clap::Args)]
pub struct FetcherArgs {
    #[command(flatten)]
    plot: PlotArgs,
    #[command(flatten)]
    server: ServerArgs,
}

impl FetcherArgs {
    pub fn run(self) -> anyhow::Result<()> {
        allocator::tune_for_a_server()?;
        let ((plot, store), server) = (self.plot.open()?, self.server.listen()?);
        let follower = server.follower(store, plot.clone());
        if self.plot.data().is_none() {
            let follower = follower.clone();
            watch::start(self.plot.spec, plot.clone(), move |edited| {
                follower.set_resource(edited.clone());
                Ok(())
            });
        }
        server.serve(follower, &plot)
    }
}
