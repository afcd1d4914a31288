//! The search of parameters, on kinds whose best setting is known.

use std::collections::HashSet;
use std::sync::Mutex;

use rand::RngExt;
use serde::{Deserialize, Serialize};
use triworld_arena::input::Files;
use triworld_arena::tuning::{Choice, Tuner, Tuning, Written};
use triworld_arena::world::{Adversary, ArmSource, Draw, Noise, Scene, Strategy};
use triworld_arena::{Experiment, Registry, load_table};
use triworld_core::catalogue::{Kind, Parameter};
use triworld_core::{Algorithm, Policy, Problem, Result, Stream};

use crate::common::{d4_k12, load_with, mean_regret, play};

/// Plays arm 1 in a share of the rounds that is least where `width` is the number of arms and `tilt` is 0.3.
/// With `gamble` it never does in 15 runs of 16, and always does in the other.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
struct Bowl {
    width: f64,
    tilt: f64,
    steps: u32,
    gamble: bool,
    #[serde(skip)]
    share: f64,
    #[serde(skip)]
    owed: Option<f64>,
    #[serde(skip)]
    arm: usize,
}

impl Kind for Bowl {
    const NAME: &'static str = "bowl";
    const SUMMARY: &'static str = "";
    const PARAMETERS: &'static [Parameter] = &[
        Parameter::optional("width", "").tuned(0.01, 1000.0),
        Parameter::optional("tilt", "").tuned(-1.0, 1.0),
        Parameter::optional("steps", ""),
        Parameter::optional("gamble", ""),
    ];
}

impl Algorithm for Bowl {
    fn start(&self, problem: &Problem) -> Result<Box<dyn Policy>> {
        assert!(self.steps != 1, "one step is too few");
        let miss = (self.width / problem.arms().count() as f64).ln().abs() / 10.0
            + (self.tilt - 0.3).abs() / 2.0;
        Ok(Box::new(Self { share: (0.02 + miss / 2.0).min(1.0), ..self.clone() }))
    }
}

impl Policy for Bowl {
    fn choose(&mut self, stream: &mut Stream) -> usize {
        if self.gamble && self.owed.is_none() {
            self.share = f64::from(stream.random_range(0..16) == 0);
        }
        let owed = self.owed.unwrap_or(0.0) + self.share;
        (self.arm, self.owed) = (owed as usize, Some(owed.fract()));
        self.arm
    }

    fn observe(&mut self, _: usize, _: f64) {}

    fn distribution(&self, probabilities: &mut [f64]) {
        probabilities[self.arm] = 1.0;
    }
}

fn tuned(
    text: &str,
    registry: &Registry,
    trials: usize,
    set: impl Fn(&mut Tuner),
) -> (Tuning, Experiment) {
    let experiment = load_with(text, &[], registry).unwrap();
    let mut tuner = Tuner::new(registry, trials.try_into().unwrap());
    set(&mut tuner);
    let tuning = tuner.tune(&experiment, &|_| ()).unwrap();
    let written = Written::of(&experiment, None, ".".as_ref()).unwrap().with_algorithms(
        &experiment,
        &tuning,
        true,
    );
    (tuning, load_table(written.root, "tuned.toml".as_ref(), Files::DISK, registry).unwrap())
}

/// A world for each number of arms in `counts`. Arm 0 is best.
fn bowls(keys: &str, counts: &[usize], trials: usize, set: impl Fn(&mut Tuner)) -> Vec<Choice> {
    let world = |count: &usize| {
        format!(
            "[[environment]]\nname = 'K{count}'\ntheta = [1]\narms = [[0]{}]\n",
            ", [1]".repeat(count - 1)
        )
    };
    let text = format!(
        "horizons = [2000]\nalgorithm = [{{ kind = 'bowl', {keys} }}]\n{}",
        counts.iter().map(world).collect::<String>()
    );
    tuned(&text, &Registry::default().with_algorithm::<Bowl>(), trials, set).0.choices
}

fn chosen(choice: &Choice, key: &str) -> f64 {
    choice.trials[choice.chosen].parameters[key].as_float().unwrap()
}

#[test]
fn the_search_finds_a_known_optimum_and_says_when_it_is_out_of_range() {
    let choice = &bowls("width = 1", &[20], 200, |_| ())[0];
    let (width, tilt) = (chosen(choice, "width"), chosen(choice, "tilt"));
    assert!((width / 20.0).ln().abs() < 0.15 && (tilt - 0.3).abs() < 0.03, "{width} and {tilt}");
    assert!(choice.trials.len() == 200 && choice.edges.is_empty());
    let narrow = &bowls("tilt = 0.3, tune = { width = [0.1, 5] }", &[20], 24, |_| ())[0];
    assert_eq!(narrow.edges, [("width".to_owned(), "upper", 5.0)]);
}

#[test]
fn one_setting_balances_the_ratios_and_each_environment_can_have_its_own() {
    let keys = "tilt = 0.3, tune = { width = [0.1, 1000] }";
    let shared = chosen(&bowls(keys, &[2, 50], 100, |_| ())[0], "width");
    assert!((8.0..12.5).contains(&shared), "{shared}");
    let own = bowls(keys, &[2, 50], 100, |tuner| tuner.per_environment = true);
    for (choice, best) in own.iter().zip([2.0, 50.0]) {
        assert!(
            (chosen(choice, "width") / best).ln().abs() < 0.1 && choice.trials.len() == 100,
            "{}",
            choice.name()
        );
    }
    assert_eq!(own.len(), 2);
}

#[test]
fn a_lucky_setting_wins_the_search_and_loses_the_final() {
    // A gamble costs 125 on average and the rest 40, but most gambles lose nothing in 8 runs.
    let mut caught = 0;
    for horizon in 2000..2010 {
        let keys = "width = 2, tilt = 0.3, tune = { gamble = [true, false] }";
        let choice = &bowls(keys, &[2], 3, |tuner| tuner.horizon = Some(horizon))[0];
        let gamble = choice
            .trials
            .iter()
            .find(|trial| trial.parameters.get("gamble") == Some(&true.into()))
            .unwrap();
        if gamble.search.regrets == Ok(vec![0.0])
            && gamble.last.as_ref().unwrap().regrets != Ok(vec![0.0])
        {
            assert_ne!(choice.trials[choice.chosen].parameters, gamble.parameters);
            caught += 1;
        }
    }
    assert!(caught >= 2);
}

#[test]
fn bad_trials_get_few_runs_and_the_finalists_twelve_times_as_many() {
    let text = "horizons = [100]\nalgorithm = [{ kind = 'bowl', width = 1 }]\n\
                [[environment]]\nname = 'w'\ntheta = [1]\narms = [[0], [1]]";
    let registry = Registry::default().with_algorithm::<Bowl>();
    let (tuning, _) = tuned(text, &registry, 20, |tuner| tuner.runs = 2.try_into().unwrap());
    let trials = &tuning.choices[0].trials;
    let semifinalists = trials.iter().filter(|trial| trial.semifinal.is_some()).count();
    let finalists = trials.iter().filter(|trial| trial.last.is_some()).count();
    assert_eq!((semifinalists, finalists, trials[0].last.is_some()), (6, 3, true));
    assert_eq!((tuning.computed, tuning.reused), (20 * 2 + 3 * 8 + 3 * 24, 0));
}

#[test]
fn whole_numbers_stay_whole_and_a_failing_trial_loses() {
    let choice = &bowls("width = 2, tune = { steps = [1, 4] }", &[2], 12, |_| ())[0];
    for trial in &choice.trials[1..] {
        assert_eq!(
            trial.failure().is_some_and(|reason| reason.contains("too few")),
            trial.parameters["steps"].as_integer().unwrap() == 1
        );
    }
    assert!(
        choice.trials.iter().any(|trial| trial.failure().is_some())
            && choice.trials[choice.chosen].failure().is_none()
    );
}

#[test]
fn tuning_at_least_halves_ftrls_stochastic_regret_on_fresh_seeds() {
    let text = format!(
        "horizons = [3e4]\nrepetitions = 32\nalgorithm = [{{ kind = 'ftrl' }}]\n[[environment]]\nname = 'w'\n{}",
        d4_k12()
    );
    let records = play(&tuned(&text, &Registry::default(), 24, |_| ()).1);
    let [(before, _), (after, variance)] =
        ["ftrl", "ftrl tuned"].map(|name| mean_regret(&records, |run| run.algorithm == name));
    println!("{before} becomes {after} ± {}", variance.sqrt());
    assert!(after > 0.0 && after + 3.0 * variance.sqrt() < before / 2.0);
}

/// A number from every stream that a spy has been given, with the part that it played.
static SEEN: Mutex<Vec<(&str, u64)>> = Mutex::new(Vec::new());

fn spy_on(part: &'static str, stream: &mut Stream) {
    SEEN.lock().unwrap().push((part, stream.random()));
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
struct Spy {
    idle: f64,
}

impl Kind for Spy {
    const NAME: &'static str = "spy";
    const SUMMARY: &'static str = "";
    const PARAMETERS: &'static [Parameter] = &[Parameter::optional("idle", "").tuned(0.0, 1.0)];
}

impl Algorithm for Spy {
    fn start(&self, _: &Problem) -> Result<Box<dyn Policy>> {
        Ok(Box::new(self.clone()))
    }
}

impl Policy for Spy {
    fn choose(&mut self, stream: &mut Stream) -> usize {
        spy_on("policy", stream);
        0
    }

    fn observe(&mut self, _: usize, _: f64) {}

    fn distribution(&self, probabilities: &mut [f64]) {
        probabilities[0] = 1.0;
    }
}

impl Noise for Spy {
    fn loss(&self, mean: f64, stream: &mut Stream) -> f64 {
        spy_on("noise", stream);
        mean
    }

    fn bound(&self) -> f64 {
        0.0
    }
}

impl Adversary for Spy {
    fn extremes(&self, scene: Scene) -> Result<Vec<Vec<f64>>> {
        Ok(scene.both_signs())
    }

    fn start<'a>(&'a self, scene: Scene<'a>) -> Strategy<'a> {
        Box::new(move |turn| {
            spy_on("adversary", turn.stream);
            scene.horizon
        })
    }
}

impl ArmSource for Spy {
    fn start(&self, _: usize) -> Draw<'_> {
        Box::new(|vectors, stream| {
            spy_on("draw", stream);
            vectors.fill(0.5);
        })
    }

    fn longest(&self, _: usize) -> f64 {
        0.5
    }
}

#[test]
fn no_tuning_run_shares_a_stream_with_a_reported_one() {
    let registry = Registry::default()
        .with_algorithm::<Spy>()
        .with_noise::<Spy>()
        .with_adversary::<Spy>()
        .with_arm_source::<Spy>();
    let text = "horizons = [1]\nrepetitions = 40\nalgorithm = [{ kind = 'spy' }]\n[[environment]]\nname = 'w'
        arms = { generate = 'spy', dimension = 1, count = 2, redraw = 'repetition' }
        theta = { generate = 'spy', redraw = 'repetition', seed = 7 }
        noise.kind = 'spy'\nadversary.kind = 'spy'";
    let (_, written) = tuned(text, &registry, 6, |_| ());
    let streams_of = |work: &dyn Fn()| {
        SEEN.lock().unwrap().clear();
        work();
        SEEN.lock().unwrap().iter().copied().collect::<HashSet<_>>()
    };
    let experiment = load_with(text, &[], &registry).unwrap();
    let tuning = streams_of(&|| {
        drop(Tuner::new(&registry, 6.try_into().unwrap()).tune(&experiment, &|_| ()).unwrap())
    });
    let reported = streams_of(&|| drop(play(&written)));
    for (part, least) in [("policy", 40), ("noise", 40), ("adversary", 40), ("draw", 78)] {
        let count = |seen: &HashSet<(&str, u64)>| seen.iter().filter(|seen| seen.0 == part).count();
        assert!(count(&tuning) >= least && count(&reported) >= least, "{part}");
    }
    assert!(tuning.is_disjoint(&reported));
}

#[test]
fn a_bad_range_is_refused_with_its_line_and_its_remedy() {
    for (keys, said) in [
        ("tune = { alpah = [0.1, 1] }", "the nearest is `alpha`"),
        ("tune = { alpha = [10, 0.1] }", "the lower first"),
        ("tune = { alpha = [0.1, 1, 10] }", "two numbers"),
        ("tune = { alpha = 3 }", "a range such as"),
        ("tune = { ridge = [0, 1] }", "must be positive"),
        ("tune = { radius = ['constant', 'wide'] }", "unknown value `wide`"),
        ("tune = { alpha = [0.1, inf] }", "a finite number"),
        ("tune = false", "a table with keys"),
        ("tune.alpha = [1, 2]\nsweep.alpha = [1, 2]", "swept and tuned"),
        ("environments = ['plian']", "the nearest is `plain`"),
        ("environments = []", "a list of the names"),
    ] {
        let text = format!(
            "horizons = [9]\n[[environment]]\nname = 'plain'\narms = [[1]]\ntheta = [0]\n[[algorithm]]\nkind = 'linucb'\n{keys}"
        );
        let error = load_with(text, &[], &Registry::default())
            .err()
            .unwrap_or_else(|| panic!("{keys} was accepted"));
        assert!(error.message.contains(said) && error.line == Some(8), "{keys}: {error}");
    }
}
