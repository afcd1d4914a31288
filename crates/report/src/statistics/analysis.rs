//! The records, grouped into environments and families.

use std::collections::{BTreeMap, HashMap};

use triworld_arena::description::{AlgorithmDescription, EnvironmentDescription, WorldKind};
use triworld_arena::worst_case::Winner;
use triworld_arena::{Description, Measure, MeasuredMetric, Record};

use super::{Comparisons, Series};
use crate::{Manifest, Results};

/// The records, grouped and summarised.
pub struct Analysis<'a> {
    pub manifest: &'a Manifest,
    pub experiment: &'a Description,
    /// The environments in the experiment's order, each family before its first member.
    pub settings: Vec<Setting<'a>>,
}

/// What a column of the table, or a panel of a figure, is about: an environment or a family.
pub struct Setting<'a> {
    pub name: &'a str,
    pub role: Role,
    /// The environment itself, or the family's members.
    pub environments: Vec<&'a EnvironmentDescription>,
    /// The hardest world among the environments.
    pub world: WorldKind,
    /// The horizons that all the environments have.
    pub horizons: Vec<u64>,
    /// One for each algorithm, in the experiment's order.
    pub series: Vec<Series<'a>>,
    pub comparisons: Comparisons,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Alone,
    Member,
    Family,
}

impl<'a> Analysis<'a> {
    pub fn of(results: &'a Results) -> Self {
        fn pair(record: &Record) -> (&str, &str) {
            (&record.environment, &record.algorithm)
        }
        let groups = results.records.chunk_by(|a, b| pair(a) == pair(b));
        let groups: HashMap<_, _> = groups.map(|group| (pair(&group[0]), group)).collect();
        let experiment = &results.manifest.experiment;
        let setting = |environment: &'a EnvironmentDescription| {
            let series = experiment.algorithms.iter().map(|algorithm| {
                let records = groups.get(&(&*environment.name, &*algorithm.name)).copied();
                Series::of(environment, algorithm, records.unwrap_or_default())
            });
            let role = if environment.family.is_some() { Role::Member } else { Role::Alone };
            Setting::new(
                &environment.name,
                role,
                vec![environment],
                environment.horizons.clone(),
                series.collect(),
            )
        };
        let environments: Vec<Setting> = experiment.environments.iter().map(setting).collect();

        let mut members: BTreeMap<&str, Vec<&Setting>> = BTreeMap::new();
        for member in &environments {
            member
                .family()
                .into_iter()
                .for_each(|family| members.entry(family).or_default().push(member));
        }
        let mut families: BTreeMap<_, _> = members
            .into_iter()
            .map(|(name, members)| (name, Setting::worst_of(name, &members)))
            .collect();
        let with_family = |setting: Setting<'a>| {
            setting.family().and_then(|name| families.remove(name)).into_iter().chain([setting])
        };
        Self {
            manifest: &results.manifest,
            experiment,
            settings: environments.into_iter().flat_map(with_family).collect(),
        }
    }

    /// The settings that are single environments.
    pub fn environments(&self) -> impl Iterator<Item = &Setting<'a>> {
        self.settings.iter().filter(|setting| setting.role != Role::Family)
    }

    /// The families, and the environments that are in none.
    pub fn main_settings(&self) -> impl Iterator<Item = &Setting<'a>> {
        self.settings.iter().filter(|setting| setting.role != Role::Member)
    }

    /// The longest of the horizons that most of the main settings have.
    pub fn common_horizon(&self) -> u64 {
        let mut counts: BTreeMap<u64, usize> = BTreeMap::new();
        self.main_settings()
            .flat_map(|setting| &setting.horizons)
            .for_each(|&horizon| *counts.entry(horizon).or_default() += 1);
        counts.into_iter().max_by_key(|&(_, count)| count).map_or(0, |(horizon, _)| horizon)
    }

    /// The names of the metrics that the longest runs have.
    pub(crate) fn metrics(&self) -> std::collections::BTreeSet<&str> {
        let series = self.environments().flat_map(|setting| &setting.series);
        series.filter_map(Series::longest).flat_map(super::MetricPoint::names).collect()
    }

    /// Whether the result of every environment is a regret.
    pub fn is_of_regret(&self) -> bool {
        self.settings.iter().all(|setting| setting.metric().is_none())
    }

    pub fn has_one_horizon(&self) -> bool {
        self.experiment.environments.iter().all(|environment| environment.horizons.len() == 1)
    }

    /// One setting for each world, if each has one that is named after it or is its only one.
    pub fn headline(&self) -> Option<[&Setting<'a>; 3]> {
        let [stochastic, corrupted, adversarial] = WorldKind::ALL.map(|world| {
            let all: Vec<_> =
                self.main_settings().filter(|setting| setting.world == world).collect();
            all.iter().copied().find(|setting| all.len() == 1 || setting.name == world.name())
        });
        Some([stochastic?, corrupted?, adversarial?])
    }

    /// The main settings that are not in the headline, and then the members of families.
    pub fn beyond_headline(&self) -> impl Iterator<Item = &Setting<'a>> {
        let headline = self.headline();
        let is_new = move |setting: &&Setting| {
            headline.iter().flatten().all(|shown| shown.name != setting.name)
        };
        self.main_settings()
            .filter(is_new)
            .chain(self.settings.iter().filter(|setting| setting.role == Role::Member))
    }

    /// The runs of a search's algorithm in the environment that was worst for it.
    pub fn of_winner(&self, winner: &Winner) -> Option<&Series<'a>> {
        let setting = self.settings.iter().find(|setting| setting.name == winner.environment)?;
        setting.series.iter().find(|series| series.algorithm.name == winner.algorithm)
    }
}

impl<'a> Setting<'a> {
    fn new(
        name: &'a str,
        role: Role,
        environments: Vec<&'a EnvironmentDescription>,
        horizons: Vec<u64>,
        series: Vec<Series<'a>>,
    ) -> Self {
        let is_met =
            |world: &WorldKind| environments.iter().any(|environment| environment.world == *world);
        let world = WorldKind::ALL.into_iter().rfind(is_met).unwrap_or(WorldKind::Stochastic);
        let comparisons = Comparisons::at(&series, horizons.last().copied().unwrap_or_default());
        Self { name, role, environments, world, horizons, series, comparisons }
    }

    fn worst_of(name: &'a str, members: &[&Self]) -> Self {
        let mut horizons = members[0].horizons.clone();
        horizons.retain(|horizon| members.iter().all(|member| member.horizons.contains(horizon)));
        let worst = |index| {
            Series::worst_of(
                &members.iter().map(|member| &member.series[index]).collect::<Vec<_>>(),
                &horizons,
            )
        };
        let series = (0..members[0].series.len()).map(worst).collect();
        Self::new(
            name,
            Role::Family,
            members.iter().map(|member| member.environments[0]).collect(),
            horizons,
            series,
        )
    }

    /// Whether `algorithm` plays in all its environments.
    pub fn admits(&self, algorithm: &AlgorithmDescription) -> bool {
        self.environments.iter().all(|environment| environment.admits(algorithm))
    }

    /// The family that it is a member of.
    pub fn family(&self) -> Option<&'a str> {
        self.environments[0].family.as_deref().filter(|_| self.role == Role::Member)
    }

    pub fn longest_horizon(&self) -> u64 {
        self.horizons.last().copied().unwrap_or_default()
    }

    /// What its numbers are. A family's members may differ in whether they are estimated.
    pub fn measure(&self) -> Measure {
        let first = self.environments[0].measure;
        if self.role == Role::Family { first.in_expectation() } else { first }
    }

    /// The metric that takes the place of regret. A family's members have the same.
    pub fn metric(&self) -> Option<&'a MeasuredMetric> {
        self.environments[0].measured_metric.as_ref()
    }

    /// The factor after which a lower result is better.
    pub fn sign(&self) -> f64 {
        self.metric().map_or(1.0, MeasuredMetric::sign)
    }

    /// The member that `cell` is from, if this is a family.
    pub fn worst_member(&self, cell: &super::Cell<'a>) -> Option<&'a str> {
        (self.role == Role::Family).then_some(&cell.environment.name)
    }
}
