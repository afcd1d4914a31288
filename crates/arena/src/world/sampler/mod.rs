//! Arms, contexts and θ that are drawn afresh in each repetition or round.
//!
//! The stream of a draw depends on the seed, on what is drawn and on the repetition, and on nothing
//! else. So all algorithms, horizons and copies of a sweep meet the same draws.

mod draws;
mod preprocessing;
mod spec;

use triworld_core::Stream;
use triworld_core::catalogue::Configured;
use triworld_core::kernels::Lanes;
use triworld_core::linalg::{dot, greatest, least, norm};

use super::ArmSource;
use crate::input::{Rows, StableHash};
pub use draws::Draws;
pub use preprocessing::Preprocessing;
pub use spec::{Order, Pool, Redraw, Role, SamplerSpec, Scheme};

/// Where vectors have no greatest length, it is estimated from a sample of about this many numbers.
const SAMPLED_NUMBERS: usize = 20_000;
/// A Python function may prepare a whole run for each draw, so it is sampled less often.
const SAMPLED_FOREIGN_DRAWS: usize = 16;

pub struct Generator {
    pub source: Configured<dyn ArmSource>,
    pub dimension: usize,
    pub preprocessing: Preprocessing,
}

impl Generator {
    /// Draws `count` vectors that stay the same in the whole experiment.
    pub fn draw_once(&self, count: usize, stream: &mut Stream) -> Rows {
        let mut raw = vec![0.0; count * self.dimension];
        self.source.value.draw_once(self.dimension, &mut raw, stream);
        self.preprocessing.apply_to_table(&Rows::new(raw, self.dimension), None, stream)
    }
}

/// Where the vectors of a draw come from.
pub enum Vectors {
    /// Each draw has new vectors.
    Generated(Generator),
    /// Each draw takes distinct rows of this table.
    Sampled(Rows),
    /// The table holds whole draws, one under another, and a repetition uses `kept` of them.
    /// If there is a number of `classes`, each row ends with its class.
    Sequence { rows: Rows, order: Order, kept: usize, classes: Option<usize> },
}

impl Vectors {
    /// The length of a vector.
    pub fn width(&self) -> usize {
        match self {
            Self::Generated(generator) => generator.preprocessing.width(generator.dimension),
            Self::Sampled(rows) => rows.width(),
            Self::Sequence { rows, classes, .. } => rows.width() - usize::from(classes.is_some()),
        }
    }
}

/// How the arms, the contexts or θ of an environment are drawn.
pub struct Sampler {
    pub spec: SamplerSpec,
    pub vectors: Vectors,
    /// The number of vectors in a draw.
    pub count: usize,
    pub seed: u64,
    /// The table that it draws from. A generator has none.
    pub table: Rows,
    /// The hash of its keys and its table.
    pub hash: StableHash,
    /// The generator of its vectors or of its pool, if it has one.
    pub source: Option<Configured<dyn ArmSource>>,
}

impl Sampler {
    /// Whether code in another language generates its vectors or its pool.
    pub fn is_foreign(&self) -> bool {
        self.source.as_ref().is_some_and(|source| source.code.is_some())
    }

    /// The number of classes, if it is a labelled table.
    pub fn classes(&self) -> Option<usize> {
        if let Vectors::Sequence { classes, .. } = self.vectors { classes } else { None }
    }

    /// The draws of a repetition in each lane.
    pub fn draws<const N: usize>(&self, repetitions: [u32; N]) -> Draws<'_, N> {
        let repetitions = if self.spec.shared || self.spec.redraw == Redraw::Never {
            [0; N]
        } else {
            repetitions
        };
        let start = StableHash::new("draw").text(self.spec.role.key()).count(self.seed);
        Draws::new(
            self,
            repetitions,
            repetitions.map(|repetition| start.clone().count(repetition.into()).stream()),
        )
    }

    /// The first draw of a repetition, end to end.
    pub fn draw(&self, repetition: u32) -> Vec<f64> {
        let mut numbers = vec![0.0; self.count * self.vectors.width()];
        self.draws([repetition]).next(Lanes::wrap_mut(&mut numbers));
        numbers
    }

    /// The first draw of a repetition as fixed arms. A context gives one arm for each of `blocks`.
    pub fn arms(&self, repetition: u32, blocks: usize) -> Rows {
        let (numbers, width) = (self.draw(repetition), self.vectors.width());
        if self.spec.role != Role::Contexts {
            return Rows::new(numbers, width);
        }
        let mut arms = vec![0.0; blocks * blocks * width];
        (0..blocks)
            .for_each(|k| arms[k * (blocks + 1) * width..][..width].copy_from_slice(&numbers));
        Rows::new(arms, blocks * width)
    }

    /// The vectors that are not generated.
    fn stored(&self) -> impl Iterator<Item = &[f64]> + Clone {
        let rows = match &self.vectors {
            Vectors::Generated(_) => None,
            Vectors::Sampled(rows) | Vectors::Sequence { rows, .. } => Some(rows),
        };
        let rows = rows.into_iter().flat_map(Rows::iter).map(|row| &row[..self.vectors.width()]);
        rows.chain(self.spec.first.iter().map(Vec::as_slice))
    }

    /// The greatest length that a vector can have; infinite if there is none.
    pub fn longest(&self) -> f64 {
        let generated = match &self.vectors {
            Vectors::Generated(Generator { source, dimension, preprocessing }) => {
                preprocessing.longest(source.value.longest(*dimension), *dimension)
            }
            _ => 0.0,
        };
        greatest(self.stored().map(norm)).max(generated)
    }

    /// The bound L on the length of an arm that algorithms are told. It does not depend on the seed.
    pub fn typical_longest(&self) -> f64 {
        Some(self.longest()).filter(|longest| longest.is_finite()).unwrap_or_else(|| {
            let mut numbers = vec![0.0; self.count * self.vectors.width()];
            // A source may have no more draws than a run needs, so each is the first of a run.
            let most = if self.is_foreign() { SAMPLED_FOREIGN_DRAWS } else { usize::MAX };
            greatest((0..SAMPLED_NUMBERS.div_ceil(numbers.len()).min(most)).map(|run| {
                Draws::new(self, [0], [StableHash::new("longest").count(run as u64).stream()])
                    .next(Lanes::wrap_mut(&mut numbers));
                greatest(numbers.chunks(self.vectors.width()).map(norm))
            }))
        })
    }

    /// The lowest and highest mean that any draw can have under `theta`.
    pub fn reach(&self, theta: &[f64]) -> (f64, f64) {
        if self.classes().is_some() {
            return (0.0, 1.0);
        }
        let mut ends = Vec::new();
        for block in theta.chunks(self.vectors.width()) {
            let means = self.stored().map(|row| dot(row, block));
            ends.push((least(means.clone()), greatest(means)));
            if let Vectors::Generated(Generator { source, preprocessing, .. }) = &self.vectors {
                ends.push(preprocessing.reach(block, |direction| source.value.reach(direction)));
            }
        }
        (least(ends.iter().map(|ends| ends.0)), greatest(ends.iter().map(|ends| ends.1)))
    }
}
