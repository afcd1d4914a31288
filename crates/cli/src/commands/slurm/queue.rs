//! Slurm's own commands, and the folder's list of the jobs that were submitted for it.

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use triworld_arena::InputError;

use super::scripts::SHARDS;
use crate::console::warn;
use crate::failure::{Failure, Outcome};

/// Slurm's default MaxArraySize. An index must be under it.
const DEFAULT_ARRAY_SIZE: u32 = 1001;

/// The jobs of one results folder: a line each, as `sbatch --parsable` names them.
pub struct Jobs(PathBuf);

impl Jobs {
    pub fn of(out: &Path) -> Self {
        Self(out.join(SHARDS).join(".triworld-jobs"))
    }

    /// Fails while one of them is pending or running, and otherwise forgets them.
    pub fn require_ended(&self, out: &Path) -> Outcome {
        let listed = std::fs::read_to_string(&self.0).unwrap_or_default();
        let jobs: Vec<(&str, Option<&str>)> = listed
            .lines()
            .map(|line| {
                line.split_once(';').map_or((line, None), |(job, cluster)| (job, Some(cluster)))
            })
            .collect();
        let Some(&(_, cluster)) = jobs.first() else { return Ok(()) };
        let numbers: Vec<&str> = jobs.iter().map(|(job, _)| *job).collect();
        let queue = squeue(&numbers, cluster)?;
        let queued: Vec<&str> = numbers
            .into_iter()
            .filter(|job| {
                queue.split(|character: char| !character.is_ascii_digit()).any(|word| word == *job)
            })
            .collect();
        if !queued.is_empty() {
            let message = format!(
                "still has jobs in Slurm's queue; wait for them, or `scancel {}`",
                queued.join(" ")
            );
            return Err(InputError::new(out, message).into());
        }
        std::fs::remove_file(&self.0).map_err(|error| self.failure(&error))
    }

    /// Submits `script`, notes the job, and returns its number.
    pub fn submit(&self, options: &[String], script: &str) -> Outcome<String> {
        // Opened first, so that no job is submitted that could not be noted.
        let opened = self
            .0
            .parent()
            .map(std::fs::create_dir_all)
            .transpose()
            .and_then(|_| File::options().create(true).append(true).open(&self.0));
        let mut list = opened.map_err(|error| self.failure(&error))?;
        let answer = sbatch(&[&["--parsable".to_owned()], options].concat(), script)?;
        let job = answer.lines().last().unwrap_or_default().trim();
        writeln!(list, "{job}")
            .and_then(|()| list.sync_data())
            .map_err(|error| self.failure(&error))?;
        Ok(job.split(';').next().unwrap_or_default().to_owned())
    }

    fn failure(&self, error: &std::io::Error) -> Failure {
        Failure::Other(format!("cannot write {}: {error}", self.0.display()))
    }
}

/// The numbers of those of `jobs` that are in the queue.
fn squeue(jobs: &[&str], cluster: Option<&str>) -> Outcome<String> {
    let mut command = Command::new("squeue");
    // %F is an array's own number, and any other job's.
    command.args(["--noheader", "--all", "--format=%F"]).arg(format!("--jobs={}", jobs.join(",")));
    command.args(cluster.map(|cluster| format!("--clusters={cluster}")));
    // A user's own filters would hide jobs.
    for (name, _) in
        std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("SQUEUE_"))
    {
        command.env_remove(name);
    }
    let unanswered = |reason: &str| {
        Failure::Other(format!(
            "`squeue` cannot say whether the earlier jobs have ended: {}; try again",
            reason.trim()
        ))
    };
    let answer = match command.stdin(Stdio::null()).output() {
        Err(error) if error.kind() == ErrorKind::NotFound => {
            warn("there is no `squeue` here, so the earlier jobs are taken to have ended");
            return Ok(String::new());
        }
        answer => answer.map_err(|error| unanswered(&error.to_string()))?,
    };
    let errors = String::from_utf8_lossy(&answer.stderr);
    // Slurm gives this message for a job that it no longer knows.
    if !answer.status.success() && !errors.contains("Invalid job id") {
        return Err(unanswered(&errors));
    }
    Ok(String::from_utf8_lossy(&answer.stdout).into_owned())
}

/// The most tasks in an array whose indices start at 1.
pub fn array_length() -> u32 {
    let answer = Command::new("scontrol")
        .args(["show", "config"])
        .stdin(Stdio::null())
        .stderr(Stdio::null())
        .output();
    let config = answer
        .map(|answer| String::from_utf8_lossy(&answer.stdout).into_owned())
        .unwrap_or_default();
    let size = config
        .lines()
        .find_map(|line| line.strip_prefix("MaxArraySize")?.split_once('=')?.1.trim().parse().ok());
    size.filter(|&size| size > 1).unwrap_or(DEFAULT_ARRAY_SIZE) - 1
}

/// The longest job array to assume when Slurm is not asked.
pub fn default_array_length() -> u32 {
    DEFAULT_ARRAY_SIZE - 1
}

/// Runs `sbatch` on `script`, and returns what it prints.
pub fn sbatch(options: &[String], script: &str) -> Outcome<String> {
    let submit = || {
        let mut child = Command::new("sbatch")
            .args(options)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        // If it stops reading, its status says why.
        let _ = child.stdin.take().map(|mut input| input.write_all(script.as_bytes()));
        child.wait_with_output()
    };
    let answer = submit().map_err(|error| match error.kind() {
        ErrorKind::NotFound => Failure::Other(
            "there is no `sbatch` here; run this on the cluster, or use --print".into(),
        ),
        _ => Failure::Other(format!("cannot run `sbatch`: {error}")),
    })?;
    if !answer.status.success() {
        return Err(Failure::Other(
            "`sbatch` refused the job, as it says above; mend that and give the command again"
                .into(),
        ));
    }
    Ok(String::from_utf8_lossy(&answer.stdout).into_owned())
}
