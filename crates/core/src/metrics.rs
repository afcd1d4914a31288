//! Numbers that a policy or a world records about the run that this thread is playing.

use std::cell::{Cell, RefCell};

use crate::fail;

const MOST_METRICS: usize = 64;
const LONGEST_NAME: usize = 100;

struct Metric {
    name: String,
    value: f64,
    is_of_environment: bool,
}

thread_local! {
    static LATEST: RefCell<Vec<Metric>> = const { RefCell::new(Vec::new()) };
    static IN_ENVIRONMENT: Cell<bool> = const { Cell::new(false) };
}

/// Sets the metric `name` of the current run. A policy or a world may call it at any time.
///
/// Each point of the run's curves keeps the latest value, unless that is NaN or infinite. A run can
/// have 64 metrics, and the policy and the world cannot share one. Runs that record a metric are played one by one, and not in lockstep.
pub fn record(name: &str, value: f64) {
    let is_of_environment = IN_ENVIRONMENT.get();
    LATEST.with_borrow_mut(|latest| {
        if let Some(metric) = latest.iter_mut().find(|metric| metric.name == name) {
            if metric.is_of_environment != is_of_environment {
                fail(format!("the policy and the environment both record `{name}`; rename one of the two metrics"));
            }
            metric.value = value;
        } else if name.trim().is_empty()
            || name.contains(char::is_control)
            || name.chars().count() > LONGEST_NAME
        {
            fail(format!("the name of a metric is not one line of 1 to {LONGEST_NAME} characters"));
        } else if latest.len() == MOST_METRICS {
            fail(format!("more than {MOST_METRICS} metrics were recorded; use fewer names"));
        } else {
            latest.push(Metric { name: name.to_owned(), value, is_of_environment });
        }
    });
}

/// Calls the code of an environment, whose metrics are kept apart from those of the policy.
#[inline]
pub fn as_environment<T>(call: impl FnOnce() -> T) -> T {
    IN_ENVIRONMENT.set(true);
    let result = call();
    IN_ENVIRONMENT.set(false);
    result
}

/// The latest value of each metric of the current run.
pub fn recorded() -> Vec<(String, f64)> {
    LATEST.with_borrow(|latest| {
        latest.iter().map(|metric| (metric.name.clone(), metric.value)).collect()
    })
}

/// Forgets all metrics, before a run begins.
pub fn forget_recorded() {
    LATEST.with_borrow_mut(Vec::clear);
    IN_ENVIRONMENT.set(false);
}
