//! The environments that are searched: points of a unit cube.

use toml::{Table, Value};

use crate::Rows;
use crate::description::{CorruptionDescription, EnvironmentDescription, RedrawnArms};
use crate::load::environment_section;
use crate::side_tables::rounded;

const ATTACKS: [&str; 4] = ["flip", "target", "nudge", "demote"];

/// The gaps, the first switch, the phases' growth, and the attack's start and kind.
#[derive(Clone, Copy, PartialEq)]
pub struct Candidate(pub [f64; 5]);

impl Candidate {
    /// The ends of each range, with every attack from the first round. The very first is `base`
    /// with no adversary.
    pub fn corners(base: &EnvironmentDescription) -> Vec<Self> {
        let kinds = base.corruption.as_ref().map_or(1, |corruption| attacks(corruption).len());
        // Without a switch the phases' growth makes no difference.
        let shapes = [
            [1.0, 1.0, 0.0],
            [0.0, 1.0, 0.0],
            [1.0, 0.0, 1.0],
            [1.0, 0.0, 0.0],
            [0.0, 0.0, 1.0],
            [0.0; 3],
        ];
        let with_each_attack = |[scale, first, growth]: [f64; 3]| {
            (0..kinds).map(move |kind| {
                Self([scale, first, growth, 0.0, (kind as f64 + 0.5) / kinds as f64])
            })
        };
        shapes.into_iter().flat_map(with_each_attack).collect()
    }

    pub fn at(point: &[f64]) -> Self {
        Self(std::array::from_fn(|axis| point[axis]))
    }

    /// `base` with this adversary in place of its own. If it has a corruption budget, that stays.
    pub fn section(
        self,
        base: &EnvironmentDescription,
        horizon: u64,
        write: &mut dyn FnMut(&Rows) -> Value,
    ) -> Table {
        let [scale, first, growth, start, attack] = self.0;
        // The top sixth of each range stands for its end: full gaps, and no switch.
        let between =
            |low: f64, position: f64| rounded(libm::pow(low, (1.0 - 1.2 * position).max(0.0)));
        let (scale, first) =
            (between((horizon as f64).sqrt().recip(), scale), between(1e-3, first));
        let growth = rounded(libm::pow(100.0, growth * growth));
        // Bernoulli means cannot change sign.
        let first = if base.noise.kind == "bernoulli" { 1.0 } else { first };

        let mut plain = base.clone();
        (plain.family, plain.adversary) = (None, None);
        let mut section = environment_section(&plain, write);

        // A labelled table has no θ to move.
        let is_labelled = base.redrawn_arms.as_ref().is_some_and(RedrawnArms::are_labelled);
        if !is_labelled && (scale < 1.0 || first < 1.0) {
            let seesaw =
                toml::toml! { kind = "seesaw" scale = scale first = first growth = growth };
            section.insert("adversary".into(), seesaw.into());
        }
        if let Some(corruption) = &base.corruption {
            let mut attacks = attacks(corruption);
            let mut chosen = attacks.swap_remove((attack * 0.9999 * attacks.len() as f64) as usize);
            chosen.extend(corruption.terms());
            chosen.insert("start".into(), rounded(start * start).into());
            section.insert("corruption".into(), chosen.into());
        }
        section.insert("horizons".into(), vec![Value::Integer(horizon.cast_signed())].into());
        section
    }
}

/// The environment's own attack, and the built-in ones of other kinds with their defaults.
fn attacks(corruption: &CorruptionDescription) -> Vec<Table> {
    let others = ATTACKS.into_iter().filter(|&kind| kind != corruption.attack.kind);
    [corruption.attack.section()]
        .into_iter()
        .chain(others.map(|kind| toml::toml! { kind = kind }))
        .collect()
}
