//! What is done to each vector after it is drawn or read.

use rand::RngExt;
use serde::Serialize;
use triworld_core::Stream;
use triworld_core::kernels::Lanes;
use triworld_core::linalg::norm;

use crate::input::{Node, Result, Rows, limits};

/// The steps, in the order in which they are applied. The fields have the names of a file's keys.
#[derive(Clone, Default, PartialEq, Serialize)]
pub struct Preprocessing {
    pub centre: Option<f64>,
    pub clamp: Option<f64>,
    /// How many coordinates are kept, and whether those are the `"first"` rather than random ones.
    pub nonzero: Option<usize>,
    pub support: Option<&'static str>,
    /// `"unit"` or `"clip"`, and the length if that is not 1.
    pub normalise: Option<&'static str>,
    pub length: Option<f64>,
    pub intercept: Option<f64>,
}

impl Preprocessing {
    pub fn read(node: &Node) -> Result<Self> {
        for (key, needed) in [("length", "normalise"), ("support", "nonzero")] {
            if let (Some(idle), None) = (node.get(key), node.get(needed)) {
                return Err(idle.error(format!(
                    "`{key}` has no effect without `{needed}`; add that, or remove it"
                )));
            }
        }
        let (is_number, is_size) =
            (|number: f64| number.abs() <= 1e12, |size| 0.0 < size && size <= 1e12);
        let number = |node: Node| node.number_where(is_number, "a number from -1e12 to 1e12");
        let size = |node: Node| node.number_where(is_size, "a positive number");
        let choice = |key, choices| node.optional(key, |node| node.choice(key, choices));
        Ok(Self {
            centre: node.optional("centre", number)?.filter(|&centre| centre != 0.0),
            clamp: node.optional("clamp", size)?,
            nonzero: node
                .optional("nonzero", |node| Ok(node.count(1..=limits::FEATURES)? as usize))?,
            support: choice("support", &["random", "first"])?.filter(|&support| support == "first"),
            normalise: choice("normalise", &["unit", "clip"])?,
            length: node.optional("length", size)?.filter(|&length| length != 1.0),
            intercept: node.optional("intercept", number)?,
        })
    }

    /// The length of a preprocessed vector.
    pub fn width(&self, dimension: usize) -> usize {
        dimension + usize::from(self.intercept.is_some())
    }

    /// Writes the preprocessed `vector` to `out`. A vector of zeros has no direction, and stays as it is.
    #[inline(always)]
    pub fn apply<const N: usize>(
        &self,
        vector: &[Lanes<N>],
        out: &mut [Lanes<N>],
        streams: &mut [Stream; N],
    ) {
        let (own, intercept) = out.split_at_mut(vector.len());
        let (centre, clamp) = (self.centre.unwrap_or(0.0), self.clamp.unwrap_or(f64::INFINITY));
        for (own, &entry) in own.iter_mut().zip(vector) {
            *own = (entry + centre).map(|entry| entry.clamp(-clamp, clamp));
        }
        if let Some(kept) = self.nonzero {
            streams
                .iter_mut()
                .enumerate()
                .for_each(|(lane, stream)| self.sparsify(own, lane, kept, stream));
        }
        if let Some(rule) = self.normalise {
            let (found, wanted) = (Lanes::dot(own, own).sqrt(), self.length.unwrap_or(1.0));
            let untouched = if rule == "clip" { wanted } else { 0.0 };
            for entry in own {
                *entry = found.if_at_most(untouched, *entry, *entry / found * wanted);
            }
        }
        intercept.fill(self.intercept.unwrap_or(0.0).into());
    }

    /// Preprocesses each of `rows`. With `classes`, each row gets its class as a last number.
    pub fn apply_to_table(
        &self,
        rows: &Rows,
        classes: Option<&[usize]>,
        stream: &mut Stream,
    ) -> Rows {
        let (is_idle, width) = (*self == Self::default(), self.width(rows.width()));
        if is_idle && classes.is_none() {
            return rows.clone();
        }
        let whole = width + usize::from(classes.is_some());
        let mut numbers = vec![0.0; rows.len() * whole];
        for (index, (row, out)) in rows.iter().zip(numbers.chunks_mut(whole)).enumerate() {
            let (out, class) = out.split_at_mut(width);
            match is_idle {
                true => out.copy_from_slice(row),
                false => {
                    self.apply(Lanes::wrap(row), Lanes::wrap_mut(out), std::array::from_mut(stream))
                }
            }
            class.fill(classes.map_or(0.0, |classes| classes[index] as f64));
        }
        Rows::new(numbers, whole)
    }

    /// Sets all but `left` of one lane's coordinates to zero.
    fn sparsify<const N: usize>(
        &self,
        vector: &mut [Lanes<N>],
        lane: usize,
        mut left: usize,
        stream: &mut Stream,
    ) {
        let length = vector.len();
        for (place, entry) in vector.iter_mut().enumerate() {
            let kept = if self.support.is_some() {
                left > 0
            } else {
                stream.random_range(place..length) < place + left
            };
            (entry[lane], left) = if kept { (entry[lane], left - 1) } else { (0.0, left) };
        }
    }

    /// The greatest length of a preprocessed vector, given that of a raw one.
    pub fn longest(&self, raw: f64, dimension: usize) -> f64 {
        let root = (dimension as f64).sqrt();
        let shaped = (raw + self.centre.unwrap_or(0.0).abs() * root)
            .min(self.clamp.unwrap_or(f64::INFINITY) * root);
        let normalised = match (self.normalise, self.length.unwrap_or(1.0)) {
            (Some("clip"), length) => shaped.min(length),
            (Some(_), length) => length,
            (None, _) => shaped,
        };
        libm::hypot(normalised, self.intercept.unwrap_or(0.0))
    }

    /// The lowest and highest ⟨x, `theta`⟩ over preprocessed vectors, given those over raw ones.
    pub fn reach(&self, theta: &[f64], raw: impl Fn(&[f64]) -> (f64, f64)) -> (f64, f64) {
        let (own, last) = theta.split_at(theta.len() - self.width(0));
        let ((low, high), shift) = (raw(own), self.centre.unwrap_or(0.0) * own.iter().sum::<f64>());
        let (mut low, mut high) = (low + shift, high + shift);
        if let Some(clamp) = self.clamp {
            high = clamp * own.iter().map(|entry| entry.abs()).sum::<f64>();
            low = -high;
        }
        if let Some(rule) = self.normalise {
            // Scaling keeps a mean's sign, and clipping only shrinks it.
            let most = self.length.unwrap_or(1.0) * norm(own);
            let scaled = |end: f64| {
                if end <= 0.0 {
                    0.0
                } else if rule == "clip" {
                    end.min(most)
                } else {
                    most
                }
            };
            (low, high) = (-scaled(-low), scaled(high));
        }
        let constant = self.intercept.unwrap_or(0.0) * last.iter().sum::<f64>();
        (low + constant, high + constant)
    }
}
