//! The designs for subsets of the arms. Runs meet the same subsets again and again, so they are kept.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use super::xy;
use crate::{Arms, Result};

/// The weights that are kept for each criterion. With more, all are forgotten.
const MOST_WEIGHTS: usize = 1 << 23;

/// What a design for the subset Z minimises.
#[derive(Clone, Copy)]
pub enum Criterion {
    /// The largest ‖z‖²_{A(p)⁻¹} over Z, in the span of Z and with the arms of Z only.
    G,
    /// The largest ‖z − z′‖²_{A(p)⁻¹} over the pairs in Z, with any arms.
    Xy,
}

pub struct SubsetDesign {
    /// p, one weight for each arm. Copies of an arm share its weight equally.
    pub weights: Vec<f64>,
    /// The value of the criterion at p. No design has a value that is lower by [`Self::TOLERANCE`] of it.
    pub value: f64,
}

impl SubsetDesign {
    pub const TOLERANCE: f64 = xy::TOLERANCE;

    /// The number of arms that have weight.
    pub fn support(&self) -> usize {
        self.weights.iter().filter(|&&weight| weight > 0.0).count()
    }
}

type Kept = HashMap<Vec<usize>, Arc<SubsetDesign>>;

/// A design depends on its subset alone, so it does not matter which run computed it.
#[derive(Default)]
pub struct SubsetDesigns([Mutex<Kept>; 2]);

impl SubsetDesigns {
    /// `subset` has distinct arms, in ascending order.
    pub fn get(
        &self,
        arms: &Arms,
        criterion: Criterion,
        subset: &[usize],
    ) -> Result<Arc<SubsetDesign>> {
        let kept = || self.0[criterion as usize].lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(design) = kept().get(subset) {
            return Ok(Arc::clone(design));
        }
        let (shares, value) = match (criterion, subset) {
            (_, &[only]) => ((0..arms.count()).map(|arm| f64::from(arm == only)).collect(), 0.0),
            (Criterion::Xy, _) => xy::solve(arms, subset)?,
            (Criterion::G, _) => {
                let own =
                    Arms::new(&Vec::from_iter(subset.iter().map(|&arm| arms.raw(arm).to_vec())))?;
                let (design, mut shares) = (own.design()?, vec![0.0; arms.count()]);
                subset
                    .iter()
                    .zip(design.weights())
                    .for_each(|(&arm, &weight)| shares[arm] = weight);
                (shares, design.max_leverage())
            }
        };
        let design = Arc::new(SubsetDesign { weights: arms.share_among_copies(&shares), value });
        let mut kept = kept();
        if kept.len() * arms.count() > MOST_WEIGHTS {
            kept.clear();
        }
        kept.insert(subset.to_vec(), Arc::clone(&design));
        Ok(design)
    }
}
