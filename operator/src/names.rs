//! The names and labels of a plot's objects.

use std::collections::BTreeMap;

use xxhash_rust::xxh3::xxh3_64;

pub const MANAGER: &str = "ssv-operator";
pub const MANAGED_BY_LABEL: &str = "app.kubernetes.io/managed-by";
pub const NAME_LABEL: &str = "app.kubernetes.io/name";
pub const INSTANCE_LABEL: &str = "app.kubernetes.io/instance";
pub const COMPONENT_LABEL: &str = "app.kubernetes.io/component";
pub const BUILD_LABEL: &str = "scatterplot.dev/build";
/// Holds the plot's whole name, which a label may be too short for.
pub const PLOT_ANNOTATION: &str = "scatterplot.dev/plot";

/// The init container of a database's pod. Every other container is named after its component.
pub const SETUP_CONTAINER: &str = "setup";

pub const DATABASE_PORT: u16 = 5432;
pub const DATABASE_NAME: &str = "postgres";

const LABEL_LIMIT: usize = 63;
/// A StatefulSet's name and a hash must fit into one label of its pods.
const STATEFUL_SET_LIMIT: usize = 52;
/// A Job's name and an index below 1000 must fit into the host name of each pod.
const JOB_LIMIT: usize = 59;
/// A hyphen and eight hex digits end a name that was shortened.
const HASH_LENGTH: usize = 9;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Component {
    Coordinator,
    Worker,
    Job,
    Fetcher,
    /// For the objects that the coordinator and the workers share. No pod is of this component.
    Database,
}

impl Component {
    pub fn name(self) -> &'static str {
        match self {
            Self::Coordinator => "coordinator",
            Self::Worker => "worker",
            Self::Job => "job",
            Self::Fetcher => "fetcher",
            Self::Database => "database",
        }
    }

    /// The section of the spec that schedules these pods.
    pub fn section(self) -> &'static str {
        match self {
            Self::Coordinator | Self::Worker | Self::Database => "spec.database",
            Self::Job => "spec.build",
            Self::Fetcher => "spec.fetcher",
        }
    }
}

pub struct Names {
    pub plot: String,
    pub namespace: String,
}

impl Names {
    /// The name of a component's workload, and of the objects that go with it.
    pub fn of(&self, component: Component) -> String {
        let is_stateful = matches!(component, Component::Coordinator | Component::Worker);
        self.with_suffix(component.name(), if is_stateful { STATEFUL_SET_LIMIT } else { LABEL_LIMIT })
    }

    /// The name of one of a build's objects.
    pub fn of_build(&self, build: &str, part: &str) -> String {
        self.with_suffix(&format!("{build}-{part}"), JOB_LIMIT)
    }

    pub fn node(&self, component: Component, ordinal: u32) -> String {
        format!("{}-{ordinal}", self.of(component))
    }

    /// The domain of the database's pods. It leaves out the cluster's own domain, which pods search anyway.
    pub fn database_domain(&self) -> String {
        format!("{}.{}.svc", self.of(Component::Database), self.namespace)
    }

    pub fn host(&self, component: Component, ordinal: u32) -> String {
        format!("{}.{}", self.node(component, ordinal), self.database_domain())
    }

    pub fn url(&self) -> String {
        format!("http://{}.{}.svc", self.of(Component::Fetcher), self.namespace)
    }

    /// The labels of all the plot's objects.
    pub fn labels(&self) -> BTreeMap<&'static str, String> {
        let instance = if self.plot.len() <= LABEL_LIMIT { self.plot.clone() } else { self.shortened(LABEL_LIMIT) };
        BTreeMap::from([(NAME_LABEL, "ssv".into()), (MANAGED_BY_LABEL, MANAGER.into()), (INSTANCE_LABEL, instance)])
    }

    pub fn labels_of(&self, component: Component) -> BTreeMap<&'static str, String> {
        let mut labels = self.labels();
        labels.insert(COMPONENT_LABEL, component.name().into());
        labels
    }

    fn with_suffix(&self, suffix: &str, limit: usize) -> String {
        let room = limit.saturating_sub(suffix.len() + 1);
        let fits = self.plot.len() <= room && self.plot.starts_with(char::is_alphabetic) && !self.plot.contains('.');
        format!("{}-{suffix}", if fits { self.plot.clone() } else { self.shortened(room) })
    }

    /// The plot's name as a DNS label that starts with a letter. A hash keeps apart names that would become the same.
    fn shortened(&self, limit: usize) -> String {
        let lead = if self.plot.starts_with(char::is_alphabetic) { "" } else { "ssv-" };
        let stem: String =
            lead.chars().chain(self.plot.replace('.', "-").chars()).take(limit.saturating_sub(HASH_LENGTH)).collect();
        format!("{}-{:08x}", stem.trim_end_matches('-'), xxh3_64(self.plot.as_bytes()) as u32)
    }
}

/// The number at the end of a StatefulSet's pod or claim.
pub fn ordinal(name: &str) -> Option<u32> {
    name.rsplit('-').next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    fn names(plot: &str) -> Names {
        Names { plot: plot.into(), namespace: "team".into() }
    }

    #[test]
    fn a_name_is_kept_wherever_it_fits() {
        assert_eq!(names("reddit").host(Component::Worker, 1), "reddit-worker-1.reddit-database.team.svc");
        let longest = "a".repeat(55);
        assert_eq!(names(&longest).of(Component::Fetcher), format!("{longest}-fetcher"));
        assert_eq!(names("1.plot").labels()[INSTANCE_LABEL], "1.plot");
    }

    #[test]
    fn awkward_names_become_distinct_dns_labels() {
        let long = "a".repeat(252);
        let plots =
            [format!("{long}x"), format!("{long}y"), "a.b".into(), "a-b".into(), "2024".into(), "ssv-2024".into()];
        let mut seen = HashSet::new();
        for names in plots.iter().map(|plot| names(plot)) {
            assert!(names.labels()[INSTANCE_LABEL].len() <= 63);
            let job = format!("{}-999", names.of_build("0123abcd", "partition"));
            for (name, limit) in [(names.of(Component::Coordinator), 52), (names.of(Component::Fetcher), 63), (job, 63)]
            {
                assert!(name.len() <= limit && name.starts_with(char::is_alphabetic) && !name.contains('.'), "{name}");
                assert!(seen.insert(name));
            }
        }
    }
}
