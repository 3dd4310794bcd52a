//! Counts and latencies, in Prometheus's text format.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use mlshop_estimators::wording::printable;

use super::http::{Response, respond};
use super::models::Model;

/// The upper bounds of the latency buckets, in seconds.
const BOUNDS: [f64; 10] = [0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.025, 0.1, 1.0, 10.0];

/// By route and model. Neither is a client's text, so their number is bounded.
#[derive(Default)]
pub struct Metrics(Mutex<BTreeMap<(&'static str, String), Series>>);

#[derive(Clone, Default)]
struct Series {
    by_status: BTreeMap<u16, u64>,
    at_most: [u64; BOUNDS.len()],
    seconds: f64,
}

impl Metrics {
    pub fn record(&self, route: &'static str, model: String, status: u16, time: Duration) {
        let (key, seconds) = ((route, model), time.as_secs_f64());
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let series = all.entry(key).or_default();
        *series.by_status.entry(status).or_default() += 1;
        series.seconds += seconds;
        for (count, bound) in series.at_most.iter_mut().zip(BOUNDS) {
            *count += u64::from(seconds <= bound);
        }
    }

    pub fn render(&self, models: &[Arc<Model>]) -> Response {
        let mut counts = heading("requests_total", "counter", "Requests answered.");
        let mut times = heading("request_seconds", "histogram", "Time from headers to response.");
        let all = self.0.lock().unwrap_or_else(PoisonError::into_inner).clone();
        for ((route, model), Series { by_status, at_most, seconds }) in all {
            let labels = format!("route=\"{route}\",model=\"{}\"", escaped(&model));
            for (status, count) in &by_status {
                let labels = format!("{labels},status=\"{status}\"");
                counts += &format!("mlshop_requests_total{{{labels}}} {count}\n");
            }
            let total: u64 = by_status.values().sum();
            let buckets = BOUNDS.iter().map(f64::to_string).zip(at_most);
            for (bound, count) in buckets.chain([("+Inf".into(), total)]) {
                let labels = format!("{labels},le=\"{bound}\"");
                times += &format!("mlshop_request_seconds_bucket{{{labels}}} {count}\n");
            }
            times += &format!("mlshop_request_seconds_sum{{{labels}}} {seconds}\n");
            times += &format!("mlshop_request_seconds_count{{{labels}}} {total}\n");
        }
        let mut stale = heading("model_stale", "gauge", "1 if the model's newest file is damaged.");
        for model in models {
            let (name, value) = (escaped(&model.name), u8::from(model.fault.is_some()));
            stale += &format!("mlshop_model_stale{{model=\"{name}\"}} {value}\n");
        }
        respond("text/plain; version=0.0.4; charset=utf-8", [counts, times, stale].concat())
    }
}

fn heading(name: &str, kind: &str, help: &str) -> String {
    format!("# HELP mlshop_{name} {help}\n# TYPE mlshop_{name} {kind}\n")
}

fn escaped(label: &str) -> String {
    printable(label).replace('\\', "\\\\").replace('"', "\\\"")
}
