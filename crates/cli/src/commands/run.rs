//! `reproduce`, `run` and `report`.

use std::io::Write;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use triworld_arena::repeatability::Check;
use triworld_arena::{
    Description, Experiment, Host, InputError, Plan, Registry, Shard, load, load_report_options,
};
use triworld_report::{Report, number};
use triworld_store::{Folder, Machine, Manifest, Results, Reuse};

use super::{lock, recheck, spot_check};

use crate::arguments::{Study, Threads};
use crate::console::{say, warn};
use crate::failure::{Failure, GO_ON, Outcome};
use crate::progress::{Progress, duration};
use crate::{builtin, signals};

const QUICK_DIVISOR: u64 = 100;
/// `reproduce` prints no more warnings than this, so that its table stays on the screen.
const MOST_WARNINGS: usize = 3;

static STOPPING: AtomicBool = AtomicBool::new(false);

pub fn reproduce(
    quick: bool,
    out: Option<PathBuf>,
    threads: Threads,
    registry: &Registry,
    output: &mut dyn Write,
) -> Outcome {
    let mut experiment = load(Path::new(builtin::PAPER), builtin::FILES, registry)?;
    if quick {
        experiment.shorten(QUICK_DIVISOR);
        say!("note: these horizons are too short to tell every kind of growth from the others");
    }
    let folder =
        lock(&out.unwrap_or_else(|| if quick { "results/quick" } else { "results" }.into()))?;
    let results = complete(&experiment, None, &folder, Reuse::Journalled, threads)?;
    let report = Report::new(&results);
    report.write(&folder)?;
    write!(output, "{}", report.terminal_headline().unwrap_or_else(|| report.terminal_table()))?;
    output.flush()?;
    let (shown, rest) = report.warnings().split_at(report.warnings().len().min(MOST_WARNINGS));
    shown.iter().for_each(|warning| warn(warning));
    let page = folder.path().join("index.html");
    match rest.len() {
        0 => say!("the report is {}", page.display()),
        more => say!("the report is {}; it has {more} more of these notes", page.display()),
    }
    no_failures(&results)
}

pub fn run(
    study: &Study,
    shard: Option<Shard>,
    threads: Threads,
    registry: &Registry,
    output: &mut dyn Write,
) -> Outcome {
    let experiment = super::experiment(&study.file, registry)?;
    let folder = lock(&study.out)?;
    let results = complete(&experiment, shard, &folder, Reuse::All, threads)?;
    conclude(&results, shard, &folder, output)
}

/// Reports on `results`, which are those of `shard` if that is given, and fails if any run did.
pub fn conclude(
    results: &Results,
    shard: Option<Shard>,
    folder: &Folder,
    output: &mut dyn Write,
) -> Outcome {
    match shard.filter(|_| results.missing().next().is_some()) {
        Some(shard) => {
            Report::new(results).write(folder)?;
            results.manifest.failures.iter().for_each(|failure| say!("warning: {failure}"));
            results.manifest.repeatability_warnings().for_each(|warning| warn(&warning));
            say!(
                "shard {shard} is in {}; join the shards with `triworld merge`",
                folder.path().display()
            );
        }
        None => publish(&Report::new(results), folder, output)?,
    }
    no_failures(results)
}

pub fn report(
    path: &Path,
    style: Option<&Path>,
    registry: &Registry,
    output: &mut dyn Write,
) -> Outcome {
    let experiment = Manifest::read(&path.join(Manifest::FILE))?.experiment;
    let options = style.map(|file| load_report_options(file, &experiment)).transpose()?;
    drop(experiment);
    let folder = lock(path)?;
    let mut results = Results::open(path)?;
    require_runs(&results, path)?;
    spot_check::before_report(&results, path, registry)?;
    results.notices.iter().for_each(|notice| warn(&format!("{}: {notice}", path.display())));
    if results.has_faulty_tables() || !path.join(triworld_store::RUNS).exists() {
        folder.adopt(&results)?;
        folder.save(&results)?;
    }
    if let Some(options) = options {
        results.manifest.experiment.report = options;
    }
    publish(&Report::new(&results), &folder, output)
}

pub fn require_runs(results: &Results, folder: &Path) -> Outcome {
    if results.records.is_empty() && results.rejected.is_empty() {
        return Err(InputError::new(folder, "holds no runs; make them with `triworld run`").into());
    }
    Ok(())
}

/// Plays the runs that `folder` lacks, and saves all that it then holds.
pub fn complete(
    experiment: &Experiment,
    shard: Option<Shard>,
    folder: &Folder,
    reuse: Reuse,
    threads: Threads,
) -> Outcome<Results> {
    watched(experiment.host.clone(), |watch| {
        complete_watched(experiment, shard, folder, reuse, threads.count, watch)
    })
}

/// Does `work` with progress shown, until Ctrl-C, which also closes `host`.
pub fn watched<T>(host: Option<Arc<dyn Host>>, work: impl FnOnce(Watch) -> T) -> T {
    stop_when_asked(host);
    let progress = Progress::start();
    let outcome = work(Watch { progress: &|fraction| progress.show(fraction), stop: &STOPPING });
    // The handler has the last word, and ends the process.
    while STOPPING.load(Ordering::Relaxed) {
        std::thread::park();
    }
    outcome
}

/// How runs are followed and stopped.
#[derive(Clone, Copy)]
pub struct Watch<'a> {
    /// It is told the fraction that is done, and 1 at the end.
    pub progress: &'a (dyn Fn(f64) + Sync),
    /// Setting it stops the runs.
    pub stop: &'a AtomicBool,
}

pub fn complete_watched(
    experiment: &Experiment,
    shard: Option<Shard>,
    folder: &Folder,
    reuse: Reuse,
    threads: Option<NonZeroUsize>,
    watch: Watch,
) -> Outcome<Results> {
    let description = Description::of(experiment);
    let mut results = folder.begin(&description, reuse)?;
    spot_check::before_reuse(&mut results, experiment, folder, threads)?;
    let check = Check { experiment, threads, stop: watch.stop };
    recheck::before_reuse(&mut results, check, folder)?;
    let plan = shard.into_iter().fold(Plan::new(experiment), Plan::shard);
    let planned = plan.places().count() as u64;
    let plan = plan.only(|place| results.find(place).is_none()).until(watch.stop);
    let left = plan.places().count() as u64;
    say!(
        "reused {} of {}; {} to compute",
        number::fixed((planned - left) as f64, 0),
        number::counted(planned, "run"),
        number::fixed(left as f64, 0)
    );

    let (mut journal, started) = (folder.journal(&description)?, Instant::now());
    let played = plan.play_watched(threads, watch.progress, &mut |records| journal.append(records));
    journal.sync().map_err(triworld_store::Error::from)?;
    let (played, elapsed) = (played?, duration(started.elapsed().as_secs_f64()));
    (watch.progress)(1.0);
    if left > 0 {
        results.manifest.machine = Machine::this();
        say!("computed {} in {elapsed}", number::counted(played.records.len() as u64, "run"));
    }

    played.warnings.iter().for_each(|warning| warn(warning));
    recheck::after_playing(&mut results.manifest, check, &plan, &played.records)?;

    results.add(played.records);
    results.add_timings(played.timings);
    results.manifest.failures = played.failures;
    folder.save(&results)?;
    Ok(results)
}

pub fn publish(report: &Report, folder: &Folder, output: &mut dyn Write) -> Outcome {
    report.write(folder)?;
    write!(output, "{}", report.terminal_table())?;
    output.flush()?;
    report.warnings().iter().for_each(|warning| warn(warning));
    say!("the report is {}", folder.path().join("index.html").display());
    Ok(())
}

pub fn no_failures(results: &Results) -> Outcome {
    let failures = &results.manifest.failures;
    let Some(first) = failures.first() else { return Ok(()) };
    let count = number::counted(failures.iter().map(|failure| failure.count).sum(), "run");
    Err(Failure::Other(format!("{count} failed, and the rest are kept: {first}")))
}

/// All but the last half second of finished work is in the journal already, so there is nothing to wait for.
fn stop_when_asked(host: Option<Arc<dyn Host>>) {
    let ignored = signals::Ignored::now();
    // Should a caller have its own handler, that one stays.
    let _ = ctrlc::set_handler(move || {
        STOPPING.store(true, Ordering::Relaxed);
        say!("\nstopped; {GO_ON}");
        host.iter().for_each(|host| host.close());
        std::process::exit(1);
    });
    ignored.restore();
}
