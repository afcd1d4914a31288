//! The command line. Doc comments here are the text of `--help`.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{ArgGroup, Args, Parser, Subcommand, value_parser};
use triworld_arena::Shard;
use triworld_arena::input::{Options, limits};

use crate::builtin::Template;

const EXAMPLES: &str = "\
Examples:
  triworld reproduce --quick            the paper's table and figures, in seconds
  triworld benchmark ftrl               an algorithm's rows on the leaderboard
  triworld init study.toml              an experiment to start from
  triworld run study.toml --out study   run it, then open study/index.html

Exit status: 0 done, 2 bad input, 1 anything else.";

/// Benchmarks linear bandit algorithms in stochastic, corrupted and adversarial worlds.
#[derive(Parser)]
#[command(name = "triworld", version, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// A Python file of policies to add; needs the command that pip installs. May be repeated
    #[arg(long = "plugin", value_name = "FILE.py", global = true)]
    pub plugins: Vec<PathBuf>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Run the paper's experiments, which are built in, and report on them
    #[command(after_help = "Example:\n  triworld reproduce --quick --out first-look")]
    Reproduce {
        /// Stop at a hundredth of each horizon. Too short to show the theorem
        #[arg(long)]
        quick: bool,
        /// The results folder [default: results, or results/quick with --quick]
        #[arg(long, value_name = "DIR")]
        out: Option<PathBuf>,
        #[command(flatten)]
        threads: Threads,
    },
    /// Tune an algorithm, play the standard suite, and rank it among the built-in algorithms
    #[command(
        after_help = "Examples:\n  triworld benchmark\n  triworld benchmark mine --plugin mine.py --out bench --quick\n  \
                      triworld benchmark mine --plugin mine.py --out bench\n  \
                      triworld benchmark ftrl --name batched --set batch=16"
    )]
    Benchmark(BenchmarkArguments),
    /// Write a commented experiment that runs as it is
    #[command(after_help = "Example:\n  triworld init study.toml")]
    Init {
        /// A file that does not exist yet
        #[arg(default_value = "experiment.toml")]
        file: PathBuf,
        /// The kind of study to start from
        #[arg(long, value_enum, default_value_t)]
        template: Template,
    },
    /// Validate an experiment file; print its grid, its instances and an estimate of the time
    #[command(after_help = "Example:\n  triworld check study.toml")]
    Check {
        /// The experiment, in TOML, or a results folder's manifest.json
        file: PathBuf,
    },
    /// Run what a results folder does not hold yet, then report
    #[command(
        after_help = "Examples:\n  triworld run study.toml --out study\n  triworld run study.toml --out part-2 --shard 2/3"
    )]
    Run {
        #[command(flatten)]
        study: Study,
        /// Run only part I of N parts of equal estimated cost; I counts from 1
        #[arg(long, value_name = "I/N")]
        shard: Option<Shard>,
        #[command(flatten)]
        threads: Threads,
    },
    /// Rebuild a results folder's tables, figures and page from its records
    #[command(
        after_help = "Examples:\n  triworld report study\n  triworld report study --style paper.toml"
    )]
    Report {
        /// The results folder
        #[arg(value_name = "DIR")]
        folder: PathBuf,
        /// A TOML file whose `[report]` table replaces that of the experiment, for this report only
        #[arg(long, value_name = "FILE")]
        style: Option<PathBuf>,
    },
    /// Join the results folders of shards, and report
    #[command(after_help = "Example:\n  triworld merge part-1 part-2 part-3 --out study")]
    Merge {
        /// In any order, with any overlap
        #[arg(value_name = "DIR", required = true)]
        folders: Vec<PathBuf>,
        /// The results folder
        #[arg(long, value_name = "DIR")]
        out: PathBuf,
    },
    /// Submit what is missing as a Slurm job array, with a merge that follows it
    #[command(
        after_help = "Example:\n  triworld slurm study.toml --out study --shards 20 --cpus 8 --time 4:00:00"
    )]
    Slurm(SlurmArguments),
    /// Run recorded runs again and compare them exactly
    #[command(after_help = "Example:\n  triworld verify study --sample 50")]
    Verify {
        /// The results folder
        #[arg(value_name = "DIR")]
        folder: PathBuf,
        /// Check only this many runs, spread over the grid [default: all]
        #[arg(long, value_name = "N")]
        sample: Option<NonZeroUsize>,
        #[command(flatten)]
        threads: Threads,
    },
    /// Play one stored run again, and print every round as CSV
    #[command(
        after_help = "Example:\n  triworld trace study --environment stochastic --algorithm ftrl > rounds.csv"
    )]
    Trace {
        /// The results folder
        #[arg(value_name = "DIR")]
        folder: PathBuf,
        #[command(flatten)]
        run: StoredRun,
    },
    /// Check each step of the paper's proof on live runs of FTRL
    #[command(after_help = "Example:\n  triworld audit study.toml --out audit")]
    Audit {
        #[command(flatten)]
        study: Study,
        /// Audit each environment's longest horizon up to this
        #[arg(long, value_name = "T", value_parser = horizon, default_value = "100000")]
        horizon: u64,
        #[command(flatten)]
        threads: Threads,
    },
    /// Search for the environment in which each algorithm's regret is largest
    #[command(after_help = "Example:\n  triworld worst-case study.toml --out worst --horizon 1e4")]
    WorstCase {
        #[command(flatten)]
        study: Study,
        /// How many environments to try for each algorithm, with 8 runs each
        #[arg(long, value_name = "N", default_value = "200")]
        trials: NonZeroUsize,
        /// The horizon to search at [default: each environment's longest]
        #[arg(long, value_name = "T", value_parser = horizon)]
        horizon: Option<u64>,
        #[command(flatten)]
        selection: Selection,
        #[command(flatten)]
        threads: Threads,
    },
    /// Search each algorithm's parameters with equal effort, and write the tuned experiment
    #[command(
        after_help = "Example:\n  triworld tune study.toml --out tuned\n  triworld run tuned/tuned.toml --out tuned"
    )]
    Tune {
        #[command(flatten)]
        study: Study,
        #[command(flatten)]
        effort: Effort,
        #[command(flatten)]
        threads: Threads,
    },
    /// List the algorithms and environments, with their parameters and defaults
    List,
    /// Print the G-optimal design of a table of arms, as CSV
    #[command(after_help = "Example:\n  triworld design arms.csv > design.csv")]
    Design {
        /// One arm a row
        #[arg(value_name = "ARMS.csv")]
        arms: PathBuf,
        #[command(flatten)]
        table: TableFlags,
    },
    /// Feed a log of plays to an algorithm and print its distribution before each round, as CSV
    #[command(
        after_help = "Example:\n  triworld replay --algorithm ftrl --arms arms.csv --horizon 1000 log.csv"
    )]
    Replay(ReplayArguments),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(triworld completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub struct Study {
    /// The experiment, in TOML, or a results folder's manifest.json
    pub file: PathBuf,
    /// The results folder
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
}

#[derive(Args)]
#[command(group(ArgGroup::new("entry").args(["kind", "all"])))]
pub struct BenchmarkArguments {
    /// The algorithm: any kind that `triworld list` shows [default: print the stored leaderboard]
    pub kind: Option<String>,
    /// Its name on the leaderboard [default: its kind]
    #[arg(long, requires = "kind")]
    pub name: Option<String>,
    /// A key of its section in an experiment file, such as alpha=0.5 or 'tune={alpha=[0.1,10]}'. May be repeated
    #[arg(long = "set", value_name = "KEY=VALUE", value_parser = key_and_value, requires = "kind")]
    pub keys: Vec<(String, toml::Value)>,
    /// The results folder [default: benchmark]
    #[arg(long, value_name = "DIR", requires = "entry")]
    pub out: Option<PathBuf>,
    /// Play a few runs, without tuning. The result cannot be cited
    #[arg(long, requires = "kind")]
    pub quick: bool,
    /// Compute the stored results of all built-in algorithms again
    #[arg(long, conflicts_with_all = ["name", "keys", "quick"])]
    pub all: bool,
    /// The suite's version
    #[arg(long, value_name = "NAME", default_value = "v1")]
    pub suite: String,
    /// After tuning, run only part I of N parts of equal estimated cost; I counts from 1
    #[arg(long, value_name = "I/N", requires = "entry")]
    pub shard: Option<Shard>,
    #[command(flatten)]
    pub threads: Threads,
}

#[derive(Args, Clone, Copy)]
pub struct Threads {
    /// How many threads to use; results do not depend on it [default: one a core]
    #[arg(long = "threads", value_name = "N")]
    pub count: Option<NonZeroUsize>,
}

#[derive(Args)]
pub struct Selection {
    /// Search only from this environment or family. May be repeated
    #[arg(long = "environment", value_name = "NAME")]
    pub environments: Vec<String>,
    /// With a folder's manifest.json: only the algorithms on its frontier, tuned and as they were
    #[arg(long)]
    pub leaders: bool,
}

/// How `tune` searches, and what it writes.
#[derive(Args, Clone, Copy)]
pub struct Effort {
    /// How many settings each algorithm tries, its own included
    #[arg(long, value_name = "N", default_value = "48", value_parser = value_parser!(u32).range(1..=100_000))]
    pub trials: u32,
    /// The runs of a trial in each environment; six trials then get four times as many, and three get 12 times
    #[arg(long, value_name = "N", default_value = "8", value_parser = value_parser!(u32).range(1..=10_000))]
    pub runs: u32,
    /// The horizon to tune at [default: each environment's longest]
    #[arg(long, value_name = "T", value_parser = horizon)]
    pub horizon: Option<u64>,
    /// Find one setting for each environment or family, and not one for all
    #[arg(long)]
    pub per_environment: bool,
    /// Keep each algorithm as it is too, beside its tuned copy
    #[arg(long)]
    pub keep: bool,
}

#[derive(Args)]
pub struct SlurmArguments {
    #[command(flatten)]
    pub study: Study,
    /// How many tasks to split the experiment into
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=i64::from(Shard::MOST)))]
    pub shards: u32,
    /// Slurm's partition
    #[arg(long, value_name = "NAME", value_parser = slurm_word)]
    pub partition: Option<String>,
    /// Slurm's time limit for each task, such as 4:00:00
    #[arg(long, value_name = "TIME", value_parser = slurm_word)]
    pub time: Option<String>,
    /// Slurm's account
    #[arg(long, value_name = "NAME", value_parser = slurm_word)]
    pub account: Option<String>,
    /// CPUs for each task
    #[arg(long, alias = "cpus-per-task", value_name = "N", default_value = "1")]
    pub cpus: NonZeroUsize,
    /// Print the scripts; write and submit nothing
    #[arg(long)]
    pub print: bool,
    /// What starts this program, if that is not its executable, and the plug-ins to give it.
    #[arg(skip)]
    pub launcher: Vec<OsString>,
    #[arg(skip)]
    pub plugins: Vec<PathBuf>,
}

#[derive(Args)]
pub struct ReplayArguments {
    /// The algorithm, with its default parameters
    #[arg(long, value_name = "KIND")]
    pub algorithm: String,
    /// One arm a row
    #[arg(long, value_name = "ARMS.csv")]
    pub arms: PathBuf,
    /// The horizon that the algorithm is tuned to, such as 1000 or 1e6
    #[arg(long, value_name = "T", value_parser = horizon)]
    pub horizon: u64,
    /// The noise bound that the algorithm is told
    #[arg(long, value_name = "R", default_value_t = 1.0, allow_negative_numbers = true)]
    pub noise_bound: f64,
    /// A table with the columns `arm`, counted from 0, and `loss`
    #[arg(value_name = "LOG.csv")]
    pub log: PathBuf,
    /// The log's array or sheet, if its file has several
    #[arg(long, value_name = "NAME")]
    pub log_key: Option<String>,
    #[command(flatten)]
    pub table: TableFlags,
}

#[derive(Args)]
#[command(next_help_heading = "How the arms are read")]
pub struct TableFlags {
    /// Whether the first row holds names [default: guessed]
    #[arg(long, value_name = "true|false", hide_possible_values = true)]
    header: Option<bool>,
    /// The columns to use, by name or by position from 0; -1 is the last
    #[arg(long, value_name = "A,B,…", value_delimiter = ',', allow_hyphen_values = true)]
    columns: Option<Vec<String>>,
    /// The columns to leave out; '' for none
    #[arg(long, value_name = "A,B,…", value_delimiter = ',', allow_hyphen_values = true)]
    drop: Option<Vec<String>>,
    /// The array of an .npz or .mat file, or a workbook's sheet
    #[arg(long, value_name = "NAME")]
    key: Option<String>,
    /// The arms are the columns
    #[arg(long, value_name = "true|false", num_args = 0..=1, require_equals = true, default_missing_value = "true", hide_possible_values = true)]
    transpose: Option<bool>,
    /// Use only this row, counted from 0
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    row: Option<i64>,
    /// What to do with columns of text
    #[arg(long, value_parser = ["skip", "one-hot"])]
    text: Option<String>,
    /// What to do with rows that have a missing cell
    #[arg(long, value_parser = ["refuse", "drop"])]
    missing: Option<String>,
}

impl TableFlags {
    pub fn options(&self) -> Options {
        let columns = |names: &Vec<String>| {
            names.iter().filter(|name| !name.is_empty()).map(|name| name.as_str().into()).collect()
        };
        let mut options = Options::default();
        (options.header, options.transpose, options.row) = (self.header, self.transpose, self.row);
        (options.columns, options.drop) =
            (self.columns.as_ref().map(columns), self.drop.as_ref().map(columns));
        options.key = self.key.clone();
        options.one_hot = self.text.as_deref() == Some("one-hot");
        options.drop_missing = self.missing.as_deref() == Some("drop");
        options
    }
}

/// One run of a results folder.
#[derive(Args)]
pub struct StoredRun {
    /// The environment's name
    #[arg(long, value_name = "NAME")]
    pub environment: String,
    /// The algorithm's name
    #[arg(long, value_name = "NAME")]
    pub algorithm: String,
    /// The run's horizon [default: the longest]
    #[arg(long, value_name = "T", value_parser = horizon)]
    pub horizon: Option<u64>,
    /// The run's repetition, counted from 0
    #[arg(long, value_name = "N", default_value = "0")]
    pub repetition: u32,
}

fn horizon(text: &str) -> Result<u64, &'static str> {
    let rounds = text.replace('_', "").parse::<f64>().ok();
    let whole = rounds
        .filter(|rounds| (1.0..=limits::HORIZON as f64).contains(rounds) && rounds.fract() == 0.0);
    whole.map(|rounds| rounds as u64).ok_or("give a whole number from 1 to 1e12")
}

/// A value that is not TOML is taken as text, so that a word needs no quotes.
fn key_and_value(text: &str) -> Result<(String, toml::Value), &'static str> {
    let (key, value) =
        text.split_once('=').ok_or("write a key and its value, such as alpha=0.5")?;
    if key.trim() == "kind" {
        return Err("give the kind as the first argument, and not with --set");
    }
    let value = match value.trim().parse() {
        Ok(value) => value,
        Err(_) if value.trim().starts_with(char::is_alphabetic) => value.trim().into(),
        Err(_) => return Err("write the value as in TOML, such as 0.5, true or {alpha=[0.1,10]}"),
    };
    Ok((key.trim().to_owned(), value))
}

/// A value that stays one word in an `#SBATCH` line.
fn slurm_word(text: &str) -> Result<String, &'static str> {
    let plain = |character: char| character.is_alphanumeric() || "-_.,:@+/".contains(character);
    if !text.is_empty() && text.chars().all(plain) {
        Ok(text.to_owned())
    } else {
        Err("use only letters, digits and - _ . , : @ + /")
    }
}
