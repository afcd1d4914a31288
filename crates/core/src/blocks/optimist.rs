use super::{Minimiser, Ridge};
use crate::Stream;
use crate::kernels::{Lanes, kernel};

/// Wider than rounding and than what [`Minimiser`] calls a tie.
const MARGIN: f64 = 1e-10;

/// Picks the arm with the lowest confidence bound, ⟨x, θ̂⟩ − ρ ‖x‖_{V⁻¹}.
///
/// On fixed arms most rounds repeat the last pick. That is confirmed on squares, without a root for each arm.
pub struct Optimist<const N: usize> {
    minimiser: Minimiser<N>,
    last: [usize; N],
}

impl<const N: usize> Optimist<N> {
    /// For `count` arms.
    pub fn new(count: usize) -> Self {
        Self { minimiser: Minimiser::new(count), last: [0; N] }
    }

    /// Picks with ρ = `radius`, except that the `held` lanes repeat their last pick.
    #[inline(always)]
    pub fn choose(
        &mut self,
        regression: &Ridge<N>,
        radius: Lanes<N>,
        held: [bool; N],
        streams: &mut [Stream; N],
    ) -> [usize; N] {
        if regression.has_changing_arms() || self.is_open(regression, radius, held) {
            self.pick_afresh(regression, radius, held, streams);
        }
        self.last
    }

    /// [`Self::choose`] for a regression that has only [seen the means](Ridge::see_means) of arms that change.
    /// It finds the variances of the few that could be picked, so no observation may have had a negative weight.
    /// Only fixed arms can be `held`.
    #[inline(always)]
    pub fn choose_lazily(
        &mut self,
        regression: &mut Ridge<N>,
        radius: Lanes<N>,
        held: [bool; N],
        streams: &mut [Stream; N],
    ) -> [usize; N] {
        match regression.lowest_bounds(radius, self.minimiser.scores_mut()) {
            true => self.minimiser.choose(streams),
            false => self.choose(regression, radius, held, streams),
        }
    }

    /// Writes the distribution that one lane's last pick came from.
    pub fn distribution(&self, lane: usize, probabilities: &mut [f64]) {
        self.minimiser.distribution(lane, probabilities);
    }

    /// Whether any lane's pick may differ from its last.
    #[inline(always)]
    fn is_open(&self, regression: &Ridge<N>, radius: Lanes<N>, held: [bool; N]) -> bool {
        let (contenders, ties) = (
            count_contenders(regression.means(), regression.variances(), radius, self.last),
            self.minimiser.ties(),
        );
        (0..N).fold(false, |open, lane| {
            open | (ties[lane] > 1.0) | (!held[lane] & (contenders[lane] > 1.0))
        })
    }

    fn pick_afresh(
        &mut self,
        regression: &Ridge<N>,
        radius: Lanes<N>,
        held: [bool; N],
        streams: &mut [Stream; N],
    ) {
        kernel!({
            let bounds = self.minimiser.scores_mut();
            for ((bound, &mean), &variance) in
                bounds.iter_mut().zip(regression.means()).zip(regression.variances())
            {
                *bound = mean - radius * variance.sqrt();
            }
            for lane in (0..N).filter(|&lane| held[lane]) {
                bounds[self.last[lane]][lane] = -f64::MAX;
            }
            self.last = self.minimiser.choose(streams);
        });
    }
}

/// A little above the bound of an arm with this `mean` and `width`: an arm whose own is higher neither beats it nor ties.
#[inline(always)]
pub(super) fn level_to_reach<const N: usize>(mean: Lanes<N>, width: Lanes<N>) -> Lanes<N> {
    mean - width + MARGIN * (mean.abs() + width)
}

/// How many arms have a bound as low as that of `incumbents`, themselves included.
fn count_contenders<const N: usize>(
    means: &[Lanes<N>],
    variances: &[Lanes<N>],
    radius: Lanes<N>,
    incumbents: [usize; N],
) -> Lanes<N> {
    kernel!({
        let mean = Lanes::from_fn(|lane| means[incumbents[lane]][lane]);
        let width = radius * Lanes::from_fn(|lane| variances[incumbents[lane]][lane]).sqrt();
        let (level, square) = (level_to_reach(mean, width), radius * radius);
        let mut contenders = Lanes::ZERO;
        for (&mean, &variance) in means.iter().zip(variances) {
            let distance = (mean - level).max(0.0);
            contenders += (distance * distance).if_at_most(square * variance, 1.0, 0.0);
        }
        contenders.copied()
    })
}
