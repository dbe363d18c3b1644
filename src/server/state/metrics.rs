//! The figures for Prometheus. No label holds anything that a caller has written, but for the names that admins give harvests.

use std::time::Duration;

use axum::http::{Method, StatusCode};
use prometheus::{
    HistogramOpts, HistogramVec, IntCounter, IntCounterVec, IntGauge, IntGaugeVec, Opts, Registry,
    TextEncoder, core::Collector,
};

use super::App;

const BUCKETS: [f64; 13] =
    [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1.0, 2.5, 10.0, 30.0];
const METHODS: [&str; 6] = ["GET", "HEAD", "POST", "PUT", "DELETE", "OPTIONS"];

pub struct Metrics {
    requests: IntCounterVec,
    latency: HistogramVec,
    errors: IntCounterVec,
    cached_responses: IntCounter,
}

fn counter(name: &str, help: &str, labels: &[&str]) -> prometheus::Result<IntCounterVec> {
    IntCounterVec::new(Opts::new(name, help), labels)
}

impl Metrics {
    pub fn new() -> prometheus::Result<Self> {
        let latency = HistogramOpts::new("http_request_duration_seconds", "Time until the answer.");
        let metrics = Self {
            requests: counter(
                "http_requests_total",
                "Requests answered.",
                &["route", "method", "status"],
            )?,
            latency: HistogramVec::new(latency.buckets(BUCKETS.to_vec()), &["route"])?,
            errors: counter("errors_total", "Errors in answers, by their code.", &["code"])?,
            cached_responses: IntCounter::new(
                "cached_responses_total",
                "Queries answered from the cache of responses.",
            )?,
        };
        // Created now, since an alert on a series needs it to exist before the first error.
        for code in ["INTERNAL", "UNAVAILABLE"] {
            metrics.errors.with_label_values(&[code]);
        }
        Ok(metrics)
    }

    pub fn count_request(&self, route: &str, method: &Method, status: StatusCode, took: Duration) {
        let method = METHODS.into_iter().find(|known| *known == method.as_str()).unwrap_or("other");
        self.requests.with_label_values(&[route, method, status.as_str()]).inc();
        self.latency.with_label_values(&[route]).observe(took.as_secs_f64());
    }

    pub fn count_error(&self, code: &str) {
        self.errors.with_label_values(&[code]).inc();
    }

    pub fn count_cached_response(&self) {
        self.cached_responses.inc();
    }

    pub fn render(&self, app: &App) -> prometheus::Result<String> {
        let gauge = |name, help, labels| IntGaugeVec::new(Opts::new(name, help), labels);
        let statements = counter("sql_statements_total", "SQL statements run.", &["pool"])?;
        let connections =
            gauge("pool_connections", "Connections to the database.", &["pool", "state"])?;
        let size = gauge("pool_size", "The most connections that a pool opens.", &["pool"])?;
        let waiting = gauge("pool_waiting", "Requests that wait for a connection.", &["pool"])?;
        for (pool, load) in app.catalog.load() {
            statements.with_label_values(&[pool]).inc_by(load.statements);
            connections.with_label_values(&[pool, "busy"]).set(load.busy as i64);
            connections.with_label_values(&[pool, "idle"]).set(load.idle as i64);
            size.with_label_values(&[pool]).set(load.size as i64);
            waiting.with_label_values(&[pool]).set(load.waiting as i64);
        }
        let budget = IntGauge::new("memory_budget_bytes", "The most that requests may hold.")?;
        let held = IntGauge::new("memory_held_bytes", "What requests and connections hold.")?;
        budget.set(app.budget.total().try_into().unwrap_or(i64::MAX));
        held.set(app.budget.used().try_into().unwrap_or(i64::MAX));
        let harvests = gauge(
            "harvest_last_success_seconds",
            "When a harvest last succeeded, since 1970; 0 if it never has.",
            &["harvest"],
        )?;
        for (name, moment) in crate::catalog::last_successes(&app.catalog) {
            harvests.with_label_values(&[name]).set(moment.unwrap_or_default() / 1000);
        }
        let all: [Box<dyn Collector>; 11] = [
            Box::new(harvests),
            Box::new(budget),
            Box::new(held),
            Box::new(self.requests.clone()),
            Box::new(self.latency.clone()),
            Box::new(self.errors.clone()),
            Box::new(self.cached_responses.clone()),
            Box::new(statements),
            Box::new(connections),
            Box::new(size),
            Box::new(waiting),
        ];
        let registry = Registry::new_custom(Some("fonds".to_owned()), None)?;
        all.into_iter().try_for_each(|collector| registry.register(collector))?;
        TextEncoder::new().encode_to_string(&registry.gather())
    }
}
