//! The panels that show the result in one setting.

use triworld_arena::MeasuredMetric;
use triworld_arena::report::LinePattern;

use super::{Content, LINEAR, LOG_SQUARED, SQUARE_ROOT, Subject};
use crate::figures::canvas::INK;
use crate::figures::{Guide, Line, Panel, Point, Style};
use crate::names::regret_name;
use crate::statistics::{Cell, Role, Series, Setting};
use crate::tables::number;

impl Content<'_> {
    /// The panel of `subject` in `setting`, unless it would say nothing.
    pub(super) fn result(&self, subject: Subject, setting: &Setting) -> Option<Panel> {
        let Some(metric) = setting.metric() else { return self.regret(subject, setting) };
        match subject {
            Subject::Result if setting.horizons.len() == 1 => {
                let by_round = self.metric(setting, metric.key());
                // Beside settings that have a panel, one with a single point must not go missing.
                let has_company =
                    self.analysis.settings.iter().any(|other| other.horizons.len() > 1);
                let spread = || self.result(Subject::Distribution, setting).filter(|_| has_company);
                by_round.map(|panel| self.with_own_labels(panel)).or_else(spread)
            }
            Subject::Result => {
                let panel = self.by_horizon(setting);
                let is_wide = setting.longest_horizon() >= 8 * setting.horizons[0]
                    && !panel.is_evenly_spaced();
                let y_log = *metric == MeasuredMetric::Error
                    || is_wide && panel.points().all(|point| point.y > 0.0);
                Some(self.with_own_labels(Panel { x_log: is_wide, y_log, ..panel }))
            }
            Subject::Distribution if *metric != MeasuredMetric::Error => {
                let panel = self.distribution(setting)?;
                let y_log = panel.points().all(|point| point.y > 0.0);
                Some(Panel { y_log, ..panel })
            }
            Subject::Cumulative | Subject::Curves if !metric.is_identification() => {
                self.regret(subject, setting)
            }
            _ => None,
        }
    }

    fn by_horizon(&self, setting: &Setting) -> Panel {
        let point = |cell: &Cell| Point::of(cell.horizon as f64, cell, self.band(cell.is_rate()));
        let lines = self.lines(setting, &|series| series.cells.iter().map(point).collect());
        let worst = if setting.role == Role::Family { "worst " } else { "" };
        self.panel_of(
            setting,
            "horizon T",
            &self.averaged_unless(
                setting.metric() == Some(&MeasuredMetric::Error),
                &format!("{worst}{}", self.names.result(setting)),
            ),
            lines,
        )
    }

    fn distribution(&self, setting: &Setting) -> Option<Panel> {
        let y_label = format!(
            "{} at T = {}",
            self.names.result(setting),
            number::horizon(setting.longest_horizon())
        );
        let panel =
            self.panel_of(setting, "quantile over runs", &y_label, self.lines(setting, &quantiles));
        panel
            .lines
            .iter()
            .any(|line| line.points.len() > 1)
            .then_some(Panel { x_log: false, ..panel })
    }

    /// `None` if the panel would say nothing. With one horizon, the rounds take the place of the horizons.
    fn regret(&self, subject: Subject, setting: &Setting) -> Option<Panel> {
        let by_round = setting.horizons.len() == 1;
        let worst = if setting.role == Role::Family { "worst " } else { "" };
        let regret = regret_name(setting.measure(), &setting.environments);
        let (at_horizon, so_far) =
            (format!("{worst}{regret}"), format!("{worst}cumulative {regret}"));
        let curves = || {
            let lines = self.lines(setting, &|series| match series.longest() {
                Some(cell) => {
                    self.over_time(series, cell.floor, |point| point.measured(cell.measure))
                }
                None => Vec::new(),
            });
            Panel {
                is_curve: true,
                ..self.panel_of(setting, "round t", &self.averaged(&so_far), lines)
            }
        };
        let growth = || self.by_horizon(setting);
        let divided = |guide: Guide| {
            let mut panel = if by_round { curves() } else { growth() };
            for Line { points, .. } in &mut panel.lines {
                points.iter_mut().for_each(|point| *point = point.divided_by(guide.shape(point.x)));
                points.retain(|point| point.y.is_finite());
            }
            let divisor = if by_round { guide.label.replace('T', "t") } else { guide.label.into() };
            Panel { y_label: format!("{} / {divisor}", self.averaged(&at_horizon)), ..panel }
        };
        match subject {
            Subject::OverLogSquared => Some(divided(LOG_SQUARED)),
            Subject::OverSquareRoot => Some(divided(SQUARE_ROOT)),
            Subject::Distribution => self.distribution(setting),
            Subject::Bounds => {
                self.with_bounds(setting, if by_round { curves() } else { growth() })
            }
            Subject::Curves => Some(self.with_own_labels(curves())),
            Subject::Result if !by_round => Some(self.with_own_labels(Panel {
                guides: vec![LOG_SQUARED, SQUARE_ROOT, LINEAR],
                ..growth()
            })),
            _ => {
                let mut panel = Panel { x_log: false, y_log: false, ..curves() };
                panel.lines.iter_mut().for_each(start_at_origin);
                Some(self.with_own_labels(panel))
            }
        }
    }

    fn with_own_labels(&self, panel: Panel) -> Panel {
        let [x_label, y_label] = [&self.options.x_label, &self.options.y_label]
            .map(|label| label.as_ref().map(|label| self.names.given(label)));
        Panel {
            x_label: x_label.unwrap_or(panel.x_label),
            y_label: y_label.unwrap_or(panel.y_label),
            ..panel
        }
    }

    /// Keeps the algorithms that have a bound, each with it; or all of them, if there is a lower bound too.
    fn with_bounds(&self, setting: &Setting, panel: Panel) -> Option<Panel> {
        let bounds = self.lines(setting, &|series| {
            let point = |cell: &Cell| Some(Point::exact(cell.horizon as f64, series.bound(cell)?));
            series.cells.iter().filter_map(point).collect()
        });
        let as_bound = |line: Line| Line {
            is_bound: true,
            style: Style { pattern: LinePattern::Dashed, ..line.style },
            ..line
        };
        let (environment, mut lines) = (setting.environments[0], Vec::new());
        for (line, bound) in panel.lines.into_iter().zip(bounds) {
            let proved = !bound.points.is_empty();
            lines.extend((proved || environment.lower_bound.is_some()).then_some(line));
            lines.extend(
                proved.then(|| {
                    as_bound(Line { label: format!("bound for {}", bound.label), ..bound })
                }),
            );
        }
        if let Some(constant) = environment.lower_bound {
            let horizons = environment.horizons.iter().map(|&horizon| horizon as f64);
            let points =
                horizons.map(|horizon| Point::exact(horizon, constant * horizon.ln())).collect();
            lines.push(as_bound(Line::new(
                "c(D, θ) log T".into(),
                Style { colour: INK, ..Style::nth(0) },
                None,
                points,
            )));
        }
        lines.iter().any(|line| line.is_bound).then_some(Panel { lines, ..panel })
    }
}

/// Starts `line` at the origin, without the log-spaced rounds that a linear axis would heap up there.
fn start_at_origin(line: &mut Line) {
    let Some(end) = line.points.last().map(|point| point.x) else { return };
    let even = line.points.windows(2).last().map_or(end, |pair| end - pair[0].x).min(end / 100.0);
    line.points.insert(0, Point::exact(0.0, 0.0));
    line.points.dedup_by(|next, kept| next.x - kept.x < even / 2.0 && next.x < end);
}

/// Every run, or 41 quantiles if there are more.
fn quantiles(series: &Series) -> Vec<Point> {
    let Some(regret) = series.longest().map(|cell| &cell.sample) else { return Vec::new() };
    let steps = (regret.count() - 1).min(40);
    let levels = (0..=steps).map(|step| if steps == 0 { 0.5 } else { step as f64 / steps as f64 });
    levels.map(|level| Point::exact(level, regret.quantile(level))).collect()
}
