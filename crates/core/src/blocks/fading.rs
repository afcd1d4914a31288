use crate::kernels::{Buffer, Lanes, Symmetric, kernel};
use crate::linalg::{dot, least_squares};
use crate::{Arms, Offer};

/// Ridge regression that forgets: V = λI + Σ w x xᵀ, where old weights fade or are taken back.
///
/// It keeps the sums and factors them afresh in each round, at a cost of O(d³ + Kd²).
pub struct FadingRidge<const N: usize> {
    arms: Arms,
    offer: Offer<N>,
    ridge: f64,
    discount: f64,
    blocks: Vec<Sums<N>>,
    factors: Symmetric<N>,
    estimate: Buffer<N>,
    direction: Buffer<N>,
}

struct Sums<const N: usize> {
    /// Σ w x xᵀ, Σ w² x xᵀ if the weights fade, and Σ w x y.
    gram: Symmetric<N>,
    squared: Option<Symmetric<N>>,
    moment: Buffer<N>,
}

impl<const N: usize> FadingRidge<N> {
    /// Each [`Self::add`] multiplies the earlier weights by `discount`.
    pub fn new(arms: &Arms, ridge: f64, discount: f64) -> Self {
        let offer = Offer::of(arms);
        let width = offer.layout().width();
        let sums = |_| Sums {
            gram: Symmetric::new(width),
            squared: (discount < 1.0).then(|| Symmetric::new(width)),
            moment: Buffer::zeros(width),
        };
        Self {
            blocks: (0..offer.layout().blocks()).map(sums).collect(),
            arms: arms.clone(),
            offer,
            ridge,
            discount,
            factors: Symmetric::new(width),
            estimate: Buffer::zeros(width),
            direction: Buffer::zeros(width),
        }
    }

    /// This round's arms.
    pub fn offer(&self) -> &Offer<N> {
        &self.offer
    }

    /// Takes this round's arms, where they change.
    pub fn see(&mut self, arms: &Offer<N>) {
        self.offer.copy_from(arms);
    }

    /// Adds an observation of `point`, in each lane's block. A `weight` of −1 takes one back.
    pub fn add(&mut self, blocks: [usize; N], point: &[Lanes<N>], losses: Lanes<N>, weight: f64) {
        let discount = self.discount;
        kernel!({
            for (index, sums) in self.blocks.iter_mut().enumerate() {
                let weights = weight * Lanes::from_fn(|lane| f64::from(blocks[lane] == index));
                sums.gram.fade_and_add(discount, weights, point);
                if let Some(squared) = &mut sums.squared {
                    squared.fade_and_add(discount * discount, weights, point);
                }
                for (sum, &entry) in sums.moment.iter_mut().zip(point) {
                    *sum = discount * *sum + weights * losses * entry;
                }
            }
        });
    }

    /// θ̂ of one lane, in the coordinates that the arms were given in. It allocates, so it is not for use in every round.
    pub fn estimate(&self, lane: usize) -> Option<Vec<f64>> {
        let (width, mut theta) = (self.estimate.len(), Vec::new());
        let (mut factors, mut block) = (Symmetric::<N>::new(width), Buffer::<N>::zeros(width));
        for sums in &self.blocks {
            factors.copy_from(&sums.gram);
            factors.factor(Lanes::splat(1.0), self.ridge.into());
            block.copy_from_slice(&sums.moment);
            factors.solve(&mut block);
            theta.extend(block.iter().map(|entry| entry[lane]));
        }
        if self.arms.changing().is_some() {
            return Some(theta);
        }
        let means = (0..self.arms.count()).map(|arm| dot(self.arms.arm(arm), &theta));
        least_squares(&self.arms, &Vec::from_iter(means)).ok()
    }

    /// Forgets every observation.
    pub fn clear(&mut self) {
        for Sums { gram, squared, moment } in &mut self.blocks {
            [gram]
                .into_iter()
                .chain(squared)
                .for_each(|matrix| matrix.entries_mut().fill(Lanes::ZERO));
            moment.fill(Lanes::ZERO);
        }
    }

    /// Writes ⟨x, θ̂⟩ − `radius` √(xᵀV⁻¹WV⁻¹x) for each arm, where W = λI + Σ w² x xᵀ.
    pub fn lower_bounds(&mut self, radius: f64, bounds: &mut [Lanes<N>]) {
        let arms_in_block = bounds.len() / self.blocks.len();
        kernel!({
            for (index, sums) in self.blocks.iter().enumerate() {
                self.factors.copy_from(&sums.gram);
                self.factors.factor(Lanes::splat(1.0), self.ridge.into());
                self.estimate.copy_from_slice(&sums.moment);
                self.factors.solve(&mut self.estimate);
                for (arm, bound) in
                    bounds.iter_mut().enumerate().skip(index * arms_in_block).take(arms_in_block)
                {
                    let (point, direction) = (self.offer.features(arm), &mut self.direction[..]);
                    let variance = match &sums.squared {
                        Some(squared) => {
                            direction.copy_from_slice(point);
                            self.factors.solve(direction);
                            self.ridge * Lanes::dot(direction, direction)
                                + squared.quadratic(direction).max(0.0)
                        }
                        None => self.factors.inverse_quadratics([point])[0],
                    };
                    *bound = Lanes::dot(point, &self.estimate) - radius * variance.sqrt();
                }
            }
        });
    }
}
