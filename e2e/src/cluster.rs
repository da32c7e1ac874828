//! The cluster, with the operator installed from the chart.

use std::{
    env,
    io::{BufRead, BufReader},
    process::{Child, Command, Stdio},
    time::Duration,
};

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use ureq::Agent;

use crate::{helm, kubectl};

pub const OPERATOR_NAMESPACE: &str = "ssv-e2e";

/// A label for namespaces. Every pod of every scenario has to pass this level of Pod Security.
pub(crate) const RESTRICTED: &str = "pod-security.kubernetes.io/enforce=restricted";

const CHART: &str = "charts/ssv-operator";

/// Looks upwards from the current folder, because a build cache may hold a program that another checkout compiled.
pub fn repository_file(path: &str) -> Result<String> {
    let current = env::current_dir()?;
    let root = current.ancestors().find(|folder| folder.join(CHART).is_dir());
    Ok(root.context("run the scenarios from inside the repository")?.join(path).display().to_string())
}

#[derive(Clone)]
pub struct Images {
    pub ssv: String,
    pub postgres: String,
    pub citus: Option<String>,
}

impl Images {
    /// None unless the caller has asked for cluster tests, so that `cargo test` touches no cluster by accident.
    pub fn from_environment() -> Option<Self> {
        let read = |name| env::var(name).ok().filter(|value| !value.is_empty());
        Some(Self {
            ssv: read("SSV_E2E_IMAGE")?,
            postgres: read("SSV_E2E_POSTGRES_IMAGE")?,
            citus: read("SSV_E2E_CITUS_IMAGE"),
        })
    }
}

/// The cluster that KUBECONFIG names.
pub struct Cluster {
    pub images: Images,
    proxy: Child,
    address: String,
    agent: Agent,
}

impl Cluster {
    pub fn connect(images: Images) -> Result<Self> {
        let mut proxy =
            Command::new("kubectl").args(["proxy", "--port=0"]).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
        let mut greeting = String::new();
        BufReader::new(proxy.stdout.as_mut().context("no output")?).read_line(&mut greeting)?;
        let address = greeting.split_whitespace().last().context("kubectl proxy did not start")?.into();
        let config = Agent::config_builder()
            .http_status_as_error(false)
            .proxy(None)
            .timeout_global(Some(Duration::from_secs(60)));
        let cluster = Self { images, proxy, address, agent: config.build().into() };
        // The image may be new under its old tag, so an operator from an earlier run is replaced.
        cluster.install_operator(&[&format!("podAnnotations.run=r{}", rand::random::<u32>())])?;
        kubectl(&["label", "--overwrite", "namespace", OPERATOR_NAMESPACE, RESTRICTED])?;
        Ok(cluster)
    }

    /// Installs or upgrades the chart, with these values beside the images.
    pub fn install_operator(&self, values: &[&str]) -> Result<()> {
        self.install_chart(&repository_file(CHART)?, &self.images.ssv, values)
    }

    pub fn install_chart(&self, chart: &str, image: &str, values: &[&str]) -> Result<()> {
        let (repository, tag) = image.rsplit_once(':').with_context(|| format!("the image {image} needs a tag"))?;
        let database = self.images.citus.as_ref().unwrap_or(&self.images.postgres);
        let images = format!("image.repository={repository},image.tag={tag},databaseImage={database}");
        let mut arguments = vec!["upgrade", "--install", "ssv", chart, "--namespace", OPERATOR_NAMESPACE];
        arguments.extend(["--create-namespace", "--reset-values", "--wait", "--set-string", &images]);
        arguments.extend(values.iter().flat_map(|value| ["--set", value]));
        helm(&arguments).map(drop)
    }

    /// How many workers a scenario's plot should have. Without a Citus image, it can have none.
    pub fn workers(&self) -> u32 {
        if self.images.citus.is_some() { 2 } else { 0 }
    }

    /// The status and the body of a path of the API server.
    pub fn request(&self, path: &str) -> Result<(u16, String)> {
        let mut response = self.agent.get(format!("http://{}{path}", self.address)).call()?;
        Ok((response.status().as_u16(), response.body_mut().read_to_string()?))
    }

    pub fn json(&self, path: &str) -> Result<Value> {
        let (status, body) = self.request(path)?;
        ensure!(status == 200, "{path} answered {status}: {body}");
        Ok(serde_json::from_str(&body)?)
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        self.proxy.kill().and_then(|()| self.proxy.wait()).ok();
    }
}
