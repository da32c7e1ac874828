//! The `ssv` program: argument parsing and wiring. Each subcommand has a file.

mod build;
mod discard;
mod fetcher;
mod job;
mod logging;
mod operator;
mod progress;
mod serve;
mod spec_file;
mod validate;

use std::process::ExitCode;

use clap::{Parser, Subcommand};
use ssv_crds::{BAD_INPUT_EXIT_CODE, Problems};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Zoomable scatterplots of millions to billions of rows.
#[derive(Parser)]
#[command(name = "ssv", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Build a plot if needed, then serve it
    Serve(serve::ServeArgs),
    /// Build a plot and exit
    Build(build::BuildArgs),
    /// Report every problem of a spec
    Validate(validate::ValidateArgs),
    /// On Kubernetes: run the operator
    Operator(operator::OperatorArgs),
    /// On Kubernetes: run one pod's share of a build phase
    Job(job::JobArgs),
    /// On Kubernetes: drop what a plot's unfinished builds left in the store
    Discard(discard::DiscardArgs),
    /// On Kubernetes: serve whichever build the store has published
    Fetcher(fetcher::FetcherArgs),
}

fn main() -> ExitCode {
    let command = Arguments::parse().command;
    let is_for_a_person = matches!(command, Command::Serve(_) | Command::Build(_) | Command::Validate(_));
    logging::start(if is_for_a_person { "warn" } else { "info" });
    let result = match command {
        Command::Serve(arguments) => arguments.run(),
        Command::Build(arguments) => arguments.run(),
        Command::Validate(arguments) => arguments.run(),
        Command::Operator(arguments) => block_on(arguments.run()),
        Command::Job(arguments) => arguments.run(),
        Command::Discard(arguments) => arguments.run(),
        Command::Fetcher(arguments) => arguments.run(),
    };
    let Err(error) = result else { return ExitCode::SUCCESS };
    format!("{error:#}").lines().for_each(|line| eprintln!("error: {line}"));
    let is_bad_input = error.is::<Problems>() || matches!(error.downcast_ref(), Some(ssv_job_runner::Error::Input(_)));
    if is_bad_input { BAD_INPUT_EXIT_CODE.into() } else { ExitCode::FAILURE }
}

/// Runs a server. Once it has ended, work that is still blocked does not hold up the exit.
fn block_on(server: impl Future<Output = anyhow::Result<()>>) -> anyhow::Result<()> {
    let runtime = tokio::runtime::Runtime::new()?;
    let result = runtime.block_on(server);
    runtime.shutdown_background();
    result
}
