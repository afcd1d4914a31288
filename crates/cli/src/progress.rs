//! Progress on standard error.

use std::io::IsTerminal;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use indicatif::{ProgressBar, ProgressStyle};

use crate::console::say;

const STEPS: u64 = 1000;
/// A log gets a line for each tenth, once a run has lasted this many seconds.
const QUIET_SECONDS: f64 = 5.0;

/// The bar that was started last.
static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);

/// Calls `print` with the bar taken off the terminal, if one is shown.
pub fn above_bar(print: impl FnOnce()) {
    let bar = BAR.lock().unwrap_or_else(PoisonError::into_inner).clone();
    match bar.filter(|bar| bar.position() > 0 && !bar.is_finished()) {
        Some(bar) => bar.suspend(print),
        None => print(),
    }
}

/// A bar on a terminal, and an occasional line anywhere else.
pub struct Progress {
    bar: Option<ProgressBar>,
    started: Instant,
    reached: AtomicU64,
}

impl Progress {
    pub fn start() -> Self {
        let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%  {msg:16}").ok();
        let bar = style
            .filter(|_| std::io::stderr().is_terminal())
            .map(|style| ProgressBar::new(STEPS).with_style(style));
        BAR.lock().unwrap_or_else(PoisonError::into_inner).clone_from(&bar);
        Self { bar, started: Instant::now(), reached: AtomicU64::new(0) }
    }

    pub fn show(&self, fraction: f64) {
        if fraction >= 1.0 {
            return self.bar.iter().for_each(ProgressBar::finish_and_clear);
        }
        let step = (fraction * STEPS as f64) as u64;
        let before = self.reached.fetch_max(step, Ordering::Relaxed);
        if step <= before {
            return;
        }
        let elapsed = self.started.elapsed().as_secs_f64();
        let left = format!("{} left", duration(elapsed * (1.0 - fraction).max(0.0) / fraction));
        if let Some(bar) = &self.bar {
            bar.set_message(left);
            bar.set_position(step);
        } else if 10 * step / STEPS > 10 * before / STEPS && elapsed > QUIET_SECONDS {
            say!("{:3}% done, {left}", 100 * step / STEPS);
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}

/// A length of time, to the precision that an estimate deserves.
pub fn duration(seconds: f64) -> String {
    match seconds {
        ..10.0 => format!("{seconds:.1} s"),
        ..120.0 => format!("{seconds:.0} s"),
        ..7200.0 => format!("{:.1} min", seconds / 60.0),
        ..172_800.0 => format!("{:.1} h", seconds / 3600.0),
        _ => format!("{:.0} days", seconds / 86_400.0),
    }
}
