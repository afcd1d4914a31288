//! The store as a model: whatever has befallen a folder, a command reports a fresh run's numbers or
//! does not succeed. `TRIWORLD_MODEL_SEQUENCES` asks for more sequences.

use std::collections::HashMap;
use std::time::Duration;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use triworld::prelude::Stream;

use crate::common::{Desk, PROGRAM};

const FOLDERS: [&str; 3] = ["a", "b", "c"];
const KEPT: [&str; 6] = [
    "manifest.json",
    "journal.jsonl",
    "runs.csv",
    "curves.parquet",
    ".triworld-files",
    "summary.csv",
];
const REPORTED: [&str; 3] = ["runs.csv", "summary.csv", "comparisons.csv"];

/// Each bit of `variant` is one edit. All have the same names for different runs.
fn study(variant: u8) -> String {
    let pick = |bit: u8, choices: [&'static str; 2]| choices[usize::from(variant >> bit & 1)];
    format!(
        "horizons = [60]\nrepetitions = {}\nalgorithm = [{{ kind = 'exp2', figure = false }}, {{ kind = 'oful', delta = {}, figure = false }}]\n\
         [[environment]]\nname = 'w'\narms = [[1, 0], [0, 1]]\ntheta = [0.3, {}]\nnoise = {{ kind = 'uniform', scale = 0.3 }}",
        pick(0, ["6", "11"]),
        pick(1, ["0.1", "0.001"]),
        pick(2, ["-0.4", "0.1"])
    )
}

struct Model {
    desk: Desk,
    /// What a fresh run of each variant reports, by its experiment's digest.
    fresh: HashMap<String, [String; 3]>,
    stream: Stream,
    history: Vec<String>,
    checked: u32,
}

impl Model {
    fn reported(&self, folder: &str) -> (String, [String; 3]) {
        let manifest =
            triworld::store::Manifest::read(&self.desk.path(folder).join("manifest.json")).unwrap();
        (
            manifest.experiment.digest(),
            REPORTED.map(|name| self.desk.read(&format!("{folder}/{name}"))),
        )
    }

    /// Runs a command that reports into `folder`, and holds it to a fresh run if it succeeds whole.
    fn command(&mut self, line: String, folder: &str) -> bool {
        let answer = self.desk.run(&line);
        self.history.push(format!("{line}: {:?}\n{}", answer.status, answer.errors));
        assert!(matches!(answer.status, Some(0..=2)), "{}", self.history.join("\n"));
        if answer.status == Some(0) && !answer.errors.contains("runs are missing") {
            let (digest, found) = self.reported(folder);
            assert!(self.fresh.get(&digest) == Some(&found), "{}", self.history.join("\n"));
            self.checked += 1;
        }
        answer.status == Some(0)
    }

    fn step(&mut self) {
        let [folder, other] = [(); 2].map(|()| *FOLDERS.choose(&mut self.stream).unwrap());
        let (file, name) = (
            format!("{}.toml", self.stream.random_range(0..8)),
            *KEPT.choose(&mut self.stream).unwrap(),
        );
        let (path, kind) = (self.desk.path(folder).join(name), self.stream.random_range(0..10));
        self.history.push(format!("step {kind} with {folder}, {other}, {file} and {name}"));
        match (kind, std::fs::read(&path)) {
            (0..=2, _) => drop(self.command(format!("run {file} --out {folder}"), folder)),
            (3, _) => drop(self.command(format!("report {folder}"), folder)),
            (4, _) => drop(self.command(format!("merge {other} --out {folder}"), folder)),
            (5, _) => {
                let shard = ["1/1", "1/2", "2/2"].choose(&mut self.stream).unwrap();
                let mut child = self
                    .desk
                    .command(PROGRAM)
                    .args(["run", &file, "--out", folder, "--shard", shard])
                    .spawn()
                    .unwrap();
                std::thread::sleep(Duration::from_micros(self.stream.random_range(0..60_000)));
                child.kill().and_then(|()| child.wait()).unwrap();
            }
            (6 | 7, Ok(mut bytes)) if !bytes.is_empty() => {
                let start = self.stream.random_range(0..bytes.len());
                match bytes[start..]
                    .iter()
                    .position(u8::is_ascii_digit)
                    .filter(|_| self.stream.random_bool(0.8))
                {
                    Some(digit) => bytes[start + digit] ^= 1,
                    None => bytes.truncate(start),
                }
                std::fs::write(&path, bytes).unwrap();
            }
            (8, Ok(bytes)) => self.desk.write(&format!("{other}/{name}"), bytes),
            (9, Ok(_)) => std::fs::remove_file(&path).unwrap(),
            _ => {}
        }
    }
}

#[test]
fn every_reported_number_is_a_fresh_runs_or_the_command_refuses() {
    let sequences =
        std::env::var("TRIWORLD_MODEL_SEQUENCES").map_or(12, |count| count.parse().unwrap());
    let mut model = Model {
        desk: Desk::with(""),
        fresh: HashMap::new(),
        stream: Stream::seed_from_u64(1),
        history: Vec::new(),
        checked: 0,
    };
    for variant in 0..8 {
        model.desk.write(&format!("{variant}.toml"), study(variant));
        model.desk.run(&format!("run {variant}.toml --out fresh{variant}")).done();
        let (digest, reported) = model.reported(&format!("fresh{variant}"));
        model.fresh.insert(digest, reported);
    }
    for sequence in 0..sequences {
        (model.stream, model.history) =
            (Stream::seed_from_u64(sequence), vec![format!("sequence {sequence}")]);
        for folder in FOLDERS {
            let _ = std::fs::remove_dir_all(model.desk.path(folder));
            model.desk.copy_in(
                model.desk.path(&format!("fresh{}", model.stream.random_range(0..8))),
                folder,
            );
        }
        (0..25).for_each(|_| model.step());
        // Refusing is no way out for good: the remedies that the messages give lead to a whole folder.
        for folder in FOLDERS {
            if !model.command(format!("run 0.toml --out {folder}"), folder) {
                let kept = |entry: &std::fs::DirEntry| {
                    entry.file_name() == "journal.jsonl" || entry.file_name() == ".triworld-lock"
                };
                let doubtful = model
                    .desk
                    .path(folder)
                    .read_dir()
                    .unwrap()
                    .flatten()
                    .filter(|entry| entry.path().is_file() && !kept(entry));
                doubtful.for_each(|entry| std::fs::remove_file(entry.path()).unwrap());
                assert!(
                    model.command(format!("run 0.toml --out {folder}"), folder),
                    "{}",
                    model.history.join("\n")
                );
            }
        }
    }
    assert!(u64::from(model.checked) > 6 * sequences, "only {} commands succeeded", model.checked);
}
