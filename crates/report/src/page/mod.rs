//! index.html: one file that needs no network. Its figures are plotters' until its script redraws them.

mod html;
mod tables;

use triworld_arena::description::WorldKind;

use crate::Rendered;
use crate::figures::{self, Chart, Figure, Picture, Style, Subject};
use crate::statistics::Analysis;
use crate::tables::{LEGEND, Part, Table, world_title};
use html::Html;

/// The figures of each world's section, with their captions. The first is shown at once.
const PER_WORLD: [(Subject, &str); 7] = [
    (
        Subject::Regret,
        "Regret against the horizon. Every point is a run of its own length; dashed guides show slopes only.",
    ),
    (Subject::OverLogSquared, "R / log²T, which is level for log²T growth"),
    (Subject::OverSquareRoot, "R / √T, which is level for √T growth"),
    (Subject::Cumulative, "Regret within the longest runs"),
    (Subject::Curves, "Regret within the longest runs, on logarithmic axes"),
    (Subject::Distribution, "The distribution of final regret"),
    (Subject::Bounds, "Bounds with explicit constants, where their assumptions hold"),
];

struct Page<'a> {
    analysis: &'a Analysis<'a>,
    styles: Vec<Style>,
}

pub fn render(analysis: &Analysis, table: &Table) -> Rendered<String> {
    let page = Page { analysis, styles: Style::of_each(&analysis.experiment.algorithms) };
    let (title, lead) = lead(analysis);
    let lead = lead.into_iter().map(picture).collect::<Rendered<Html>>()?;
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
    for world in WorldKind::ALL {
        if analysis.settings.iter().any(|setting| setting.world == world) {
            sections.push((world_title(world), page.world(world)?));
        }
    }
    let timed = paragraph(
        "Measured while these runs were made, set-up included, with other runs on the other cores. \
         Runs with Python code are much slower than those of built-in parts, so their times cannot be compared.",
    );
    let warnings: Html =
        table.warnings.iter().map(|warning| Html::text(warning).within("li")).collect();
    sections.extend([
        (
            "Metrics".into(),
            figures::of_metrics(analysis).into_iter().map(picture).collect::<Rendered<_>>()?,
        ),
        ("Sweeps".into(), page.figures(Subject::Sweeps, None)?),
        ("Adaptation".into(), page.figures(Subject::Adaptation, None)?),
        ("Cost per round".into(), page.costs() + timed),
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
        toggles = page.toggles(),
        links = links,
        body = body,
    ))
}

/// The figures that come before the table, and their heading.
fn lead(analysis: &Analysis) -> (&'static str, Vec<Figure>) {
    match analysis.has_one_horizon() {
        true => ("Regret by round", Subject::Cumulative.figures(analysis, None)),
        false => ("Three worlds", Vec::from_iter(figures::headline(analysis))),
    }
}

/// The first figure, the table and its warnings, to stand within another page.
pub fn excerpt(analysis: &Analysis, table: &Table) -> Rendered<String> {
    let page = Page { analysis, styles: Style::of_each(&analysis.experiment.algorithms) };
    let figure = lead(analysis)
        .1
        .into_iter()
        .next()
        .or_else(|| Subject::Regret.figures(analysis, None).into_iter().next());
    let figure =
        figure.map(|figure| figure.svg()).transpose()?.map(Html::trusted).unwrap_or_default();
    let blocks = table
        .blocks
        .iter()
        .filter(|block| block.part != Part::Members)
        .map(|block| page.block(block));
    let warnings = table.warnings.iter().map(|warning| paragraph(warning));
    let style = Html::trusted(include_str!("excerpt.css")).within("style");
    Ok((style + figure.within("figure") + blocks.chain(warnings).collect())
        .within("div class=triworld")
        .to_string())
}

impl Page<'_> {
    fn table(&self, table: &Table) -> Html {
        let blocks = |members: bool| -> Html {
            let blocks =
                table.blocks.iter().filter(|block| (block.part == Part::Members) == members);
            blocks.map(|block| self.block(block)).collect()
        };
        let (mut parts, members) =
            (blocks(false) + paragraph(&format!("{LEGEND} {}", table.sources)), blocks(true));
        if !members.is_empty() {
            parts = parts
                + (Html::text("The members of each family").within("summary") + members)
                    .within("details");
        }
        if self.analysis.main_settings().count() > 1 && self.styles.len() > 1 {
            parts = parts + self.standings();
        }
        parts
    }

    fn world(&self, world: WorldKind) -> Rendered<Html> {
        let mut parts = Vec::new();
        // With one horizon the cumulative figure leads the page, and nothing can be said of growth.
        let of_growth = [
            Subject::Regret,
            Subject::OverLogSquared,
            Subject::OverSquareRoot,
            Subject::Cumulative,
        ];
        let is_wanted = |(subject, _): &(Subject, &str)| {
            !(self.analysis.has_one_horizon() && of_growth.contains(subject))
        };
        for (subject, caption) in PER_WORLD.into_iter().filter(is_wanted) {
            let figures = self.figures(subject, Some(world))?;
            if subject == Subject::Regret {
                parts.push(figures + paragraph(caption));
            } else if !figures.is_empty() {
                parts.push((Html::text(caption).within("summary") + figures).within("details"));
            }
        }
        let settings = self.analysis.settings.iter().filter(|setting| setting.world == world);
        parts.extend(settings.map(|setting| self.details(setting)));
        Ok(parts.into_iter().collect())
    }

    fn figures(&self, subject: Subject, world: Option<WorldKind>) -> Rendered<Html> {
        subject.figures(self.analysis, world).into_iter().map(picture).collect()
    }

    fn toggles(&self) -> Html {
        let toggle = |index| {
            (Html::trusted(format!("<input type=checkbox checked value={index}>"))
                + self.name(index))
            .within("label")
        };
        (0..self.styles.len()).map(toggle).collect()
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

/// A figure as a picture, with its data beside it for the script.
fn picture(figure: Figure) -> Rendered<Html> {
    // Inside a script element only `<` could end the data, and JSON can spell it otherwise.
    let data = serde_json::to_string(&figure.panels)?.replace('<', "\\u003c");
    Ok((Html::trusted(figure.svg()?) + Html::trusted(data).within("script type=application/json"))
        .within("figure"))
}

/// A chart, which the controls leave as it is.
fn static_chart(chart: &Chart) -> Rendered<Html> {
    Ok(Html::trusted(chart.svg()?).within("div class=chart"))
}

fn paragraph(text: &str) -> Html {
    Html::text(text).within("p")
}
