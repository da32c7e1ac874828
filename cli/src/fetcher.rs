//! `ssv fetcher`

use crate::{server::ServerArgs, spec_file::PlotArgs, watch};

#[derive(clap::Args)]
pub struct FetcherArgs {
    #[command(flatten)]
    plot: PlotArgs,
    #[command(flatten)]
    server: ServerArgs,
}

impl FetcherArgs {
    pub fn run(self) -> anyhow::Result<()> {
        do_without_huge_pages();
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

/// The allocator asks for huge pages, which speed up a build. In a server they make resident much that is never used.
fn do_without_huge_pages() {
    #[cfg(target_os = "linux")]
    rustix::thread::disable_transparent_huge_pages(true).ok();
}
