use crate::kernels::Lanes;
use crate::{Offer, Stream};

/// One run of an algorithm. Each round is a call to `choose`, then one to `observe`.
///
/// Neither should allocate, and the state should not grow with the number of rounds.
pub trait Policy: Send {
    /// Shows this round's arms, before `choose`. It is called only where the arms change, and only
    /// if [`Algorithm::takes_changing_arms`](crate::Algorithm::takes_changing_arms).
    fn see_arms(&mut self, _arms: &Offer) {}
    /// Picks this round's arm, counted from 0. All randomness must come from `stream`.
    fn choose(&mut self, stream: &mut Stream) -> usize;

    /// Learns that `arm` was played and lost `loss`.
    ///
    /// When a log is replayed, `arm` may differ from what `choose` returned.
    fn observe(&mut self, arm: usize, loss: f64);

    /// Writes the distribution that the last `choose` drew from, one entry an arm.
    fn distribution(&self, probabilities: &mut [f64]);

    /// Reports internal state for the curves. Called between `choose` and `observe`.
    fn diagnose(&self, _diagnostics: &mut Diagnostics) {}

    /// The rounds after which the policy changed phase, if it has phases.
    fn switches(&self) -> &[u64] {
        &[]
    }

    /// Σ_t (⟨p_t, ℓ̂_t⟩ − ℓ̂_t(`arm`)) over the rounds observed so far, if the policy has unbiased
    /// estimates ℓ̂_t of every arm's mean loss. One that has must say `Some(0.0)` before round 1.
    fn estimated_regret(&self, _arm: usize) -> Option<f64> {
        None
    }

    /// Its estimate of θ, for the metric `estimation_error`. ⟨x, θ̂⟩ is the loss that it predicts for
    /// an arm x in the coordinates that the arms were given in. Called after `observe`.
    fn theta_estimate(&self) -> Option<Vec<f64>> {
        None
    }

    /// The arm that it names as the best one now. With `None`, it names the arm that it has played
    /// most. Called after `observe`, and only where the measure is one of identification.
    fn recommend(&self) -> Option<usize> {
        None
    }

    /// Whether it is sure of the arm that it names. Where the measure is one of identification, this
    /// is asked after each `observe`, and the run ends once it is true. Elsewhere the run goes on.
    fn has_stopped(&self) -> bool {
        false
    }
}

/// What a policy may show of its state in one round.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Diagnostics {
    /// The inverse learning rate, β_t.
    pub beta: Option<f64>,
    /// The share of forced exploration, γ_t.
    pub gamma: Option<f64>,
    /// The Shannon entropy of the leader, H(q_t), in nats.
    pub entropy: Option<f64>,
    /// The explicit bound that its proof gives on the regret so far, in expectation.
    pub bound: Option<f64>,
    /// The current phase, counted from 1.
    pub phase: Option<u32>,
}

/// How many repetitions a [`Lockstep`] policy plays at once. Results do not depend on it.
pub const LANES: usize = 8;

/// `N` independent runs played in step, one in each vector lane: an optional fast path.
///
/// With one lane it is a [`Policy`], so an algorithm is written once. A lane must get the same
/// bits whatever `N` is and whatever the other lanes hold.
pub trait Lockstep<const N: usize>: Send {
    /// [`Policy::see_arms`] for every lane.
    fn see_each(&mut self, _arms: &Offer<N>) {}
    /// [`Policy::choose`] for every lane.
    fn choose_each(&mut self, streams: &mut [Stream; N]) -> [usize; N];

    /// [`Policy::observe`] for every lane.
    fn observe_each(&mut self, arms: [usize; N], losses: Lanes<N>);

    /// [`Policy::distribution`] for one lane.
    fn distribution_of(&self, lane: usize, probabilities: &mut [f64]);

    /// [`Policy::diagnose`] for one lane.
    fn diagnose_lane(&self, _lane: usize, _diagnostics: &mut Diagnostics) {}

    /// [`Policy::switches`] for one lane.
    fn switches_of(&self, _lane: usize) -> &[u64] {
        &[]
    }

    /// [`Policy::estimated_regret`] for one lane.
    fn estimated_regret_of(&self, _lane: usize, _arm: usize) -> Option<f64> {
        None
    }

    /// [`Policy::theta_estimate`] for one lane.
    fn theta_estimate_of(&self, _lane: usize) -> Option<Vec<f64>> {
        None
    }

    /// [`Policy::recommend`] for one lane.
    fn recommendation_of(&self, _lane: usize) -> Option<usize> {
        None
    }

    /// [`Policy::has_stopped`] for one lane. A lane that has stopped is played until all have.
    fn lane_has_stopped(&self, _lane: usize) -> bool {
        false
    }
}

// A hook that a wrapper forgets would silently have its default.
#[deny(clippy::missing_trait_methods)]
impl<P: Lockstep<1>> Policy for P {
    fn see_arms(&mut self, arms: &Offer) {
        self.see_each(arms);
    }
    fn choose(&mut self, stream: &mut Stream) -> usize {
        self.choose_each(std::array::from_mut(stream))[0]
    }

    fn observe(&mut self, arm: usize, loss: f64) {
        self.observe_each([arm], Lanes([loss]));
    }

    fn distribution(&self, probabilities: &mut [f64]) {
        self.distribution_of(0, probabilities);
    }

    fn diagnose(&self, diagnostics: &mut Diagnostics) {
        self.diagnose_lane(0, diagnostics);
    }

    fn switches(&self) -> &[u64] {
        self.switches_of(0)
    }

    fn estimated_regret(&self, arm: usize) -> Option<f64> {
        self.estimated_regret_of(0, arm)
    }

    fn theta_estimate(&self) -> Option<Vec<f64>> {
        self.theta_estimate_of(0)
    }

    fn recommend(&self) -> Option<usize> {
        self.recommendation_of(0)
    }

    fn has_stopped(&self) -> bool {
        self.lane_has_stopped(0)
    }
}

#[deny(clippy::missing_trait_methods)]
impl Lockstep<1> for Box<dyn Policy> {
    fn see_each(&mut self, arms: &Offer) {
        self.as_mut().see_arms(arms);
    }
    fn choose_each(&mut self, [stream]: &mut [Stream; 1]) -> [usize; 1] {
        [self.as_mut().choose(stream)]
    }

    fn observe_each(&mut self, [arm]: [usize; 1], Lanes([loss]): Lanes<1>) {
        self.as_mut().observe(arm, loss);
    }

    fn distribution_of(&self, _lane: usize, probabilities: &mut [f64]) {
        self.as_ref().distribution(probabilities);
    }

    fn diagnose_lane(&self, _lane: usize, diagnostics: &mut Diagnostics) {
        self.as_ref().diagnose(diagnostics);
    }

    fn switches_of(&self, _lane: usize) -> &[u64] {
        self.as_ref().switches()
    }

    fn estimated_regret_of(&self, _lane: usize, arm: usize) -> Option<f64> {
        self.as_ref().estimated_regret(arm)
    }

    fn theta_estimate_of(&self, _lane: usize) -> Option<Vec<f64>> {
        self.as_ref().theta_estimate()
    }

    fn recommendation_of(&self, _lane: usize) -> Option<usize> {
        self.as_ref().recommend()
    }

    fn lane_has_stopped(&self, _lane: usize) -> bool {
        self.as_ref().has_stopped()
    }
}
