use rand::SeedableRng;

use crate::catalogue::require;
use crate::{Algorithm, Error, Offer, Policy, Problem, Result, Stream};

/// A policy in a loop of your own. It owns its random numbers, and checks what it is given.
pub struct Player {
    policy: Box<dyn Policy>,
    stream: Stream,
    count: usize,
    choice: Option<usize>,
    /// The round's arms, if they change.
    offer: Option<Offer>,
    /// Whether this round's arms are still to be shown.
    awaits_arms: bool,
}

impl Player {
    /// The largest size of a loss; beyond it, sums over a long run could overflow.
    pub const LARGEST_LOSS: f64 = 1e12;

    /// Starts one run.
    pub fn new(algorithm: &dyn Algorithm, problem: &Problem, seed: u64) -> Result<Self> {
        if !algorithm.takes_changing_arms() {
            problem.arms().require_fixed()?;
        }
        Ok(Self {
            offer: problem.arms().changing().map(Offer::new),
            awaits_arms: problem.arms().changing().is_some(),
            policy: algorithm.start(problem)?,
            stream: Stream::seed_from_u64(seed),
            count: problem.arms().count(),
            choice: None,
        })
    }

    /// Where the arms change, begins a round with these: the rows end to end, or the context.
    pub fn see_arms(&mut self, numbers: &[f64]) -> Result<()> {
        let offer = self.offer.as_mut().ok_or_else(|| {
            Error::Arms("the arms are fixed; start from `Arms::each_round` to change them".into())
        })?;
        offer.set_checked(numbers)?;
        self.policy.see_arms(offer);
        (self.choice, self.awaits_arms) = (None, false);
        Ok(())
    }

    /// This round's arm, counted from 0. It stays the same until a loss is observed.
    pub fn choose(&mut self) -> usize {
        *self.choice.get_or_insert_with(|| self.policy.choose(&mut self.stream))
    }

    /// The distribution that this round's arm is drawn from.
    pub fn distribution(&mut self) -> Vec<f64> {
        self.choose();
        let mut probabilities = vec![0.0; self.count];
        self.policy.distribution(&mut probabilities);
        probabilities
    }

    /// Ends the round: `arm`, which need not be the one chosen, lost `loss`. An error changes nothing.
    ///
    /// Where the arms change, it is an error if the round did not begin with [`Player::see_arms`].
    pub fn observe(&mut self, arm: usize, loss: f64) -> Result<()> {
        if self.awaits_arms {
            let message = "the arms change, and this round's were not shown; call `see_arms` before `choose` in every round";
            return Err(Error::Arms(message.into()));
        }
        if arm >= self.count {
            return Err(Error::parameter(
                "arm",
                format!("there is no arm {arm}; arms are counted from 0 to {}", self.count - 1),
            ));
        }
        require("loss", loss, loss.abs() <= Self::LARGEST_LOSS, "from -1e12 to 1e12")?;
        self.choose();
        self.policy.observe(arm, loss);
        (self.choice, self.awaits_arms) = (None, self.offer.is_some());
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Arms, algorithms};

    #[test]
    fn a_round_on_changing_arms_that_were_not_shown_is_an_error() {
        let arms = Arms::each_round(crate::Layout::rows(2, 1), 1.0).unwrap();
        let problem = Problem::new(arms, 9).unwrap();
        let mut player = Player::new(&algorithms::Greedy::default(), &problem, 1).unwrap();
        for _ in 0..2 {
            assert!(matches!(player.observe(0, 0.5), Err(Error::Arms(_))));
            player.see_arms(&[1.0, -1.0]).unwrap();
            player.observe(0, 0.5).unwrap();
        }
    }

    #[test]
    fn bad_arguments_are_errors_and_wild_ones_cause_no_panic() {
        let problem =
            Problem::new(Arms::new(&[vec![1.0, 0.0], vec![0.0, 1.0], vec![0.3, 0.3]]).unwrap(), 9)
                .unwrap();
        let registry = algorithms::registry();
        for entry in registry.entries() {
            let algorithm = registry.configure(entry.name, Default::default()).unwrap().value;
            let mut player = Player::new(&*algorithm, &problem, 1).unwrap();
            assert!(
                matches!(player.observe(3, 0.0), Err(Error::Parameter { name, .. }) if name == "arm")
            );
            assert!(
                matches!(player.observe(0, f64::NAN), Err(Error::Parameter { name, .. }) if name == "loss")
            );
            for round in 0..3000 {
                player.observe(round % 3, [1e12, -1e12, 0.0, 1e-300][round % 4]).unwrap();
                assert!(player.choose() < 3, "{}", entry.name);
            }
        }
    }
}
