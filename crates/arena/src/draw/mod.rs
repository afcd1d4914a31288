//! Arms, contexts and θ that are drawn afresh in each repetition or round.
//!
//! The stream of a draw depends on the seed, on what is drawn and on the repetition, and on nothing
//! else. So all algorithms, horizons and copies of a sweep meet the same draws.

mod dealer;
mod finish;

use toml::Table;
use triworld_core::Stream;
use triworld_core::catalogue::Configured;
use triworld_core::kernels::Lanes;
use triworld_core::linalg::{dot, greatest, least, norm};

use crate::Rows;
use crate::identity::Identity;
use crate::world::ArmSource;
pub use dealer::Dealer;
pub use finish::Finish;

/// Where vectors have no greatest length, the longest of about this many numbers' worth stands in.
const SAMPLED_NUMBERS: usize = 20_000;
/// Foreign code may prepare a whole run for each.
const SAMPLED_FOREIGN_DRAWS: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Arms,
    Contexts,
    Theta,
}

impl Role {
    /// Its key in a file.
    pub fn key(self) -> &'static str {
        match self {
            Self::Arms => "arms",
            Self::Contexts => "contexts",
            Self::Theta => "theta",
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Redraw {
    Never,
    Repetition,
    Round,
}

/// How stored sets follow each other.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    Turn,
    Random,
    /// Each once, in a new random order in each pass.
    Shuffled,
}

pub struct Generator {
    pub source: Configured<dyn ArmSource>,
    pub dimension: usize,
    pub finish: Finish,
}

impl Generator {
    /// `count` vectors that stand for the whole experiment.
    pub fn draw_once(&self, count: usize, stream: &mut Stream) -> Rows {
        let mut raw = vec![0.0; count * self.dimension];
        self.source.value.draw_once(self.dimension, &mut raw, stream);
        Rows::new(raw, self.dimension).finished(&self.finish, stream)
    }
}

/// What a draw is made from.
pub enum Stock {
    Fresh(Generator),
    /// Rows, of which a draw takes distinct ones.
    Pool(Rows),
    /// Whole draws, one under another, of which a repetition has `kept`. If there are `classes`,
    /// each row ends with its own.
    Sets {
        rows: Rows,
        order: Order,
        kept: usize,
        classes: Option<usize>,
    },
}

/// How to draw one of an environment's parts.
pub struct Recipe {
    pub role: Role,
    pub stock: Stock,
    /// The vectors in a draw.
    pub count: usize,
    pub redraw: Redraw,
    /// Vectors that take the first places in every draw.
    pub first: Rows,
    pub seed: u64,
    /// Whether all repetitions meet the same draws.
    pub shared: bool,
    /// It, as a file would have it, but for `table`; and a hash of both.
    pub keys: Table,
    pub table: Option<Rows>,
    pub identity: Identity,
    /// The source that it owes anything to.
    pub source: Option<Configured<dyn ArmSource>>,
}

impl Recipe {
    /// The length of a vector.
    pub fn width(&self) -> usize {
        match &self.stock {
            Stock::Fresh(generator) => generator.finish.width(generator.dimension),
            Stock::Pool(rows) => rows.width(),
            Stock::Sets { rows, classes, .. } => rows.width() - usize::from(classes.is_some()),
        }
    }

    /// Whether foreign code draws it, or its pool.
    pub fn is_foreign(&self) -> bool {
        self.source.as_ref().is_some_and(|source| source.code.is_some())
    }

    /// The number of classes, if it is a labelled table.
    pub fn classes(&self) -> Option<usize> {
        if let Stock::Sets { classes, .. } = self.stock { classes } else { None }
    }

    /// The draws of a repetition in each lane.
    pub fn dealer<const N: usize>(&self, repetitions: [u32; N]) -> Dealer<'_, N> {
        let repetitions =
            if self.shared || self.redraw == Redraw::Never { [0; N] } else { repetitions };
        let start = Identity::new("draw").text(self.role.key()).count(self.seed);
        Dealer::new(
            self,
            repetitions,
            repetitions.map(|repetition| start.clone().count(repetition.into()).stream()),
        )
    }

    /// The first draw of a repetition, end to end.
    pub fn draw(&self, repetition: u32) -> Vec<f64> {
        let mut numbers = vec![0.0; self.count * self.width()];
        self.dealer([repetition]).deal(Lanes::wrap_mut(&mut numbers));
        numbers
    }

    /// That draw as fixed arms. A context gives one arm for each of `blocks`.
    pub fn arms(&self, repetition: u32, blocks: usize) -> Vec<Vec<f64>> {
        let (numbers, width) = (self.draw(repetition), self.width());
        let in_block = |block: usize| {
            [vec![0.0; block * width], numbers.clone(), vec![0.0; (blocks - 1 - block) * width]]
                .concat()
        };
        match self.role {
            Role::Contexts => (0..blocks).map(in_block).collect(),
            _ => numbers.chunks(width).map(<[_]>::to_vec).collect(),
        }
    }

    /// The vectors that are not generated.
    fn stored(&self) -> impl Iterator<Item = &[f64]> + Clone {
        let rows = match &self.stock {
            Stock::Fresh(_) => None,
            Stock::Pool(rows) | Stock::Sets { rows, .. } => Some(rows),
        };
        rows.into_iter().chain([&self.first]).flat_map(Rows::iter).map(|row| &row[..self.width()])
    }

    /// The greatest length that a vector can have; infinite if there is none.
    pub fn longest(&self) -> f64 {
        let generated = match &self.stock {
            Stock::Fresh(Generator { source, dimension, finish }) => {
                finish.longest(source.value.longest(*dimension), *dimension)
            }
            _ => 0.0,
        };
        greatest(self.stored().map(norm)).max(generated)
    }

    /// The L that algorithms are told. It owes nothing to the seed.
    pub fn usual_longest(&self) -> f64 {
        Some(self.longest()).filter(|longest| longest.is_finite()).unwrap_or_else(|| {
            let mut numbers = vec![0.0; self.count * self.width()];
            // A source may have no more draws than a run needs, so each is the first of a run.
            let most = if self.is_foreign() { SAMPLED_FOREIGN_DRAWS } else { usize::MAX };
            greatest((0..SAMPLED_NUMBERS.div_ceil(numbers.len()).min(most)).map(|run| {
                Dealer::new(self, [0], [Identity::new("longest").count(run as u64).stream()])
                    .deal(Lanes::wrap_mut(&mut numbers));
                greatest(numbers.chunks(self.width()).map(norm))
            }))
        })
    }

    /// The lowest and highest mean that any draw can have under `theta`.
    pub fn reach(&self, theta: &[f64]) -> (f64, f64) {
        if self.classes().is_some() {
            return (0.0, 1.0);
        }
        let mut ends = Vec::new();
        for block in theta.chunks(self.width()) {
            let means = self.stored().map(|row| dot(row, block));
            ends.push((least(means.clone()), greatest(means)));
            if let Stock::Fresh(Generator { source, finish, .. }) = &self.stock {
                ends.push(finish.reach(block, |own| source.value.reach(own)));
            }
        }
        (least(ends.iter().map(|ends| ends.0)), greatest(ends.iter().map(|ends| ends.1)))
    }
}

impl Rows {
    pub(crate) fn finished(&self, finish: &Finish, stream: &mut Stream) -> Self {
        if *finish == Finish::default() {
            return self.clone();
        }
        let width = finish.width(self.width());
        let mut numbers = vec![0.0; self.len() * width];
        self.iter().zip(numbers.chunks_mut(width)).for_each(|(row, out)| {
            finish.apply(Lanes::wrap(row), Lanes::wrap_mut(out), std::array::from_mut(stream))
        });
        Self::new(numbers, width)
    }
}
