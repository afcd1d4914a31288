//! Which of a round's arms an optimist could pick.

use crate::Offer;
use crate::blocks::optimist::level_to_reach;
use crate::kernels::{AT_ONCE, Buffer, Lanes, Symmetric, per_lane};

/// Far more than rounding can take from a ceiling or add to a variance.
const SLACK: f64 = 1.001;

/// ‖x‖²_{V⁻¹} costs O(d²), but is at most ‖x‖² times a ceiling on the eigenvalues of V⁻¹. That rules out all
/// but a few arms, and V only grows, so an old ceiling still holds.
pub struct Screen<const N: usize> {
    ceiling: Lanes<N>,
    /// The observations so far, and their number when the ceiling is next lowered.
    observations: usize,
    due: usize,
    /// ‖x‖² for each arm.
    pub squares: Buffer<N>,
    rivals: Vec<usize>,
    point: Buffer<N>,
}

impl<const N: usize> Screen<N> {
    pub fn new(count: usize, width: usize, ridge: f64) -> Self {
        Self {
            ceiling: Lanes::splat(SLACK / ridge),
            observations: 0,
            due: width,
            squares: Buffer::zeros(count),
            rivals: vec![0; count],
            point: Buffer::zeros(width),
        }
    }

    pub fn count_observation(&mut self) {
        self.observations += 1;
    }

    #[inline(always)]
    pub fn lowest_bounds(
        &mut self,
        offer: &Offer<N>,
        means: &[Lanes<N>],
        factors: &mut Symmetric<N>,
        radius: Lanes<N>,
        bounds: &mut [Lanes<N>],
    ) {
        if self.observations >= self.due {
            self.lower_ceiling(factors);
        }
        let (leader, mean) = Lanes::lowest(means);
        offer.pick(per_lane(|lane| leader[lane] as i32 as usize), &mut self.point);
        let width = radius * factors.inverse_quadratics([&self.point])[0].sqrt();
        let (level, reach) = (level_to_reach(mean, width), radius * radius * self.ceiling);

        let (mut count, mut position) = (0, Lanes::ZERO);
        for (arm, ((bound, &own), &square)) in
            bounds.iter_mut().zip(means).zip(self.squares.iter()).enumerate()
        {
            let (distance, apart) = ((own - level).max(0.0), (position - leader).abs());
            *bound = apart.if_at_most(0.0, mean - width, own);
            self.rivals[count] = arm;
            count +=
                usize::from((distance * distance).if_at_most(reach * square, apart, 0.0).is_any());
            position += 1.0;
        }

        let (groups, rest) = self.rivals[..count].as_chunks::<AT_ONCE>();
        for arms in groups {
            for (&arm, variance) in
                arms.iter().zip(factors.inverse_quadratics(offer.several(*arms)))
            {
                bounds[arm] = means[arm] - radius * variance.sqrt();
            }
        }
        for &arm in rest {
            bounds[arm] =
                means[arm] - radius * factors.inverse_quadratics([offer.features(arm)])[0].sqrt();
        }
    }

    /// By Gershgorin's theorem. It costs O(d³), so it waits for at least d more observations.
    #[cold]
    fn lower_ceiling(&mut self, factors: &Symmetric<N>) {
        let mut largest = Lanes::ZERO;
        for i in 0..self.point.len() {
            self.point.fill(Lanes::ZERO);
            self.point[i] = Lanes::splat(1.0);
            factors.solve(&mut self.point);
            largest =
                largest.max(self.point.iter().fold(Lanes::ZERO, |sum, entry| sum + entry.abs()));
        }
        self.ceiling = self.ceiling.min(SLACK * largest);
        self.due = self.observations + self.point.len().max(self.observations / 32);
    }
}
