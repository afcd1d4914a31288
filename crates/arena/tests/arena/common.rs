use std::path::{Path, PathBuf};

use triworld_arena::input::{Files, Shape, Sheet};
use triworld_arena::{Experiment, InputError, Plan, Record, Registry, load};

pub fn experiments() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../experiments")
}

/// The keys of an environment on d4-k12 with the reference noise.
pub fn d4_k12() -> String {
    let [arms, theta] =
        ["arms.csv", "theta.csv"].map(|name| experiments().join("data/d4-k12").join(name));
    format!(
        "arms.file = {arms:?}\ntheta.file = {theta:?}\nnoise = {{ kind = 'rademacher', scale = 0.3 }}\n"
    )
}

/// Loads `text` as study.toml, with `files` beside it.
pub fn load_with(
    text: impl AsRef<[u8]>,
    files: &[(&str, &str)],
    registry: &Registry,
) -> Result<Experiment, InputError> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("study.toml"), text).unwrap();
    files
        .iter()
        .for_each(|(name, content)| std::fs::write(folder.path().join(name), content).unwrap());
    load(&folder.path().join("study.toml"), Files::DISK, registry)
}

pub fn experiment(text: &str) -> Experiment {
    load_with(text, &[], &Registry::default()).unwrap()
}

pub fn play(experiment: &Experiment) -> Vec<Record> {
    let played = Plan::new(experiment).play(None).unwrap();
    assert_eq!(played.failures, []);
    played.records
}

pub fn sheet(bytes: impl AsRef<[u8]>) -> Result<Sheet, InputError> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), bytes).unwrap();
    Files::DISK.sheet(file.path(), Shape::ARMS)
}

/// The mean regret of the `records` that are `wanted`, and its variance.
pub fn mean_regret(records: &[Record], wanted: impl Fn(&Record) -> bool) -> (f64, f64) {
    mean_and_variance(records.iter().filter(|record| wanted(record)).map(|record| record.regret))
}

/// The mean of `regrets`, and its variance.
pub fn mean_and_variance(regrets: impl Iterator<Item = f64>) -> (f64, f64) {
    let regrets: Vec<f64> = regrets.collect();
    let count = regrets.len() as f64;
    let mean = regrets.iter().sum::<f64>() / count;
    (
        mean,
        regrets.iter().map(|regret| (regret - mean).powi(2)).sum::<f64>() / (count - 1.0) / count,
    )
}

pub fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

pub fn npy(header: &str, data: impl IntoIterator<Item = u8>) -> Vec<u8> {
    let start = [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes()]
        .concat();
    start.into_iter().chain(data).collect()
}

/// The runs of a file in experiments/.
pub fn played(name: &str) -> Vec<Record> {
    play(&load(&experiments().join(name), Files::DISK, &Registry::default()).unwrap())
}

/// Holds our mean to a figure and its standard error, within three combined standard errors.
#[track_caller]
pub fn agrees(records: &[Record], environment: &str, algorithm: &str, (figure, error): (f64, f64)) {
    let (mean, variance) =
        mean_regret(records, |run| run.environment == environment && run.algorithm == algorithm);
    let distance = (mean - figure) / (variance + error * error).sqrt();
    println!(
        "{environment}, {algorithm}: {mean:.2} ± {:.2} against {figure}, {distance:.1} errors",
        variance.sqrt()
    );
    assert!(distance.abs() < 3.0 && variance.sqrt() < 0.05 * figure);
}
