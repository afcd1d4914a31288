//! index.html: one file that needs no network. Its figures are plotters' until its script redraws them.

mod html;
mod leaderboard;
mod tables;

use std::cell::Cell;

use triworld_arena::description::WorldKind;

use crate::Rendered;
use crate::figures::{self, Chart, Content, Figure, Picture, SHAPES, Style, Subject, Visibility};
use crate::leaderboard::Leaderboard;
use crate::names::{Names, world_title};
use crate::statistics::{Analysis, Setting};
use crate::tables::{Part, Table};
use html::Html;

/// A screen shows figures larger than print does.
const ZOOM: f64 = 1.54;
/// The bytes of the pictures that a browser without scripts shows. Later figures have only their data.
const ROOM_FOR_PICTURES: usize = 400_000;
/// With more algorithms than this, their switches are folded away.
const MOST_OPEN_SWITCHES: usize = 16;

/// The figures of each world's section, with their captions. The first is shown at once.
const PER_WORLD: [(Subject, &str); 7] = [
    (
        Subject::Result,
        "Regret against the horizon. Every point is a run of its own length; dashed guides show slopes only.",
    ),
    (Subject::OverLogSquared, "R / log²T, which is level for log²T growth"),
    (Subject::OverSquareRoot, "R / √T, which is level for √T growth"),
    (Subject::Cumulative, "Regret within the longest runs"),
    (Subject::Curves, "Regret within the longest runs, on logarithmic axes"),
    (Subject::Distribution, "The distribution of the result"),
    (Subject::Bounds, "Bounds with explicit constants, where their assumptions hold"),
];

struct Page<'a> {
    analysis: &'a Analysis<'a>,
    content: Content<'a>,
    names: Names<'a>,
    room_for_pictures: Cell<usize>,
}

pub fn render(analysis: &Analysis, table: &Table, board: Option<&Leaderboard>) -> Rendered<String> {
    let page = Page::of(analysis);
    let (title, lead) = page.lead();
    if page.is_large() {
        // The frontier and the rankings take all the room.
        page.room_for_pictures.set(0);
    }
    let lead = page.pictures(lead)?;
    let charts = figures::charts(analysis)
        .iter()
        .map(|(_, chart)| static_chart(chart))
        .collect::<Rendered<Html>>()?;
    let mut sections = vec![
        ("The field".to_owned(), charts),
        (title.to_owned(), lead),
        ("Table".to_owned(), page.table(table)),
    ];
    if table.headline().is_some() && !analysis.has_one_horizon() {
        // The three worlds and their table are the result, so they come before the charts.
        sections.rotate_left(1);
    }
    if let Some(board) = board {
        sections.insert(0, ("Leaderboard".into(), leaderboard::section(analysis, board)?));
    }
    for world in WorldKind::ALL {
        let settings =
            Vec::from_iter(analysis.settings.iter().filter(|setting| setting.world == world));
        if !settings.is_empty() {
            sections.push((world_title(world, &settings).into(), page.world(&settings)?));
        }
    }
    let of_all = |subject| page.pictures(page.content.figures(subject, &analysis.settings));
    let timed = paragraph(
        "Measured while these runs were made, set-up included, with other runs on the other cores. \
         Runs with Python code are much slower than those of built-in parts, so their times cannot be compared.",
    );
    let warnings: Html =
        table.warnings.iter().map(|warning| Html::text(warning).within("li")).collect();
    sections.extend([
        (
            "Metrics".into(),
            analysis
                .metrics()
                .into_iter()
                .flat_map(|name| [Subject::Metric(name), Subject::MetricSweeps(name)])
                .map(of_all)
                .collect::<Rendered<_>>()?,
        ),
        ("Sweeps".into(), of_all(Subject::Sweeps)?),
        ("Adaptation".into(), of_all(Subject::Adaptation)?),
        ("Cost per round".into(), page.costs() + of_all(Subject::TimeSweeps)? + timed),
        (
            "Warnings".into(),
            if warnings.is_empty() { paragraph("None.") } else { warnings.within("ul") },
        ),
        ("How to reproduce this".into(), page.provenance()),
    ]);
    sections.retain(|(_, body)| !body.is_empty());

    let anchor = |title: &str| title.to_lowercase().replace(' ', "-");
    let links: Html = sections
        .iter()
        .map(|(title, _)| Html::text(title).within(&format!("a href=#{}", anchor(title))))
        .collect();
    let body: Html = sections
        .into_iter()
        .map(|(title, body)| {
            (Html::text(&title).within("h2") + body)
                .within(&format!("section id={}", anchor(&title)))
        })
        .collect();
    Ok(format!(
        include_str!("frame.html"),
        title = Html::text(&table.title),
        style = include_str!("style.css"),
        script = concat!(include_str!("plot.js"), include_str!("controls.js")),
        outlines = serde_json::to_string(&Vec::from_iter(
            (0..SHAPES.len()).map(|place| Style::nth(place).outline())
        ))?,
        toggles = page.toggles(),
        links = links,
        body = body,
    ))
}

/// The leaderboard, or else the first figure, the table and its warnings, to stand within another page.
pub fn excerpt(
    analysis: &Analysis,
    table: &Table,
    board: Option<&Leaderboard>,
) -> Rendered<String> {
    let body = match board {
        Some(board) => leaderboard::section(analysis, board)?,
        None => first_figure_and_table(analysis, table)?,
    };
    let style = Html::trusted(include_str!("excerpt.css")).within("style");
    Ok((style + body).within("div class=triworld").to_string())
}

fn first_figure_and_table(analysis: &Analysis, table: &Table) -> Rendered<Html> {
    let page = Page::of(analysis);
    let first = page.lead().1.into_iter().next();
    let figure = first
        .or_else(|| page.content.figures(Subject::Result, &analysis.settings).into_iter().next())
        .or_else(|| page.content.figures(Subject::Sweeps, &analysis.settings).into_iter().next());
    let figure = figure.map(|figure| page.content.without_optional_lines(figure).svg(ZOOM));
    let figure = figure.transpose()?.map(Html::trusted).unwrap_or_default();
    let blocks = table
        .blocks
        .iter()
        .filter(|block| block.part != Part::Members)
        .map(|block| page.block(block));
    let warnings = table.warnings.iter().map(|warning| paragraph(warning));
    Ok(figure.within("figure") + blocks.chain(warnings).collect())
}

impl<'a> Page<'a> {
    fn of(analysis: &'a Analysis<'a>) -> Self {
        let (content, names) = (Content::of(analysis), Names::exact(analysis.experiment));
        Self { analysis, content, names, room_for_pictures: Cell::new(ROOM_FOR_PICTURES) }
    }

    /// The figures that come before the table, and their heading.
    fn lead(&self) -> (&'static str, Vec<Figure>) {
        match self.analysis.has_one_horizon() {
            true => (
                if self.analysis.is_of_regret() { "Regret by round" } else { "Result by round" },
                self.content.figures(Subject::Result, self.analysis.main_settings()),
            ),
            false => ("Three worlds", Vec::from_iter(self.content.headline())),
        }
    }

    fn table(&self, table: &Table) -> Html {
        let blocks = |members: bool| -> Html {
            let blocks =
                table.blocks.iter().filter(|block| (block.part == Part::Members) == members);
            blocks.map(|block| self.block(block)).collect()
        };
        let (mut parts, members) = (
            blocks(false) + paragraph(&format!("{} {}", table.legend(), table.sources)),
            blocks(true),
        );
        if !members.is_empty() {
            parts = parts
                + (Html::text("The members of each family").within("summary") + members)
                    .within("details");
        }
        if self.analysis.main_settings().count() > 1 && self.content.styles.len() > 1 {
            parts = parts + self.standings();
        }
        parts
    }

    fn world(&self, settings: &[&'a Setting<'a>]) -> Rendered<Html> {
        let mut parts = Vec::new();
        // With one horizon the regret leads the page, and nothing can be said of growth.
        let of_growth = [Subject::Result, Subject::OverLogSquared, Subject::OverSquareRoot];
        // A large field leaves out the second copy of the curves. The switches for the axes replace it.
        let is_wanted = |(subject, _): &(Subject, &str)| {
            let is_needless = match subject {
                Subject::Curves => self.is_large(),
                _ => self.analysis.has_one_horizon() && of_growth.contains(subject),
            };
            !is_needless
        };
        for (subject, caption) in PER_WORLD.into_iter().filter(is_wanted) {
            let figures = self.pictures(self.content.figures(subject, settings.iter().copied()))?;
            if subject == Subject::Result {
                let of_results =
                    "The result against the horizon. Every point is a run of its own length.";
                parts.push(
                    figures
                        + paragraph(if self.analysis.is_of_regret() {
                            caption
                        } else {
                            of_results
                        }),
                );
            } else if !figures.is_empty() {
                parts.push((Html::text(caption).within("summary") + figures).within("details"));
            }
        }
        parts.extend(settings.iter().map(|setting| self.details(setting)));
        Ok(parts.into_iter().collect())
    }

    /// Whether there are so many algorithms that the figures with lines first show only some.
    fn is_large(&self) -> bool {
        self.content.visibility.contains(&Visibility::Optional)
    }

    /// Each figure as data for the script, and as a picture while there is room.
    fn pictures(&self, figures: Vec<Figure>) -> Rendered<Html> {
        let picture = |mut figure: Figure| {
            figure.shorten(|index| self.content.visibility[index] == Visibility::Optional);
            // Inside a script element only `<` could end the data, and JSON can spell it otherwise.
            let mut plain = figure.clone();
            plain.rewrite_labels(crate::label::plain);
            let data = serde_json::to_string(&plain.panels)?.replace('<', "\\u003c");
            let room = self.room_for_pictures.get();
            let svg = (room > 0)
                .then(|| self.content.without_optional_lines(figure).svg(ZOOM))
                .transpose()?;
            self.room_for_pictures.set(room.saturating_sub(svg.as_ref().map_or(0, String::len)));
            let picture = match svg.filter(|svg| svg.len() <= room) {
                Some(svg) => Html::trusted(svg),
                None => {
                    paragraph("This figure needs JavaScript. The folder figures/ has it as a file.")
                }
            };
            Ok((picture + Html::trusted(data).within("script type=application/json"))
                .within("figure"))
        };
        figures.into_iter().map(picture).collect()
    }

    /// A switch for each algorithm that the figures can show.
    fn toggles(&self) -> Html {
        let drawn = self.content.visibility.iter().enumerate();
        let toggles =
            Vec::from_iter(drawn.filter(|(_, visibility)| **visibility != Visibility::Hidden).map(
                |(index, visibility)| {
                    let checked = if *visibility == Visibility::Shown { " checked" } else { "" };
                    (Html::trusted(format!("<input type=checkbox{checked} value={index}>"))
                        + self.name(index))
                    .within("label")
                },
            ));
        let tag = if toggles.len() > MOST_OPEN_SWITCHES { "details" } else { "details open" };
        (Html::default().within("summary") + Html::from_iter(toggles).within("div id=algorithms"))
            .within(tag)
    }

    fn provenance(&self) -> Html {
        let (manifest, experiment) = (self.analysis.manifest, self.analysis.experiment);
        let machine = &manifest.machine;
        let made = format!(
            "Made by Triworld {} with seed {}, on {} ({} {}).",
            manifest.version,
            experiment.seed,
            machine.cpu.as_deref().unwrap_or("an unnamed processor"),
            machine.os,
            machine.architecture,
        );
        let foreign: Vec<_> =
            experiment.foreign_parts().map(|(part, _)| part.to_string()).collect();
        let (made, commands) = match &foreign[..] {
            [] => (
                made + " manifest.json, beside this page, holds the whole experiment. In this folder, the first \
                        command runs it again elsewhere, and the second checks a sample of these records.",
                "triworld run manifest.json --out again\ntriworld verify . --sample 100",
            ),
            _ => (
                format!(
                    "{made} This folder does not hold the Python code of {}. To run the study again, run the script or \
                     the command that made it, with another output folder. The command below needs no code: in this \
                     folder, it computes the tables and figures again from the stored runs.",
                    foreign.join(", ")
                ),
                "triworld report .",
            ),
        };
        let commands = Html::text(commands).within("pre");
        let inputs = experiment.inputs.iter().map(|(name, hash)| {
            (Html::text(name).within("th scope=row") + Html::text(hash).within("code").within("td"))
                .within("tr")
        });
        paragraph(&made) + commands + Html::table(["input", "SHA-256"].map(Html::text), inputs)
    }
}

/// A chart, which the controls leave as it is.
fn static_chart(chart: &Chart) -> Rendered<Html> {
    Ok(Html::trusted(chart.svg(ZOOM)?).within("div class=chart"))
}

fn paragraph(text: &str) -> Html {
    Html::text(text).within("p")
}
