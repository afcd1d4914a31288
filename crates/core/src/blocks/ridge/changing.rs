use super::screen::Screen;
use crate::blocks::standard_normal;
use crate::kernels::{AT_ONCE, Buffer, Lanes, Symmetric, kernel, per_lane};
use crate::{Layout, Offer, Stream};

const FEWEST_SCREENED: usize = 12;

/// The regression on arms that change. V is block diagonal, and each block is kept as its factors.
pub struct Changing<const N: usize> {
    pub means: Buffer<N>,
    pub variances: Buffer<N>,
    pub log_determinant: Lanes<N>,
    offer: Offer<N>,
    blocks: Vec<Block<N>>,
    /// θ̂, block after block.
    pub estimate: Buffer<N>,
    screen: Screen<N>,
    /// Whether it has been asked to screen its arms, and so finds their lengths as it sees them.
    is_screened: bool,
    /// Whether the screen has the lengths of these arms.
    has_lengths: bool,
    point: Buffer<N>,
    scratch: Buffer<N>,
}

struct Block<const N: usize> {
    factors: Symmetric<N>,
    /// Σ w x y.
    moment: Buffer<N>,
}

impl<const N: usize> Changing<N> {
    pub fn new(layout: Layout, ridge: f64) -> Self {
        let vector = || Buffer::zeros(layout.width());
        let block = |_| Block {
            factors: Symmetric::factored_ridge(layout.width(), ridge),
            moment: vector(),
        };
        Self {
            means: Buffer::zeros(layout.count()),
            variances: Buffer::zeros(layout.count()),
            log_determinant: Lanes::ZERO,
            offer: Offer::new(layout),
            blocks: (0..layout.blocks()).map(block).collect(),
            estimate: Buffer::zeros(layout.dimension()),
            screen: Screen::new(layout.count(), layout.width(), ridge),
            is_screened: false,
            has_lengths: false,
            point: vector(),
            scratch: vector(),
        }
    }

    #[inline(always)]
    pub fn see(&mut self, offer: &Offer<N>) {
        self.offer.copy_from(offer);
        self.has_lengths = self.is_screened;
        match self.is_screened {
            true => offer.products_and_squares(
                &self.estimate,
                &mut self.means,
                Some(&mut self.screen.squares),
            ),
            false => offer.products(&self.estimate, &mut self.means),
        }
    }

    pub fn lowest_bounds(&mut self, radius: Lanes<N>, bounds: &mut [Lanes<N>]) {
        kernel!({
            if self.has_lengths {
                return self.screen.lowest_bounds(
                    &self.offer,
                    &self.means,
                    &mut self.blocks[0].factors,
                    radius,
                    bounds,
                );
            }
            self.is_screened = !self.offer.layout().is_context() && bounds.len() >= FEWEST_SCREENED;
            self.find_variances();
            for ((bound, &mean), &variance) in
                bounds.iter_mut().zip(self.means.iter()).zip(self.variances.iter())
            {
                *bound = mean - radius * variance.sqrt();
            }
        });
    }

    #[inline(always)]
    pub fn find_variances(&mut self) {
        let layout = self.offer.layout();
        let in_groups = if layout.is_context() { 0 } else { layout.count() / AT_ONCE * AT_ONCE };
        let (grouped, rest) = self.variances.split_at_mut(in_groups);
        for (first, variances) in (0..).step_by(AT_ONCE).zip(grouped.as_chunks_mut().0) {
            *variances = self.blocks[0]
                .factors
                .inverse_quadratics(self.offer.several(per_lane(|place| first + place)));
        }
        for (arm, variance) in (in_groups..).zip(rest) {
            [*variance] = self.blocks[layout.place(arm).0]
                .factors
                .inverse_quadratics([self.offer.features(arm)]);
        }
    }

    pub fn sample(&mut self, scale: Lanes<N>, streams: &mut [Stream; N], out: &mut [Lanes<N>]) {
        let mut normal = || Lanes::from_fn(|lane| standard_normal(&mut streams[lane]));
        kernel!({
            // The blocks are independent and have one arm each, so one draw an arm is enough.
            if self.offer.layout().is_context() {
                self.find_variances();
                for (deviation, variance) in out.iter_mut().zip(self.variances.iter()) {
                    *deviation = variance.sqrt() * normal();
                }
            } else {
                self.scratch.fill_with(normal);
                self.blocks[0].factors.multiply_by_inverse_root(&mut self.scratch);
                self.offer.products(&self.scratch, out);
            }
            for (value, &mean) in out.iter_mut().zip(self.means.iter()) {
                *value = mean + scale * *value;
            }
        });
    }

    pub fn covariances(&mut self, arms: [usize; N], out: &mut [Lanes<N>]) {
        let (chosen, arms_in_block) =
            (self.offer.pick(arms, &mut self.point), out.len() / self.blocks.len());
        out.fill(Lanes::ZERO);
        for (index, block) in
            self.blocks.iter().enumerate().filter(|(index, _)| chosen.contains(index))
        {
            let is_chosen = Lanes::from_fn(|lane| f64::from(chosen[lane] == index));
            self.scratch.copy_from_slice(&self.point);
            block.factors.solve(&mut self.scratch);
            for (arm, covariance) in
                out.iter_mut().enumerate().skip(index * arms_in_block).take(arms_in_block)
            {
                *covariance = is_chosen * Lanes::dot(self.offer.features(arm), &self.scratch);
            }
        }
    }

    pub fn observe_weighted(&mut self, arms: [usize; N], losses: Lanes<N>, weights: Lanes<N>) {
        self.screen.count_observation();
        kernel!({
            let played = self.offer.pick(arms, &mut self.point);
            let mut growth = Lanes::splat(1.0);
            for (index, block) in
                self.blocks.iter_mut().enumerate().filter(|(index, _)| played.contains(index))
            {
                let weights = weights * Lanes::from_fn(|lane| f64::from(played[lane] == index));
                self.scratch.copy_from_slice(&self.point);
                growth *= block.factors.add_to_factors(weights, &mut self.scratch);
                Lanes::add_scaled(&mut block.moment, weights * losses, &self.point);
                let estimate = &mut self.estimate[index * self.point.len()..][..self.point.len()];
                estimate.copy_from_slice(&block.moment);
                block.factors.solve(estimate);
            }
            self.log_determinant += growth.min(f64::MAX).ln();
        });
    }
}
