mod queue;
mod scripts;

use std::io::Write;
use std::sync::atomic::AtomicBool;

use triworld_arena::repeatability::Check;
use triworld_arena::{Description, Experiment, Plan, Registry, Shard};
use triworld_report::{Report, number};
use triworld_store::{Folder, Manifest, Results, Reuse};

use super::merge::ranges;
use super::run::publish;
use super::{lock, recheck, spot_check};
use crate::arguments::SlurmArguments;
use crate::console::say;
use crate::failure::Outcome;
use queue::Jobs;
use scripts::{CODE, SHARDS, scripts, shard_folder};

pub fn slurm(arguments: &SlurmArguments, registry: &Registry, output: &mut dyn Write) -> Outcome {
    let (experiment, out) =
        (super::experiment(&arguments.study.file, registry)?, &arguments.study.out);
    let all: Vec<u32> = (1..=arguments.shards).collect();
    let (arrays, merge) =
        scripts(arguments, Some(&arguments.study.file), &all, queue::default_array_length())?;
    if arguments.print {
        arrays.iter().try_for_each(|array| writeln!(output, "{}", array.text))?;
        let jobs = vec!["JOB"; arrays.len()].join(":");
        return Ok(writeln!(
            output,
            "{}# Submit this last script with --dependency=afterany:{jobs}, naming each array's job.",
            merge.text
        )?);
    }
    queue::sbatch(&["--version".into()], "")?;

    let (folder, jobs) = (lock(out)?, Jobs::of(out));
    jobs.require_ended(out)?;
    let results = gather(&experiment, &folder)?;
    let tasks = prepare(&experiment, &results, arguments)?;
    say!(
        "reused {} of {}",
        number::fixed(results.records.len() as f64, 0),
        number::counted(experiment.runs(), "run")
    );
    if tasks.is_empty() {
        say!("nothing is missing, so nothing is submitted");
        folder.save(&results)?;
        return publish(&Report::new(&results), &folder, output);
    }

    if let Some(code) = experiment.host.as_ref().and_then(|host| host.frozen_code()) {
        folder.write(&format!("{SHARDS}/{CODE}"), &code)?;
    }
    let (arrays, merge) = scripts(arguments, None, &tasks, queue::array_length())?;
    // The merge follows failed tasks too, so that it keeps what they finished and names the rest.
    let mut dependency = "--dependency=afterany".to_owned();
    for array in arrays {
        let job = jobs.submit(&Vec::from_iter(array.log_option(out)?), &array.text)?;
        writeln!(output, "job {job}: shards {} of {}", ranges(&array.tasks), arguments.shards)?;
        dependency += &format!(":{job}");
    }
    // Until the arrays are noted the lock keeps another submission out. Now the merge needs it.
    drop(folder);
    let options: Vec<String> = [dependency].into_iter().chain(merge.log_option(out)?).collect();
    writeln!(output, "job {}: merge", jobs.submit(&options, &merge.text)?)?;
    let logs = if options.len() > 1 { out.join(SHARDS) } else { ".".into() };
    say!("logs go to {}; if a task is lost, give the same command again", logs.display());
    Ok(())
}

/// Every run that the folder or one of its shards holds, journalled in the folder.
fn gather(experiment: &Experiment, folder: &Folder) -> Outcome<Results> {
    let description = Description::of(experiment);
    let shards = folder
        .path()
        .join(SHARDS)
        .read_dir()
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path());
    let shards: Vec<_> = shards.filter(|shard| shard.join(Manifest::FILE).exists()).collect();
    // Nothing is changed while a task that was submitted by hand is still running.
    shards.iter().try_for_each(|shard| Folder::lock(shard).map(drop))?;
    let mut results = folder.begin(&description, Reuse::All)?;
    let held = results.records.len();
    for shard in &shards {
        results.absorb(Folder::lock(shard)?.begin(&description, Reuse::All)?);
    }
    spot_check::before_reuse(&mut results, experiment, folder, None)?;
    if results.records.len() != held {
        folder.adopt(&results)?;
    }
    let check = Check { experiment, threads: None, stop: &AtomicBool::new(false) };
    let stale = recheck::before_reuse(&mut results, check, folder)?;
    for shard in shards.iter().filter(|_| !stale.is_empty()) {
        let folder = Folder::lock(shard)?;
        recheck::withdraw(&mut folder.begin(&description, Reuse::All)?, &stale, &folder)?;
    }
    Ok(results)
}

/// Gives each shard that lacks runs a folder with those of its runs that are done; returns them.
fn prepare(
    experiment: &Experiment,
    results: &Results,
    arguments: &SlurmArguments,
) -> Outcome<Vec<u32>> {
    let mut tasks = Vec::new();
    for (index, shard) in (1..=arguments.shards)
        .filter_map(|index| Some((index, Shard::new(index, arguments.shards)?)))
    {
        let plan = Plan::new(experiment).shard(shard);
        let done: Vec<_> = plan.places().filter_map(|place| results.find(place)).cloned().collect();
        if done.len() < plan.places().count() {
            let folder = Folder::lock(&shard_folder(&arguments.study.out, index))?;
            folder.link_tables_of(&arguments.study.out);
            folder.adopt(&Results::new(results.manifest.experiment.clone(), done))?;
            tasks.push(index);
        }
    }
    Ok(tasks)
}
