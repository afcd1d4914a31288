//! How the algorithms compare over all settings.

use super::{Analysis, Cell, Comparisons, Sample, Setting};

/// The algorithms at one horizon. Regrets at different ones cannot be compared.
pub struct Standings<'a> {
    /// The longest of the horizons that most settings have.
    pub horizon: u64,
    /// The settings that lack it, or that measure something other than the first does.
    pub left_out: Vec<&'a str>,
    /// The algorithms with runs in every other setting, the best worst case first.
    pub rows: Vec<Standing<'a>>,
}

pub struct Standing<'a> {
    pub index: usize,
    /// The settings that it wins clearly, and those in which it shares the lead.
    pub wins: usize,
    pub shared: usize,
    /// Where its mean is worst.
    pub worst: &'a Setting<'a>,
    pub cell: &'a Cell<'a>,
}

impl<'a> Standings<'a> {
    /// A family counts as one setting.
    pub fn of(analysis: &'a Analysis) -> Self {
        let (horizon, metric) = (analysis.common_horizon(), analysis.settings[0].metric());
        let (settings, left_out): (Vec<_>, Vec<_>) = analysis
            .main_settings()
            .partition(|setting| setting.horizons.contains(&horizon) && setting.metric() == metric);

        let leaders = |setting: &&Setting| match setting.longest_horizon() == horizon {
            true => setting.comparisons.tested_leaders(),
            false => Comparisons::at(&setting.series, horizon).tested_leaders(),
        };
        let leaders: Vec<Vec<usize>> = settings.iter().map(leaders).collect();
        let standing = |index: usize| {
            let (worst, cell) = worst_of(&settings, index, horizon)?;
            let wins = leaders.iter().filter(|leaders| leaders[..] == [index]).count();
            let shared = leaders.iter().filter(|leaders| leaders.contains(&index)).count() - wins;
            Some(Standing { index, wins, shared, worst, cell })
        };
        let mut rows: Vec<_> =
            (0..analysis.experiment.algorithms.len()).filter_map(standing).collect();
        rows.sort_by(|a, b| a.cell.cost().total_cmp(&b.cell.cost()));
        Self { horizon, left_out: left_out.iter().map(|setting| setting.name).collect(), rows }
    }
}

/// The indices of all algorithms, the best first. An algorithm's rank in a setting is the share of
/// the others that have a better mean. Its ranks are averaged over the settings that it has runs in.
pub fn by_mean_rank(analysis: &Analysis) -> Vec<usize> {
    let mut ranks = vec![Vec::new(); analysis.experiment.algorithms.len()];
    for setting in analysis.main_settings() {
        let means =
            Vec::from_iter(setting.series.iter().map(|series| Some(series.longest()?.cost())));
        let mut sorted = Vec::from_iter(means.iter().flatten().copied());
        sorted.sort_by(f64::total_cmp);
        for (ranks, mean) in ranks.iter_mut().zip(means) {
            let rank =
                |mean| sorted.partition_point(|&other| other < mean) as f64 / sorted.len() as f64;
            ranks.extend(mean.map(rank));
        }
    }
    let means = Vec::from_iter(
        ranks.into_iter().map(|ranks| Sample::new(ranks).map_or(1.0, |sample| sample.mean())),
    );
    let mut order = Vec::from_iter(0..means.len());
    order.sort_by(|&a, &b| means[a].total_cmp(&means[b]));
    order
}

/// Where among `settings` an algorithm's mean is worst, if it has runs in all.
pub(super) fn worst_of<'a>(
    settings: &[&'a Setting<'a>],
    index: usize,
    horizon: u64,
) -> Option<(&'a Setting<'a>, &'a Cell<'a>)> {
    let cells = settings.iter().map(|&setting| Some((setting, setting.series[index].at(horizon)?)));
    cells.collect::<Option<Vec<_>>>()?.into_iter().max_by(|a, b| a.1.cost().total_cmp(&b.1.cost()))
}
