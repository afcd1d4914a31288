//! What every algorithm must do, as a test that anyone can run on their own.
//!
//! ```
//! use triworld_core::{algorithms::Exp2, contract};
//!
//! contract::check(&Exp2::default())?;
//! # Ok::<(), contract::Violation>(())
//! ```

mod instance;
mod rule;

use std::panic::{AssertUnwindSafe, catch_unwind};

use rand::SeedableRng;

use crate::kernels::Lanes;
use crate::linalg::mean_and_error;

use crate::{Algorithm, LANES, Offer, Stream};
use instance::{Instance, Played};
#[doc(hidden)]
pub use rule::Rule;

/// A rule that an algorithm broke, and what to mend.
#[derive(Clone, PartialEq, thiserror::Error)]
#[error("{found}. To mend it: {remedy}.")]
#[non_exhaustive]
pub struct Violation {
    /// What happened, and where.
    pub found: String,
    /// What to change.
    pub remedy: &'static str,
    /// The rule, so that a binding can give the remedy in its own language's terms.
    #[doc(hidden)]
    pub rule: Rule,
}

impl Violation {
    fn of(rule: Rule, found: String) -> Self {
        Self { found, remedy: rule.remedy(), rule }
    }
}

/// As it is displayed, since a failing test prints this.
impl std::fmt::Debug for Violation {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        std::fmt::Display::fmt(self, formatter)
    }
}

type Outcome<T = ()> = Result<T, Violation>;

fn ensure(holds: bool, found: impl FnOnce() -> String, rule: Rule) -> Outcome {
    if holds { Ok(()) } else { Err(Violation::of(rule, found())) }
}

/// One test, and the instance that it plays.
type Test<'a> = (Instance, Box<dyn Fn(&Instance) -> Outcome + 'a>);

/// [`check_rules`], and that it has under half the regret of uniform play on an easy instance. A
/// policy that [names an arm](crate::Policy::recommend) must name the best one instead.
pub fn check(algorithm: &dyn Algorithm) -> Result<(), Violation> {
    check_rules(algorithm)?;
    tests_of_learning(algorithm).iter().try_for_each(run)
}

/// [`check`], but a bias towards an arm's position is returned, and is no failure.
pub fn check_leniently(algorithm: &dyn Algorithm) -> Result<Option<Violation>, Violation> {
    check_watched(algorithm, &|_, _, _| ())
}

/// [`check_leniently`]. Before each test, `progress` is told the tests that are done, the number of all
/// tests, and the name of the next instance.
#[doc(hidden)]
pub fn check_watched(
    algorithm: &dyn Algorithm,
    progress: &dyn Fn(usize, usize, &str),
) -> Result<Option<Violation>, Violation> {
    let mut tests = tests_of_play(algorithm);
    tests.extend(tests_of_learning(algorithm));
    let strict = tests.len();
    tests.extend(tests_of_order(algorithm));
    for (done, test) in tests.iter().enumerate() {
        progress(done, tests.len(), test.0.name);
        if let Err(violation) = run(test) {
            return if done < strict { Err(violation) } else { Ok(Some(violation)) };
        }
    }
    Ok(None)
}

/// `test` on each of `instances`.
fn on_each<'a>(
    instances: impl IntoIterator<Item = Instance>,
    test: impl Fn(&Instance) -> Outcome + Copy + 'a,
) -> Vec<Test<'a>> {
    instances.into_iter().map(|instance| (instance, Box::new(test) as _)).collect()
}

fn tests_of_learning(algorithm: &dyn Algorithm) -> Vec<Test<'_>> {
    let instances = [Instance::easy(100_000)].into_iter().chain(changing(algorithm, 20_000));
    on_each(instances, |instance| learns(algorithm, instance))
}

fn changing(algorithm: &dyn Algorithm, horizon: u64) -> impl Iterator<Item = Instance> {
    algorithm.takes_changing_arms().then(|| Instance::changing(horizon)).into_iter().flatten()
}

/// Checks that it gives valid distributions and draws from them, on degenerate arm sets and at
/// extreme horizons too; that it is deterministic; that ties favour no position; that its regret owes
/// nothing to the arms' order, nor to their units if it [says so](Algorithm::is_unit_free); and
/// that its lockstep path, if it has one, gives the bits of the plain one. If it
/// [takes changing arms](Algorithm::takes_changing_arms), it is checked on those too.
pub fn check_rules(algorithm: &dyn Algorithm) -> Result<(), Violation> {
    tests_of_play(algorithm).iter().chain(&tests_of_order(algorithm)).try_for_each(run)
}

fn tests_of_order(algorithm: &dyn Algorithm) -> Vec<Test<'_>> {
    let mut tests = on_each(Instance::tied(), |instance| favours_no_position(algorithm, instance));
    let [plain, reordered, _] = Instance::equivalent();
    let test =
        move |instance: &Instance| has_one_law(algorithm, &plain, instance, Rule::IgnoresOrder);
    tests.push((reordered, Box::new(test)));
    tests
}

fn tests_of_play(algorithm: &dyn Algorithm) -> Vec<Test<'_>> {
    let easy = [Instance::easy(5000)].into_iter().chain(changing(algorithm, 5000));
    let mut tests = on_each(easy, |instance| is_deterministic(algorithm, instance));
    let degenerate = [1, 2, 5000, 1_000_000_000].into_iter().flat_map(Instance::degenerate);
    tests.extend(on_each(degenerate, |instance| instance.play(algorithm, 1, 5000).map(drop)));
    if algorithm.is_unit_free() {
        let [plain, _, rescaled] = Instance::equivalent();
        let test =
            move |instance: &Instance| has_one_law(algorithm, &plain, instance, Rule::IgnoresUnits);
        tests.push((rescaled, Box::new(test)));
    }
    let irregular = Instance::irregular().into_iter().chain(changing(algorithm, 2000));
    tests.extend(on_each(irregular, |instance| lanes_agree(algorithm, instance)));
    tests
}

/// Runs a test, and says on which instance it failed or panicked.
fn run((instance, test): &Test) -> Outcome {
    let outcome = catch_unwind(AssertUnwindSafe(|| test(instance))).unwrap_or_else(|payload| {
        Err(Violation::of(Rule::DoesNotFail, crate::failure_reason(&*payload)))
    });
    let place = format!("With {} and T = {}", instance.name, instance.problem.horizon());
    outcome.map_err(|violation| Violation {
        found: format!("{place}, {}", violation.found),
        ..violation
    })
}

fn is_deterministic(algorithm: &dyn Algorithm, instance: &Instance) -> Outcome {
    ensure(
        instance.play(algorithm, 1, 5000)? == instance.play(algorithm, 1, 5000)?,
        || "the same seed gave different plays".into(),
        Rule::IsDeterministic,
    )
}

fn learns(algorithm: &dyn Algorithm, instance: &Instance) -> Outcome {
    let Played { regret, uniform_regret: uniform, simple_regret, .. } =
        instance.play(algorithm, 1, u64::MAX)?;
    if let Some(gap) = simple_regret.filter(|_| instance.problem.arms().changing().is_none()) {
        return ensure(
            gap == 0.0,
            || format!("it named an arm whose gap is {gap:.2}"),
            Rule::Learns,
        );
    }
    ensure(
        regret < uniform / 2.0,
        || format!("its regret was {regret:.0}, and uniform play has {uniform:.0}"),
        match instance.problem.arms().changing() {
            Some(_) => Rule::UsesTheRoundsArms,
            None => Rule::Learns,
        },
    )
}

fn favours_no_position(algorithm: &dyn Algorithm, instance: &Instance) -> Outcome {
    let lead = |seed| {
        Ok(instance.play(algorithm, seed, 40)?.arms.iter().map(|&arm| [1.0, 0.0, -1.0][arm]).sum())
    };
    let leads: Vec<f64> = (0..200).map(lead).collect::<Outcome<_>>()?;
    let spread = leads.iter().map(|lead| lead * lead).sum::<f64>().sqrt();
    ensure(
        leads.iter().sum::<f64>().abs() <= 4.0 * spread,
        || "it played one of two equal arms more than the other".into(),
        Rule::BreaksTiesFairly,
    )
}

/// The two instances are one problem, so their mean regrets must agree within 5 standard errors.
fn has_one_law(
    algorithm: &dyn Algorithm,
    plain: &Instance,
    other: &Instance,
    rule: Rule,
) -> Outcome {
    const RUNS: u32 = 48;
    let measure = |instance: &Instance| {
        let regrets: Vec<f64> = (0..RUNS)
            .map(|seed| Ok(instance.play(algorithm, seed.into(), u64::MAX)?.regret))
            .collect::<Outcome<_>>()?;
        Ok(mean_and_error(&regrets))
    };
    let ((before, first), (after, second)) = (measure(plain)?, measure(other)?);
    ensure(
        (after - before).abs() <= 5.0 * libm::hypot(first, second) + 1e-6,
        || format!("its mean regret went from {before:.1} to {after:.1}"),
        rule,
    )
}

fn lanes_agree(algorithm: &dyn Algorithm, instance: &Instance) -> Outcome {
    let Ok(Some(mut together)) = algorithm.start_lockstep(&instance.problem) else { return Ok(()) };
    let mut alone = (0..LANES).map(|_| instance.start(algorithm)).collect::<Outcome<Vec<_>>>()?;
    let mut streams = std::array::from_fn(|lane| Stream::seed_from_u64(lane as u64));
    let (mut own_streams, arm_set) = (streams.clone(), instance.problem.arms());
    let mut worlds: [_; LANES] = std::array::from_fn(|lane| instance.rounds(lane as u64));
    let (mut in_lane, mut own) = (vec![0.0; arm_set.count()], vec![0.0; arm_set.count()]);
    let mut offer = arm_set.changing().map(Offer::new);
    for round in 1..=instance.problem.horizon() {
        if let Some(offer) = &mut offer {
            for (lane, (world, policy)) in worlds.iter_mut().zip(&mut alone).enumerate() {
                world.next_round(policy.as_mut());
                world.offer.iter().for_each(|alone| offer.set(lane, alone.numbers()));
            }
            together.see_each(offer);
        }
        let arms = together.choose_each(&mut streams);
        let losses = Lanes::from_fn(|lane| worlds[lane].loss(arms[lane]));
        for (lane, policy) in alone.iter_mut().enumerate() {
            let arm = policy.choose(&mut own_streams[lane]);
            together.distribution_of(lane, &mut in_lane);
            policy.distribution(&mut own);
            ensure(
                arm == arms[lane] && in_lane == own,
                || format!("lane {lane} left the run played alone in round {round}"),
                Rule::KeepsLanesApart,
            )?;
            policy.observe(arm, losses[lane]);
        }
        together.observe_each(arms, losses);
    }
    Ok(())
}
