//! The environments that are searched: points of a unit cube.

use crate::spec::description::{EnvironmentDescription, KindDescription};
use crate::spec::rounded;
use crate::world::Measure;

/// The position of the level that leaves the means as they are.
const NO_LEVEL: f64 = 0.5;

/// The position of an attack that starts after 1% of the rounds.
const LATE_START: f64 = 0.1;

/// The gaps, the first switch, the phases' growth, the attack's start and kind, the adversary's
/// [`Pattern`], and the level of the means.
#[derive(Clone, Copy, PartialEq)]
pub struct Candidate(pub [f64; 7]);

/// How an adversary moves θ.
#[derive(Clone, Copy, PartialEq)]
enum Pattern {
    /// θ changes its sign between phases, and the level stays.
    Seesaw,
    /// θ takes the sign that hurts the recent plays.
    Adaptive,
    /// θ and the level change their signs together.
    Jump,
    /// θ moves steadily between its two signs.
    Drift,
}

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
    /// The largest factor on θ at which both of its signs give valid means, or 0.
    pub largest_flip: f64,
    /// The least factor on θ that is searched.
    pub least_scale: f64,
}

impl Family<'_> {
    /// The number of a candidate's coordinates that make a difference.
    pub fn dimensions(self) -> usize {
        6 + usize::from(self.headroom.is_some())
    }

    /// The ends of the ranges. The very first is `base` with no adversary.
    pub fn corners(self) -> Vec<Candidate> {
        let (patterns, attacks) = (self.patterns(), self.attacks().len());
        let corner = |[scale, first, growth]: [f64; 3], pattern, level| {
            let index = patterns.iter().position(|&known| known == pattern)?;
            let (attack, pattern) = (centre(0, attacks), centre(index, patterns.len()));
            Some(Candidate([scale, first, growth, 0.0, attack, pattern, level]))
        };
        // Without a switch the phases' growth makes no difference.
        let seesaws = [
            [1.0, 1.0, 0.0],
            [0.0, 1.0, 0.0],
            [1.0, 0.0, 1.0],
            [1.0, 0.0, 0.0],
            [0.0, 0.0, 1.0],
            [0.0; 3],
        ];
        let mut corners = Vec::from_iter(
            seesaws.into_iter().filter_map(|shape| corner(shape, Pattern::Seesaw, NO_LEVEL)),
        );
        for memory in [0.0, 0.7] {
            corners.extend(corner([1.0, 1.0, memory], Pattern::Adaptive, NO_LEVEL));
        }
        for (attack, start) in (0..attacks).flat_map(|attack| [(attack, 0.0), (attack, LATE_START)])
        {
            let mut attacked = corners[0];
            (attacked.0[3], attacked.0[4]) = (start, centre(attack, attacks));
            corners.extend((attacked != corners[0]).then_some(attacked));
        }
        for level in [0.0, 1.0].into_iter().filter(|_| self.headroom.is_some()) {
            // Half of the gaps leaves room for the level, and the one switch comes after 18% of the rounds.
            corners.extend(corner([0.72, 0.625, 1.0], Pattern::Jump, level));
            corners.extend(
                seesaws.into_iter().filter_map(|shape| corner(shape, Pattern::Seesaw, level)),
            );
        }
        corners
    }

    /// `base` with this adversary in place of its own. If it has a corruption budget, that stays.
    pub fn member(self, candidate: Candidate) -> EnvironmentDescription {
        let [.., start, attack, _, _] = candidate.0;
        let mut member = without_adversary(self.base);
        (member.horizons, member.adversary) = (vec![self.horizon], self.adversary(candidate));
        if member.adversary.as_ref().is_some_and(|adversary| adversary.kind == "adaptive") {
            // Regret cannot be estimated against an adversary that reacts.
            member.measure = member.measure.in_expectation();
        }
        if let Some(corruption) = &mut member.corruption {
            (corruption.attack, corruption.start) =
                (pick(self.attacks(), attack), rounded(start * start));
        }
        member
    }

    fn adversary(self, candidate: Candidate) -> Option<KindDescription> {
        let Self { headroom, largest_flip, least_scale, .. } = self;
        let [scale, first, pace, _, _, pattern, level] = candidate.0;
        // The top sixth of each range stands for its end: full gaps, and no switch.
        let between =
            |low: f64, position: f64| rounded(libm::pow(low, (1.0 - 1.2 * position).max(0.0)));
        let first = if largest_flip > 0.0 { between(1e-3, first) } else { 1.0 };
        let scale = between(least_scale, scale).min(if first < 1.0 { largest_flip } else { 1.0 });
        let level = headroom.map_or(0.0, |headroom| headroom.level(scale, level));
        let seesaw = |level_key: &str| {
            let growth = rounded(libm::pow(100.0, pace * pace));
            let mut keys = toml::toml! { scale = scale first = first growth = growth };
            keys.extend((level != 0.0).then(|| (level_key.to_owned(), level.into())));
            (scale < 1.0 || first < 1.0 || level != 0.0)
                .then(|| KindDescription::new("seesaw", keys))
        };
        let (memory, trips) = (rounded(libm::pow(1e3, pace)), rounded(libm::pow(10.0, pace)));
        match pick(self.patterns(), pattern) {
            Pattern::Seesaw => seesaw("level"),
            Pattern::Jump => seesaw("jump"),
            Pattern::Adaptive => {
                Some(KindDescription::new("adaptive", toml::toml! { memory = memory }))
            }
            Pattern::Drift => Some(KindDescription::new("drift", toml::toml! { trips = trips })),
        }
    }

    fn patterns(self) -> Vec<Pattern> {
        let is_signed = self.largest_flip == 1.0;
        let patterns = [
            (Pattern::Seesaw, true),
            // An adversary that reacts would leave the best policy undefined.
            (Pattern::Adaptive, is_signed && self.base.measure != Measure::BestPolicy),
            (Pattern::Jump, is_signed && self.headroom.is_some()),
            (Pattern::Drift, is_signed),
        ];
        patterns.into_iter().filter_map(|(pattern, applies)| applies.then_some(pattern)).collect()
    }

    /// The environment's own attack, and then the built-in ones. There are none without a budget.
    fn attacks(self) -> Vec<KindDescription> {
        let Some(corruption) = &self.base.corruption else { return Vec::new() };
        let plain = |kind| KindDescription::new(kind, toml::Table::new());
        let demote = |share: usize| {
            let count = (self.base.count() / share) as i64;
            (count > 1).then(|| KindDescription::new("demote", toml::toml! { count = count }))
        };
        let shift = |by: f64| KindDescription::new("shift", toml::toml! { by = by });
        let others = ["flip", "target", "nudge", "demote"].into_iter();
        [corruption.attack.clone()]
            .into_iter()
            .chain(others.filter(|&kind| kind != corruption.attack.kind).map(plain))
            .chain([4, 2].into_iter().filter_map(demote))
            .chain([-0.3, 0.3].map(shift))
            .collect()
    }
}

/// The one of `choices` at `position`, from 0 to 1.
fn pick<T>(mut choices: Vec<T>, position: f64) -> T {
    choices.swap_remove((position * 0.9999 * choices.len() as f64) as usize)
}

/// The position at which [`pick`] gives the choice `index` of `count`.
fn centre(index: usize, count: usize) -> f64 {
    (index as f64 + 0.5) / count.max(1) as f64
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
