//! What holds in an environment. Bounds, measures, the audit and the search for worst cases read only this.

/// It holds, or has the reason why it does not.
pub type Assumption = Result<(), &'static str>;

/// [`Facts`](super::Facts) has the assumptions that are numbers, such as the gap and the largest loss.
#[derive(Clone, Copy, Debug)]
pub struct Assumptions {
    /// Its keys define it, and not a user's world.
    pub known_world: Assumption,
    /// The mean of each arm x is ⟨x, θ_t⟩.
    pub linear_means: Assumption,
    /// All rounds of a run have the same arms.
    pub fixed_arms: Assumption,
    /// Each round draws its arms independently of the other rounds.
    pub independent_arms: Assumption,
    /// Those arms are one context, with a θ for each arm.
    pub independent_contexts: Assumption,
    /// All rounds and all repetitions have the same arms and the same θ, before any adversary acts.
    pub one_instance: Assumption,
    /// θ_t is the same in all rounds.
    pub fixed_theta: Assumption,
    /// θ_t does not depend on the plays.
    pub oblivious_adversary: Assumption,
    /// There is a θ that an adversary could set.
    pub movable_theta: Assumption,
    /// No attacker can act.
    pub no_corruption: Assumption,
    /// Any attacker acts before it sees the arm.
    pub weak_attacker: Assumption,
}

impl Assumptions {
    /// Whether a policy's estimated regret has the mean of its regret.
    pub fn unbiased_estimates(&self) -> Assumption {
        self.fixed_arms.and(self.oblivious_adversary).and(self.linear_means).and(self.no_corruption)
    }

    /// Whether there is a best fixed policy that is known before a run.
    pub fn best_policy(&self) -> Assumption {
        self.linear_means.and(self.independent_arms).and(self.oblivious_adversary)
    }

    /// Whether the steps of FTRL's proof can be computed.
    pub fn auditable(&self) -> Assumption {
        self.linear_means.and(self.one_instance)
    }
}
