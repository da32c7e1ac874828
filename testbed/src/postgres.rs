//! A PostgreSQL server on loopback, in a temporary folder.

use std::{
    env,
    ffi::OsStr,
    fs,
    net::TcpListener,
    os::unix::{
        fs::{MetadataExt, chown},
        process::CommandExt,
    },
    path::{Path, PathBuf},
    process::Command,
    sync::atomic::{AtomicU32, Ordering},
};

use tempfile::TempDir;

/// PostgreSQL refuses to run as root, so root runs it as this user.
const NOBODY: u32 = 65534;

/// The folder that holds `initdb`. It is looked for in SSV_POSTGRES_BIN, on the PATH, and where Debian installs it.
fn programs() -> PathBuf {
    let mut folders: Vec<PathBuf> = env::var_os("SSV_POSTGRES_BIN").map(PathBuf::from).into_iter().collect();
    folders.extend(env::split_paths(&env::var_os("PATH").unwrap_or_default()));
    folders.extend(debian_folders());
    // The other programs are beside the real file, and not always beside a link to it.
    let initdb = folders.iter().find_map(|folder| folder.join("initdb").canonicalize().ok());
    let advice = "PostgreSQL's server is not installed (Debian: apt-get install postgresql), or set SSV_POSTGRES_BIN";
    initdb.expect(advice).parent().unwrap().to_owned()
}

/// The newest version first.
fn debian_folders() -> Vec<PathBuf> {
    let Ok(versions) = fs::read_dir("/usr/lib/postgresql") else { return Vec::new() };
    let mut folders: Vec<PathBuf> = versions.flatten().map(|version| version.path().join("bin")).collect();
    folders.sort();
    folders.reverse();
    folders
}

pub fn has_extension(name: &str) -> bool {
    let output = Command::new(programs().join("pg_config")).arg("--sharedir").output();
    let folder = output.map(|output| String::from_utf8_lossy(&output.stdout).trim().to_owned());
    folder.is_ok_and(|folder| Path::new(&folder).join(format!("extension/{name}.control")).exists())
}

/// A server of its own, whose superuser `postgres` needs no password.
pub struct Postgres {
    folder: TempDir,
    user: Option<u32>,
    pub port: u16,
}

impl Postgres {
    /// `settings` are lines of postgresql.conf.
    pub fn start(settings: &[&str]) -> Self {
        let folder = tempfile::Builder::new().prefix("ssv-postgres").tempdir().unwrap();
        let user = (folder.path().metadata().unwrap().uid() == 0).then_some(NOBODY);
        chown(folder.path(), user, user).unwrap();
        let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        let server = Self { folder, user, port };
        run(server.command("initdb").args([
            "--no-sync",
            "--auth=trust",
            "--username=postgres",
            "--encoding=UTF8",
            "--no-locale",
        ]));
        let own = format!("port = {port}\nlisten_addresses = '127.0.0.1'\nunix_socket_directories = ''\nfsync = off");
        fs::write(server.folder.path().join("data/postgresql.auto.conf"), [&own, &settings.join("\n"), ""].join("\n"))
            .unwrap();
        server.resume();
        server
    }

    pub fn stop(&self) {
        run(self.command("pg_ctl").args(["stop", "--mode=fast"]));
    }

    /// Stops it as a power cut would, so that it recovers when it is resumed.
    pub fn crash(&self) {
        run(self.command("pg_ctl").args(["stop", "--mode=immediate"]));
    }

    pub fn resume(&self) {
        run(self.command("pg_ctl").args(["start", "--log=log"]));
    }

    /// Puts a file into the data folder that only the server's user may read, as it demands of a private key.
    pub fn install_file(&self, name: &str, contents: &[u8]) {
        let path = self.folder.path().join("data").join(name);
        fs::write(&path, contents).unwrap();
        fs::set_permissions(&path, std::os::unix::fs::PermissionsExt::from_mode(0o600)).unwrap();
        chown(path, self.user, self.user).unwrap();
    }

    pub fn url(&self, database: &str) -> String {
        format!("postgres://postgres@127.0.0.1:{}/{database}", self.port)
    }

    /// psql, connected and set to print bare values.
    pub fn psql(&self, database: &str) -> Command {
        let mut psql = Command::new(programs().join("psql"));
        psql.args([
            "--no-psqlrc",
            "--quiet",
            "--tuples-only",
            "--no-align",
            "--set=ON_ERROR_STOP=1",
            &self.url(database),
        ]);
        psql
    }

    pub fn sql(&self, database: &str, sql: &str) -> String {
        run(self.psql(database).args(["--command", sql]))
    }

    /// Creates an empty database and returns its name.
    pub fn new_database(&self) -> String {
        static NEXT: AtomicU32 = AtomicU32::new(0);
        let name = format!("test{}", NEXT.fetch_add(1, Ordering::Relaxed));
        self.sql("postgres", &format!("CREATE DATABASE {name}"));
        name
    }

    fn command(&self, program: &str) -> Command {
        self.as_owner(programs().join(program))
    }

    /// A command that runs as the server's user, in the server's folder.
    pub(crate) fn as_owner(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(self.folder.path())
            .env("HOME", self.folder.path())
            .env("PGDATA", self.folder.path().join("data"));
        if let Some(user) = self.user {
            command.uid(user).gid(user);
        }
        command
    }
}

impl Drop for Postgres {
    fn drop(&mut self) {
        self.command("pg_ctl").args(["stop", "--mode=immediate"]).output().ok();
    }
}

fn run(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).trim().to_owned()
}
