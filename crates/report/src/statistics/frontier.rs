//! What each algorithm pays in the stochastic world for its safety in the others.

use triworld_arena::description::WorldKind;

use super::standing::worst_of;
use super::{Analysis, Cell, Setting};

/// Over the settings in which every algorithm plays, at the horizon that most have.
pub struct Frontier<'a> {
    pub horizon: u64,
    /// From the lowest stochastic regret up. There are none unless it has settings of both sorts.
    pub rows: Vec<Tradeoff<'a>>,
}

pub struct Tradeoff<'a> {
    pub index: usize,
    /// Its worst stochastic setting, and its worst corrupted or adversarial one.
    pub stochastic: (&'a Setting<'a>, &'a Cell<'a>),
    pub elsewhere: (&'a Setting<'a>, &'a Cell<'a>),
    /// Whether no other has means as low in both and lower in one.
    pub is_efficient: bool,
}

impl Tradeoff<'_> {
    pub fn means(&self) -> (f64, f64) {
        (self.stochastic.1.sample.mean(), self.elsewhere.1.sample.mean())
    }
}

impl<'a> Frontier<'a> {
    pub fn of(analysis: &'a Analysis) -> Self {
        let (horizon, algorithms) = (analysis.common_horizon(), &analysis.experiment.algorithms);
        let shared = analysis.main_settings().filter(|setting| {
            setting.horizons.contains(&horizon)
                && setting.metric().is_none()
                && algorithms.iter().all(|algorithm| setting.admits(algorithm))
        });
        let (stochastic, others): (Vec<_>, Vec<_>) =
            shared.partition(|setting| setting.world == WorldKind::Stochastic);
        let tradeoff = |index| {
            Some(Tradeoff {
                index,
                stochastic: worst_of(&stochastic, index, horizon)?,
                elsewhere: worst_of(&others, index, horizon)?,
                is_efficient: false,
            })
        };
        let mut rows: Vec<Tradeoff> = (0..algorithms.len()).filter_map(tradeoff).collect();
        rows.sort_by(|a, b| a.means().0.total_cmp(&b.means().0));
        let all: Vec<_> = rows.iter().map(Tradeoff::means).collect();
        for (row, own) in rows.iter_mut().zip(&all) {
            row.is_efficient =
                !all.iter().any(|other| other != own && other.0 <= own.0 && other.1 <= own.1);
        }
        Self { horizon, rows }
    }
}
