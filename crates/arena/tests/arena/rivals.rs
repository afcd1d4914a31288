//! The rivals that have figures from elsewhere.

use crate::common::{agrees, d4_k12, experiment, play, played};

/// The figures are those of the authors' code, and of a separate NumPy program.
#[test]
fn balagopalan_and_juns_regrets_on_a_large_gap() {
    let records = played("published/large-gap.toml");
    for (algorithm, figures) in [
        ("oful", [(26.6, 1.7), (28.26, 0.23)]),
        ("lints", [(12.5, 1.4), (12.63, 0.15)]),
        ("linmed", [(157.3, 2.4), (154.6, 0.5)]),
    ] {
        figures.into_iter().for_each(|figure| agrees(&records, "large gap", algorithm, figure));
    }
}

#[test]
fn challenger_exp2_has_the_regrets_of_a_separate_c_program() {
    // Its mean, its standard deviation and its runs.
    for (horizon, (mean, deviation, runs)) in
        [(1e5, (4857.0, 221.0, 8.0)), (1e6, (7668.0, 231.0, 8.0)), (1e7, (10_527.0, 84.0, 4.0))]
    {
        let text = format!(
            "horizons = [{horizon}]\nrepetitions = {runs}\nalgorithm = [{{ kind = 'challenger-exp2' }}]\n[[environment]]\nname = 'w'\n{}",
            d4_k12()
        );
        agrees(
            &play(&experiment(&text)),
            "w",
            "challenger-exp2",
            (mean, deviation / f64::sqrt(runs)),
        );
    }
}

/// The figures are from 32 runs of the first author's code, with their standard errors.
#[test]
fn ids_has_the_regrets_of_kirschners_code() {
    let records = played("published/ids.toml");
    agrees(&records, "large gaps", "ids", (31.22, 0.34));
    agrees(&records, "large gaps", "ids-asymptotic", (8.81, 0.32));
}

/// The figures are means of ten runs, for which no standard errors are published. The last is read from a plot.
#[test]
fn ecolog_has_the_regrets_that_two_other_groups_published() {
    let records = played("published/logistic.toml");
    for (bound, figure) in [(2, 109.2), (10, 221.8), (5, 790.0)] {
        let runs =
            records.iter().filter(|record| record.algorithm == format!("ECOLog, S = {bound}"));
        let regrets = Vec::from_iter(runs.map(|record| record.regret));
        let (mean, error) = triworld_core::linalg::mean_and_error(&regrets);
        let error_of_ten = error * (regrets.len() as f64 / 10.0).sqrt();
        assert!((mean - figure).abs() < 4.0 * error.hypot(error_of_ten), "{mean} and {figure}");
    }
}
