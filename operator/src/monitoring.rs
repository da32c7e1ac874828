//! Health probes and Prometheus metrics.

use std::{fs, sync::Arc, time::Duration};

use kube::{ResourceExt, api::DynamicObject, runtime::reflector::Store};
use prometheus_client::{
    encoding::text,
    metrics::{
        counter::Counter,
        family::Family,
        gauge::{ConstGauge, Gauge},
        histogram::{Histogram, exponential_buckets},
    },
    registry::Registry,
};
use tokio::net::TcpListener;
use warp::Filter;

use crate::conditions::{is_true, read_status};

type Gauges = Family<Vec<(&'static str, String)>, Gauge>;

pub struct OperatorMetrics {
    pub is_leader: Gauge,
    pass_seconds: Histogram,
    pass_errors: Counter,
}

impl Default for OperatorMetrics {
    fn default() -> Self {
        let pass_seconds = Histogram::new(exponential_buckets(0.01, 3.0, 9));
        Self { is_leader: Gauge::default(), pass_seconds, pass_errors: Counter::default() }
    }
}

impl OperatorMetrics {
    pub fn record_pass(&self, duration: Duration, succeeded: bool) {
        self.pass_seconds.observe(duration.as_secs_f64());
        self.pass_errors.inc_by(u64::from(!succeeded));
    }

    /// The plots' series are made anew for each scrape, so a deleted plot leaves none behind.
    fn encode(&self, plots: &[Arc<DynamicObject>]) -> Result<String, std::fmt::Error> {
        let [conditions, rows, published, data_times, phases] = std::array::from_fn(|_| Gauges::default());
        for plot in plots {
            let status = read_status(plot);
            let set = |gauges: &Gauges, extra: Option<(&'static str, &str)>, value: i64| {
                let mut labels =
                    vec![("plot_namespace", plot.namespace().unwrap_or_default()), ("plot", plot.name_any())];
                labels.extend(extra.map(|(key, value)| (key, value.to_owned())));
                gauges.get_or_create(&labels).set(value);
            };
            for kind in ["Ready", "Reconciling", "Stalled", "Serving"] {
                set(&conditions, Some(("condition", kind)), is_true(&status, kind).into());
            }
            let Some(build) = &status.served_build else { continue };
            set(&rows, None, build.rows.unwrap_or(0) as i64);
            set(&published, None, build.end_time.as_ref().map_or(0, |time| time.0.as_second()));
            set(&data_times, None, status.data_time.as_ref().map_or(0, |time| time.0.as_second()));
            for phase in &build.phases {
                set(&phases, Some(("phase", &phase.name)), phase.seconds.unwrap_or(0) as i64);
            }
        }
        let mut registry = Registry::with_prefix("ssv");
        registry.register("operator_leader", "Whether this process holds the lease", self.is_leader.clone());
        registry.register("operator_reconcile_seconds", "How long a pass over a plot takes", self.pass_seconds.clone());
        registry.register(
            "operator_reconcile_errors",
            "Passes that could not read or write a plot",
            self.pass_errors.clone(),
        );
        if let Some(bytes) = peak_memory_bytes() {
            let help = "The most memory that this process has had resident";
            registry.register("operator_peak_memory_bytes", help, ConstGauge::new(bytes));
        }
        registry.register("plot_condition", "Whether a plot's condition is true", conditions);
        registry.register("plot_rows", "The rows of the served build", rows);
        registry.register("plot_published_timestamp_seconds", "When the served build was published", published);
        registry.register("plot_data_timestamp_seconds", "When the source was last read", data_times);
        registry.register("plot_phase_seconds", "How long each phase of the served build took", phases);
        let mut page = String::new();
        text::encode(&mut page, &registry).map(|()| page)
    }
}

/// None where there is no `/proc`.
fn peak_memory_bytes() -> Option<i64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let kib = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"))?;
    Some(kib.trim().parse::<i64>().ok()? * 1024)
}

pub async fn serve(listener: TcpListener, metrics: Arc<OperatorMetrics>, plots: Store<DynamicObject>) {
    let probes = warp::path!("healthz").or(warp::path!("readyz")).map(|_| warp::reply());
    let scrape = warp::path!("metrics").map(move || {
        let page = metrics.encode(&plots.state()).unwrap_or_default();
        warp::reply::with_header(page, "content-type", "application/openmetrics-text; version=1.0.0; charset=utf-8")
    });
    warp::serve(probes.or(scrape)).incoming(listener).run().await;
}
