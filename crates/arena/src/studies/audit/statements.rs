//! The steps of the proof of Theorem 1, each as a left side that should not exceed a right side.

use super::sums::{Terms, Totals};
use crate::world::Environment;

/// What a statement may refer to, beside one run's totals.
pub struct Context<'a> {
    pub environment: &'a Environment,
    pub horizon: f64,
    /// x*: the best arm on average over the runs, and the same on the corrupted means.
    pub best: usize,
    pub best_corrupted: usize,
    /// A, the size that the proof allows ℓ̂_t/β_t to have: 1, or up to 1.79 with less exploration.
    pub largest_step: f64,
}

pub struct Statement {
    pub name: &'static str,
    pub text: &'static str,
    /// Whether it is about expectations. Otherwise it must hold on every run.
    pub in_expectation: bool,
    pub needs: &'static [Premise],
    pub sides: fn(&Totals, &Context) -> (f64, f64),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Premise {
    BoundedLosses,
    WeakAttacker,
    FixedTheta,
    UniqueBest,
    /// The paper does not make it, so without it the statement is still checked, and fails as printed.
    LinearCorruption,
}

impl Premise {
    /// How the environment breaks it, if it does.
    pub fn broken_in(self, &Context { environment, best, .. }: &Context) -> Option<&'static str> {
        let Environment { arms, facts, assumptions, .. } = environment;
        let copies =
            (0..arms.count()).filter(|&arm| arms.first_copy(arm) == arms.first_copy(best)).count();
        match self {
            Self::BoundedLosses => facts.leaves_unit_range().then_some("losses can leave [−1, 1]"),
            Self::WeakAttacker => assumptions.weak_attacker.err(),
            Self::LinearCorruption => None,
            Self::FixedTheta => assumptions.fixed_theta.err(),
            Self::UniqueBest => (copies > 1 || facts.gap.is_none_or(|gap| gap == 0.0))
                .then_some("no single arm is best"),
        }
    }
}

impl Context<'_> {
    fn dimension(&self) -> f64 {
        self.environment.arms.dimension() as f64
    }

    fn log_count(&self) -> f64 {
        self.environment.arms.log_count()
    }

    fn regret(&self, run: &Totals) -> f64 {
        run.played - run.means[self.best]
    }

    fn decomposition(&self, run: &Totals, terms: &Terms) -> (f64, f64) {
        (
            terms.leader - terms.arms[self.best],
            terms.stability + terms.penalty + run.first_beta * self.log_count(),
        )
    }
}

use Premise::{BoundedLosses, FixedTheta, LinearCorruption, UniqueBest, WeakAttacker};

pub const STATEMENTS: [Statement; 11] = [
    Statement {
        name: "update",
        text: "max |p_t(x) − Algorithm 1's p_t(x)| ≤ 10⁻⁶",
        in_expectation: false,
        needs: &[],
        sides: |run, _| (run.mismatch, 1e-6),
    },
    Statement {
        name: "exploration",
        text: "max g(π)/(β_t γ_t) ≤ A, which is 1, or 1/m for an exploration multiplier m from 0.558 to 1",
        in_expectation: false,
        needs: &[],
        sides: |run, context| (run.exploration, context.largest_step),
    },
    Statement {
        name: "estimate",
        text: "max |ℓ̂_t(x)|/β_t ≤ A",
        in_expectation: false,
        needs: &[BoundedLosses],
        sides: |run, context| (run.estimate, context.largest_step),
    },
    Statement {
        name: "bias",
        text: "max |E ℓ̂_t(x) − ⟨x, θ_t⟩ − c_t(x)| ≤ 10⁻⁶, exactly over p_t",
        in_expectation: false,
        needs: &[LinearCorruption],
        sides: |run, _| (run.bias, 1e-6),
    },
    Statement {
        name: "second-moment",
        text: "max E Σ_x p_t(x) ℓ̂_t(x)² ≤ d, exactly over p_t",
        in_expectation: false,
        needs: &[BoundedLosses],
        sides: |run, context| (run.second_moment, context.dimension()),
    },
    Statement {
        name: "decomposition",
        text: "Σ ⟨ℓ̂_t, q_t − p*⟩ ≤ Σ (stability + penalty) + β₁ ln K",
        in_expectation: false,
        needs: &[],
        sides: |run, context| context.decomposition(run, &run.plain),
    },
    Statement {
        name: "stability",
        text: "part 1: E Σ (1 − γ_t) (⟨ℓ̂_t, q_t − q_{t+1}⟩ − D_t) ≤ E Σ d/β_t",
        in_expectation: true,
        needs: &[BoundedLosses],
        sides: |run, context| (run.weighted.stability, context.dimension() * run.rates),
    },
    Statement {
        name: "penalty",
        text: "part 2: Σ (β_{t+1} − β_t) H(q_{t+1}) ≤ 2c √(ln K Σ H(q_t))",
        in_expectation: false,
        needs: &[],
        sides: |run, context| {
            (
                run.plain.penalty,
                2.0 * run.step * (context.log_count() * run.entropy.max(0.0)).sqrt(),
            )
        },
    },
    Statement {
        name: "entropy",
        text: "Σ H(q_t) ≤ Q ln(eKT/Q), where Q = Σ (1 − q_t(x*))",
        in_expectation: false,
        needs: &[],
        sides: |run, context| {
            let doubt = run.missing_mass[context.best].max(1e-300);
            (
                run.entropy,
                doubt * (1.0 + context.log_count() + libm::log(context.horizon) - libm::log(doubt)),
            )
        },
    },
    Statement {
        name: "self-bounding",
        text: "½ Δ_min E Q − C ≤ R(T)",
        in_expectation: true,
        needs: &[FixedTheta, UniqueBest],
        sides: |run, context| {
            let gap = context.environment.facts.gap.unwrap_or_default();
            (0.5 * gap * run.missing_mass[context.best] - run.corruption, context.regret(run))
        },
    },
    Statement {
        name: "regret",
        text: "R(T) ≤ β₁ ln K + E Σ (κ_t d/β_t + (β_{t+1} − β_t) H(q_{t+1})) on the corrupted means; κ_t is 3, or 4 if γ_t > 0.28",
        in_expectation: true,
        needs: &[BoundedLosses, WeakAttacker, LinearCorruption],
        sides: |run, context| {
            let bound = run.first_beta * context.log_count()
                + context.dimension() * (3.0 * run.rates + run.early_rates)
                + run.plain.penalty;
            let best = context.best_corrupted;
            (run.played + run.applied - run.means[best] - run.shifts[best], bound)
        },
    },
];

/// The proof uses the decomposition with each round weighted by 1 − γ_t. That does not follow from
/// the lemma, whose terms telescope only under equal weights.
pub const WEIGHTED_DECOMPOSITION: Statement = Statement {
    name: "weighted-decomposition",
    text: "E Σ (1 − γ_t) ⟨ℓ̂_t, q_t − p*⟩ ≤ E Σ (1 − γ_t) (stability + penalty) + β₁ ln K",
    in_expectation: true,
    needs: &[],
    sides: |run, context| context.decomposition(run, &run.weighted),
};
