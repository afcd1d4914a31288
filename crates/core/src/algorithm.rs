use serde::{Deserialize, Serialize};

use crate::{Arms, LANES, Lockstep, Policy, Problem, Result};

/// An algorithm with its parameters chosen: it starts a fresh [`Policy`] for each run.
pub trait Algorithm: Send + Sync {
    /// Starts one run.
    fn start(&self, problem: &Problem) -> Result<Box<dyn Policy>>;

    /// Starts [`LANES`] runs in step, if the algorithm has that fast path.
    fn start_lockstep(&self, _problem: &Problem) -> Result<Option<Box<dyn Lockstep<LANES>>>> {
        Ok(None)
    }

    /// Whether its policy reads [`Policy::see_arms`]. If not, it is left out where the arms change.
    fn takes_changing_arms(&self) -> bool {
        false
    }

    /// What has been proved about it, to be printed beside what is measured.
    fn guarantees(&self) -> Guarantees {
        Guarantees::default()
    }

    /// Further conditions on [`Algorithm::guarantees`].
    fn provisos(&self) -> Vec<Proviso> {
        Vec::new()
    }

    /// Whether its rule has no norm in it, so that the features' units make no difference. The
    /// contract test holds it to that.
    fn is_unit_free(&self) -> bool {
        false
    }

    /// Why it may not behave on `problem` as its rule says, and what to do about that.
    fn warning(&self, _problem: &Problem) -> Option<String> {
        None
    }

    /// A rough count of the operations in a round, used only to order runs and show progress.
    fn cost(&self, arms: &Arms) -> f64 {
        let count = arms.count();
        match arms.changing() {
            Some(layout) => (count * (layout.width() * (layout.width() + 10) / 2 + 10)) as f64,
            None => (count * (arms.dimension() + 10)) as f64,
        }
    }
}

/// The regret bounds proved for an algorithm, and what the proofs assume.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Guarantees {
    /// Who proved them.
    pub source: String,
    /// The bound when θ is fixed. If there is none, the adversarial bound is used.
    pub stochastic: Option<Bound>,
    /// The bound when θ is fixed and the feedback is corrupted with a budget C.
    pub corrupted: Option<Bound>,
    /// The bound when an adversary sets θ_t.
    pub adversarial: Option<Bound>,
    /// Whether the proofs need every observed loss to lie in [−1, 1].
    pub needs_bounded_losses: bool,
    /// Whether the stochastic and corrupted bounds need a single best arm.
    pub needs_unique_best: bool,
    /// Whether the corrupted bound needs the attacker to commit before the draw.
    pub needs_weak_attacker: bool,
    /// The largest ‖θ‖ that the proofs allow.
    pub norm_bound: Option<f64>,
    /// Why the bounds are not proved for these very parameters, if they are not.
    pub caveat: Option<String>,
}

/// A condition on an algorithm's bounds, beyond those that [`Guarantees`] has fields for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Proviso {
    /// Under corruption they need c_t(x) to be linear in the arm x.
    LinearCorruption,
    /// The corrupted bound counts regret on the corrupted means. On the true ones it gains up to 2C.
    CorruptedMeans,
    /// They are proved for other constants than those that run.
    OtherConstants,
    /// They need ‖x‖ ≤ 1 for every arm.
    ShortArms,
    /// They hold for any means, and not only for means that are linear in the arm.
    AnyMeans,
    /// They need a θ for each arm, and contexts that are drawn independently in each round.
    Contexts,
}

impl Proviso {
    /// The provisos of a best-of-three-worlds proof on least-squares estimates, run `as_proved` or not.
    pub(crate) fn of_self_bounding(as_proved: bool) -> Vec<Self> {
        [Self::LinearCorruption, Self::CorruptedMeans]
            .into_iter()
            .chain(Self::unless(as_proved))
            .collect()
    }

    /// [`Proviso::OtherConstants`], unless the algorithm runs `as_proved`.
    pub(crate) fn unless(as_proved: bool) -> Vec<Self> {
        if as_proved { Vec::new() } else { vec![Self::OtherConstants] }
    }
}

/// A formula, as plain text and as LaTeX mathematics.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Bound {
    /// Such as `O(√T)`.
    pub text: String,
    /// Such as `O(\sqrt{T})`.
    pub latex: String,
}

impl Bound {
    /// A bound, ready for a field of [`Guarantees`].
    pub fn proved(text: &str, latex: &str) -> Option<Self> {
        Some(Self { text: text.to_owned(), latex: latex.to_owned() })
    }
}

/// Which constants to use, where those of the proof are useless at any horizon one can run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Constants {
    /// The constants of the proof.
    Theory,
    /// The same formulas with smaller leading constants. No bound is proved for them.
    #[default]
    Practical,
}

impl Constants {
    /// Picks between two values of a constant.
    pub fn pick<T>(self, theory: T, practical: T) -> T {
        match self {
            Self::Theory => theory,
            Self::Practical => practical,
        }
    }
}
