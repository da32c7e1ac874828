//! `ssv operator`

use std::net::SocketAddr;

use ssv_operator::OperatorSettings;

use crate::address;

#[derive(clap::Args)]
pub struct OperatorArgs {
    /// The image of build and fetcher pods
    #[arg(long)]
    image: String,
    /// When nodes pull that image
    #[arg(long, default_value = "IfNotPresent", value_parser = ["Always", "IfNotPresent", "Never"])]
    image_pull_policy: String,
    /// The image of new databases
    #[arg(long)]
    database_image: String,
    /// Watch only this namespace [default: all]
    #[arg(long)]
    watch_namespace: Option<String>,
    /// The namespace that the operator runs in
    #[arg(long, env = "POD_NAMESPACE")]
    namespace: String,
    /// This process's name in the lease and in events
    #[arg(long, env = "POD_NAME")]
    identity: String,
    /// The lease that elects one operator among its replicas
    #[arg(long, default_value = "ssv-operator")]
    lease: String,
    /// Where to serve /healthz, /readyz and /metrics
    #[arg(long, default_value = "[::]:8080")]
    listen: SocketAddr,
}

impl OperatorArgs {
    pub async fn run(self) -> anyhow::Result<()> {
        let Self { image, image_pull_policy, database_image, watch_namespace, namespace, identity, lease, listen } =
            self;
        let settings = OperatorSettings {
            image,
            image_pull_policy,
            database_image,
            watch_namespace,
            namespace,
            identity,
            lease,
            listen: address::usable(listen),
        };
        Ok(ssv_operator::run(settings).await?)
    }
}
