//! The environments that are searched: points of a unit cube.

use crate::spec::description::{CorruptionDescription, EnvironmentDescription, KindDescription};
use crate::spec::rounded;

const ATTACKS: [&str; 4] = ["flip", "target", "nudge", "demote"];

/// The position of the level that leaves the means as they are.
const NO_LEVEL: f64 = 0.5;

/// The gaps, the first switch, the phases' growth, the attack's start and kind, and the level of the means.
#[derive(Clone, Copy, PartialEq)]
pub struct Candidate(pub [f64; 6]);

/// What limits the level that can be added to every mean.
#[derive(Clone, Copy)]
pub struct Headroom {
    /// The sizes that the means have, and that they may have without a loss leaving [−1, 1].
    pub largest_mean: f64,
    pub limit: f64,
    /// Whether a level can be negative. With Bernoulli noise it cannot.
    pub is_signed: bool,
}

impl Headroom {
    /// The level at `position`, from 0 to 1, once θ has been multiplied by `scale`.
    fn level(self, scale: f64, position: f64) -> f64 {
        let share = (2.0 * position - 1.0).max(if self.is_signed { -1.0 } else { 0.0 });
        // The factor leaves room for the rounding.
        rounded(0.99 * share * (self.limit - scale * self.largest_mean).max(0.0))
    }
}

/// The environments that are searched from one of the experiment's.
#[derive(Clone, Copy)]
pub struct Family<'a> {
    pub base: &'a EnvironmentDescription,
    pub horizon: u64,
    /// `None` if the arms have no constant feature, so that no θ changes only the level.
    pub headroom: Option<Headroom>,
}

impl Family<'_> {
    /// The number of a candidate's coordinates that make a difference.
    pub fn dimensions(self) -> usize {
        5 + usize::from(self.headroom.is_some())
    }

    /// The ends of each range, with every attack from the first round. The very first is `base`
    /// with no adversary.
    pub fn corners(self) -> Vec<Candidate> {
        let kinds = self.base.corruption.as_ref().map_or(1, |corruption| attacks(corruption).len());
        // Without a switch the phases' growth makes no difference.
        let shapes = [
            [1.0, 1.0, 0.0],
            [0.0, 1.0, 0.0],
            [1.0, 0.0, 1.0],
            [1.0, 0.0, 0.0],
            [0.0, 0.0, 1.0],
            [0.0; 3],
        ];
        let levels = if self.headroom.is_some() { &[NO_LEVEL, 0.0, 1.0][..] } else { &[NO_LEVEL] };
        let mut corners = Vec::new();
        for &level in levels {
            for [scale, first, growth] in shapes {
                let attacks = (0..kinds).map(|kind| (kind as f64 + 0.5) / kinds as f64);
                corners.extend(
                    attacks.map(|kind| Candidate([scale, first, growth, 0.0, kind, level])),
                );
            }
        }
        corners
    }

    /// `base` with this adversary in place of its own. If it has a corruption budget, that stays.
    pub fn member(self, candidate: Candidate) -> EnvironmentDescription {
        let Self { base, horizon, headroom } = self;
        let [scale, first, growth, start, attack, level] = candidate.0;
        // The top sixth of each range stands for its end: full gaps, and no switch.
        let between =
            |low: f64, position: f64| rounded(libm::pow(low, (1.0 - 1.2 * position).max(0.0)));
        let (scale, first) =
            (between((horizon as f64).sqrt().recip(), scale), between(1e-3, first));
        let growth = rounded(libm::pow(100.0, growth * growth));
        // Bernoulli means cannot change sign.
        let first = if base.noise.kind == "bernoulli" { 1.0 } else { first };

        let level = headroom.map_or(0.0, |headroom| headroom.level(scale, level));

        let mut member = without_adversary(base);
        member.horizons = vec![horizon];
        // A labelled table and a user's world have no θ that an adversary could move.
        let has_theta = !base.theta.is_empty() || base.redrawn_theta.is_some();
        if has_theta
            && !base.draws_theta_in_each_round()
            && (scale < 1.0 || first < 1.0 || level != 0.0)
        {
            let mut seesaw = toml::toml! { scale = scale first = first growth = growth };
            seesaw.extend((level != 0.0).then(|| ("level".to_owned(), level.into())));
            member.adversary = Some(KindDescription::new("seesaw", seesaw));
        }
        if let Some(corruption) = &mut member.corruption {
            let mut attacks = attacks(corruption);
            corruption.attack =
                attacks.swap_remove((attack * 0.9999 * attacks.len() as f64) as usize);
            corruption.start = rounded(start * start);
        }
        member
    }
}

/// `base` without its adversary, its family and its swept values.
pub fn without_adversary(base: &EnvironmentDescription) -> EnvironmentDescription {
    let (adversary, adversary_tables, family, sweep) = Default::default();
    EnvironmentDescription { adversary, adversary_tables, family, sweep, ..base.clone() }
}

impl Candidate {
    pub fn at(point: &[f64]) -> Self {
        Self(std::array::from_fn(|axis| point.get(axis).copied().unwrap_or(NO_LEVEL)))
    }
}

/// The environment's own attack, and the built-in ones of other kinds with their defaults.
fn attacks(corruption: &CorruptionDescription) -> Vec<KindDescription> {
    let others = ATTACKS.into_iter().filter(|&kind| kind != corruption.attack.kind);
    let others = others.map(|kind| KindDescription::new(kind, toml::Table::new()));
    [corruption.attack.clone()].into_iter().chain(others).collect()
}
