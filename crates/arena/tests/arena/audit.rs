//! The audit of the proof, and the search for worst cases.

use triworld_arena::audit::{Finding, Verdict, audit, smallest_counterexample};
use triworld_arena::input::Files;
use triworld_arena::worst_case::{Budget, search};
use triworld_arena::{Description, Registry, load};

use crate::common::{d4_k12, experiment, experiments, mean_regret, play};

fn on_d4_k12(algorithms: &str, horizon: u64) -> triworld_arena::Experiment {
    experiment(&format!(
        "horizons = [{horizon}]\nalgorithm = [{algorithms}]\n[[environment]]\nname = 'w'\n{}",
        d4_k12()
    ))
}

fn named<'a>(findings: &'a [Finding], name: &str) -> &'a Finding {
    findings.iter().find(|finding| finding.name == name).unwrap()
}

#[test]
fn it_passes_in_the_reference_worlds_and_says_what_does_not_apply() {
    let experiment =
        load(&experiments().join("claims/audit.toml"), Files::DISK, &Registry::default()).unwrap();
    let findings = audit(&experiment, 5000, None).unwrap();
    assert_eq!(findings.len(), 7 * 12);
    assert!(findings.iter().all(|finding| finding.verdict != Verdict::Fails), "{findings:#?}");
    let skipped =
        findings.iter().filter(|finding| matches!(finding.verdict, Verdict::NotApplicable(_)));
    assert_eq!(
        skipped
            .map(|finding| format!("{} {}", finding.environment, finding.name))
            .collect::<Vec<_>>(),
        ["minimax self-bounding", "switch self-bounding", "alternating self-bounding"]
    );
}

#[test]
fn the_estimate_is_unbiased_under_linear_corruption_alone() {
    let verdicts = |corruption: &str| {
        let text = format!(
            "horizons = [2e4]\nalgorithm = [{{ kind = 'ftrl' }}]\n[[environment]]\nname = 'w'\n\
             arms = [[1], [-1]]\ntheta = [0.25]\ncorruption = {{ {corruption} }}"
        );
        let findings = audit(&experiment(&text), 20_000, None).unwrap();
        (
            named(&findings, "bias").left,
            ["bias", "regret"].map(|name| named(&findings, name).verdict),
        )
    };
    assert_eq!(verdicts("kind = 'flip', budget = 100, attacker = 'weak'").1, [Verdict::Holds; 2]);
    assert_eq!(
        verdicts("kind = 'flip', budget = 100").1,
        [Verdict::Holds, Verdict::NotApplicable("the attacker sees the arm before it acts")]
    );
    // E ℓ̂(x) = x (θ + c μ), so arm +1 is off by c (1 − μ), and μ settles at −½.
    let (bias, found) = verdicts("kind = 'shift', by = 0.5, budget = 1e9");
    assert!((bias - 0.75).abs() < 0.02, "{bias}");
    assert_eq!(found, [Verdict::FailsAsPrinted; 2]);
}

#[test]
fn it_fails_when_exploration_is_cut_to_a_tenth() {
    let experiment = on_d4_k12("{ kind = 'ftrl', exploration_multiplier = 0.1 }", 100_000);
    assert_eq!(
        named(&audit(&experiment, 100, None).unwrap(), "exploration").verdict,
        Verdict::Fails
    );
    // The estimates themselves grow too large only once the leader has stopped exploring.
    assert_eq!(
        named(&audit(&experiment, 100_000, None).unwrap(), "estimate").verdict,
        Verdict::Fails
    );
}

#[test]
fn it_passes_for_a_small_c_and_the_least_exploration_that_the_proof_allows() {
    let failed = |exploration: f64| {
        let keys = format!(
            "{{ kind = 'ftrl', c_multiplier = 0.1, exploration_multiplier = {exploration} }}"
        );
        let findings = audit(&on_d4_k12(&keys, 20_000), 20_000, None).unwrap();
        let failed = findings.into_iter().filter(|finding| finding.verdict == Verdict::Fails);
        failed.map(|finding| finding.name).collect::<Vec<_>>()
    };
    assert_eq!(failed(0.558), [""; 0]);
    assert!(failed(0.55).contains(&"exploration"));
}

#[test]
fn its_regret_and_bound_are_those_of_the_recorded_runs() {
    let experiment = on_d4_k12("{ kind = 'ftrl' }", 3000);
    let (findings, records) = (audit(&experiment, 3000, None).unwrap(), play(&experiment));
    let bound = records
        .iter()
        .map(|record| f64::from(record.curve.last().unwrap().bound.unwrap()))
        .sum::<f64>()
        / 16.0;
    let finding = named(&findings, "regret");
    assert!((finding.left - mean_regret(&records, |_| true).0).abs() < 1e-6);
    // The policy bounds its last entropy by ln K, which adds under 0.1.
    assert!((0.0..0.1).contains(&(bound - finding.right)), "{bound} against {finding:?}");
}

#[test]
fn the_step_that_fails_as_printed_has_a_small_counterexample() {
    // The step's excess is Σ (1 − γ_t)(u_t − u_{t+1}) − u₁, with u_t = −β_t ln q_t(x*).
    let (finding, at) = smallest_counterexample().unwrap().unwrap();
    let (horizon, log_two) = (finding.horizon as f64, 2f64.ln());
    let step = (horizon.ln() / log_two).sqrt();
    let potential = |lead: f64, beta: f64| beta * (-lead / beta).exp().ln_1p();
    let (mut beta, mut lead, mut entropy, mut excess) =
        (2.0 + step, 0.0, 0.0, -(2.0 + step) * log_two);
    for round in 1..=finding.horizon {
        let (before, gamma) = (potential(lead, beta), 1.0 / beta);
        let q = (-before / beta).exp();
        entropy -= q * q.ln() + (1.0 - q) * (1.0 - q).ln();
        beta += step / (1.0 + entropy / log_two).sqrt();
        lead += if round as f64 <= at * horizon { -2.0 } else { 2.0 };
        excess += (1.0 - gamma) * (before - potential(lead, beta));
    }
    assert!(
        excess > 0.0 && (finding.left - finding.right - excess).abs() < 1e-9,
        "{finding:?} against {excess}"
    );
}

#[test]
fn the_search_finds_linear_regret_for_oful() {
    let description = Description::of(&on_d4_k12("{ kind = 'oful' }", 100_000));
    let budget = Budget { trials: 40.try_into().unwrap(), horizon: None };
    let found = search(&description, &Registry::default(), budget, None, &|_| ()).unwrap();
    let fresh = experiment(&found.file);
    assert_ne!(fresh.seed, description.seed);
    let records = play(&fresh);
    let regret = |horizon| mean_regret(&records, |record| record.horizon == horizon).0;
    assert!(regret(100_000) > 10_000.0 && regret(100_000) > 8.0 * regret(10_000), "{}", found.file);
}

#[test]
fn the_search_finds_no_less_than_the_world_without_an_adversary() {
    let base = on_d4_k12("{ kind = 'exp2' }", 30_000);
    let (plain, variance) = mean_regret(&play(&base), |_| true);
    let budget = Budget { trials: 30.try_into().unwrap(), horizon: None };
    let found =
        search(&Description::of(&base), &Registry::default(), budget, None, &|_| ()).unwrap();
    let (worst, own) =
        mean_regret(&play(&experiment(&found.file)), |record| record.horizon == 30_000);
    assert!(
        worst > plain - 3.0 * (variance + own).sqrt() && own.sqrt() < 0.03 * plain,
        "{worst} against {plain}\n{}",
        found.file
    );
}

#[test]
fn the_search_shifts_the_level_of_the_losses_to_hurt_too_little_exploration() {
    let base = experiment(
        "horizons = [1e5]\nrepetitions = 64\nalgorithm = [{ kind = 'ftrl', c_multiplier = 0.04, exploration_multiplier = 0.06 }]\n\
         [[environment]]\nname = 'w'\narms = [[1, 0], [0, 1]]\ntheta = [0.1, -0.1]\nnoise = { kind = 'rademacher', scale = 0.1 }",
    );
    let budget = Budget { trials: 40.try_into().unwrap(), horizon: None };
    let found =
        search(&Description::of(&base), &Registry::default(), budget, None, &|_| ()).unwrap();
    let fresh = experiment(&found.file);
    let (adversary, facts) = (&fresh.environments[0].adversary, &fresh.environments[0].facts);
    let level = adversary.as_ref().unwrap().parameters["level"].as_float().unwrap();
    assert!(level < -0.4 && !facts.leaves_unit_range(), "{}", found.file);
    let worst = mean_regret(&play(&fresh), |record| record.horizon == 100_000).0;
    assert!(worst > 10.0 * mean_regret(&play(&base), |_| true).0, "{worst}");
}

/// The worst case of `algorithm` on the benchmark's small instances.
fn worst_on_random_instances(algorithm: &str) -> (String, f64) {
    let base = experiment(&format!(
        "horizons = [1e4]\nalgorithm = [{algorithm}]\n[[environment]]\nname = 'w'\n\
         arms = {{ generate = 'sphere', dimension = 3, count = 12, scale = 0.866, intercept = 0.5, redraw = 'repetition' }}\n\
         theta = {{ generate = 'sphere', scale = 0.8, intercept = 0, redraw = 'repetition' }}\n\
         noise = {{ kind = 'rademacher', scale = 0.3 }}"
    ));
    let budget = Budget { trials: 40.try_into().unwrap(), horizon: None };
    let found =
        search(&Description::of(&base), &Registry::default(), budget, None, &|_| ()).unwrap();
    (found.file, found.winners[0].searched_regret)
}

#[test]
fn the_search_finds_the_adaptive_adversary_against_an_algorithm_that_forgets() {
    let algorithm =
        "{ kind = 'sw-linucb', radius_multiplier = 0.187, ridge = 0.0206, variation = 4.14 }";
    let (file, regret) = worst_on_random_instances(algorithm);
    assert!(file.contains("kind = \"adaptive\"") && regret > 3000.0, "{regret}\n{file}");
}

#[test]
fn a_jump_changes_the_level_in_each_phase_and_no_gap() {
    let sum_of_thetas = |keys: &str| {
        let text = format!(
            "horizons = [100]\nrepetitions = 1\nalgorithm = [{{ kind = 'uniform' }}]\n[[environment]]\nname = 'w'\n\
             arms = [[1, 0], [0, 1]]\ntheta = [0.1, -0.1]\n\
             adversary = {{ kind = 'seesaw', first = 0.25, growth = 100, {keys} }}"
        );
        play(&experiment(&text)).remove(0).theta_sum
    };
    // 25 rounds have the means (0.1, −0.1) + 0.7, and 75 have (−0.1, 0.1) − 0.3.
    let sum = sum_of_thetas("level = 0.2, jump = 0.5");
    assert!((sum[0] + 10.0).abs() < 1e-9 && sum[1].abs() < 1e-9, "{sum:?}");
}
