//! The time that runs take, without work that a process does only once, such as compiling a policy.

use std::cell::Cell;
use std::time::{Duration, Instant};

thread_local! {
    static EXCLUDED: Cell<Duration> = const { Cell::new(Duration::ZERO) };
}

/// Leaves `time`, which this thread has just spent, out of the times of its runs.
pub fn exclude_from_timings(time: Duration) {
    EXCLUDED.set(EXCLUDED.get() + time);
}

/// It must be read on the thread that started it.
pub struct Stopwatch {
    started: Instant,
    excluded_before: Duration,
}

impl Stopwatch {
    pub fn start() -> Self {
        Self { started: Instant::now(), excluded_before: EXCLUDED.get() }
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed().saturating_sub(EXCLUDED.get() - self.excluded_before)
    }
}
