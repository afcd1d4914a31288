//! Noise with heavy tails. Policies are told its standard deviation, or its scale if that is infinite.

use rand::RngExt;
use serde::{Deserialize, Serialize};
use triworld_core::catalogue::{Kind, Parameter, require};
use triworld_core::{Result, Stream};

use super::Noise;

const SCALE: Parameter = Parameter::required("scale", "the factor on the noise");

/// A tail this heavy still has a mean, and no draw overflows.
fn check(scale: f64, name: &str, tail: f64) -> Result<()> {
    require("scale", scale, (0.0..=1e6).contains(&scale), "from 0 to 1e6")?;
    require(
        name,
        tail,
        1.0 < tail && tail <= 1e6,
        "above 1, so that the noise has a mean, and at most 1e6",
    )
}

macro_rules! heavy_tailed {
    () => {
        fn bound(&self) -> f64 {
            Some(self.variance(0.0).sqrt()).filter(|size| size.is_finite()).unwrap_or(self.scale)
        }

        fn is_sub_gaussian(&self) -> bool {
            false
        }

        fn support(&self, _mean: f64) -> (f64, f64) {
            (f64::NEG_INFINITY, f64::INFINITY)
        }
    };
}

#[derive(Default, Serialize, Deserialize)]
pub struct Student {
    scale: f64,
    freedom: f64,
}

impl Kind for Student {
    const NAME: &'static str = "student";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str = "adds scale times a draw from Student's t";
    const PARAMETERS: &'static [Parameter] =
        &[SCALE, Parameter::required("freedom", "its degrees of freedom")];

    fn check(&self) -> Result<()> {
        check(self.scale, "freedom", self.freedom)
    }
}

impl Noise for Student {
    heavy_tailed!();

    /// Bailey's polar method.
    fn loss(&self, mean: f64, stream: &mut Stream) -> f64 {
        let (tail, turn) = (1.0 - stream.random::<f64>(), stream.random::<f64>());
        let square = self.freedom * libm::expm1(-2.0 / self.freedom * libm::log(tail));
        mean + self.scale * square.sqrt() * libm::cos(std::f64::consts::TAU * turn)
    }

    fn variance(&self, _mean: f64) -> f64 {
        self.scale * self.scale * self.freedom / (self.freedom - 2.0).max(0.0)
    }
}

#[derive(Serialize, Deserialize)]
#[serde(default)]
pub struct Pareto {
    scale: f64,
    shape: f64,
    two_sided: bool,
}

impl Default for Pareto {
    fn default() -> Self {
        Self { scale: 0.0, shape: 0.0, two_sided: true }
    }
}

impl Kind for Pareto {
    const NAME: &'static str = "pareto";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str =
        "adds ± scale · (P − E P), where P exceeds x ≥ 1 with chance x^−shape";
    const PARAMETERS: &'static [Parameter] = &[
        SCALE,
        Parameter::required("shape", "moments under this order are finite"),
        Parameter::optional("two_sided", "whether the sign is random, or always +"),
    ];

    fn check(&self) -> Result<()> {
        check(self.scale, "shape", self.shape)
    }
}

impl Noise for Pareto {
    heavy_tailed!();

    fn loss(&self, mean: f64, stream: &mut Stream) -> f64 {
        let centred = libm::pow(1.0 - stream.random::<f64>(), -1.0 / self.shape)
            - self.shape / (self.shape - 1.0);
        mean + self.scale * if self.two_sided && stream.random() { -centred } else { centred }
    }

    fn variance(&self, _mean: f64) -> f64 {
        let Self { scale, shape, .. } = *self;
        scale * scale * shape / ((shape - 1.0) * (shape - 1.0) * (shape - 2.0).max(0.0))
    }
}
