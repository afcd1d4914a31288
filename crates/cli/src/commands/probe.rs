//! `audit` and `worst-case`: the theorem from above and from below.

use std::collections::BTreeSet;
use std::io::Write;
use std::path::Path;

use triworld_arena::audit::{self, ShiftExample, Verdict};
use triworld_arena::worst_case::{Budget, obstacle, search};
use triworld_arena::{Description, InputError, Registry};
use triworld_core::catalogue::unknown;
use triworld_report::{Report, number, write_audit_of};
use triworld_store::{Group, Manifest, Results, Reuse};

use super::lock;

use super::run::{complete, no_failures, publish};
use crate::arguments::{Selection, Study, Threads};
use crate::console::say;
use crate::failure::{Failure, Outcome};
use crate::progress::Progress;

const FOUND: &str = "worst-case.toml";

pub fn audit(
    study: &Study,
    horizon: u64,
    threads: Threads,
    registry: &Registry,
    output: &mut dyn Write,
) -> Outcome {
    let experiment = super::experiment(&study.file, registry)?;
    let obstacles = experiment.environments.iter().map(|environment| {
        let reason = environment.assumptions.auditable().err();
        (&environment.name, reason.map(|reason| format!("{reason}, so it is not audited")))
    });
    require_any(
        obstacles,
        &study.file,
        "the proof is about one fixed instance with linear means, so add such an environment",
    )?;
    let folder = lock(&study.out)?;
    let findings = audit::audit(&experiment, horizon, threads.count)?;
    write!(output, "{}", write_audit_of(Some(&Description::of(&experiment)), &folder, &findings)?)?;

    let misprinted = |name: &str| {
        let found = findings
            .iter()
            .filter(|finding| finding.verdict == Verdict::FailsAsPrinted && finding.name == name);
        found.map(|finding| finding.environment.as_str()).collect::<BTreeSet<_>>()
    };
    if !misprinted("weighted-decomposition").is_empty() {
        explain_weights(output)?;
    }
    let biased = Vec::from_iter(misprinted("bias"));
    if !biased.is_empty() {
        explain_bias(output)?;
    }
    let failed = findings.iter().filter(|finding| finding.verdict == Verdict::Fails);
    let failed: Vec<_> = failed
        .map(|finding| {
            format!("{} for {} in {}", finding.name, finding.algorithm, finding.environment)
        })
        .collect();
    if !failed.is_empty() {
        return Err(Failure::Other(format!("the audit fails: {}", failed.join("; "))));
    }
    if biased.is_empty() {
        return Ok(writeln!(output, "\nthe audit passes")?);
    }
    Ok(writeln!(
        output,
        "\nthe code follows the paper, but the paper's proof fails in {}",
        biased.join(", ")
    )?)
}

/// Says why a command leaves out some environments, and fails if it would leave out all.
fn require_any<'a>(
    obstacles: impl ExactSizeIterator<Item = (&'a String, Option<String>)>,
    file: &Path,
    remedy: &str,
) -> Outcome {
    let count = obstacles.len();
    let notes = Vec::from_iter(
        obstacles.filter_map(|(name, obstacle)| Some(format!("in {name}, {}", obstacle?))),
    );
    if notes.len() == count {
        return Err(InputError::new(file, format!("{}; {remedy}", notes[0])).into());
    }
    notes.iter().for_each(|note| say!("note: {note}"));
    Ok(())
}

fn explain_weights(output: &mut dyn Write) -> Outcome {
    let Some((example, at)) = audit::smallest_counterexample()? else { return Ok(()) };
    Ok(writeln!(
        output,
        "\n{} is a step of the printed proof that its lemma does not give. The smallest example found:\n\
         arms ±1, no noise, T = {}, and θ = 1 turning to −1 after round {}. The left side is {:.4} and the right {:.4}.\n\
         The theorem stands without it, with 4d/β_t in place of 3d/β_t in the rounds with γ_t > 0.28.",
        example.name,
        example.horizon,
        (at * example.horizon as f64).floor(),
        example.left,
        example.right
    )?)
}

fn explain_bias(output: &mut dyn Write) -> Outcome {
    let ShiftExample { horizon, corruption, regret, .. } = audit::shift_counterexample()?;
    Ok(writeln!(
        output,
        "\nbias: the proof takes ℓ̂_t to be unbiased, which needs the corruption to be linear in the arm. Without that\n\
         the corrupted bound is false. Take the arms ±1, θ = 1/4, no noise and c_t = 1/2: the bad arm is played a quarter\n\
         of the time. At T = {}, C = {} and the paper's regret is {}, near T/8 = C/4 and not of order √C.",
        number::horizon(horizon),
        number::regret(corruption),
        number::regret(regret)
    )?)
}

pub fn worst_case(
    study: &Study,
    budget: Budget,
    selection: &Selection,
    threads: Threads,
    registry: &Registry,
    output: &mut dyn Write,
) -> Outcome {
    let (mut description, trials) =
        (Description::of(&super::experiment(&study.file, registry)?), budget.trials);
    select(&mut description, selection, &study.file)?;
    let obstacles = description.environments.iter().map(|base| (&base.name, obstacle(base)));
    require_any(
        obstacles,
        &study.file,
        "add an environment that measures a regret, and that has a θ or a `corruption`",
    )?;
    let folder = lock(&study.out)?;
    let is_search = |manifest: Manifest| {
        manifest.experiment.inputs.contains_key(FOUND) && folder.has(Group::Search)
    };
    if !folder.manifest()?.is_none_or(is_search) {
        return Err(InputError::new(
            &study.out,
            "holds a study, whose tables the search would replace; choose another folder",
        )
        .into());
    }
    say!(
        "searching with {} of {} runs for each algorithm",
        number::counted(trials.get() as u64, "trial"),
        Budget::REPETITIONS
    );
    let progress = Progress::start();
    let found =
        search(&description, registry, budget, threads.count, &|fraction| progress.show(fraction))?;
    drop(progress);

    let files = found.tables.into_iter().chain([(FOUND.to_owned(), found.file)]);
    folder.publish(
        Group::Search,
        None,
        &Vec::from_iter(files.map(|(name, text)| (name, text.into_bytes()))),
    )?;
    let results = complete(
        &super::experiment(&study.out.join(FOUND), registry)?,
        None,
        &folder,
        Reuse::All,
        threads,
    )?;
    let report = Report::new(&results);
    let summary = report.write_worst_cases(&folder, &found.winners, trials.get())?;
    publish(&report, &folder, output)?;
    write!(output, "{summary}")?;
    say!("the environments are in {}", study.out.join(FOUND).display());
    no_failures(&results)
}

/// Narrows `description`, which was read from `file`, to what is to be searched.
fn select(
    description: &mut Description,
    Selection { environments, leaders }: &Selection,
    file: &Path,
) -> Outcome {
    let refuse = |message: String| Err(InputError::new(file, message).into());
    if *leaders {
        let Some(folder) = file.parent().filter(|_| super::is_manifest(file)) else {
            return refuse(
                "`--leaders` needs results; run it, and name the folder's manifest.json".into(),
            );
        };
        let results = Results::open(folder)?;
        let leaders = Report::new(&results).leaders();
        if leaders.is_empty() {
            return refuse("has no frontier, which needs runs in a stochastic world and in another; remove `--leaders`".into());
        }
        description.algorithms.retain(|algorithm| leaders.contains(&&*algorithm.name));
    }
    if let Some(name) = environments.iter().find(|name| {
        !description.environments.iter().any(|environment| environment.answers_to(name))
    }) {
        let valid: Vec<&str> =
            description.environments.iter().map(|environment| &*environment.name).collect();
        return refuse(unknown("environment", name, &valid));
    }
    if !environments.is_empty() {
        description.retain_environments(|environment| {
            environments.iter().any(|name| environment.answers_to(name))
        });
    }
    if description.algorithms.is_empty() {
        refuse("none of those algorithms plays there; name another `--environment`".into())
    } else {
        Ok(())
    }
}
