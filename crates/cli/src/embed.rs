//! What a binding for another language needs.

use std::borrow::Borrow;
use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::Parser;
use triworld_arena::{Experiment, Registry};
use triworld_report::Report;
use triworld_store::{Results, Reuse};

use crate::arguments::{Arguments, Command};
pub use crate::arguments::{Effort, StoredRun};
pub use crate::commands::{
    Request, Watch, announce, no_crash_in_tuning, read_experiment, trace_run as trace,
    tune_watched as tune,
};
pub use crate::console::redirect;
pub use crate::failure::Failure;
use crate::{commands, console};

/// The environment variable in which a task on a cluster finds the file with its plug-ins' code.
#[doc(hidden)]
pub const FROZEN_CODE: &str = "TRIWORLD_CODE";

/// Runs a command line, and returns its exit status.
///
/// `plug` makes the registry from the files that `--plugin` names. `launcher` is the command that
/// starts this program on a cluster's nodes; if it is empty, that is this executable.
pub fn main<R: Borrow<Registry>>(
    words: impl IntoIterator<Item = impl Into<OsString> + Clone>,
    launcher: Vec<OsString>,
    plug: impl FnOnce(&[PathBuf]) -> Result<R, Failure>,
) -> u8 {
    let Arguments { mut command, plugins } = match Arguments::try_parse_from(words) {
        Ok(arguments) => arguments,
        Err(answer) => {
            let _ = answer.print();
            return if answer.use_stderr() { 2 } else { 0 };
        }
    };
    let registry = plug(&plugins);
    if let Command::Slurm(arguments) = &mut command {
        (arguments.launcher, arguments.plugins) = (launcher, plugins);
    }
    let mut output = std::io::BufWriter::new(console::Output);
    registry
        .and_then(|registry| commands::execute(command, registry.borrow(), &mut output))
        .map_or_else(Failure::report, |()| 0)
}

/// Does what `triworld run` does, but it prints no table, touches no signal, and leaves failed runs to the
/// caller, who finds them in the manifest.
pub fn run(
    experiment: &Experiment,
    out: &Path,
    threads: Option<NonZeroUsize>,
    watch: Watch,
) -> Result<Results, Failure> {
    commands::announce(experiment);
    let folder = commands::lock(out)?;
    let results =
        commands::complete_watched(experiment, None, &folder, Reuse::All, threads, watch)?;
    Report::new(&results).write(&folder)?;
    results.manifest.repeatability_warnings().for_each(|warning| console::warn(&warning));
    Ok(results)
}

/// Does what `triworld benchmark` does, in the manner of [`run`].
pub fn benchmark(request: Request, registry: &Registry, watch: Watch) -> Result<Results, Failure> {
    let (folder, results) = commands::play_benchmark(request, registry, watch)?;
    let report = Report::new(&results);
    report.write(&folder)?;
    report.warnings().iter().for_each(|warning| console::warn(warning));
    Ok(results)
}

/// Prints a panic that recurs only once, and none of those that become errors about a file.
pub fn print_each_panic_once() {
    static ONCE: std::sync::Once = std::sync::Once::new();
    ONCE.call_once(crate::print_each_panic_once);
}
