//! Which figures a report has, and what each shows.

mod adaptation;
mod headline;
mod metrics;
mod sweeps;

use triworld_arena::CurvePoint;
use triworld_arena::description::WorldKind;

use super::{Figure, Guide, Line, Panel, Point, Style};
use crate::statistics::{Analysis, Role, Series, Setting};
use crate::tables::{label, number, regret_name};
pub use headline::headline;
pub use metrics::figures as of_metrics;

const PANELS_PER_FIGURE: usize = 12;
/// Beyond these a picture says nothing; the tables still hold everything.
const MOST_PANELS: usize = 48;
const MOST_LINES: usize = 33;

const LOG_SQUARED: Guide = Guide { label: "log²T", power: 0.0, log_power: 2 };
const SQUARE_ROOT: Guide = Guide { label: "√T", power: 0.5, log_power: 0 };
const LINEAR: Guide = Guide { label: "T", power: 1.0, log_power: 0 };

/// What a figure is about.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Subject {
    Regret,
    OverLogSquared,
    OverSquareRoot,
    Curves,
    Cumulative,
    Distribution,
    Bounds,
    Adaptation,
    Sweeps,
}

const FILES: [(Subject, &str); 9] = [
    (Subject::Regret, "regret"),
    (Subject::OverLogSquared, "regret-over-log2"),
    (Subject::OverSquareRoot, "regret-over-sqrt"),
    (Subject::Curves, "curves"),
    (Subject::Cumulative, "cumulative"),
    (Subject::Distribution, "distribution"),
    (Subject::Bounds, "bounds"),
    (Subject::Adaptation, "adaptation"),
    (Subject::Sweeps, "sweeps"),
];

/// The headline, if there is one, is the first page of `regret`.
pub fn all(analysis: &Analysis) -> Vec<Figure> {
    let named = |(subject, name): &(Subject, &str)| {
        let first = (*subject == Subject::Regret).then(|| headline(analysis)).flatten();
        let pages = match first {
            Some(first) => [first]
                .into_iter()
                .chain(subject.pages(analysis, analysis.beyond_headline()))
                .collect(),
            None => subject.figures(analysis, None),
        };

        (1..)
            .zip(pages)
            .map(|(page, figure)| Figure { name: super::page_name(name, page), ..figure })
            .collect::<Vec<_>>()
    };
    FILES.iter().flat_map(named).chain(of_metrics(analysis)).collect()
}

impl Subject {
    /// Its figures, for the settings of `world` or of every world.
    pub fn figures(self, analysis: &Analysis, world: Option<WorldKind>) -> Vec<Figure> {
        self.pages(
            analysis,
            analysis
                .settings
                .iter()
                .filter(|setting| world.is_none_or(|world| setting.world == world)),
        )
    }

    fn pages<'a>(
        self,
        analysis: &Analysis,
        settings: impl Iterator<Item = &'a Setting<'a>>,
    ) -> Vec<Figure> {
        let styles = Style::of_each(&analysis.experiment.algorithms);
        // A family has no runs of its own to look into.
        let is_of_runs =
            matches!(self, Self::Curves | Self::Cumulative | Self::Distribution | Self::Bounds);
        let settings = settings.filter(|setting| !(is_of_runs && setting.role == Role::Family));
        let mut panels = match self {
            Self::Adaptation => adaptation::panels(analysis),
            Self::Sweeps => sweeps::panels(analysis, &styles),
            _ => settings.take(MOST_PANELS).map(|setting| self.panel(setting, &styles)).collect(),
        };
        panels.retain(|panel| panel.lines.iter().any(|line| line.dashed || self != Self::Bounds));
        panels.truncate(MOST_PANELS);
        let mut figures = Vec::new();
        while !panels.is_empty() {
            figures.push(Figure::of(panels.drain(..panels.len().min(PANELS_PER_FIGURE)).collect()));
        }
        figures
    }

    fn panel(self, setting: &Setting, styles: &[Style]) -> Panel {
        let lines = |points: &dyn Fn(&Series) -> Vec<Point>| lines(setting, styles, points);
        let divided = |divisor: Option<Guide>| {
            lines(&|series| {
                let points = series.cells.iter().map(|cell| Point::of(cell.horizon as f64, cell));
                let points = points.map(|point| {
                    point.divided_by(divisor.map_or(1.0, |guide| guide.shape(point.x)))
                });
                points.filter(|point| point.y.is_finite()).collect()
            })
        };
        let (longest, regret) =
            (number::horizon(setting.longest_horizon()), regret_name(setting.measure()));
        let regret = if setting.role == Role::Family { format!("worst {regret}") } else { regret };
        let panel =
            |x_label: &str, y_label: &str, lines| Panel::new(setting.name, x_label, y_label, lines);
        match self {
            Self::OverLogSquared => {
                panel("horizon T", &format!("{regret} / log²T"), divided(Some(LOG_SQUARED)))
            }
            Self::OverSquareRoot => {
                panel("horizon T", &format!("{regret} / √T"), divided(Some(SQUARE_ROOT)))
            }
            Self::Curves => {
                let so_far = |series: &Series| {
                    let Some(cell) = series.longest() else { return Vec::new() };
                    over_time(series, cell.floor, |point| point.measured(cell.measure))
                };
                panel(
                    &format!("round t of T = {longest}"),
                    &format!("{regret} so far"),
                    lines(&so_far),
                )
            }
            Self::Cumulative => {
                let mut panel = Self::Curves.panel(setting, styles);
                panel.lines.iter_mut().for_each(thin_early_points);
                Panel {
                    x_log: false,
                    y_log: false,
                    y_label: format!("cumulative {regret}"),
                    x_label: "round t".into(),
                    ..panel
                }
            }
            Self::Distribution => Panel {
                x_log: false,
                ..panel(
                    "quantile over runs",
                    &format!("{regret} at T = {longest}"),
                    lines(&quantiles),
                )
            },
            Self::Bounds => {
                let bounds = lines(&|series| {
                    series
                        .cells
                        .iter()
                        .filter_map(|cell| {
                            Some(Point::exact(cell.horizon as f64, series.bound(cell)?))
                        })
                        .collect()
                });
                panel("horizon T", &regret, with_bounds(setting, divided(None), bounds))
            }
            _ => Panel {
                guides: vec![LOG_SQUARED, SQUARE_ROOT, LINEAR],
                ..panel("horizon T", &regret, divided(None))
            },
        }
    }
}

/// A line for each algorithm that is shown in `setting`.
fn lines(setting: &Setting, styles: &[Style], points: &dyn Fn(&Series) -> Vec<Point>) -> Vec<Line> {
    let shown = setting.series.iter().enumerate();
    let shown =
        shown.filter(|(_, series)| series.algorithm.figure && setting.admits(series.algorithm));
    let line = |(index, series): (usize, &Series)| {
        Line::new(label(series.algorithm), styles[index], Some(index), points(series))
    };
    shown.take(MOST_LINES).map(line).collect()
}

/// The mean of `quantity` along the longest runs. It cannot be under `floor`.
fn over_time(
    series: &Series,
    floor: f64,
    quantity: impl Fn(&CurvePoint) -> Option<f32>,
) -> Vec<Point> {
    let samples = series.longest().map(|cell| cell.over_time(quantity)).unwrap_or_default();
    samples.iter().map(|(round, sample)| Point::of_sample(*round as f64, sample, floor)).collect()
}

/// Starts `line` at the origin, without the log-spaced rounds that a linear axis would heap up there.
fn thin_early_points(line: &mut Line) {
    let Some(end) = line.points.last().map(|point| point.x) else { return };
    let even = line.points.windows(2).last().map_or(end, |pair| end - pair[0].x).min(end / 100.0);
    line.points.insert(0, Point::exact(0.0, 0.0));
    line.points.dedup_by(|next, kept| next.x - kept.x < even / 2.0);
}

/// Every run, or 41 quantiles if there are more.
fn quantiles(series: &Series) -> Vec<Point> {
    let Some(regret) = series.longest().map(|cell| &cell.regret) else { return Vec::new() };
    let steps = (regret.count() - 1).min(40);
    let levels = (0..=steps).map(|step| if steps == 0 { 0.5 } else { step as f64 / steps as f64 });
    levels.map(|level| Point::exact(level, regret.quantile(level))).collect()
}

/// The algorithms that have a bound, each with it; or all of them, if there is a lower bound too.
fn with_bounds(setting: &Setting, measured: Vec<Line>, bounds: Vec<Line>) -> Vec<Line> {
    let (environment, mut lines) = (setting.environments[0], Vec::new());
    for (line, bound) in measured.into_iter().zip(bounds) {
        let proved = !bound.points.is_empty();
        lines.extend((proved || environment.lower_bound.is_some()).then_some(line));
        lines.extend(proved.then(|| Line {
            label: format!("bound for {}", bound.label),
            dashed: true,
            ..bound
        }));
    }
    if let Some(constant) = environment.lower_bound {
        let points = environment
            .horizons
            .iter()
            .map(|&horizon| Point::exact(horizon as f64, constant * (horizon as f64).ln()));
        lines.push(Line {
            dashed: true,
            ..Line::new("c(D, θ) log T".into(), Style::GREY, None, points.collect())
        });
    }
    lines
}

impl Figure {
    /// `panels` under the legend of their lines.
    fn of(panels: Vec<Panel>) -> Self {
        let mut legend: Vec<Line> = Vec::new();
        for line in panels.iter().flat_map(|panel| &panel.lines) {
            if !legend.iter().any(|known| known.label == line.label) {
                legend.push(Line { label: line.label.clone(), points: Vec::new(), ..*line });
            }
        }
        Self { name: String::new(), legend, panels }
    }
}
