use std::cmp::Ordering;
use std::collections::HashMap;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, OnceLock};

use crate::blocks::Exploration;
use crate::design::{Criterion, SubsetDesign, SubsetDesigns};
use crate::linalg::{self, Matrix, Span};
use crate::{Design, Error, Layout, Result};

/// K fixed vectors, D. Clones share the vectors and all that has been computed from them.
///
/// Arms that do not span their space are handled in their span, and d means the rank.
///
/// [`Arms::each_round`] stands for arms that change. It has their sizes and no vectors.
#[derive(Clone)]
pub struct Arms(Arc<Shared>);

struct Shared {
    /// The layout and the greatest length of arms that change.
    changing: Option<(Layout, f64)>,
    features: usize,
    raw: Vec<f64>,
    in_span: Vec<f64>,
    balanced: Matrix,
    first_copies: Vec<usize>,
    design: OnceLock<Result<Design>>,
    design_listener: OnceLock<Box<dyn Fn(f64) + Send + Sync + RefUnwindSafe + UnwindSafe>>,
    exploration: OnceLock<Result<Arc<Exploration>>>,
    spanner: OnceLock<Result<Arc<Exploration>>>,
    unit_free: OnceLock<Result<Arms>>,
    subset_designs: SubsetDesigns,
}

const NEEDS_FIXED: &str = "it needs fixed arms, and these change each round";

impl Shared {
    fn empty(features: usize) -> Self {
        Self {
            changing: None,
            features,
            raw: Vec::new(),
            in_span: Vec::new(),
            balanced: linalg::matrix(0, features, |_, _| 0.0),
            first_copies: Vec::new(),
            design: OnceLock::new(),
            design_listener: OnceLock::new(),
            exploration: OnceLock::new(),
            spanner: OnceLock::new(),
            unit_free: OnceLock::new(),
            subset_designs: SubsetDesigns::default(),
        }
    }
}

impl Arms {
    /// The largest size of an entry; beyond it, sums of squares could overflow.
    pub const LARGEST_ENTRY: f64 = 1e100;

    /// Takes one arm from each row.
    pub fn new(rows: &[Vec<f64>]) -> Result<Self> {
        let features = check(rows)?;
        let table = linalg::matrix(rows.len(), features, |k, i| rows[k][i]);
        let Span { basis, balanced } = Span::of(&table);
        let in_span = linalg::entries(&(table * basis));
        Ok(Self(Arc::new(Shared {
            raw: rows.concat(),
            in_span,
            balanced,
            first_copies: first_copies(rows),
            ..Shared::empty(features)
        })))
    }

    /// Arms that change each round, of which none is longer than `longest`, or hardly any. A policy
    /// meets them in [`Policy::see_arms`](crate::Policy::see_arms). Asking these for a vector panics.
    pub fn each_round(layout: Layout, longest: f64) -> Result<Self> {
        if layout.count() == 0
            || layout.width() == 0
            || !(0.0..=Self::LARGEST_ENTRY).contains(&longest)
        {
            return Err(Error::Arms(
                "give at least one arm, with at least one feature and a finite length".into(),
            ));
        }
        Ok(Self(Arc::new(Shared {
            changing: Some((layout, longest)),
            first_copies: (0..layout.count()).collect(),
            ..Shared::empty(layout.dimension())
        })))
    }

    /// Their layout, if they change each round.
    #[inline]
    pub fn changing(&self) -> Option<Layout> {
        self.0.changing.map(|(layout, _)| layout)
    }

    /// Whether arm k of one round is arm k of the next.
    pub fn keep_their_identity(&self) -> bool {
        self.changing().is_none_or(Layout::is_context)
    }

    /// Fails if they change.
    pub fn require_fixed(&self) -> Result<()> {
        self.changing().map_or(Ok(()), |_| Err(Error::Arms(NEEDS_FIXED.into())))
    }

    #[inline]
    fn vectors(&self) -> &Shared {
        assert!(self.0.changing.is_none(), "{NEEDS_FIXED}");
        &self.0
    }

    /// The number of arms, K.
    pub fn count(&self) -> usize {
        self.0.first_copies.len()
    }

    /// ln K, but ln 2 for a single arm, where any tuning plays alike and ln 1 would divide by 0.
    pub fn log_count(&self) -> f64 {
        libm::log(self.count().max(2) as f64)
    }

    /// The rank, d.
    pub fn dimension(&self) -> usize {
        self.0.balanced.ncols()
    }

    /// The length of an arm as it was given; at least the rank.
    pub fn features(&self) -> usize {
        self.0.features
    }

    /// Arm `index` in an orthonormal basis of the span: d numbers, as given if the rank is full.
    pub fn arm(&self, index: usize) -> &[f64] {
        &self.vectors().in_span[index * self.dimension()..][..self.dimension()]
    }

    /// Arm `index` as it was given.
    #[inline]
    pub fn raw(&self, index: usize) -> &[f64] {
        &self.vectors().raw[index * self.0.features..][..self.0.features]
    }

    /// The mean loss ⟨x, θ⟩ of each arm, for θ in the coordinates the arms were given in.
    pub fn means(&self, theta: &[f64]) -> impl Iterator<Item = f64> {
        self.vectors().raw.chunks_exact(self.0.features).map(|arm| linalg::dot(arm, theta))
    }

    /// Whether `values`, one for each arm x, are ⟨x, v⟩ for some v, up to rounding.
    pub fn is_linear(&self, values: &[f64]) -> bool {
        // The balanced table's columns are an orthonormal basis of the linear functions.
        let mut rest = values.to_vec();
        for column in self.balanced().col_iter() {
            let share: f64 = column.iter().zip(&rest).map(|(entry, value)| entry.0 * value).sum();
            rest.iter_mut().zip(column.iter()).for_each(|(value, entry)| *value -= share * entry.0);
        }
        linalg::norm(&rest) <= 1e-7 * linalg::norm(values)
    }

    /// The first arm that equals arm `index`.
    pub fn first_copy(&self, index: usize) -> usize {
        self.0.first_copies[index]
    }

    /// The G-optimal design, computed on first use.
    pub fn design(&self) -> Result<&Design> {
        self.require_fixed()?;
        let tell =
            |excess| self.0.design_listener.get().into_iter().for_each(|listener| listener(excess));
        self.0.design.get_or_init(|| Design::solve(self, &tell)).as_ref().map_err(Error::clone)
    }

    /// The design for `subset`, which has distinct arms in ascending order. Computed on first use.
    pub(crate) fn design_for(
        &self,
        criterion: Criterion,
        subset: &[usize],
    ) -> Result<Arc<SubsetDesign>> {
        self.0.subset_designs.get(self, criterion, subset)
    }

    /// While the design is being computed, `listener` is told g/d − 1 after each step. Only the first listener counts.
    #[doc(hidden)]
    pub fn watch_design(
        &self,
        listener: impl Fn(f64) + Send + Sync + RefUnwindSafe + UnwindSafe + 'static,
    ) {
        let _ = self.0.design_listener.set(Box::new(listener));
    }

    /// The arms prepared for exploring with the G-optimal design, computed on first use.
    pub fn exploration(&self) -> Result<Arc<Exploration>> {
        let prepare = || Exploration::new(self, self.design()?.weights()).map(Arc::new);
        self.0.exploration.get_or_init(prepare).clone()
    }

    /// The arms prepared for exploring uniformly on a barycentric spanner: d arms in which every
    /// arm has coefficients in [−1, 1]. It does not depend on the arms' order or on the features'
    /// units. Computed on first use.
    pub fn spanner(&self) -> Result<Arc<Exploration>> {
        self.require_fixed()?;
        let prepare = || {
            let mut shares = vec![0.0; self.count()];
            // Ties between spanners go by this order, which a change of units keeps.
            let mut sorted: Vec<usize> = self.distinct().collect();
            sorted
                .sort_by(|&a, &b| self.raw(b).partial_cmp(self.raw(a)).unwrap_or(Ordering::Equal));
            for row in linalg::barycentric_spanner(&linalg::select_rows(self.balanced(), &sorted))?
            {
                shares[sorted[row]] = 1.0 / self.dimension() as f64;
            }
            Exploration::new(self, &self.share_among_copies(&shares)).map(Arc::new)
        };
        self.0.spanner.get_or_init(prepare).clone()
    }

    /// The same arms in coordinates that do not depend on the features' units, and in which none is
    /// longer than 1. Computed on first use.
    pub fn unit_free(&self) -> Result<Self> {
        self.require_fixed()?;
        let entries = || linalg::entries(self.balanced());
        let rows = || entries().chunks(self.dimension()).map(<[_]>::to_vec).collect::<Vec<_>>();
        self.0.unit_free.get_or_init(|| Self::new(&rows())).clone()
    }

    /// Splits the weight of each first copy equally among the copies of that arm.
    pub(crate) fn share_among_copies(&self, weights: &[f64]) -> Vec<f64> {
        let mut copies = vec![0.0; self.count()];
        self.0.first_copies.iter().for_each(|&first| copies[first] += 1.0);
        self.0.first_copies.iter().map(|&first| weights[first] / copies[first]).collect()
    }

    /// The arms that equal no earlier one.
    pub fn distinct(&self) -> impl Iterator<Item = usize> {
        (0..self.count()).filter(|&arm| self.first_copy(arm) == arm)
    }

    /// L² = max ‖x‖².
    pub(crate) fn largest_squared_norm(&self) -> f64 {
        if let Some((_, longest)) = self.0.changing {
            return longest * longest;
        }
        linalg::greatest((0..self.count()).map(|arm| linalg::dot(self.arm(arm), self.arm(arm))))
    }

    /// Every [`Arms::arm`], end to end.
    #[inline]
    pub(crate) fn in_span(&self) -> &[f64] {
        &self.0.in_span
    }

    /// The arms after a linear map that makes them well conditioned, one a row.
    pub(crate) fn balanced(&self) -> &Matrix {
        &self.vectors().balanced
    }
}

impl std::fmt::Debug for Arms {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "Arms(K = {}, d = {})", self.count(), self.dimension())
    }
}

/// Returns the rows' common length.
fn check(rows: &[Vec<f64>]) -> Result<usize> {
    let refuse = |message: String| Err(Error::Arms(message));
    let features = rows.first().map_or(0, Vec::len);
    if features == 0 {
        return refuse("there are no arms; give at least one, with at least one feature".into());
    }
    for (index, row) in rows.iter().enumerate() {
        if row.len() != features {
            let found = row.len();
            return refuse(format!(
                "arm {index} has {found} features but arm 0 has {features}; give each the same number"
            ));
        }
        if let Some(bad) = row.iter().find(|x| x.is_nan() || x.abs() > Arms::LARGEST_ENTRY) {
            return refuse(format!(
                "arm {index} holds {bad:e}; use finite numbers no larger than {:e}",
                Arms::LARGEST_ENTRY
            ));
        }
    }
    if rows.iter().flatten().all(|&entry| entry == 0.0) {
        return refuse(
            "every arm is zero, so there is nothing to learn; add a non-zero arm".into(),
        );
    }
    Ok(features)
}

fn first_copies(rows: &[Vec<f64>]) -> Vec<usize> {
    let mut seen = HashMap::new();
    // Adding zero turns −0 into 0.
    let bits = |row: &[f64]| row.iter().map(|entry| (entry + 0.0).to_bits()).collect::<Vec<_>>();
    rows.iter().enumerate().map(|(index, row)| *seen.entry(bits(row)).or_insert(index)).collect()
}
