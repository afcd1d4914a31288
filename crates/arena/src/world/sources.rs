//! The built-in sources of arms.

use rand::RngExt;
use serde::{Deserialize, Serialize};
use triworld_core::blocks::standard_normal;
use triworld_core::catalogue::{Catalogue, Kind, Parameter, require, require_bound};
use triworld_core::kernels::{fill_normal, fill_uniform};
use triworld_core::linalg::norm;
use triworld_core::{Result, Stream};

use super::{ArmSource, Draw};

/// The built-in sources of arms.
pub fn sources() -> Catalogue<dyn ArmSource> {
    Catalogue::default().with::<Sphere>().with::<Ball>().with::<Cube>().with::<Gaussian>()
}

macro_rules! round_kind {
    ($type:ident, $name:literal, $summary:literal) => {
        #[derive(Serialize, Deserialize)]
        #[serde(default)]
        struct $type {
            scale: f64,
        }

        impl Default for $type {
            fn default() -> Self {
                Self { scale: 1.0 }
            }
        }

        impl Kind for $type {
            const NAME: &'static str = $name;
            const REVISION: Option<u32> = Some(1);
            const SUMMARY: &'static str = $summary;
            const PARAMETERS: &'static [Parameter] = &[Parameter::optional("scale", "the radius")];

            fn check(&self) -> Result<()> {
                require_bound("scale", self.scale)
            }
        }
    };
}

round_kind!(Sphere, "sphere", "uniform on a sphere");
round_kind!(Ball, "ball", "uniform in a ball");

fn set_length(vector: &mut [f64], length: f64) {
    let factor = length / norm(vector).max(f64::MIN_POSITIVE);
    vector.iter_mut().for_each(|entry| *entry *= factor);
}

impl ArmSource for Sphere {
    fn start(&self, dimension: usize) -> Draw<'_> {
        Box::new(move |vectors, stream| {
            fill_normal(vectors, stream);
            vectors.chunks_mut(dimension).for_each(|vector| set_length(vector, self.scale));
        })
    }

    fn longest(&self, _dimension: usize) -> f64 {
        self.scale
    }

    /// Released experiments have these very arms.
    fn draw_once(&self, dimension: usize, vectors: &mut [f64], stream: &mut Stream) {
        vectors.fill_with(|| standard_normal(stream));
        vectors.chunks_mut(dimension).for_each(|vector| set_length(vector, self.scale));
    }
}

impl ArmSource for Ball {
    fn start(&self, dimension: usize) -> Draw<'_> {
        Box::new(move |vectors, stream| {
            fill_normal(vectors, stream);
            for vector in vectors.chunks_mut(dimension) {
                set_length(vector, self.scale * libm::pow(stream.random(), 1.0 / dimension as f64));
            }
        })
    }

    fn longest(&self, _dimension: usize) -> f64 {
        self.scale
    }
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Cube {
    scale: Option<f64>,
}

impl Kind for Cube {
    const NAME: &'static str = "cube";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str = "coordinates uniform on [−scale, scale]";
    const PARAMETERS: &'static [Parameter] =
        &[Parameter::optional("scale", "half the side; by default 1/√d")];

    fn check(&self) -> Result<()> {
        require_bound("scale", self.scale.unwrap_or(0.0))
    }
}

impl Cube {
    fn half_side(&self, dimension: usize) -> f64 {
        self.scale.unwrap_or(1.0 / (dimension as f64).sqrt())
    }
}

impl ArmSource for Cube {
    fn start(&self, dimension: usize) -> Draw<'_> {
        let size = self.half_side(dimension);
        Box::new(move |vectors, stream| fill_uniform(vectors, size, stream))
    }

    fn longest(&self, dimension: usize) -> f64 {
        self.half_side(dimension) * (dimension as f64).sqrt()
    }

    fn reach(&self, theta: &[f64]) -> (f64, f64) {
        let most = self.half_side(theta.len()) * theta.iter().map(|entry| entry.abs()).sum::<f64>();
        (-most, most)
    }
}

#[derive(Serialize, Deserialize)]
#[serde(default)]
struct Gaussian {
    scale: f64,
    correlation: f64,
    arm_correlation: f64,
}

impl Default for Gaussian {
    fn default() -> Self {
        Self { scale: 1.0, correlation: 0.0, arm_correlation: 0.0 }
    }
}

impl Kind for Gaussian {
    const NAME: &'static str = "gaussian";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str = "coordinates N(0, scale²)";
    const PARAMETERS: &'static [Parameter] = &[
        Parameter::optional("scale", "the standard deviation"),
        Parameter::optional("correlation", "ρ: features i and j have the correlation ρ^|i−j|"),
        Parameter::optional("arm_correlation", "the correlation of a feature between any two arms"),
    ];

    fn check(&self) -> Result<()> {
        require_bound("scale", self.scale)?;
        require("correlation", self.correlation, self.correlation.abs() <= 1.0, "from -1 to 1")?;
        require(
            "arm_correlation",
            self.arm_correlation,
            (0.0..=1.0).contains(&self.arm_correlation),
            "from 0 to 1",
        )
    }
}

impl ArmSource for Gaussian {
    fn start(&self, dimension: usize) -> Draw<'_> {
        let (mut common, rho) = (vec![0.0; dimension], self.correlation);
        let (own, shared) = ((1.0 - self.arm_correlation).sqrt(), self.arm_correlation.sqrt());
        let fresh = (1.0 - rho * rho).sqrt();
        Box::new(move |vectors, stream| {
            fill_normal(vectors, stream);
            if shared > 0.0 {
                fill_normal(&mut common, stream);
            }
            for vector in vectors.chunks_mut(dimension) {
                for (entry, common) in vector.iter_mut().zip(&common) {
                    *entry = self.scale * (own * *entry + shared * common);
                }
                for i in (1..dimension).take_while(|_| rho != 0.0) {
                    vector[i] = rho * vector[i - 1] + fresh * vector[i];
                }
            }
        })
    }
}
