//! Parts that algorithms are built from. Each allocates when it is made and never after.
//!
//! Those with a parameter `N` hold that many runs. By default that is one, and then they also have
//! methods in plain numbers, such as [`Ridge::add`] and [`Minimiser::pick`].

mod allocation;
mod arm_history;
mod batch;
mod catoni;
mod contextual_weights;
mod covariance;
mod dikin;
mod elimination;
mod ellipsoid;
mod estimates;
mod exploration;
mod exponential_weights;
mod fading;
pub(crate) mod identification;
mod logistic;
mod minimiser;
mod normal;
mod optimist;
mod polytope;
mod quota;
mod ridge;
mod robust_sampler;
mod single;

pub use allocation::Allocation;
pub(crate) use arm_history::ArmHistory;
pub use catoni::Catoni;
pub(crate) use contextual_weights::{Constant, ContextualWeights, Schedule};
pub use covariance::Covariance;
pub(crate) use dikin::DikinSampler;
pub(crate) use elimination::Elimination;
pub(crate) use ellipsoid::Ellipsoid;
pub use estimates::LossEstimates;
pub use exploration::Exploration;
pub use exponential_weights::ExponentialWeights;
pub use fading::FadingRidge;
pub(crate) use logistic::{
    LogisticArms, LogisticFit, Observation, OnlineLogistic, logistic, logistic_slope,
};
pub use minimiser::Minimiser;
pub use normal::standard_normal;
pub use optimist::Optimist;
pub use quota::Quota;
pub use ridge::Ridge;
pub use robust_sampler::RobustSampler;
pub use single::sample;
