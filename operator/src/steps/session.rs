//! The operator's connection to one node of a plot's database, as the superuser.

use std::{error::Error, time::Duration};

use rustls::{
    ClientConfig, RootCertStore,
    pki_types::{CertificateDer, pem::PemObject},
};
use ssv_crds::{FailureReason, Phase};
use tokio_postgres::{
    Client, Config, Row,
    config::SslMode,
    types::{FromSqlOwned, ToSql},
};
use tokio_postgres_rustls::MakeRustlsConnect;

use crate::{
    credentials::{Credentials, Role},
    halt::{Halt, Step},
    names::{DATABASE_NAME, DATABASE_PORT, MANAGER},
};

/// Generous, because a plot stops being Ready when one connection fails, and a busy node is slow to answer.
const CONNECT_TIMEOUT: Duration = Duration::from_secs(30);

pub struct Session {
    client: Client,
    /// The phase that the plot shows while a statement fails. That is no stall, because it is normal in a new pod.
    pub phase: Phase,
}

impl Session {
    pub async fn connect(host: &str, credentials: &Credentials, phase: Phase) -> Step<Self> {
        let failed =
            |error: &dyn Error| Halt::waiting(phase, format!("Cannot connect to {host} yet: {}", describe(error)));
        let tls = trusting(credentials.certificate()).map_err(|error| failed(&*error))?;
        let mut config = Config::new();
        config.host(host).port(DATABASE_PORT).dbname(DATABASE_NAME).ssl_mode(SslMode::Require);
        config.user(Role::Superuser.name()).password(credentials.password(Role::Superuser));
        config
            .application_name(MANAGER)
            .options("-c statement_timeout=60s -c lock_timeout=10s -c client_min_messages=error");
        let attempt =
            tokio::time::timeout(CONNECT_TIMEOUT, config.connect(tls)).await.map_err(|error| failed(&error))?;
        let (client, connection) = attempt.map_err(|error| failed(&error))?;
        tokio::spawn(connection);
        Ok(Self { client, phase })
    }

    pub async fn has_citus(&self) -> Step<bool> {
        self.value("SELECT EXISTS (SELECT FROM pg_extension WHERE extname = 'citus')").await
    }

    pub async fn has_joined(&self) -> Step<bool> {
        Ok(self.has_citus().await? && self.value("SELECT groupid <> 0 FROM pg_dist_local_group").await?)
    }

    pub async fn install_citus(&self) -> Step {
        if self.has_citus().await? {
            return Ok(());
        }
        if !self.value::<bool>("SELECT current_setting('shared_preload_libraries') = 'citus'").await? {
            let message = "spec.database.image: the image has no Citus; name one that has, or set workers to 0";
            return Err(Halt::stalled(FailureReason::InvalidSpec, message));
        }
        self.execute("CREATE EXTENSION citus").await
    }

    /// Lets builds see how much room the node's volume has left.
    pub async fn install_room_check(&self) -> Step {
        let exists = self.value("SELECT to_regnamespace('ssv_volume') IS NOT NULL").await?;
        if exists { Ok(()) } else { self.execute(include_str!("room.sql")).await }
    }

    /// Citus refuses most statements while its library is newer than its tables, as it is under a new image.
    pub async fn update_citus(&self) -> Step {
        let is_behind = "SELECT EXISTS (SELECT FROM pg_available_extensions
                         WHERE name = 'citus' AND installed_version <> default_version)";
        if self.value(is_behind).await? { self.execute("ALTER EXTENSION citus UPDATE").await } else { Ok(()) }
    }

    pub async fn execute(&self, sql: &str) -> Step {
        self.client.batch_execute(sql).await.map_err(|error| self.halt(&error))
    }

    pub async fn query(&self, sql: &str, parameters: &[&(dyn ToSql + Sync)]) -> Step<Vec<Row>> {
        self.client.query(sql, parameters).await.map_err(|error| self.halt(&error))
    }

    pub async fn value<T: FromSqlOwned>(&self, sql: &str) -> Step<T> {
        self.client.query_one(sql, &[]).await.and_then(|row| row.try_get(0)).map_err(|error| self.halt(&error))
    }

    pub fn halt(&self, error: &tokio_postgres::Error) -> Halt {
        Halt::waiting(self.phase, format!("Retrying after {}", describe(error)))
    }
}

/// Accepts only servers that hold the plot's own certificate.
fn trusting(certificate: &[u8]) -> Result<MakeRustlsConnect, Box<dyn Error>> {
    let mut roots = RootCertStore::empty();
    roots.add(CertificateDer::from_pem_slice(certificate)?)?;
    #[allow(deprecated, reason = "kube uses ring too, and the other provider is a large C build")]
    let builder = ClientConfig::builder();
    Ok(MakeRustlsConnect::new(builder.with_root_certificates(roots).with_no_client_auth()))
}

/// The innermost cause, which says the most.
fn describe(error: &dyn Error) -> String {
    error.source().map_or_else(|| error.to_string(), describe)
}
