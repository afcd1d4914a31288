//! Arms that change each round, drawn for all the runs of a batch at once.

use triworld_core::Offer;
use triworld_core::kernels::{Buffer, Lanes, dispatch};

use super::World;
use crate::Environment;
use crate::draw::Dealer;

pub struct Deal<'a, const N: usize> {
    dealer: Dealer<'a, N>,
    offer: Offer<N>,
    /// What turns ⟨x, θ_t⟩ into a loss.
    sign: f64,
    thetas: Buffer<N>,
    means: Buffer<N>,
    /// One lane's last arms, for its adversary to see.
    last_arms: Offer,
}

impl<'a, const N: usize> Deal<'a, N> {
    /// `None` if the arms are fixed.
    pub fn new(environment: &'a Environment, repetitions: [u32; N]) -> Option<Self> {
        let layout = environment.arms.changing()?;
        Some(Self {
            dealer: environment.arms_recipe.as_ref()?.dealer(repetitions),
            offer: Offer::new(layout),
            sign: environment.objective.sign(),
            thetas: Buffer::zeros(layout.dimension()),
            means: Buffer::zeros(layout.count()),
            last_arms: Offer::new(layout),
        })
    }

    /// Begins a round in each of `worlds`, and returns its arms.
    pub fn next_round(&mut self, worlds: &mut [World; N]) -> &Offer<N> {
        for (lane, world) in worlds.iter_mut().enumerate().filter(|(_, world)| world.is_due()) {
            self.offer.extract(lane, &mut self.last_arms);
            world.move_adversary(Some(&self.last_arms));
            self.thetas.iter_mut().zip(world.theta()).for_each(|(own, &entry)| own[lane] = entry);
        }
        let classes = self.dealer.deal(self.offer.lanes_mut());
        let (best, average_gap) = dispatch(
            #[inline(always)]
            |_| {
                match classes {
                    Some(classes) => {
                        self.means.fill(Lanes::ZERO);
                        classes
                            .into_iter()
                            .enumerate()
                            .for_each(|(lane, class)| self.means[class][lane] = 1.0);
                    }
                    None => self.offer.products(&self.thetas, &mut self.means),
                }
                let mut total = Lanes::ZERO;
                for mean in self.means.iter_mut() {
                    // Adding zero turns −0 into 0.
                    *mean = *mean * self.sign + 0.0;
                    total += *mean;
                }
                let (best, lowest) = Lanes::lowest(&self.means);
                (best, total / self.means.len() as f64 - lowest)
            },
        );
        for (lane, world) in worlds.iter_mut().enumerate() {
            let means = self.means.iter().map(|mean| mean[lane]);
            world.face(means, best[lane] as i32 as usize, average_gap[lane]);
        }
        &self.offer
    }
}
