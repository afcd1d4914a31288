//! What each command does. Results go to `output`; progress and warnings to standard error.

mod benchmark;
mod check;
mod init;
mod inspect;
mod list;
mod merge;
mod probe;
mod recheck;
mod run;
mod slurm;
mod spot_check;
mod trace;
mod tune;
mod verify;

use std::io::Write;
use std::path::Path;

use triworld_arena::input::Files;
use triworld_arena::worst_case::Budget;
use triworld_arena::{Experiment, Registry, load, restore};
use triworld_store::{Folder, Manifest};

use crate::arguments::Command;
use crate::console;
use crate::failure::Outcome;
pub use benchmark::{Request, no_crash_in_tuning, play as play_benchmark};
pub use run::{Watch, complete_watched};
pub use trace::trace_run;
pub use tune::tune_watched;

pub fn execute(command: Command, registry: &Registry, output: &mut dyn Write) -> Outcome {
    let outcome = match command {
        Command::Reproduce { quick, out, threads } => {
            run::reproduce(quick, out, threads, registry, output)
        }
        Command::Benchmark(arguments) => benchmark::benchmark(arguments, registry, output),
        Command::Init { file, template } => init::init(&file, template),
        Command::Check { file } => check::check(&file, registry, output),
        Command::Run { study, shard, threads } => {
            run::run(&study, shard, threads, registry, output)
        }
        Command::Report { folder, style } => {
            run::report(&folder, style.as_deref(), registry, output)
        }
        Command::Merge { folders, out } => merge::merge(folders, &out, registry, output),
        Command::Slurm(arguments) => slurm::slurm(&arguments, registry, output),
        Command::Verify { folder, sample, threads } => {
            verify::verify(&folder, sample, threads, registry, output)
        }
        Command::Trace { folder, run } => trace::trace(&folder, &run, registry, output),
        Command::Audit { study, horizon, threads } => {
            probe::audit(&study, horizon, threads, registry, output)
        }
        Command::WorstCase { study, trials, horizon, selection, threads } => probe::worst_case(
            &study,
            Budget { trials, horizon },
            &selection,
            threads,
            registry,
            output,
        ),
        Command::Tune { study, effort, threads } => {
            tune::tune(&study, effort, threads, registry, output)
        }
        Command::List => list::list(registry, output),
        Command::Design { arms, table } => inspect::design(&arms, &table, output),
        Command::Replay(arguments) => inspect::replay(&arguments, registry, output),
        Command::Completions { shell } => init::completions(shell, output),
    };
    let flushed = output.flush();
    outcome.and(flushed.map_err(Into::into))
}

/// Reads an experiment file, or the experiment in a results folder's manifest.
pub fn read_experiment(file: &Path, registry: &Registry) -> Outcome<Experiment> {
    if is_manifest(file) {
        return Ok(restore(&Manifest::read(file)?.experiment, file, registry)?);
    }
    Ok(load(file, Files::DISK.telling(console::line), registry)?)
}

/// Whether `file` is taken for a results folder's manifest, and not for TOML.
pub fn is_manifest(file: &Path) -> bool {
    file.extension().is_some_and(|extension| extension == "json")
}

/// [`read_experiment`], saying what was read from its tables and what is in doubt.
fn experiment(file: &Path, registry: &Registry) -> Outcome<Experiment> {
    let experiment = read_experiment(file, registry)?;
    announce(&experiment);
    Ok(experiment)
}

/// Says what was read from the tables of `experiment`, and what is in doubt.
pub fn announce(experiment: &Experiment) {
    experiment.notes.iter().for_each(|note| console::line(note));
    experiment.warnings.iter().for_each(|warning| console::warn(warning));
}

pub fn lock(path: &Path) -> Outcome<Folder> {
    Ok(Folder::lock_telling(path, console::warn)?)
}
