use std::io::{self, IsTerminal};

use tracing_subscriber::EnvFilter;

/// Logs to standard error. SSV_LOG sets the level, and SSV_LOG_FORMAT=json the format.
pub fn start(default_level: &str) {
    let filter = EnvFilter::try_from_env("SSV_LOG").unwrap_or_else(|_| EnvFilter::new(default_level));
    let logger = tracing_subscriber::fmt()
        .with_env_filter(filter)
        .with_writer(io::stderr)
        .with_target(false)
        .log_internal_errors(false);
    if std::env::var("SSV_LOG_FORMAT").is_ok_and(|format| format == "json") {
        logger.json().flatten_event(true).init();
    } else {
        logger.with_ansi(io::stderr().is_terminal()).init();
    }
}
