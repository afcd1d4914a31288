//! The results of the built-in algorithms on each suite, which ship with the program.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use triworld_arena::Description;
use triworld_arena::benchmark::{Benchmark, Column, Entrant, Track};
use triworld_arena::description::written;

use crate::Rendered;
use crate::statistics::Analysis;

/// `just league` writes these files.
const FILES: [(&str, &str); 1] = [("v1", include_str!("../../suites/v1.jsonl"))];

/// The first line of a file. Each further line is an [`Entry`].
#[derive(Serialize, Deserialize)]
pub struct Header {
    pub hash: String,
    pub columns: Vec<Column>,
    /// What decides the runs of each environment, by its name.
    pub environments: BTreeMap<String, String>,
}

/// The runs of one setting of an algorithm in one track.
#[derive(Serialize, Deserialize)]
pub struct Entry {
    pub track: Track,
    pub algorithm: String,
    /// As in summary.csv.
    pub constants: Option<String>,
    /// A TOML inline table.
    pub parameters: String,
    pub fingerprint: String,
    /// By the name of the environment. An environment that lacks any run is left out.
    pub runs: BTreeMap<String, Runs>,
}

#[derive(PartialEq, Serialize, Deserialize)]
pub struct Runs {
    /// The regret of each repetition.
    #[serde(with = "packed")]
    pub regrets: Vec<f64>,
    /// The least that their mean could be.
    pub floor: f64,
    /// The repetitions whose regret is so high that they count as failed.
    pub failures: Vec<u32>,
}

/// Numbers as their little-endian bytes in Base64, which is exact and half as long as their digits.
mod packed {
    use base64::prelude::{BASE64_STANDARD, Engine};
    use serde::{Deserialize, Deserializer, Serializer};

    pub fn serialize<S: Serializer>(numbers: &[f64], serializer: S) -> Result<S::Ok, S::Error> {
        let bytes = Vec::from_iter(numbers.iter().flat_map(|number| number.to_le_bytes()));
        serializer.serialize_str(&BASE64_STANDARD.encode(bytes))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<f64>, D::Error> {
        let bytes = BASE64_STANDARD.decode(String::deserialize(deserializer)?);
        let bytes = bytes.map_err(serde::de::Error::custom)?;
        Ok(bytes.as_chunks().0.iter().copied().map(f64::from_le_bytes).collect())
    }
}

/// The stored results of `suite`, if this release has them.
pub fn read(suite: &str) -> Option<(Header, Vec<Entry>)> {
    let mut lines = FILES.iter().find(|(name, _)| *name == suite)?.1.lines();
    let header = serde_json::from_str(lines.next()?).ok()?;
    Some((header, lines.map(|line| serde_json::from_str(line).ok()).collect::<Option<_>>()?))
}

/// The results of a league, in the form that [`read`] takes.
pub fn write(analysis: &Analysis, benchmark: &Benchmark) -> Rendered<Vec<u8>> {
    let Benchmark { hash, columns, .. } = benchmark.clone();
    let header = Header { hash, columns, environments: environment_keys(analysis.experiment) };
    let mut text = serde_json::to_string(&header)? + "\n";
    for entry in benchmark.entrants.iter().filter_map(|entrant| Entry::of(analysis, entrant)) {
        text += &(serde_json::to_string(&entry)? + "\n");
    }
    Ok(text.into())
}

pub fn environment_keys(experiment: &Description) -> BTreeMap<String, String> {
    let keys = experiment.environments.iter().map(|environment| {
        let (fingerprint, measure) = (&environment.fingerprint, environment.measure.name());
        let key = format!("{} {:?} {measure} {fingerprint}", experiment.seed, environment.horizons);
        (environment.name.clone(), key)
    });
    keys.collect()
}

impl Entry {
    pub fn of(analysis: &Analysis, entrant: &Entrant) -> Option<Self> {
        let algorithms = &analysis.experiment.algorithms;
        let index = algorithms.iter().position(|algorithm| algorithm.name == entrant.algorithm)?;
        let (algorithm, mut runs) = (&algorithms[index], BTreeMap::new());
        for setting in analysis.environments() {
            let environment = setting.environments[0];
            let cell = setting.series[index].longest().filter(|cell| {
                Track::of(environment) == entrant.track
                    && cell.runs.len() == environment.repetitions as usize
            });
            if let Some(cell) = cell {
                let regrets = cell.runs.iter().map(|&(_, regret)| regret).collect();
                let (floor, failures) = (cell.floor, cell.failures.clone());
                runs.insert(environment.name.clone(), Runs { regrets, floor, failures });
            }
        }
        Some(Self {
            track: entrant.track,
            algorithm: entrant.name.clone(),
            constants: algorithm.constants().map(str::to_owned),
            parameters: written(&algorithm.algorithm.parameters.clone().into()),
            fingerprint: algorithm.fingerprint.clone(),
            runs,
        })
    }

    pub fn is_tuned(&self) -> bool {
        self.constants.as_deref() == Some("tuned")
    }

    /// Keeps only the runs that `experiment` has too, so that both rest on the same instances.
    pub fn limit_to(&mut self, experiment: &Description) {
        self.runs.retain(|name, runs| {
            let environment = experiment.environments.iter().find(|known| known.name == *name);
            let count = environment.map_or(0, |environment| environment.repetitions);
            runs.regrets.truncate(count as usize);
            runs.failures.retain(|&repetition| repetition < count);
            count > 0
        });
    }
}
