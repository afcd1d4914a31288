//! The checksum that ties a stored record to its run.

use super::{CurvePoint, Record};
use crate::input::StableHash;

/// How well a stored record is known to be that of its run, from least to best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Proof {
    /// Only the tables of format 1 held the record, and they identify a run only by names.
    Unproven,
    /// A journal of format 1 held it under its key, without a checksum.
    Keyed,
    /// The record has had a checksum since it was computed, or a spot check has confirmed it.
    Sealed,
}

impl Record {
    /// A checksum of all its numbers, of `key`, which is its run's, and of whether it is proven.
    #[doc(hidden)]
    pub fn checksum(&self, key: &str, proof: Proof) -> String {
        // There is no `..`, so a new field does not compile until it is listed here.
        #[rustfmt::skip]
        let Self {
            horizon, repetition, regret, corruption_spent, dynamic_regret, corrupted_regret,
            estimated_regret, uniform_regret, best_policy_regret, ref switches, ref theta_sum, ref curve,
            // The key stands for the names, and the metrics are added last.
            environment: _, algorithm: _, metrics: _,
        } = *self;
        let mut numbers = vec![
            horizon as f64,
            repetition.into(),
            regret,
            corruption_spent,
            switches.len() as f64,
            theta_sum.len() as f64,
        ];
        // No recorded number is infinite.
        numbers.extend(
            [dynamic_regret, corrupted_regret, estimated_regret]
                .map(|regret| regret.unwrap_or(f64::INFINITY)),
        );
        numbers.extend(switches.iter().map(|&round| round as f64).chain(theta_sum.iter().copied()));
        for point in curve {
            #[rustfmt::skip]
            let CurvePoint {
                round, regret, beta, gamma, entropy, bound, phase, dynamic_regret, corrupted_regret,
                estimated_regret, best_policy_regret,
            } = *point;
            let optional =
                [beta, gamma, entropy, bound, dynamic_regret, corrupted_regret, estimated_regret];
            numbers.extend([round as f64, regret.into(), phase.map_or(f64::INFINITY, f64::from)]);
            numbers.extend(optional.map(|value| value.map_or(f64::INFINITY, f64::from)));
            numbers.extend(best_policy_regret.map(f64::from));
        }
        // These come last, so that a record without them keeps the checksum of format 2.
        numbers.extend(uniform_regret.into_iter().chain(best_policy_regret));
        let hash = StableHash::new(if proof == Proof::Unproven { "unproven" } else { "record" });
        let with_metric =
            |hash: StableHash, (name, round, value)| hash.text(name).count(round).numbers(&[value]);
        self.metric_values().fold(hash.text(key).numbers(&numbers), with_metric).hex()[..16]
            .to_owned()
    }

    /// The level of proof whose checksum `holds` accepts, if there is one.
    #[doc(hidden)]
    pub fn proof(&self, key: &str, holds: impl Fn(&str) -> bool) -> Option<Proof> {
        [Proof::Sealed, Proof::Unproven]
            .into_iter()
            .find(|&proof| holds(&self.checksum(key, proof)))
    }

    /// Whether it could be a whole record of format 1, whose curve repeats the regret's first digits.
    #[doc(hidden)]
    pub fn passes_for_format_1(&self) -> bool {
        let ends =
            |last: &CurvePoint| last.round == self.horizon && last.regret == self.regret as f32;
        self.is_format_1() && self.curve.last().is_some_and(ends)
    }
}
