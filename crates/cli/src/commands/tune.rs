//! `tune`.

use std::io::Write;
use std::num::{NonZeroU32, NonZeroUsize};
use std::path::Path;
use std::time::Instant;

use triworld_arena::description::written;
use triworld_arena::tuning::{Choice, Trial, Tuner, Written};
use triworld_arena::{Experiment, InputError, Registry};
use triworld_core::catalogue::short;
use triworld_report::{number, write_tuning};

use super::run::{Watch, watched};
use crate::arguments::{Effort, Study, Threads};
use crate::console::{say, warn};
use crate::failure::Outcome;
use crate::progress::duration;

pub const JOURNAL: &str = "tuning.jsonl";

pub fn tune(
    study: &Study,
    effort: Effort,
    threads: Threads,
    registry: &Registry,
    output: &mut dyn Write,
) -> Outcome {
    let experiment = super::experiment(&study.file, registry)?;
    let (table, _) = watched(experiment.host.clone(), |watch| {
        tune_watched((&experiment, &study.file), &study.out, effort, registry, threads.count, watch)
    })?;
    write!(output, "{table}")?;
    output.flush()?;
    say!("the tuned experiment is {}", study.out.join("tuned.toml").display());
    Ok(())
}

/// Tunes `experiment`, which is called `file`, into the folder `out`. Returns the choices for a terminal, and what was written.
pub fn tune_watched(
    (experiment, file): (&Experiment, &Path),
    out: &Path,
    effort: Effort,
    registry: &Registry,
    threads: Option<NonZeroUsize>,
    watch: Watch,
) -> Outcome<(String, Written)> {
    if experiment.environments.iter().all(|environment| environment.held_out) {
        return Err(InputError::new(
            file,
            "every environment has `tune = false`; remove that from one",
        )
        .into());
    }
    let (folder, journal) = (super::lock(out)?, out.join(JOURNAL));
    // The file is read now, since it may be edited while the search runs.
    let origin = Some(file).filter(|file| !super::is_manifest(file) && file.is_file());
    let environments = Written::of(experiment, origin, out)?;
    let mut tuner = Tuner::new(
        registry,
        NonZeroUsize::new(effort.trials as usize).unwrap_or(NonZeroUsize::MIN),
    );
    (tuner.runs, tuner.horizon, tuner.per_environment) = (
        NonZeroU32::new(effort.runs).unwrap_or(NonZeroU32::MIN),
        effort.horizon,
        effort.per_environment,
    );
    (tuner.threads, tuner.journal, tuner.stop) = (threads, Some(journal.as_path()), watch.stop);
    announce(experiment, &tuner);

    let started = Instant::now();
    let tuning = tuner.tune(experiment, watch.progress)?;
    (watch.progress)(1.0);
    if tuning.choices.is_empty() {
        return Err(InputError::new(file, "has nothing to tune; give an algorithm a range, such as `tune = { alpha = [0.01, 10] }`").into());
    }
    say!(
        "reused {}, and computed {} in {}",
        number::counted(tuning.reused, "run"),
        number::fixed(tuning.computed as f64, 0),
        duration(started.elapsed().as_secs_f64())
    );
    for contender in experiment
        .algorithms
        .iter()
        .filter(|contender| tuning.choices.iter().all(|choice| choice.algorithm != contender.name))
    {
        say!(
            "note: {} has no range or no environment to be tuned on, and stays as it is",
            contender.name
        );
    }
    tuning.choices.iter().for_each(warn_of);
    let written = environments.with_algorithms(experiment, &tuning, effort.keep);
    Ok((write_tuning(&folder, &tuning, &written)?, written))
}

fn announce(experiment: &Experiment, tuner: &Tuner) {
    say!(
        "tuning with {} of {} for each algorithm",
        number::counted(tuner.trials.get() as u64, "trial"),
        number::counted(tuner.runs.get().into(), "run")
    );
    let fixed: Vec<_> = experiment
        .environments
        .iter()
        .filter(|environment| !environment.held_out && !environment.is_redrawn())
        .collect();
    if let [first, others @ ..] = &fixed[..] {
        let others =
            if others.is_empty() { String::new() } else { format!(" and {} more", others.len()) };
        say!(
            "note: nothing is redrawn in {}{others}, so trials have other seeds but the instance that is reported",
            first.name
        );
    }
}

pub fn warn_of(choice: &Choice) {
    let name = choice.name();
    for (key, side, end) in &choice.edges {
        let value = written(&choice.trials[choice.chosen].parameters[key]);
        warn(&format!(
            "{name}: {key} = {value} lies on the {side} edge of its range, {}; a wider `tune` may do better",
            short(*end)
        ));
    }
    let failures: Vec<_> = choice.trials.iter().filter_map(Trial::failure).collect();
    if let Some(first) = failures.first() {
        warn(&format!(
            "{name}: {} failed, the first thus: {first}",
            number::counted(failures.len() as u64, "trial")
        ));
    }
}
