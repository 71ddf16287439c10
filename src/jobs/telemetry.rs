//! The service's Prometheus metrics.

use std::time::Duration;

use jiff::Timestamp;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;

use super::scheduler::Load;
use crate::store::{Job, JobStatus};

type Labels<const N: usize> = [(&'static str, String); N];

pub struct Telemetry {
    registry: Registry,
    queued: Gauge,
    running: Gauge,
    job_memory: Gauge,
    held_memory: Gauge,
    stored: Gauge,
    ended: Family<Labels<1>, Counter>,
    lps: Counter,
    wait_seconds: Histogram,
    run_seconds: Histogram,
    request_seconds: Family<Labels<3>, Histogram, fn() -> Histogram>,
}

impl Default for Telemetry {
    fn default() -> Self {
        let mut registry = Registry::with_prefix("hullmark");
        macro_rules! metric {
            ($name:literal, $help:literal, $metric:expr) => {{
                let metric = $metric;
                registry.register($name, $help, Clone::clone(&metric));
                metric
            }};
        }
        let from_a_millisecond: fn() -> Histogram = || Histogram::new(exponential_buckets(0.001, 4.0, 12));
        let telemetry = Self {
            queued: metric!("jobs_queued", "Jobs waiting for a worker", Gauge::default()),
            running: metric!("jobs_running", "Jobs that have a worker", Gauge::default()),
            job_memory: metric!("job_memory_bytes", "The estimated memory of the running jobs", Gauge::default()),
            held_memory: metric!("held_memory_bytes", "The memory set aside for jobs and requests", Gauge::default()),
            stored: metric!("stored_bytes", "The size of the database and its log", Gauge::default()),
            ended: metric!("jobs_ended", "Jobs that have ended, by status", Family::<_, Counter>::default()),
            lps: metric!("lps", "Linear programs solved", Counter::default()),
            wait_seconds: metric!("job_wait_seconds", "From accepting a job to starting it", from_a_millisecond()),
            run_seconds: metric!("job_run_seconds", "From starting a job to its end", from_a_millisecond()),
            request_seconds: metric!(
                "request_seconds",
                "From a request to the head of its response",
                Family::new_with_constructor(from_a_millisecond)
            ),
            registry,
        };
        // A series that is there from the start shows its first rise.
        for status in [JobStatus::Succeeded, JobStatus::Failed, JobStatus::Cancelled] {
            telemetry.ended_as(status);
        }
        telemetry
    }
}

impl Telemetry {
    /// `route` is the pattern, not the path, which keeps the series few.
    pub fn count_request(&self, method: &str, route: &str, status: u16, taken: Duration) {
        let labels = [("method", method.into()), ("route", route.into()), ("status", status.to_string())];
        self.request_seconds.get_or_create(&labels).observe(taken.as_secs_f64());
    }

    pub(super) fn count_start(&self, job: &Job) {
        observe(&self.wait_seconds, Some(&job.created_at), job.started_at.as_ref());
    }

    pub(super) fn count_end(&self, job: &Job) {
        self.ended_as(job.status).inc();
        observe(&self.run_seconds, job.started_at.as_ref(), job.finished_at.as_ref());
    }

    pub(super) fn count_lps(&self, lps: u64) {
        self.lps.inc_by(lps);
    }

    pub(super) fn text(&self, load: Load, held_bytes: u64, stored_bytes: u64) -> String {
        self.queued.set(load.queued as i64);
        self.running.set(load.running as i64);
        self.job_memory.set(load.memory as i64);
        self.held_memory.set(held_bytes as i64);
        self.stored.set(stored_bytes as i64);
        let mut text = String::new();
        prometheus_client::encoding::text::encode(&mut text, &self.registry).expect("a String takes any text");
        text
    }

    fn ended_as(&self, status: JobStatus) -> Counter {
        self.ended.get_or_create_owned(&[("status", status.to_string())])
    }
}

fn observe(histogram: &Histogram, from: Option<&String>, to: Option<&String>) {
    if let [Some(from), Some(to)] = [from, to].map(|time| time?.parse::<Timestamp>().ok()) {
        histogram.observe(to.duration_since(from).as_secs_f64());
    }
}
