mod challenger;
mod corral;

use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::Uniform;
use crate::catalogue::{Kind, Multiplier, Parameter};
use crate::{Algorithm, Arms, Diagnostics, Guarantees, Policy, Problem, Proviso, Result, Stream};
use challenger::Challenger;
use corral::Corral;

/// A candidate arm against EXP2 on all the others: best of three worlds with one logarithm.
///
/// **Idea.** If the candidate is the best arm, a two-armed learner soon gives EXP2 only about 1/t of the rounds.
/// If another arm is played more, that one becomes the candidate.
///
/// **Rule.** Let X be the arms other than the candidate x̂, c₁ = 49 d ln|X| and c₂ = 2 d ln|X|. Time restarts with each epoch.
///
/// ```text
/// q̄_t = argmin ⟨q, Σ_{s<t} z_s − (0, B_{t−1})⟩ − 2 (√t + 8√c₁) Σ √q_i + 8c₂ Σ ln(1/q_i)
/// q_t = (1 − 1/(2t²)) q̄_t + 1/(4t²); with chance u_t = q_{t,2} EXP2 plays, and otherwise x̂
/// z_{t,i} = (y_t + 1) 1{i_t = i}/q_{t,i} − 1        B_t = √(c₁ Σ_{s≤t} 1/u_s) + c₂/min u_s
/// EXP2: η_t = min(√(ln|X| / (d Σ 1/u_s)), min u_s/(2d)), γ_t = dη_t/u_t, and estimates divided by u_t
/// ```
///
/// The first candidate is uniform. An epoch ends once it is twice as long as the last and another arm has had half its
/// rounds; that arm is the next candidate. The first lasts at least 2c₂ ln T.
///
/// **Reference.** Dann, Wei and Zimmert, COLT 2023: Algorithms 1, 2 and 9, with the c₁ and c₂ that end the proof of Lemma 9.
///
/// **Departures.** EXP2 explores with a design within 1% of G-optimal, in place of John's, and its d is the rank of X.
/// ln|X| is at least ln 2. Copies of an arm count as one arm.
///
/// **Cost.** O(1) in a round that plays x̂, O(Kd² + d³) otherwise, and O(log T) designs.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct ChallengerExp2 {
    /// A factor on c₁ and c₂.
    #[serde(skip_serializing_if = "Multiplier::is_one")]
    pub c_multiplier: Multiplier,
    /// A factor on EXP2's η_t.
    #[serde(skip_serializing_if = "Multiplier::is_one")]
    pub rate_multiplier: Multiplier,
    /// A factor on the γ_t that goes with that η_t. γ_t is capped at ½.
    #[serde(skip_serializing_if = "Multiplier::is_one")]
    pub exploration_multiplier: Multiplier,
}

impl Kind for ChallengerExp2 {
    const NAME: &'static str = "challenger-exp2";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str =
        "a candidate arm against EXP2 on the rest (Dann, Wei and Zimmert 2023)";
    const PARAMETERS: &'static [Parameter] = &[
        Parameter::optional("c_multiplier", "a factor on c₁ and c₂; by default 1").tuned(1e-4, 1.0),
        super::RATE_MULTIPLIER,
        super::EXPLORATION_MULTIPLIER,
    ];
}

impl Algorithm for ChallengerExp2 {
    fn start(&self, problem: &Problem) -> Result<Box<dyn Policy>> {
        let arms = problem.arms();
        let others = arms.distinct().count() - 1;
        if others == 0 {
            return Uniform {}.start(problem);
        }
        let log_count = libm::log(others.max(2) as f64);
        let size = arms.dimension() as f64 * log_count * self.c_multiplier;
        Ok(Box::new(Run {
            arms: arms.clone(),
            candidates: Vec::with_capacity(arms.count()),
            corral: Corral::new(49.0 * size, 2.0 * size),
            challenger: Challenger::new(self, arms, log_count)?,
            plays: vec![0.0; arms.count()],
            favourite: 0,
            shortest: 4.0 * size * libm::log(problem.horizon() as f64),
            rounds: 0,
            // Each epoch is at least twice as long as the last.
            switches: Vec::with_capacity(64),
        }))
    }

    fn guarantees(&self) -> Guarantees {
        Guarantees {
            source: "Dann, Wei and Zimmert 2023".into(),
            ..super::TsallisFtrl::default().guarantees()
        }
    }

    fn provisos(&self) -> Vec<Proviso> {
        Proviso::of_self_bounding(
            [self.c_multiplier, self.rate_multiplier, self.exploration_multiplier]
                .iter()
                .all(Multiplier::is_one),
        )
    }

    fn is_unit_free(&self) -> bool {
        true
    }

    fn cost(&self, arms: &Arms) -> f64 {
        500.0 + super::covariance_cost(arms)
    }
}

struct Run {
    arms: Arms,
    /// x̂ and its copies; none before the first round.
    candidates: Vec<usize>,
    corral: Corral,
    challenger: Challenger,
    /// N(x) in this epoch for the arms other than x̂, and the one with most.
    plays: Vec<f64>,
    favourite: usize,
    /// The least length of this epoch.
    shortest: f64,
    rounds: u64,
    switches: Vec<u64>,
}

impl Run {
    fn begin_epoch(&mut self, candidate: usize) {
        let is_candidate =
            |arm: usize| self.arms.first_copy(arm) == self.arms.first_copy(candidate);
        self.candidates.clear();
        self.candidates.extend((0..self.plays.len()).filter(|&arm| is_candidate(arm)));
        self.challenger.restart(|arm| !is_candidate(arm));
        self.corral.restart();
        self.plays.fill(0.0);
    }
}

impl Policy for Run {
    fn choose(&mut self, stream: &mut Stream) -> usize {
        if self.candidates.is_empty() {
            self.begin_epoch(stream.random_range(0..self.plays.len()));
        }
        match (stream.random::<f64>() < self.corral.chances.now, &self.candidates[..]) {
            (true, _) => self.challenger.choose(self.corral.chances, stream),
            (false, &[only]) => only,
            (false, copies) => copies[stream.random_range(0..copies.len())],
        }
    }

    fn observe(&mut self, arm: usize, loss: f64) {
        let (is_challenge, length) = (self.challenger.has(arm), self.corral.round);
        self.rounds += 1;
        if is_challenge {
            self.challenger.observe(self.corral.chances, arm, loss);
            let first = self.arms.first_copy(arm);
            self.plays[first] += 1.0;
            if self.plays[first] > self.plays[self.favourite] {
                self.favourite = first;
            }
        }
        self.corral.observe(is_challenge, loss);
        if length >= self.shortest && self.plays[self.favourite] >= length / 2.0 {
            self.shortest = 2.0 * length;
            self.switches.push(self.rounds);
            self.begin_epoch(self.favourite);
        }
    }

    fn distribution(&self, probabilities: &mut [f64]) {
        let chance = self.corral.chances.now;
        self.challenger.distribution(self.corral.chances, probabilities);
        probabilities.iter_mut().for_each(|p| *p *= chance);
        self.candidates
            .iter()
            .for_each(|&arm| probabilities[arm] = (1.0 - chance) / self.candidates.len() as f64);
    }

    fn diagnose(&self, diagnostics: &mut Diagnostics) {
        diagnostics.phase = Some(self.switches.len() as u32 + 1);
    }

    fn switches(&self) -> &[u64] {
        &self.switches
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;
    use crate::algorithms::testing::{assert_close, basis, bisect, distribution_after};

    #[test]
    fn second_round_worked_by_hand() {
        // d = 3, and X has two arms and rank 2. One of them, drawn at chance ½ · ½, loses 1.
        let candidate = Stream::seed_from_u64(0).random_range(0..3usize);
        let (size, played) = (3.0 * 2f64.ln(), (candidate + 1) % 3);
        let (c1, c2) = (49.0 * size, 2.0 * size);
        let pull = |q: f64| (2f64.sqrt() + 8.0 * c1.sqrt()) / q.sqrt() + 8.0 * c2 / q;
        let lead = 4.0 - (2.0 * c1).sqrt() - 2.0 * c2;
        let chance = 0.875 * bisect(0.0, 1.0, |q| lead - pull(q) + pull(1.0 - q)) + 0.0625;
        let rate = (2f64.ln() / (2.0 * (2.0 + 1.0 / chance))).sqrt().min(chance.min(0.5) / 4.0);
        let gamma = 2.0 * rate / chance;
        let mut expected = [1.0 - chance; 3];
        expected[played] = chance * (gamma / 2.0 + (1.0 - gamma) / (1.0 + (4.0 * rate).exp()));
        expected[(played + 1) % 3] = chance - expected[played];
        assert_close(
            &distribution_after(&ChallengerExp2::default(), &basis(3, 100), &[(played, 1.0)]),
            &expected,
            1e-8,
        );
    }
}
