//! The `ssv` program: argument parsing and wiring. Each subcommand has a file.
//!
//! `spec_file` finds the spec, or has one drafted for a data file and the user's `wishes` and `patch`.
//! `default_store` says where the plot is kept, `watch` follows edits to the spec, and `server` starts a fetcher.
//! `progress` shows a build to a person, and `events` to a program. `allocator` manages the memory.

mod address;
mod allocator;
mod browser;
mod build;
mod default_store;
mod discard;
mod drafted;
mod events;
mod export;
mod fetcher;
mod init;
mod job;
mod keep_up;
mod logging;
mod operator;
mod output;
mod patch;
mod progress;
mod runtime;
mod serve;
mod server;
mod spec_file;
mod validate;
mod watch;
mod wishes;

use std::{io::Write, process::ExitCode};

use clap::{CommandFactory, Parser, Subcommand};
use ssv_crds::{BAD_INPUT_EXIT_CODE, NO_ROOM_EXIT_CODE, Problems, STAGING_LOST_EXIT_CODE};

/// As clap has it.
const WRONG_ARGUMENTS_EXIT_CODE: u8 = 2;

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
    /// Write a commented spec from the columns of a data file
    Init(init::InitArgs),
    /// Build a plot if needed, then write the marks of a level as CSV, Parquet, Arrow or JSON
    Export(export::ExportArgs),
    /// Print the script that completes ssv's arguments in a shell
    Completions { shell: clap_complete::Shell },
    /// On Kubernetes: run the operator
    Operator(operator::OperatorArgs),
    /// On Kubernetes: run one pod's share of a build phase
    Job(job::JobArgs),
    /// Drop what a plot's unfinished builds left in the store
    Discard(discard::DiscardArgs),
    /// Serve whichever build the store has published, without building
    Fetcher(fetcher::FetcherArgs),
}

impl Command {
    /// How to follow an error's advice about the spec, if the command was given none.
    fn advice_on_settings(&self) -> Option<String> {
        let build = match self {
            Self::Serve(arguments) => &arguments.build,
            Self::Export(arguments) => &arguments.build,
            Self::Build(arguments) => arguments,
            _ => return None,
        };
        build.plot.init_command().map(|command| format!("To get a spec with these settings, run: {command}"))
    }
}

fn main() -> ExitCode {
    let command = Arguments::parse().command;
    let is_in_a_pod =
        matches!(command, Command::Operator(_) | Command::Job(_) | Command::Discard(_) | Command::Fetcher(_));
    logging::start(if is_in_a_pod { "info" } else { "warn" });
    let advice = command.advice_on_settings();
    let result = match command {
        Command::Serve(arguments) => arguments.run(),
        Command::Build(arguments) => arguments.run(),
        Command::Validate(arguments) => arguments.run(),
        Command::Init(arguments) => arguments.run(),
        Command::Export(arguments) => arguments.run(),
        Command::Completions { shell } => print_completions(shell),
        Command::Operator(arguments) => runtime::block_on(arguments.run()),
        Command::Job(arguments) => arguments.run(),
        Command::Discard(arguments) => arguments.run(),
        Command::Fetcher(arguments) => arguments.run(),
    };
    let Err(error) = result else { return ExitCode::SUCCESS };
    format!("{error:#}").lines().for_each(|line| output::tell(format!("error: {line}")));
    let is_bad_input = error.is::<Problems>()
        || matches!(error.downcast_ref(), Some(ssv_sources::Error::Input { .. }))
        || matches!(error.downcast_ref(), Some(ssv_job_runner::Error::Input(_)));
    if let Some(advice) = advice.filter(|_| is_bad_input && advises_a_setting(&error)) {
        output::tell(advice);
    }
    match error.downcast_ref().filter(|_| is_in_a_pod) {
        Some(ssv_job_runner::Error::Store(cause)) if cause.is_out_of_room() => NO_ROOM_EXIT_CODE.into(),
        Some(ssv_job_runner::Error::Store(cause)) if cause.is_staging_lost() => STAGING_LOST_EXIT_CODE.into(),
        _ if error.is::<spec_file::OnlyForData>() => WRONG_ARGUMENTS_EXIT_CODE.into(),
        _ if is_bad_input => BAD_INPUT_EXIT_CODE.into(),
        _ => ExitCode::FAILURE,
    }
}

fn advises_a_setting(error: &anyhow::Error) -> bool {
    let message = format!("{error:#}");
    ["spec.data.parse", "scale: linear", "write an extent"].iter().any(|setting| message.contains(setting))
}

fn print_completions(shell: clap_complete::Shell) -> anyhow::Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "ssv", &mut script);
    Ok(std::io::stdout().write_all(&script)?)
}
