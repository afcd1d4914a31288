//! Results against each swept parameter.

use std::collections::BTreeMap;

use toml::{Table, Value};
use triworld_arena::description::{AlgorithmDescription, swept_name, unswept_name};

use super::{Analysis, Cell, Sample};

/// The result at the longest horizon as one numeric parameter varies and all else is held.
pub struct Sweep<'a> {
    /// The swept key, with the position of the entry that varies if its values are lists.
    pub parameter: String,
    pub key: &'a str,
    /// Names without the swept value.
    pub environment: String,
    pub algorithm: String,
    /// The algorithm, unless it is the algorithm that is swept.
    pub algorithm_index: Option<usize>,
    /// The algorithm, or the first of its swept copies.
    pub first: &'a AlgorithmDescription,
    /// Ascending.
    pub points: Vec<(f64, &'a Cell<'a>)>,
}

impl<'a> Sweep<'a> {
    pub fn all(analysis: &'a Analysis) -> Vec<Self> {
        let (mut sweeps, mut known) = (Vec::<Self>::new(), BTreeMap::new());
        for (index, series) in
            analysis.environments().flat_map(|setting| setting.series.iter().enumerate())
        {
            let Some(cell) = series.longest() else { continue };
            let (environment, algorithm) = (cell.environment, series.algorithm);
            let siblings = analysis
                .experiment
                .environments
                .iter()
                .filter(|other| other.section_name() == environment.section_name());
            let of_environment = numeric(&environment.sweep, siblings.map(|other| &other.sweep))
                .map(|(key, value)| {
                    (
                        key,
                        value,
                        without(&environment.name, &environment.sweep, key),
                        algorithm.name.clone(),
                        Some(index),
                    )
                });
            let siblings = analysis
                .experiment
                .algorithms
                .iter()
                .filter(|other| other.section_name() == algorithm.section_name());
            let of_algorithm = numeric(&algorithm.sweep, siblings.map(|other| &other.sweep)).map(
                |(key, value)| {
                    (
                        key,
                        value,
                        environment.name.clone(),
                        without(&algorithm.name, &algorithm.sweep, key),
                        None,
                    )
                },
            );
            for (key, (value, position), environment, algorithm, algorithm_index) in
                of_environment.chain(of_algorithm)
            {
                let place = *known
                    .entry((key, environment.clone(), algorithm.clone()))
                    .or_insert_with(|| {
                        sweeps.push(Self {
                            parameter: position
                                .map_or(key.to_owned(), |place| format!("{key}.{place}")),
                            key,
                            environment,
                            algorithm,
                            algorithm_index,
                            first: series.algorithm,
                            points: Vec::new(),
                        });
                        sweeps.len() - 1
                    });
                sweeps[place].points.push((value, cell));
            }
        }
        sweeps.retain(|sweep| sweep.points.len() > 1);
        sweeps.iter_mut().for_each(|sweep| sweep.points.sort_by(|a, b| a.0.total_cmp(&b.0)));
        sweeps
    }

    /// The regret at the value 0, if the sweep starts there.
    pub fn base(&self) -> Option<&'a Sample> {
        Some(self.points[0]).filter(|(value, _)| *value == 0.0).map(|(_, cell)| &cell.sample)
    }

    /// The least-squares slope of log regret on log value over `points`, and its standard error.
    /// If the sweep starts at 0, it is of the regret in excess of that there. Means that are only lower bounds are left out.
    pub fn exponent(&self, points: &[(f64, &Cell)]) -> Option<(f64, Option<f64>)> {
        let base = self.base();
        let excess = |sample: &Sample| sample.mean() - base.map_or(0.0, Sample::mean);
        let points: Vec<_> = points
            .iter()
            .filter(|(value, cell)| *value > 0.0 && !cell.is_cut_short())
            .map(|(value, cell)| (*value, &cell.sample))
            .collect();
        if points.len() < 2 || points.iter().any(|(_, sample)| excess(sample) <= 0.0) {
            return None;
        }
        let weights = super::growth::slope_weights(points.iter().map(|(value, _)| *value));
        let terms = || weights.iter().zip(points.iter().map(|(_, sample)| *sample));
        let slope: f64 = terms().map(|(weight, sample)| weight * libm::log(excess(sample))).sum();
        let variance = || {
            let own: Option<f64> = terms()
                .map(|(weight, sample)| {
                    Some((weight * sample.standard_error()? / excess(sample)).powi(2))
                })
                .sum();
            let shared = base.map_or(Some(0.0), Sample::standard_error)?
                * terms().map(|(weight, sample)| weight / excess(sample)).sum::<f64>();
            Some(own? + shared * shared)
        };
        slope.is_finite().then(|| (slope, variance().map(f64::sqrt)))
    }
}

/// The keys of `swept` that have a number. A list counts if the `siblings` differ from it in only one
/// entry, whose position is then given.
fn numeric<'a>(
    swept: &'a Table,
    siblings: impl Iterator<Item = &'a Table> + Clone,
) -> impl Iterator<Item = (&'a str, (f64, Option<usize>))> {
    let number = |value: &Value| value.as_float().or(value.as_integer().map(|whole| whole as f64));
    swept.iter().filter_map(move |(key, value)| {
        let Some(list) = value.as_array() else { return Some((&**key, (number(value)?, None))) };
        let others: Vec<_> =
            siblings.clone().map(|other| other.get(key)?.as_array()).collect::<Option<_>>()?;
        let varies = |&place: &usize| {
            others.iter().any(|other| {
                other.len() != list.len() || number(&other[place]) != number(&list[place])
            })
        };
        let [place] = Vec::from_iter((0..list.len()).filter(varies))[..] else { return None };
        Some((&**key, (number(&list[place])?, Some(place))))
    })
}

/// `name`, which ends in the label of `swept`, as it would be had `key` not been swept.
fn without(name: &str, swept: &Table, key: &str) -> String {
    let mut rest = swept.clone();
    rest.remove(key);
    swept_name(unswept_name(name, swept), &rest)
}
