//! What the algorithms for best-arm identification share.

mod fit;
mod importance;
mod phases;
mod ranking;

use std::sync::Arc;

pub(crate) use crate::design::{Criterion, SubsetDesign};
use crate::{Arms, Result, fail};
pub use importance::ImportanceWeighted;
pub use phases::Phases;
pub use ranking::Ranking;

/// The XY design of all the arms.
pub fn design_of_all(arms: &Arms) -> Result<Arc<SubsetDesign>> {
    arms.require_fixed()?;
    arms.design_for(Criterion::Xy, &Vec::from_iter(arms.distinct()))
}

/// The design for `subset` during a run, which fails if there is none.
pub fn design_for(arms: &Arms, criterion: Criterion, subset: &[usize]) -> Arc<SubsetDesign> {
    arms.design_for(criterion, subset).unwrap_or_else(|error| fail(error.to_string()))
}

/// E = ⌈log₂ ρ⌉ for the XY design of all the arms, and at least 1.
pub fn number_of_phases(arms: &Arms) -> Result<u64> {
    // A ρ that is a power of two must not be pushed over it by the solver's error.
    let value = design_of_all(arms)?.value * (1.0 - 2.0 * SubsetDesign::TOLERANCE);
    Ok(libm::log2(value).ceil().max(1.0) as u64)
}
