use crate::blocks::standard_normal;
use crate::kernels::{Buffer, Lanes, Symmetric, kernel};
use crate::{Layout, Offer, Stream};

/// The regression on arms that change. V is block diagonal, and each block is kept as its factors.
pub struct Changing<const N: usize> {
    pub means: Buffer<N>,
    pub variances: Buffer<N>,
    pub log_determinant: Lanes<N>,
    offer: Offer<N>,
    blocks: Vec<Block<N>>,
    point: Buffer<N>,
    scratch: Buffer<N>,
}

struct Block<const N: usize> {
    factors: Symmetric<N>,
    /// Σ w x y, and θ̂.
    moment: Buffer<N>,
    estimate: Buffer<N>,
}

impl<const N: usize> Changing<N> {
    pub fn new(layout: Layout, ridge: f64) -> Self {
        let vector = || Buffer::zeros(layout.width());
        let block = |_| Block {
            factors: Symmetric::factored_ridge(layout.width(), ridge),
            moment: vector(),
            estimate: vector(),
        };
        Self {
            means: Buffer::zeros(layout.count()),
            variances: Buffer::zeros(layout.count()),
            log_determinant: Lanes::ZERO,
            offer: Offer::new(layout),
            blocks: (0..layout.blocks()).map(block).collect(),
            point: vector(),
            scratch: vector(),
        }
    }

    #[inline(always)]
    pub fn see(&mut self, offer: &Offer<N>) {
        self.offer.copy_from(offer);
        for (arm, mean) in self.means.iter_mut().enumerate() {
            *mean =
                Lanes::dot(offer.features(arm), &self.blocks[offer.layout().place(arm).0].estimate);
        }
    }

    #[inline(always)]
    pub fn find_variances(&mut self) {
        for (arm, variance) in self.variances.iter_mut().enumerate() {
            let block = &mut self.blocks[self.offer.layout().place(arm).0];
            *variance = block.factors.inverse_quadratic(self.offer.features(arm));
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
                for (arm, deviation) in out.iter_mut().enumerate() {
                    *deviation = Lanes::dot(self.offer.features(arm), &self.scratch);
                }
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
                block.estimate.copy_from_slice(&block.moment);
                block.factors.solve(&mut block.estimate);
            }
            self.log_determinant += growth.min(f64::MAX).ln();
        });
    }
}
