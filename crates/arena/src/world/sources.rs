//! The built-in sources of arms.

use std::array::from_mut;

use rand::RngExt;
use serde::{Deserialize, Serialize};
use triworld_core::blocks::standard_normal;
use triworld_core::catalogue::{Catalogue, Kind, Parameter, require, require_bound};
use triworld_core::kernels::{Lanes, dispatch, fill_normal_each, fill_uniform_each};
use triworld_core::{Result, Stream};

use super::{ArmSource, Draw, LockstepDraw};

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

/// Implements both ways of starting a source whose `drawing` works in any number of lanes.
macro_rules! start_in_lanes {
    () => {
        fn start(&self, dimension: usize) -> Draw<'_> {
            let mut draw = self.drawing(dimension);
            Box::new(move |vectors, stream| draw(Lanes::wrap_mut(vectors), from_mut(stream)))
        }

        fn start_lockstep(&self, dimension: usize) -> Option<LockstepDraw<'_>> {
            Some(Box::new(self.drawing(dimension)))
        }
    };
}

/// Scales each vector to the next of `lengths`.
#[inline(always)]
fn set_lengths<const N: usize>(
    vectors: &mut [Lanes<N>],
    dimension: usize,
    mut lengths: impl FnMut() -> Lanes<N>,
) {
    dispatch(
        #[inline(always)]
        |_| {
            for vector in vectors.chunks_mut(dimension) {
                let factor = lengths() / Lanes::dot(vector, vector).sqrt().max(f64::MIN_POSITIVE);
                for entry in vector {
                    *entry *= factor;
                }
            }
        },
    );
}

impl Sphere {
    fn drawing<const N: usize>(
        &self,
        dimension: usize,
    ) -> impl FnMut(&mut [Lanes<N>], &mut [Stream; N]) {
        move |vectors, streams| {
            fill_normal_each(vectors, streams);
            set_lengths(vectors, dimension, || self.scale.into());
        }
    }
}

impl ArmSource for Sphere {
    start_in_lanes!();

    fn longest(&self, _dimension: usize) -> f64 {
        self.scale
    }

    /// Released experiments have these very arms.
    fn draw_once(&self, dimension: usize, vectors: &mut [f64], stream: &mut Stream) {
        vectors.fill_with(|| standard_normal(stream));
        set_lengths(Lanes::wrap_mut(vectors), dimension, || self.scale.into());
    }
}

impl Ball {
    fn drawing<const N: usize>(
        &self,
        dimension: usize,
    ) -> impl FnMut(&mut [Lanes<N>], &mut [Stream; N]) {
        move |vectors, streams| {
            fill_normal_each(vectors, streams);
            set_lengths(vectors, dimension, || {
                self.scale
                    * Lanes::from_fn(|lane| {
                        libm::pow(streams[lane].random(), 1.0 / dimension as f64)
                    })
            });
        }
    }
}

impl ArmSource for Ball {
    start_in_lanes!();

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

    fn drawing<const N: usize>(
        &self,
        dimension: usize,
    ) -> impl FnMut(&mut [Lanes<N>], &mut [Stream; N]) {
        let size = self.half_side(dimension);
        move |vectors, streams| fill_uniform_each(vectors, size, streams)
    }
}

impl ArmSource for Cube {
    start_in_lanes!();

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

impl Gaussian {
    fn drawing<const N: usize>(
        &self,
        dimension: usize,
    ) -> impl FnMut(&mut [Lanes<N>], &mut [Stream; N]) {
        let (mut common, rho) = (vec![Lanes::ZERO; dimension], self.correlation);
        let (own, shared) = ((1.0 - self.arm_correlation).sqrt(), self.arm_correlation.sqrt());
        let fresh = (1.0 - rho * rho).sqrt();
        move |vectors, streams| {
            fill_normal_each(vectors, streams);
            if shared > 0.0 {
                fill_normal_each(&mut common, streams);
            }
            dispatch(
                #[inline(always)]
                |_| {
                    for vector in vectors.chunks_mut(dimension) {
                        for (entry, &common) in vector.iter_mut().zip(&common) {
                            *entry = self.scale * (own * *entry + shared * common);
                        }
                        for i in (1..dimension).take_while(|_| rho != 0.0) {
                            vector[i] = rho * vector[i - 1] + fresh * vector[i];
                        }
                    }
                },
            );
        }
    }
}

impl ArmSource for Gaussian {
    start_in_lanes!();
}
