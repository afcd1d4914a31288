use rand::RngExt;

use crate::blocks::{Ellipsoid, Minimiser, Ridge};
use crate::catalogue::{Kind, Parameter, require_positive};
use crate::{Algorithm, Arms, Offer, Policy, Problem, Result, Stream};

/// c, the factor on both radii in the authors' code.
const RADIUS_SCALE: f64 = 0.5;

super::regression::parameters! {
    /// OFUL on several levels, each of which sees a smaller share of the corruption.
    ///
    /// **Idea.** Level ℓ gets a random share 2⁻ℓ of the rounds, so a high level meets little corruption.
    ///
    /// **Rule.** There are M = ⌊log₂ 2T⌋ + 1 levels. Keep one ridge regression on all rounds and one for each
    /// level, with the weight 1/σ² for each observation. Draw the level ℓ with the chance 2⁻ℓ, and give level 1 the
    /// remainder. Give each arm the higher of two lower bounds on its loss: that of the shared regression with the
    /// radius β/2, and that of level ℓ with the radius γ/2. Play the arm with the lowest, and update both regressions.
    /// With a = √ln(1 + tL²/((R + 1)²λ)), b = ln(4t²/δ) and b′ = b + ln M, the radii are
    /// β = 8√(dab) + 4√d b + √λ S + 2^ℓ √d and γ = 8√(dab′) + 4√d b′ + √λ S + (ln(2ℓ²/δ) + 3) √d.
    /// L is the longest arm's length.
    ///
    /// **Reference.** Zhao, Zhou and Gu 2021. The rule and the defaults are those of their laboratory's code,
    /// uclaml/RobustOFUL, and were not compared with the paper's text. So no bound is printed.
    ///
    /// **Departures.** The code is told the scale σ_t of each round's noise. This has one σ for all rounds, which
    /// is R unless `noise_scale` is given, and at least 0.001. It minimises losses, and breaks ties at random.
    ///
    /// **Cost.** O(Kd + d²) on fixed arms, and O(Kd²) on changing arms. It keeps M + 1 regressions.
    pub struct MultiLevelOful {
        /// λ, the regulariser.
        pub ridge: f64 = 1.0,
        /// δ, the chance of failure that is allowed.
        pub delta: f64 = 0.033,
        /// σ; R if `None`.
        pub noise_scale: Option<f64> = None,
    }
}

impl Kind for MultiLevelOful {
    const NAME: &'static str = "multi-level-oful";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str =
        "OFUL on random levels, which resists corruption (Zhao et al. 2021)";
    const PARAMETERS: &'static [Parameter] = &[
        super::DELTA,
        super::RIDGE,
        super::NORM_BOUND,
        super::NOISE_BOUND,
        Parameter::optional("noise_scale", "σ: each observation has the weight 1/σ²; by default R"),
        // Its radius is some tens of times that of OFUL.
        Parameter::optional("radius_multiplier", "a factor on the confidence radius; by default 1")
            .tuned(0.001, 1.0),
    ];

    fn check(&self) -> Result<()> {
        require_positive("noise_scale", self.noise_scale.unwrap_or(1.0))?;
        Ellipsoid::check(self.ridge, self.delta, self.norm_bound, self.noise_bound)
    }
}

impl Algorithm for MultiLevelOful {
    super::regression::algorithm_methods!();

    fn start(&self, problem: &Problem) -> Result<Box<dyn Policy>> {
        self.check()?;
        let (arms, noise) = (problem.arms(), self.noise_bound.unwrap_or(problem.noise_bound()));
        let scale = self.noise_scale.unwrap_or(noise).max(1e-3);
        let levels = 1..=problem.horizon().ilog2().min(61) + 2;
        Ok(Box::new(Run {
            shared: Ridge::new(arms, self.ridge),
            log_levels: libm::log((*levels.end()).into()),
            levels: levels.map(|number| Level::new(number, arms, self)).collect(),
            drawn: 0,
            offer: arms.changing().map(Offer::new),
            minimiser: Minimiser::new(arms.count()),
            weight: 1.0 / (scale * scale),
            growth: arms.largest_squared_norm() / ((noise + 1.0) * (noise + 1.0) * self.ridge),
            root_dimension: (arms.dimension() as f64).sqrt(),
            settings: self.clone(),
            round: 1.0,
        }))
    }

    fn cost(&self, arms: &Arms) -> f64 {
        2.0 * super::regression::lone_ridge_cost(arms)
    }
}

struct Level {
    regression: Ridge,
    /// Its own copy of arms that change. Sharing them for many rounds would make the loop allocate.
    offer: Option<Offer>,
    /// What this level adds to β and to γ, over √d.
    allowances: [f64; 2],
}

impl Level {
    fn new(number: u32, arms: &Arms, settings: &MultiLevelOful) -> Self {
        let log = libm::log(2.0 * f64::from(number * number) / settings.delta);
        let (regression, offer) =
            (Ridge::new(arms, settings.ridge), arms.changing().map(Offer::new));
        let mut level =
            Self { regression, offer, allowances: [(1u64 << number) as f64, log + 3.0] };
        // The second sight makes the spare buffer.
        arms.changing()
            .map(Offer::new)
            .iter()
            .for_each(|arms| (0..2).for_each(|_| level.see(arms)));
        level
    }

    fn see(&mut self, arms: &Offer) {
        if let Some(offer) = &mut self.offer {
            offer.lanes_mut().copy_from_slice(arms.lanes());
            self.regression.see(offer);
        }
    }
}

struct Run {
    settings: MultiLevelOful,
    shared: Ridge,
    levels: Vec<Level>,
    /// The index of this round's level.
    drawn: usize,
    offer: Option<Offer>,
    minimiser: Minimiser,
    weight: f64,
    /// L²/((R + 1)²λ).
    growth: f64,
    log_levels: f64,
    root_dimension: f64,
    round: f64,
}

impl Run {
    /// β and γ, with their factors.
    fn radii(&self) -> [f64; 2] {
        let MultiLevelOful { ridge, delta, norm_bound, radius_multiplier, .. } = self.settings;
        let a = libm::log1p(self.round * self.growth).sqrt();
        let b = libm::log(4.0 * self.round * self.round / delta);
        let [shared, of_level] = self.levels[self.drawn].allowances;
        [(b, shared), (b + self.log_levels, of_level)].map(|(b, allowance)| {
            let spread = self.root_dimension * (8.0 * (a * b).sqrt() + 4.0 * b + allowance);
            RADIUS_SCALE * (spread + ridge.sqrt() * norm_bound) * radius_multiplier
        })
    }
}

impl Policy for Run {
    fn see_arms(&mut self, arms: &Offer) {
        self.shared.see(arms);
        self.offer.iter_mut().for_each(|offer| offer.copy_from(arms));
    }

    fn choose(&mut self, stream: &mut Stream) -> usize {
        let zeros = stream.random::<u64>().leading_zeros() as usize;
        self.drawn = if zeros < self.levels.len() { zeros } else { 0 };
        let ([beta, gamma], level) = (self.radii(), &mut self.levels[self.drawn]);
        self.offer.iter().for_each(|arms| level.see(arms));
        let bounds = lower_bounds(&self.shared, beta).zip(lower_bounds(&level.regression, gamma));
        for (score, (shared, of_level)) in self.minimiser.scores_mut().iter_mut().zip(bounds) {
            score[0] = shared.max(of_level);
        }
        self.minimiser.choose(std::array::from_mut(stream))[0]
    }

    fn observe(&mut self, arm: usize, loss: f64) {
        for regression in [&mut self.shared, &mut self.levels[self.drawn].regression] {
            regression.observe_weighted([arm], loss.into(), self.weight.into());
        }
        self.round += 1.0;
    }

    fn distribution(&self, probabilities: &mut [f64]) {
        self.minimiser.last_distribution(probabilities);
    }

    fn theta_estimate(&self) -> Option<Vec<f64>> {
        self.shared.estimate(0)
    }
}

fn lower_bounds(regression: &Ridge, radius: f64) -> impl Iterator<Item = f64> {
    let arms = regression.arm_means().iter().zip(regression.arm_variances());
    arms.map(move |(mean, variance)| mean - radius * variance.sqrt())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::testing::{basis, share_of_first_arm};

    #[test]
    fn second_round_worked_by_hand() {
        // R = λ = 1, d = 2 and T = 4, so M = 4. Level 1 has the first round, in which arm 0 loses y.
        let (a, b) = (1.5f64.ln().sqrt(), (16.0f64 / 0.033).ln());
        let beta = |level: i32| {
            (8.0 * (2.0 * a * b).sqrt() + 2f64.sqrt() * (4.0 * b + 2f64.powi(level)) + 1.0) / 2.0
        };
        // Up to level 3, β < γ, so the shared scores y/2 − β/√2 and −β are the higher ones. Arm 0 is played
        // on the levels whose β is low enough, which have the chances 9/16, 1/4 and 1/8.
        let share = |level, nudge: f64| {
            let loss = 2.0 * beta(level) * (0.5f64.sqrt() - 1.0) + nudge;
            share_of_first_arm(&MultiLevelOful::default(), &basis(2, 4), &[(0, loss)])
        };
        for (level, nudge, expected) in [
            (1, 1e-9, 0.0),
            (1, -1e-9, 0.5625),
            (2, 1e-9, 0.5625),
            (2, -1e-9, 0.8125),
            (3, -1e-9, 0.9375),
        ] {
            assert!(
                (share(level, nudge) - expected).abs() < 0.004,
                "{level} {nudge}: {}",
                share(level, nudge)
            );
        }
    }
}
