//! PgBouncer on loopback.

use std::{
    fs,
    net::{TcpListener, TcpStream},
    os::unix::fs::PermissionsExt,
    process::{Child, Stdio},
    time::Duration,
};

use tempfile::TempDir;

use crate::Postgres;

/// A pool in front of a server's database `postgres`.
pub struct PgBouncer {
    pub url: String,
    process: Child,
    _folder: TempDir,
}

impl PgBouncer {
    /// In transaction mode.
    pub fn start(server: &Postgres, connections: u32) -> Self {
        Self::in_mode("transaction", server, connections)
    }

    pub fn in_mode(mode: &str, server: &Postgres, connections: u32) -> Self {
        let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        let folder = tempfile::Builder::new().permissions(PermissionsExt::from_mode(0o755)).tempdir().unwrap();
        let settings = format!(
            "[databases]\npostgres = host=127.0.0.1 port={} user=postgres\n[pgbouncer]\nlisten_addr = 127.0.0.1\n\
             listen_port = {port}\nunix_socket_dir =\nauth_type = any\npool_mode = {mode}\n\
             default_pool_size = {connections}\n",
            server.port
        );
        fs::write(folder.path().join("pgbouncer.ini"), settings).unwrap();
        let mut command = server.as_owner("pgbouncer");
        // Debian keeps it off an ordinary user's PATH.
        command.env("PATH", format!("{}:/usr/sbin", std::env::var("PATH").unwrap_or_default()));
        let spawned = command.arg(folder.path().join("pgbouncer.ini")).stderr(Stdio::null()).spawn();
        let mut process = spawned.expect("PgBouncer is not installed (Debian: apt-get install pgbouncer)");
        while TcpStream::connect(("127.0.0.1", port)).is_err() {
            assert!(process.try_wait().unwrap().is_none(), "PgBouncer did not start");
            std::thread::sleep(Duration::from_millis(20));
        }
        Self { url: format!("postgres://postgres@127.0.0.1:{port}/postgres"), process, _folder: folder }
    }
}

impl Drop for PgBouncer {
    fn drop(&mut self) {
        self.process.kill().and_then(|()| self.process.wait()).ok();
    }
}
