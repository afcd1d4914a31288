//! Which figures a report has, and what each shows.

mod adaptation;
mod headline;
mod metrics;
mod result;
mod settings;
mod sweeps;

use triworld_arena::CurvePoint;
use triworld_arena::report::{Band, ReportOptions};
use triworld_core::catalogue::unknown;

use super::{Figure, Guide, Line, Panel, Point, Style, page_name};
use crate::names::Names;
use crate::statistics::{Analysis, Role, Series, Setting, by_mean_rank};
pub use metrics::stem as metric_stem;

const PANELS_PER_FIGURE: usize = 12;
/// Beyond these a picture says nothing; the tables still hold everything.
const MOST_PANELS: usize = 48;
const MOST_LINES: usize = 33;
/// Of more algorithms than [`MOST_LINES`], figures show this many, and the page can show the next number.
const BEST_LINES: usize = 10;
const MOST_OPTIONAL_LINES: usize = 100;

const LOG_SQUARED: Guide = Guide { label: "log²T", power: 0.0, log_power: 2 };
const SQUARE_ROOT: Guide = Guide { label: "√T", power: 0.5, log_power: 0 };
const LINEAR: Guide = Guide { label: "T", power: 1.0, log_power: 0 };

/// What a figure is about.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Subject<'a> {
    /// The regret, or the metric that takes its place.
    Result,
    OverLogSquared,
    OverSquareRoot,
    Curves,
    Cumulative,
    Distribution,
    Bounds,
    Adaptation,
    Sweeps,
    /// The running time against the swept keys.
    TimeSweeps,
    Metric(&'a str),
    MetricSweeps(&'a str),
}

const FILES: [(Subject, &str); 10] = [
    (Subject::Result, "regret"),
    (Subject::OverLogSquared, "regret-over-log2"),
    (Subject::OverSquareRoot, "regret-over-sqrt"),
    (Subject::Curves, "curves"),
    (Subject::Cumulative, "cumulative"),
    (Subject::Distribution, "distribution"),
    (Subject::Bounds, "bounds"),
    (Subject::Adaptation, "adaptation"),
    (Subject::Sweeps, "sweeps"),
    (Subject::TimeSweeps, "sweeps-time"),
];

/// The name of the first of these, where not every result is a regret.
const OF_MEASURE: &str = "measure";

/// Makes the figures of one report.
pub struct Content<'a> {
    pub analysis: &'a Analysis<'a>,
    pub styles: Vec<Style>,
    pub visibility: Vec<Visibility>,
    /// The algorithms, from the most important.
    order: Vec<usize>,
    names: Names<'a>,
    options: &'a ReportOptions,
    /// Whether any stopping time is only a lower bound.
    is_cut_short: bool,
}

/// Whether an algorithm is drawn.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Visibility {
    Shown,
    /// Only the page draws it, and only on request.
    Optional,
    Hidden,
}

impl<'a> Content<'a> {
    pub fn of(analysis: &'a Analysis<'a>) -> Self {
        let (experiment, algorithms) = (analysis.experiment, &analysis.experiment.algorithms);
        let count = algorithms.iter().filter(|algorithm| algorithm.figure).count();
        let (mut order, shown) = match count > MOST_LINES {
            true => (by_mean_rank(analysis), BEST_LINES),
            false => (Vec::from_iter(0..algorithms.len()), count),
        };
        order.sort_by_key(|&index| !algorithms[index].figure);
        let mut visibility = vec![Visibility::Hidden; order.len()];
        for (place, &index) in order.iter().take(count.min(MOST_OPTIONAL_LINES)).enumerate() {
            visibility[index] =
                if place < shown { Visibility::Shown } else { Visibility::Optional };
        }
        let options = &experiment.report;
        let (styles, names) =
            (Style::of_each(algorithms, options, &order), Names::for_print(options));
        let series = analysis.settings.iter().flat_map(|setting| &setting.series);
        let is_cut_short = series.flat_map(|series| &series.cells).any(|cell| cell.is_cut_short());
        Self { analysis, styles, visibility, order, names, options, is_cut_short }
    }

    /// Every figure with its file's stem, which has only characters that are safe in any file name.
    pub fn all(&self) -> Vec<(String, Figure)> {
        let of_metrics = self.analysis.metrics().into_iter();
        let of_metrics =
            of_metrics.flat_map(|name| [Subject::MetricSweeps(name), Subject::Metric(name)]);
        let pages = FILES.map(|file| file.0).into_iter().chain(of_metrics).flat_map(|subject| {
            let stem = self.stem(subject);
            let pages = match (subject == Subject::Result).then(|| self.headline()).flatten() {
                Some(first) => [first]
                    .into_iter()
                    .chain(self.figures(subject, self.analysis.beyond_headline()))
                    .collect(),
                None => self.figures(subject, &self.analysis.settings),
            };
            (1..).zip(pages).map(move |(page, figure)| (page_name(&stem, page), figure))
        });
        pages.map(|(stem, figure)| (stem, self.without_optional_lines(figure))).collect()
    }

    fn stem(&self, subject: Subject) -> String {
        let of_metric = |name| metrics::stem(name, &self.analysis.metrics());
        match subject {
            Subject::Result if !self.analysis.is_of_regret() => OF_MEASURE.into(),
            Subject::Metric(name) => of_metric(name),
            Subject::MetricSweeps(name) => format!("sweeps-{}", of_metric(name)),
            _ => FILES.iter().filter(|file| file.0 == subject).map(|file| file.1).collect(),
        }
    }

    /// The figures of `subject`, with a panel for each of `settings`.
    pub fn figures(
        &self,
        subject: Subject,
        settings: impl IntoIterator<Item = &'a Setting<'a>>,
    ) -> Vec<Figure> {
        let settings = Vec::from_iter(settings);
        let mut figures = self.with_options_of(subject, |content| {
            let mut panels = content.panels(subject, settings.iter().copied()).take(MOST_PANELS);
            let pages =
                std::iter::repeat_with(|| Vec::from_iter(panels.by_ref().take(PANELS_PER_FIGURE)));
            let pages = pages.take_while(|page| !page.is_empty());
            Vec::from_iter(pages.map(|page| content.figure(subject, page)))
        });
        // The caption of a paper names the only environment better than a title does.
        if let ([figure], [_], false) =
            (&mut figures[..], &self.analysis.settings[..], subject == Subject::Adaptation)
        {
            figure.panels.iter_mut().for_each(|panel| panel.title.clear());
        }
        figures
    }

    /// The panel called `name` of the figure or the metric `kind`, or without a name the first panel.
    /// It comes as a figure, with the options of that. An empty `kind` stands for the usual figure.
    pub fn panel(&self, kind: &str, name: Option<&str>) -> Result<(Figure, ReportOptions), String> {
        let metrics = self.analysis.metrics();
        let mut subjects = Vec::from(FILES.map(|(subject, stem)| (stem.to_owned(), subject)));
        for &name in &metrics {
            subjects.extend(
                [name.to_owned(), format!("metric-{name}")]
                    .map(|alias| (alias, Subject::Metric(name))),
            );
            subjects.push((format!("sweeps-metric-{name}"), Subject::MetricSweeps(name)));
        }
        let usual =
            if self.analysis.is_of_regret() { Subject::Cumulative } else { Subject::Result };
        subjects.extend([(OF_MEASURE.to_owned(), Subject::Result), (String::new(), usual)]);
        let Some((_, subject)) = subjects.iter().find(|(alias, _)| alias == kind) else {
            let known = Vec::from_iter(FILES.iter().map(|file| file.1).chain(metrics));
            return Err(unknown("figure of lines", kind, &known));
        };
        let is_open = kind.is_empty() && !self.analysis.is_of_regret();
        let others = [Subject::Sweeps, Subject::Distribution].into_iter().filter(|_| is_open);
        let mut panels = Vec::new();
        for subject in [*subject].into_iter().chain(others) {
            let found = self.with_options_of(subject, |content| {
                let panels = content.panels(subject, self.analysis.settings.iter());
                let figures = panels.map(|panel| content.figure(subject, vec![panel]));
                Vec::from_iter(figures.map(|figure| (figure, content.options.clone())))
            });
            panels.extend(found);
            if subject == Subject::Result && !panels.is_empty() {
                break;
            }
        }
        let shown = if kind.is_empty() { self.stem(*subject) } else { kind.into() };
        if panels.is_empty() {
            return Err(format!("this study has nothing to show in the figure `{shown}`"));
        }
        let mut known = Vec::from_iter(panels.iter().map(|(figure, _)| &*figure.panels[0].name));
        let Some(place) = known.iter().position(|known| name.is_none_or(|name| name == *known))
        else {
            known.dedup();
            let what = if *subject == Subject::Adaptation { "algorithm" } else { "environment" };
            return Err(format!(
                "the figure `{shown}` has no panel for `{}`; it has one for each {what} among: {}",
                name.unwrap_or_default(),
                known.join(", ")
            ));
        };
        let is_only = panels.len() == 1;
        let (mut figure, options) = panels.swap_remove(place);
        figure.panels[0].title.retain(|_| !is_only);
        Ok((self.without_optional_lines(figure), options))
    }

    pub fn without_optional_lines(&self, mut figure: Figure) -> Figure {
        let is_shown = |line: &Line| {
            line.algorithm.is_none_or(|index| self.visibility[index] == Visibility::Shown)
        };
        if figure.panels.iter().any(|panel| !panel.lines.iter().all(is_shown)) {
            figure.panels.iter_mut().for_each(|panel| panel.lines.retain(is_shown));
            let count = self.visibility.len();
            figure.note = Some(format!(
                "Of {count} algorithms, the {BEST_LINES} with the best mean rank are drawn."
            ));
        }
        figure
    }

    fn panels<'s>(
        &'s self,
        subject: Subject<'s>,
        settings: impl Iterator<Item = &'a Setting<'a>> + 's,
    ) -> Box<dyn Iterator<Item = Panel> + 's> {
        // A family has no runs of its own to look into.
        let of_families =
            matches!(subject, Subject::Result | Subject::OverLogSquared | Subject::OverSquareRoot);
        let settings = settings.filter(move |setting| of_families || setting.role != Role::Family);
        match subject {
            Subject::Adaptation => Box::new(self.adaptation().into_iter()),
            Subject::Sweeps | Subject::TimeSweeps | Subject::MetricSweeps(_) => {
                Box::new(self.sweeps(subject).into_iter())
            }
            Subject::Metric(name) => {
                Box::new(settings.filter_map(move |setting| self.metric(setting, name)))
            }
            _ => Box::new(settings.filter_map(move |setting| self.result(subject, setting))),
        }
    }

    /// A panel for `setting`, on logarithmic axes.
    fn panel_of(&self, setting: &Setting, x_label: &str, y_label: &str, lines: Vec<Line>) -> Panel {
        Panel::new((setting.name, self.names.setting(setting)), x_label, y_label, lines)
    }

    /// A line for each algorithm that is drawn in `setting`.
    fn lines(&self, setting: &Setting, points: &dyn Fn(&Series) -> Vec<Point>) -> Vec<Line> {
        let drawn = setting.series.iter().enumerate().filter(|(index, series)| {
            self.visibility[*index] != Visibility::Hidden && setting.admits(series.algorithm)
        });
        drawn.map(|(index, series)| self.line(index, points(series))).collect()
    }

    fn line(&self, index: usize, points: Vec<Point>) -> Line {
        let label = self.names.algorithm(&self.analysis.experiment.algorithms[index]);
        Line::new(label, self.styles[index], Some(index), points)
    }

    /// `quantity` along the longest runs. It cannot be under `floor`.
    fn over_time(
        &self,
        series: &Series,
        floor: f64,
        quantity: impl Fn(&CurvePoint) -> Option<f32>,
    ) -> Vec<Point> {
        let samples = series.longest().map(|cell| cell.over_time(quantity)).unwrap_or_default();
        let point = |(round, sample): &(u64, _)| {
            Point::of_sample(*round as f64, sample, floor, self.options.band)
        };
        samples.iter().map(point).collect()
    }

    /// The median of results that are 0 or 1 would say nothing, so a rate keeps its interval.
    fn band(&self, is_rate: bool) -> Band {
        if is_rate && self.options.band == Band::Quartiles {
            Band::Interval
        } else {
            self.options.band
        }
    }

    /// [`Content::averaged`], unless the lines are means in any case.
    fn averaged_unless(&self, is_mean: bool, quantity: &str) -> String {
        if is_mean { quantity.into() } else { self.averaged(quantity) }
    }

    /// `quantity`, with a word before it if the lines are not means, and with any limit that runs have met.
    fn averaged(&self, quantity: &str) -> String {
        let quantity = match self.is_cut_short {
            true => quantity.replace("stopping time", "min(stopping time, T)"),
            false => quantity.to_owned(),
        };
        format!("{}{quantity}", if self.options.band == Band::Quartiles { "median " } else { "" })
    }
}
