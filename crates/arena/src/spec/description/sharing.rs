//! Environments share their tables, in memory and in a manifest.

use std::collections::HashMap;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serializer};

use super::EnvironmentDescription;
use crate::input::Rows;
use crate::input::limits;
use crate::input::rows::Reference;

/// A manifest repeats a table, for the ease of those who read it, while the copies have this many
/// numbers in all.
const MOST_REPEATED: usize = 50_000;

/// Fills in [`EnvironmentDescription::arms`], if there is room for a copy in each.
pub fn copy_arms(environments: &mut [EnvironmentDescription]) {
    let numbers: usize =
        environments.iter().map(|environment| environment.rows.numbers().len()).sum();
    if numbers as u64 <= 2 * limits::CELLS {
        environments
            .iter_mut()
            .for_each(|environment| environment.arms = environment.rows.to_vec());
    }
}

/// The tables of `environment`. Those of its adversary come with their keys.
pub fn tables(
    environment: &mut EnvironmentDescription,
) -> impl Iterator<Item = (Option<String>, &mut Rows)> {
    let of_adversary =
        environment.adversary_tables.iter_mut().map(|(key, rows)| (Some(key.clone()), rows));
    [(None, &mut environment.rows)].into_iter().chain(of_adversary)
}

pub fn serialize<S: Serializer>(
    environments: &[EnvironmentDescription],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let mut seen: HashMap<(Option<String>, String), (usize, usize)> = HashMap::new();
    serializer.collect_seq(environments.iter().enumerate().map(|(index, environment)| {
        let mut environment = environment.clone();
        for (key, rows) in tables(&mut environment) {
            let (first, written) =
                seen.entry((key, rows.hash().clone().hex())).or_insert((index, 0));
            *written += rows.numbers().len();
            if *first < index && *written > MOST_REPEATED {
                *rows = Rows::elsewhere(Reference::Environment { as_in_environment: *first });
            }
        }
        environment
    }))
}

pub fn deserialize<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Vec<EnvironmentDescription>, D::Error> {
    let mut environments = Vec::<EnvironmentDescription>::deserialize(deserializer)?;
    // Equal tables share their memory again.
    let mut distinct: HashMap<String, Rows> = HashMap::new();
    for index in 0..environments.len() {
        let (earlier, rest) = environments.split_at_mut(index);
        for (key, rows) in tables(&mut rest[0]) {
            if let Some(Reference::Environment { as_in_environment: owner }) = rows.reference {
                let found = earlier
                    .get_mut(owner)
                    .and_then(|owner| tables(owner).find(|(other, _)| *other == key));
                *rows = found
                    .ok_or_else(|| {
                        D::Error::custom("a table is said to be in an environment that lacks it")
                    })?
                    .1
                    .clone();
            } else if rows.reference.is_none() {
                *rows = distinct.entry(rows.hash().clone().hex()).or_insert(rows.clone()).clone();
            }
        }
    }
    copy_arms(&mut environments);
    Ok(environments)
}
