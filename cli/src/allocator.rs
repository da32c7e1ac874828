//! The program's allocator. Its defaults suit a build, and would let a server keep much memory that it does not use.

use std::{env, os::unix::process::CommandExt, path::Path, process::Command};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// For how many milliseconds the allocator keeps freed memory. With the default of a second, a busy server holds on
/// to over a hundred megabytes that it has freed.
const PURGE_DELAY: &str = "MIMALLOC_PURGE_DELAY";
const SERVER_PURGE_DELAY: &str = "10";

/// Call it before any thread is started or any input is read, because it may start the program again.
pub fn tune_for_a_server() -> anyhow::Result<()> {
    if env::var_os(PURGE_DELAY).is_none() {
        restart_with_short_purge_delay()?;
    }
    // Huge pages make resident much that is never used.
    #[cfg(target_os = "linux")]
    rustix::thread::disable_transparent_huge_pages(true).ok();
    Ok(())
}

/// The allocator reads its variables before `main` runs, and has no safe way to be set later. The process keeps its id.
/// Where the program's own file is not known, it returns, and the server goes on with the default.
fn restart_with_short_purge_delay() -> anyhow::Result<()> {
    let mut arguments = env::args_os();
    let (Ok(program), Some(name)) = (env::current_exe(), arguments.next()) else { return Ok(()) };
    // Under a loader or an emulator, the running program may be that one.
    if program.file_name() != Path::new(&name).file_name() {
        return Ok(());
    }
    let error = Command::new(program).arg0(name).args(arguments).env(PURGE_DELAY, SERVER_PURGE_DELAY).exec();
    anyhow::bail!("cannot start again to tune the allocator: {error}; set {PURGE_DELAY}={SERVER_PURGE_DELAY} instead")
}
