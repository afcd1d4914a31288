//! Every feature of an environment, with every other one, every measure and every command.

use std::collections::BTreeSet;
use std::process::ExitCode;

use serde::{Deserialize, Serialize};
use triworld::arena::input::Files;
use triworld::arena::world::{World, WorldRun};
use triworld::arena::{Description, Plan, load_table};
use triworld::prelude::*;

use crate::common::Desk;

const HEAD: &str = "horizons = [40]\nrepetitions = 2\nalgorithm = [{ kind = 'ftrl' }, { kind = 'linucb' }, { kind = 'ecolog' }]\n[[environment]]\nname = 'e'\n";
const FIXED: &str = "arms = [[1, 0], [0, 1], [0.6, 0.6]]\ntheta = [0.1, -0.3]\n";
const WORLD: &str = "world = { kind = 'still' }\n";
const ARMS: [&str; 6] = [
    FIXED,
    "arms = { generate = 'sphere', dimension = 2, count = 3, redraw = 'repetition' }\ntheta = [0.1, -0.3]\n",
    "arms = { generate = 'ball', dimension = 2, count = 3, redraw = 'round' }\ntheta = [0.1, -0.3]\n",
    "contexts = { generate = 'cube', dimension = 1, redraw = 'round' }\ntheta = [[0.1], [-0.3]]\n",
    "contexts = { rows = [[0.1, 0], [0.3, 1], [0.5, 0], [0.2, 1]], label = 1 }\n",
    WORLD,
];
const MEANS: [&str; 4] =
    ["", "offset = 0.1\n", "link = 'logistic'\n", "link = 'logistic'\noffset = { scale = 0.2 }\n"];
const MEASURES: [&str; 9] = [
    "'static'",
    "'dynamic'",
    "'corrupted'",
    "'estimated'",
    "'best-policy'",
    "'error'",
    "'simple-regret'",
    "'stopping-time'",
    "{ metric = 'reward' }",
];

/// A refusal must give one of these, and each of them must be given somewhere.
const REASONS: [&str; 14] = [
    "no best arm can be named here: the arms change each round",
    "the `world` decides the arms, the means and the objective",
    "the labels decide the rewards",
    "corrupted regret needs an attacker that commits before the draw",
    "an arm can have mean reward 1.1, but with noise `none` means must lie in [-1, 1]",
    "is not defined here: an offset can make the means other than linear",
    "is not defined here: the logistic link can make the means other than linear",
    "is not defined here: this adversary may react to the plays",
    "estimated regret is not defined here: corruption changes the observed losses",
    "estimated regret is not defined here: the arms change each round",
    "estimated regret is not defined here: a world of your own may react to the plays",
    "the best policy is not defined here: the arms are fixed",
    "the best policy is not defined here: the rewards are not linear in the context",
    "the best policy is not defined here: the assumptions that the world keeps are not known",
];

#[derive(Default, Serialize, Deserialize)]
struct Still {}

struct StillRun([Vec<f64>; 2]);

impl Kind for Still {
    const NAME: &'static str = "still";
    const SUMMARY: &'static str = "";
}

impl World for Still {
    fn start(&self, _: u64, _: Stream) -> Box<dyn WorldRun> {
        Box::new(StillRun([vec![1.0, 0.0], vec![0.0, 1.0]]))
    }

    fn has_fixed_arms(&self) -> bool {
        true
    }
}

impl WorldRun for StillRun {
    fn round(&mut self, _: u64) -> (&[Vec<f64>], &[f64]) {
        (&self.0, &[0.1, 0.4])
    }
}

/// Each adversary, and each attack by each attacker, as the registry has them.
fn opponents() -> Vec<String> {
    let registry = Registry::default();
    let keys = |kind| match kind {
        "alternating" => ", shift = [0.1, 0.1]",
        "replay" => ", thetas = [[0.1, 0], [0, 0.2]], extend = 'repeat'",
        "piecewise" => ", thetas = [[0.1, 0], [0, 0.2]], after = [9]",
        "sine" => ", direction = [0.1, 0.2], period = 7",
        "shift" => ", by = 0.1",
        _ => "",
    };
    let section = |kind| format!("kind = '{kind}'{}", keys(kind));
    let adversaries = registry.adversaries.entries().iter();
    let attacks = registry.attacks.entries().iter().flat_map(|entry| {
        ["strong", "weak"].map(|attacker| {
            format!(
                "corruption = {{ {}, budget = 3, attacker = '{attacker}' }}\n",
                section(entry.name)
            )
        })
    });
    adversaries
        .map(|entry| format!("adversary = {{ {} }}\n", section(entry.name)))
        .chain(attacks)
        .collect()
}

#[test]
fn every_combination_counts_the_regret_of_its_trace_or_is_refused_with_its_reason() {
    let registry = Registry::default().with_world::<Still>();
    let (mut given, mut played, mut unknown) = (BTreeSet::new(), 0, BTreeSet::new());
    let opponents = [vec![String::new()], opponents()].concat();
    let environments = ARMS.iter().flat_map(|arms| MEANS.map(|means| format!("{arms}{means}")));
    for keys in
        environments.flat_map(|keys| opponents.iter().map(move |other| format!("{keys}{other}")))
    {
        for measure in MEASURES {
            let text = format!("{HEAD}{keys}measure = {measure}");
            let experiment =
                match load_table(text.parse().unwrap(), "e".as_ref(), Files::DISK, &registry) {
                    Ok(experiment) => experiment,
                    Err(error) => {
                        match REASONS.into_iter().find(|reason| error.message.contains(reason)) {
                            Some(reason) => given.insert(reason),
                            None => unknown.insert(error.message),
                        };
                        continue;
                    }
                };
            let outcome = Plan::new(&experiment).play(1.try_into().ok()).unwrap();
            let described = &Description::of(&experiment).environments[0];
            assert!(outcome.failures.is_empty(), "{text}: {:?}", outcome.failures);
            for record in outcome.records.iter().filter(|record| record.repetition == 1) {
                let shown = record.result(described, described.measure);
                let lacks_estimates = measure == "'estimated'" && record.algorithm != "ftrl";
                assert!(shown.is_some_and(f64::is_finite) || lacks_estimates, "{text}");
                let mut gaps = 0.0;
                let plan = Plan::new(&experiment).only(|place| place == record.place());
                plan.trace(&mut |step| {
                    gaps += (step.mean - step.best_mean).abs();
                    true
                })
                .unwrap();
                assert!((gaps - record.dynamic_regret.unwrap()).abs() < 1e-9, "{text}");
                played += 1;
            }
        }
    }
    assert_eq!(unknown, BTreeSet::new());
    assert!(given == REASONS.into() && played > 2000, "{given:?} {played}");
}

const COMMANDS: [&str; 10] = [
    "check study.toml",
    "run study.toml --out part --shard 1/1",
    "merge part --out out",
    "report out",
    "verify out",
    "trace out --environment e --algorithm linucb",
    "slurm study.toml --out cluster --shards 2 --print",
    "tune study.toml --out tuned --trials 3 --runs 2",
    "worst-case study.toml --out worst --trials 4",
    "audit study.toml --out audit",
];

/// Why `command` does not apply to the environment with these `keys`, if it does not.
fn obstacle(command: &str, keys: &str) -> Option<&'static str> {
    let reasons: &[(&str, &str)] = match command.split(' ').next() {
        Some("worst-case") => &[
            ("label", "a labelled table has no θ"),
            ("measure", "only a regret can be searched"),
            ("world", "a world of your own"),
        ],
        Some("audit") => &[
            ("world", "are not known"),
            ("label", "not linear in the context"),
            ("link", "the logistic link"),
            ("offset", "an offset"),
            ("redraw", "are redrawn"),
        ],
        _ => &[],
    };
    reasons.iter().find(|(key, _)| keys.contains(key)).map(|(_, reason)| *reason)
}

#[test]
fn every_command_works_with_every_feature_or_gives_its_reason() {
    let on_fixed = MEANS[1..].iter().map(|keys| keys.to_string()).chain(opponents());
    let on_fixed =
        on_fixed.chain(MEASURES[5..].iter().map(|measure| format!("measure = {measure}")));
    let features = on_fixed.map(|keys| format!("{FIXED}{keys}"));
    let linked = ARMS[2..4].iter().map(|arms| format!("{arms}{}", MEANS[2]));
    for keys in ARMS[..5].iter().map(|keys| keys.to_string()).chain(features).chain(linked) {
        let desk = Desk::with(&format!("{HEAD}{keys}"));
        for command in COMMANDS {
            let (answer, reason) = (desk.run(command), obstacle(command, &keys));
            let is_right = answer.status == Some(if reason.is_some() { 2 } else { 0 });
            let errors = answer.errors;
            assert!(is_right && errors.contains(reason.unwrap_or("")), "{command}\n{keys}{errors}");
        }
    }

    // A world needs its own registry, so these commands run in this process.
    let (desk, registry) =
        (Desk::with(&format!("{HEAD}{WORLD}")), Registry::default().with_world::<Still>());
    for command in COMMANDS {
        let is_file =
            |word: &str| ["study.toml", "part", "out", "cluster", "tuned", "worst"].contains(&word);
        let words = ["own"].into_iter().chain(command.split(' ')).enumerate();
        let words =
            words.map(|(place, word)| match is_file(word) || word == "audit" && place > 1 {
                true => desk.path(word),
                false => word.into(),
            });
        let status = ExitCode::from(if obstacle(command, WORLD).is_some() { 2 } else { 0 });
        assert_eq!(triworld::main_with(&registry, words), status, "{command}");
    }
}

#[test]
fn the_regret_of_uniform_play_under_the_link_has_its_closed_form() {
    let mu = |z: f64| 1.0 / (1.0 + (-z).exp());
    let means = |sign: f64| [2.0, -1.0, 0.5].map(|z| mu(sign * z + 0.3));
    // θ changes its sign after a quarter of the rounds, and the best fixed arm has the highest total.
    let totals = [0, 1, 2].map(|arm| 100.0 * means(1.0)[arm] + 300.0 * means(-1.0)[arm]);
    let desk = Desk::with(
        "horizons = [400]\nrepetitions = 1\nalgorithm = [{ kind = 'uniform' }]\n[[environment]]\nname = 'e'\nobjective = 'reward'\n\
         arms = [[1, 0], [0, 1], [0.5, 0.5]]\ntheta = [2, -1]\noffset = 0.3\nlink = 'logistic'\nadversary = { kind = 'switch' }",
    );
    desk.run("run study.toml --out out").done();
    let run = desk.row("out/runs.csv", "e", "uniform");
    assert!(
        (run.number("uniform_regret") - (totals[1] - totals.iter().sum::<f64>() / 3.0)).abs()
            < 1e-9
    );
    let best_of_each_round = 100.0 * means(1.0)[0] + 300.0 * means(-1.0)[1];
    let difference = run.number("dynamic_regret") - run.number("regret");
    assert!((difference - (best_of_each_round - totals[1])).abs() < 1e-9);
}

#[test]
fn the_link_is_refused_where_a_key_sets_the_means_and_a_short_norm_bound_gets_a_warning() {
    let linked = |keys: &str| Desk::with(&format!("{HEAD}link = 'logistic'\n{keys}"));
    linked("arms.file = 'arms.csv'\ntheta.gap = 0.1")
        .run(COMMANDS[0])
        .ends(2, "`gap` sets the two best means");
    let desk = linked("arms = [[1, 0], [0, 1]]\ntheta = [3, 4]");
    desk.run(COMMANDS[1])
        .ends(0, "the norm of θ reaches 5.000, which is above the `norm_bound` of ecolog;");
}
