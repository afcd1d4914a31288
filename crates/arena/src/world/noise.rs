use rand::RngExt;
use serde::{Deserialize, Serialize};
use triworld_core::blocks::standard_normal;
use triworld_core::catalogue::{Catalogue, Kind, Parameter, require};
use triworld_core::{Result, Stream};

use super::heavy_noise::{Pareto, Student};

/// Turns an arm's mean into the loss that is observed. Where the objective is the reward, it is
/// given a mean reward and returns a reward.
pub trait Noise: Send + Sync {
    /// Draws a loss whose expectation is `mean`. How many numbers it takes from `stream` must not
    /// depend on `mean`, so that algorithms meet the same noise.
    fn loss(&self, mean: f64, stream: &mut Stream) -> f64;

    /// An R for which the noise is R-sub-Gaussian.
    fn bound(&self) -> f64;

    /// Whether it is sub-Gaussian at all, as most proofs need. If not, [`Noise::bound`] is only its size.
    fn is_sub_gaussian(&self) -> bool {
        true
    }

    /// The variance of the loss at `mean`, or an upper bound on it.
    fn variance(&self, _mean: f64) -> f64 {
        self.bound() * self.bound()
    }

    /// The lowest and highest loss that `mean` can give.
    fn support(&self, mean: f64) -> (f64, f64) {
        (mean - self.bound(), mean + self.bound())
    }

    /// The range that means must lie in, and that policies are told.
    fn loss_range(&self) -> (f64, f64) {
        (-1.0, 1.0)
    }
}

super::catalogued!(Noise);

/// The built-in kinds of noise.
pub fn noises() -> Catalogue<dyn Noise> {
    Catalogue::default()
        .with::<Noiseless>()
        .with::<Rademacher>()
        .with::<Gaussian>()
        .with::<Uniform>()
        .with::<Bernoulli>()
        .with::<Student>()
        .with::<Pareto>()
}

macro_rules! scaled_kind {
    ($type:ident, $name:literal, $summary:literal) => {
        #[derive(Default, Serialize, Deserialize)]
        struct $type {
            scale: f64,
        }

        impl Kind for $type {
            const NAME: &'static str = $name;
            const REVISION: Option<u32> = Some(1);
            const SUMMARY: &'static str = $summary;
            const PARAMETERS: &'static [Parameter] =
                &[Parameter::required("scale", "the size of the noise")];

            fn check(&self) -> Result<()> {
                require("scale", self.scale, (0.0..=1e6).contains(&self.scale), "from 0 to 1e6")
            }
        }
    };
}

scaled_kind!(Rademacher, "rademacher", "adds +scale or −scale, with equal chance");
scaled_kind!(Gaussian, "gaussian", "adds normal noise whose standard deviation is scale");
scaled_kind!(Uniform, "uniform", "adds noise uniform on [−scale, scale]");

impl Noise for Rademacher {
    fn loss(&self, mean: f64, stream: &mut Stream) -> f64 {
        // The sign comes from a bit, because a branch on it would be mispredicted half the time.
        mean + self.scale.copysign(f64::from_bits(stream.random::<u64>() & 1 << 63))
    }

    fn bound(&self) -> f64 {
        self.scale
    }
}

impl Noise for Gaussian {
    fn loss(&self, mean: f64, stream: &mut Stream) -> f64 {
        mean + self.scale * standard_normal(stream)
    }

    fn bound(&self) -> f64 {
        self.scale
    }

    fn support(&self, mean: f64) -> (f64, f64) {
        if self.scale > 0.0 { (f64::NEG_INFINITY, f64::INFINITY) } else { (mean, mean) }
    }
}

impl Noise for Uniform {
    fn loss(&self, mean: f64, stream: &mut Stream) -> f64 {
        mean + self.scale * (2.0 * stream.random::<f64>() - 1.0)
    }

    fn variance(&self, _mean: f64) -> f64 {
        self.scale * self.scale / 3.0
    }

    fn bound(&self) -> f64 {
        self.scale
    }
}

#[derive(Default, Serialize, Deserialize)]
struct Bernoulli {}

impl Kind for Bernoulli {
    const NAME: &'static str = "bernoulli";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str = "0 or 1, with the arm's mean, which must lie in [0, 1]";
}

impl Noise for Bernoulli {
    fn loss(&self, mean: f64, stream: &mut Stream) -> f64 {
        f64::from(stream.random::<f64>() < mean)
    }

    fn bound(&self) -> f64 {
        0.5
    }

    fn variance(&self, mean: f64) -> f64 {
        mean * (1.0 - mean)
    }

    fn support(&self, _mean: f64) -> (f64, f64) {
        (0.0, 1.0)
    }

    fn loss_range(&self) -> (f64, f64) {
        (0.0, 1.0)
    }
}

#[derive(Default, Serialize, Deserialize)]
struct Noiseless {}

impl Kind for Noiseless {
    const NAME: &'static str = "none";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str = "the loss is the mean; the default";
}

impl Noise for Noiseless {
    fn loss(&self, mean: f64, _stream: &mut Stream) -> f64 {
        mean
    }

    fn bound(&self) -> f64 {
        0.0
    }
}
