//! The page's tables.

use std::collections::{BTreeMap, HashMap};

use triworld_arena::description::EnvironmentDescription;

use super::{Html, Page};
use crate::statistics::{Series, Setting, Standing, Standings};
use crate::tables::{Block, Claim, Entry, form, interval, mean, number};

impl Page<'_> {
    /// An algorithm's marker and name.
    pub(super) fn name(&self, index: usize) -> Html {
        let style = self.content.styles[index];
        let (colour, outline) = (style.css(), style.outline());
        let fill = if style.hollow { "#fff" } else { &colour };
        let marker = format!(
            r#"<svg class="key" viewBox="-6 -6 12 12" aria-hidden="true"><polygon points="{outline}" fill="{fill}" stroke="{colour}" stroke-width="1.4"/></svg>"#
        );
        Html::trusted(marker)
            + Html::text(self.names.algorithm(&self.analysis.experiment.algorithms[index]))
    }

    fn row(&self, index: usize, cells: impl IntoIterator<Item = Html>) -> Html {
        let cells: Html = cells.into_iter().map(|cell| cell.within("td")).collect();
        (self.name(index).within("th scope=row") + cells).within("tr")
    }

    pub(super) fn block(&self, block: &Block) -> Html {
        let columns = block.columns.iter().map(|column| {
            Html::text(&column.name)
                + column.lines().map(|line| Html::text(line).within("small")).collect()
        });
        let heading = [Html::text(&block.title)].into_iter().chain(columns);
        let rows = block
            .rows
            .iter()
            .enumerate()
            .map(|(index, row)| self.row(index, row.cells.iter().map(cell)));
        let outcomes: Html = block
            .columns
            .iter()
            .map(|column| Html::text(column.outcome.as_deref().unwrap_or_default()).within("td"))
            .collect();
        let outcomes = (block.rows.len() > 1)
            .then(|| (Html::default().within("td") + outcomes).within("tr class=outcome"));
        Html::table(heading, rows.chain(outcomes)).within("div class=claims")
    }

    pub(super) fn standings(&self) -> Html {
        let row = |&Standing { index, wins, shared, worst, cell }: &Standing| {
            let member = worst.worst_member(cell).map(|member| format!(": {member}"));
            let cells = [
                wins.to_string(),
                shared.to_string(),
                self.names.setting(worst) + &member.unwrap_or_default(),
                mean(cell) + &interval(cell),
            ];
            self.row(index, cells.map(Html::text))
        };
        let Standings { horizon, left_out, rows } = Standings::of(self.analysis);
        let title = format!(
            "Over these environments at T = {}, best worst case first",
            number::horizon(horizon)
        );
        let heading =
            ["algorithm", "clear wins", "shared leads", "worst environment", "mean there"];
        let left_out = left_out.iter().map(|name| {
            Html::text(format!(
                "{name} lacks this horizon or has another measure, and is left out."
            ))
            .within("p")
        });
        let has_gaps = (rows.len() < self.content.styles.len()).then(|| {
            Html::text("An algorithm that did not play in all of them is left out.").within("p")
        });
        Html::text(title).within("h3")
            + Html::table(heading.map(Html::text), rows.iter().map(row))
            + left_out.chain(has_gaps).collect()
    }

    /// The distribution of regret in one setting, and each algorithm against the lowest.
    pub(super) fn details(&self, setting: &Setting) -> Html {
        let Setting { series, comparisons, .. } = setting;
        let row = |(index, series): (usize, &Series)| {
            let (regret, form) = series.longest().map(|cell| (&cell.sample, form(cell)))?;
            let excess = comparisons.with_lowest(index).map_or(String::new(), |pair| {
                let ends = pair
                    .interval
                    .map(|ends| format!(" [{}, {}]", form(-ends.high), form(-ends.low)));
                form(-pair.mean)
                    + &ends.unwrap_or_default()
                    + match (pair.is_clear(), pair.is_tested()) {
                        (true, _) => "",
                        (false, true) => ", not clear",
                        (false, false) => ", too few runs to compare",
                    }
            });
            let figures =
                [regret.mean(), regret.quantile(0.5), regret.quantile(0.9), regret.quantile(1.0)]
                    .map(form);
            Some(self.row(index, figures.into_iter().chain([excess]).map(Html::text)))
        };
        let heading = ["algorithm", "mean", "median", "90%", "largest", "behind the best, paired"]
            .map(Html::text);
        let name = |index: usize| self.names.short_algorithm(series[index].algorithm);
        let crossings = comparisons.crossings.iter().map(|&(passer, passed, crossing)| {
            let [low, high] = [crossing.low, crossing.high]
                .map(|end| end.map_or("beyond the runs".into(), |end| number::fixed(end, 0)));
            let text = format!(
                "{} passes {} at T = {} [{low}, {high}]",
                name(passer),
                name(passed),
                number::fixed(crossing.horizon, 0)
            );
            Html::text(text).within("li")
        });
        let facts = match setting.environments[..] {
            [environment @ EnvironmentDescription { facts, .. }] => {
                let gap = facts.gap.map(|gap| format!(", Δ = {}", number::significant(gap)));
                format!(
                    "d = {}, K = {}{}",
                    facts.dimension,
                    environment.count(),
                    gap.unwrap_or_default()
                )
            }
            ref members => format!("the worst of {}", members.len()),
        };
        let summary = Html::text(format!(
            "{}: quantiles, differences and crossings ({facts})",
            self.names.setting(setting)
        ))
        .within("summary");
        (summary
            + Html::table(heading, series.iter().enumerate().filter_map(row))
            + crossings.collect::<Html>().within("ul"))
        .within("details")
    }

    /// Nanoseconds a round, for each size of arm set.
    pub(super) fn costs(&self) -> Html {
        let experiment = self.analysis.experiment;
        let size = |environment: &EnvironmentDescription| {
            (environment.facts.dimension, environment.count())
        };
        let sizes: HashMap<_, _> = experiment
            .environments
            .iter()
            .map(|environment| (&environment.name, size(environment)))
            .collect();
        let mut totals = BTreeMap::new();
        for timing in &self.analysis.manifest.timings {
            let Some(size) = sizes.get(&timing.environment) else { continue };
            let by_algorithm: &mut HashMap<_, (f64, f64)> = totals.entry(size).or_default();
            let (seconds, rounds) = by_algorithm.entry(&timing.algorithm).or_default();
            (*seconds, *rounds) = (*seconds + timing.seconds, *rounds + timing.rounds);
        }
        let heading = totals
            .keys()
            .map(|(dimension, count)| Html::text(format!("d = {dimension}, K = {count}")));
        let rows = experiment.algorithms.iter().enumerate().map(|(index, algorithm)| {
            let times = totals.values().map(|times| {
                times
                    .get(&algorithm.name)
                    .map(|(seconds, rounds)| number::fixed(1e9 * seconds / rounds, 0))
            });
            self.row(index, times.map(|time| Html::text(time.unwrap_or_default())))
        });
        Html::table([Html::text("ns a round")].into_iter().chain(heading), rows)
    }
}

fn cell((claim, entry): &(Claim, Option<Entry>)) -> Html {
    let (absence, claim) = (claim.absence(), Html::text(claim.text()).within("small class=bound"));
    let Some(entry @ Entry { regret, remarks, wins, .. }) = entry else {
        return claim + Html::text(absence);
    };
    claim
        + Html::text(regret).within(if *wins { "strong" } else { "span" })
        + Html::text(entry.interval_and_growth())
        + remarks.iter().map(|remark| Html::text(remark).within("small")).collect()
}
