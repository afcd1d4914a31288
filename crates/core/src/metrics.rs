//! Numbers that a policy or a world records about the run that this thread is playing.

use std::cell::RefCell;

use crate::fail;

const MOST_METRICS: usize = 64;
const LONGEST_NAME: usize = 100;

thread_local! {
    static LATEST: RefCell<Vec<(String, f64)>> = const { RefCell::new(Vec::new()) };
}

/// Sets the metric `name` of the current run. A policy or a world may call it at any time.
///
/// Each point of the run's curves keeps the latest value, unless that is NaN or infinite. A run can
/// have 64 metrics. Runs that record a metric are played one by one, and not in lockstep.
pub fn record(name: &str, value: f64) {
    LATEST.with_borrow_mut(|latest| {
        if let Some((_, own)) = latest.iter_mut().find(|(own, _)| own == name) {
            *own = value;
        } else if name.trim().is_empty()
            || name.contains(char::is_control)
            || name.chars().count() > LONGEST_NAME
        {
            fail(format!("the name of a metric is not one line of 1 to {LONGEST_NAME} characters"));
        } else if latest.len() == MOST_METRICS {
            fail(format!("more than {MOST_METRICS} metrics were recorded; use fewer names"));
        } else {
            latest.push((name.to_owned(), value));
        }
    });
}

/// The latest value of each metric of the current run.
pub fn recorded() -> Vec<(String, f64)> {
    LATEST.with_borrow(Clone::clone)
}

/// Forgets all metrics, before a run begins.
pub fn forget_recorded() {
    LATEST.with_borrow_mut(Vec::clear);
}
