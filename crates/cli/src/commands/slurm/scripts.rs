//! The batch scripts.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use crate::arguments::SlurmArguments;
use crate::commands::merge::ranges;
use crate::embed::FROZEN_CODE;
use crate::failure::{Failure, Outcome};

pub const SHARDS: &str = "shards";
/// The file in that folder with the plug-ins' code as it was submitted.
pub const CODE: &str = "code.json";

pub fn shard_folder(out: &Path, index: u32) -> PathBuf {
    out.join(SHARDS).join(index.to_string())
}

/// A batch script, and the name of its log in the folder of shards.
pub struct Script {
    pub text: String,
    log: String,
    /// The shards that it runs.
    pub tasks: Vec<u32>,
}

impl Script {
    /// The option that sends its log, with Slurm's own messages, to the folder of shards. That must
    /// exist. In a path with a backslash Slurm fills in no pattern, so the script's own log stands.
    pub fn log_option(&self, out: &Path) -> Outcome<Option<String>> {
        let folder = printable(&out.join(SHARDS))?;
        Ok((!folder.contains('\\'))
            .then(|| format!("--output={}/{}", folder.replace('%', "%%"), self.log)))
    }
}

/// Scripts for `tasks`, in arrays of at most `length`, and the script that merges their folders.
///
/// Each task runs `file`, or with `None` the manifest in its own folder, which later edits to the
/// experiment or its plug-ins cannot reach.
pub fn scripts(
    arguments: &SlurmArguments,
    file: Option<&Path>,
    tasks: &[u32],
    length: u32,
) -> Outcome<(Vec<Script>, Script)> {
    let (program, out) = (program(&arguments.launcher)?, quoted(&arguments.study.out)?);
    let plugins =
        arguments.plugins.iter().map(|plugin| Ok(format!(" --plugin {}", quoted(plugin)?)));
    let plugins = plugins.collect::<Outcome<String>>()?;
    let source = file.map_or(Ok(r#""$shard/manifest.json""#.to_owned()), quoted)?;
    let code = match file.is_none() && !plugins.is_empty() {
        true => format!("export {FROZEN_CODE}=\"$out/{SHARDS}/{CODE}\"\n"),
        false => String::new(),
    };
    let SlurmArguments { shards, cpus, partition, time, account, .. } = arguments;
    let options = [("partition", partition), ("time", time), ("account", account)];
    let options: String = options
        .iter()
        .filter_map(|(name, value)| Some(format!("#SBATCH --{name}={}\n", value.as_ref()?)))
        .collect();
    let common = format!("{options}#SBATCH --open-mode=append\nset -eu\nout={out}\n");

    let array = |tasks: &[u32]| {
        let offset = (tasks[0] - 1) / length * length;
        let indices: Vec<u32> = tasks.iter().map(|task| task - offset).collect();
        let text = format!(
            "#!/bin/sh\n#SBATCH --job-name=triworld\n#SBATCH --array={}\n#SBATCH --cpus-per-task={cpus}\n\
             #SBATCH --output=triworld-%A_%a.log\n{common}{code}\
             task=$((SLURM_ARRAY_TASK_ID + {offset}))\nshard=\"$out/{SHARDS}/$task\"\n\
             exec {program} run {source} --out \"$shard\" --shard \"$task/{shards}\" --threads {cpus}{plugins}\n",
            ranges(&indices)
        );
        Script {
            text,
            log: if offset == 0 { "%a.log".into() } else { format!("{offset}+%a.log") },
            tasks: tasks.to_vec(),
        }
    };
    let arrays = tasks.chunk_by(|a, b| (a - 1) / length == (b - 1) / length).map(array).collect();

    // A task that never started has no folder, and the merge names its runs as missing.
    let numbers: Vec<String> = tasks.iter().map(u32::to_string).collect();
    let text = format!(
        "#!/bin/sh\n#SBATCH --job-name=triworld-merge\n#SBATCH --output=triworld-merge-%j.log\n{common}\
         set --\nfor task in {}; do\n    \
         if [ -f \"$out/{SHARDS}/$task/manifest.json\" ]; then set -- \"$@\" \"$out/{SHARDS}/$task\"; fi\ndone\n\
         if [ $# -eq 0 ]; then echo 'error: no task has started' >&2; exit 1; fi\n\
         exec {program} merge --out \"$out\" \"$@\"\n",
        numbers.join(" ")
    );
    Ok((arrays, Script { text, log: "merge.log".into(), tasks: Vec::new() }))
}

/// A launcher's first word is a path, and the rest are plain.
fn program(launcher: &[OsString]) -> Outcome<String> {
    let Some((path, words)) = launcher.split_first() else {
        return quoted(&std::env::current_exe()?);
    };
    Ok(words.iter().fold(quoted(path.as_ref())?, |line, word| format!("{line} {}", word.display())))
}

/// The absolute path, as one word of the shell.
fn quoted(path: &Path) -> Outcome<String> {
    Ok(format!("'{}'", printable(path)?.replace('\'', r"'\''")))
}

fn printable(path: &Path) -> Outcome<String> {
    let absolute = std::path::absolute(path)?;
    let text = absolute.to_str().filter(|text| !text.contains(char::is_control));
    text.map(String::from).ok_or_else(|| {
        Failure::Input(format!(
            "{path:?} cannot go in a batch script; use a path of printable characters"
        ))
    })
}
