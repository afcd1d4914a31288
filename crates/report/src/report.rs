use triworld_arena::Description;
use triworld_arena::audit::Finding;
use triworld_arena::benchmark::Mode;
use triworld_arena::tuning::{Choice, Tuning, Written};
use triworld_arena::worst_case::Winner;
use triworld_store::Group;

use crate::Rendered;
use crate::figures::{Content, Picture};
use crate::leaderboard::{self, Leaderboard};
use crate::names::Names;
use crate::statistics::{Analysis, Frontier};
use crate::tables::{self, PlainTable, Table};
use crate::{Error, Folder, Result, Results, csv, figures, label, page};

type Render = fn(&Report) -> Rendered<Vec<u8>>;

const FILES: [(&str, Render); 12] = [
    ("summary.csv", |report| csv::summary(&report.analysis)),
    ("growth.csv", |report| csv::growth(&report.analysis)),
    ("comparisons.csv", |report| csv::comparisons(&report.analysis)),
    ("crossings.csv", |report| csv::crossings(&report.analysis)),
    ("standings.csv", |report| csv::standings(&report.analysis)),
    ("frontier.csv", |report| csv::frontier(&report.analysis)),
    ("sweeps.csv", |report| csv::sweeps(&report.analysis)),
    ("table.md", |report| Ok(tables::markdown(&report.table).into())),
    ("table.tex", |Report { analysis, .. }| {
        Ok(tables::latex(&Table::of(analysis, Names::for_print(&analysis.experiment.report)))
            .into())
    }),
    ("results.md", |Report { analysis, .. }| {
        let names = Names::plain_for_print(&analysis.experiment.report);
        Ok(PlainTable::of(analysis, names).markdown().into())
    }),
    ("results.tex", |Report { analysis, .. }| {
        Ok(PlainTable::of(analysis, Names::for_print(&analysis.experiment.report)).latex().into())
    }),
    ("index.html", |report| {
        Ok(page::render(&report.analysis, &report.table, report.leaderboard.as_ref())?.into())
    }),
];

type RenderLeaderboard = fn(&Leaderboard) -> Rendered<Vec<u8>>;

const LEADERBOARD_FILES: [(&str, RenderLeaderboard); 4] = [
    ("leaderboard.csv", Leaderboard::csv),
    ("leaderboard-differences.csv", Leaderboard::differences_csv),
    ("leaderboard.md", |board| Ok(board.markdown().into())),
    ("leaderboard.tex", |board| Ok(board.latex().into())),
];

/// Everything that is derived from [`Results`].
pub struct Report<'a> {
    analysis: Analysis<'a>,
    table: Table,
    /// In a benchmark, it takes the place of the table wherever there is room for only one.
    leaderboard: Option<Leaderboard>,
}

impl<'a> Report<'a> {
    /// Summarises `results`.
    pub fn new(results: &'a Results) -> Self {
        let analysis = Analysis::of(results);
        let table = Table::of(&analysis, Names::exact(analysis.experiment));
        Self { table, leaderboard: Leaderboard::of(&analysis), analysis }
    }

    /// The statistics, the tables, the page and the figures, each with its name in a results folder.
    pub fn files(&self) -> Result<Vec<(String, Vec<u8>)>> {
        let mut files: Vec<_> =
            FILES.iter().map(|(name, render)| file(name, render(self))).collect();
        files.extend(
            Content::of(&self.analysis).all().iter().flat_map(|(name, figure)| forms(name, figure)),
        );
        files.extend(
            figures::charts(&self.analysis).iter().flat_map(|(name, chart)| forms(name, chart)),
        );
        if let Some(board) = &self.leaderboard {
            files.extend(LEADERBOARD_FILES.iter().map(|(name, render)| file(name, render(board))));
            let charts = figures::leaderboard_charts(&self.analysis, board);
            files.extend(charts.iter().flat_map(|(name, chart)| forms(name, chart)));
        }
        let benchmark = self.analysis.experiment.benchmark.as_ref();
        if let Some(league) = benchmark.filter(|benchmark| benchmark.mode == Mode::League) {
            files.push(file("stored.jsonl", leaderboard::stored_results(&self.analysis, league)));
        }
        files.into_iter().collect()
    }

    /// One of [`Report::files`] that is no figure; `None` if there is none of that name.
    pub fn file(&self, name: &str) -> Result<Option<Vec<u8>>> {
        let usual = FILES.iter().find(|(known, _)| *known == name).map(|(_, render)| render(self));
        let rendered = usual.or_else(|| {
            let (_, render) = LEADERBOARD_FILES.iter().find(|(known, _)| *known == name)?;
            self.leaderboard.as_ref().map(render)
        });
        rendered.map(|contents| Ok(file(name, contents)?.1)).transpose()
    }

    /// The first figure, the table and its warnings, as HTML without scripts for a notebook.
    #[doc(hidden)]
    pub fn excerpt(&self) -> Result<String> {
        page::excerpt(&self.analysis, &self.table, self.leaderboard.as_ref())
            .map_err(|error| Error::write("the excerpt".as_ref(), error))
    }

    /// One panel of the figure or the metric `kind`, and its options, as JSON; or why there is no such panel.
    #[doc(hidden)]
    pub fn panel(
        &self,
        kind: &str,
        environment: Option<&str>,
    ) -> std::result::Result<String, String> {
        let (mut figure, options) = Content::of(&self.analysis).panel(kind, environment)?;
        figure.rewrite_labels(label::with_dollars);
        serde_json::to_string(&(&figure.panels[0], options)).map_err(|error| error.to_string())
    }

    /// Writes [`Report::files`], and removes those of an earlier report that are not among them.
    pub fn write(&self, folder: &Folder) -> Result<()> {
        folder.publish(Group::Report, Some(&self.analysis.experiment.digest()), &self.files()?)
    }

    /// The table, compact, for a terminal. For a benchmark it is the leaderboard.
    pub fn terminal_table(&self) -> String {
        self.leaderboard
            .as_ref()
            .map_or_else(|| tables::terminal(&self.table), Leaderboard::terminal)
    }

    /// The three worlds side by side for a terminal, if the experiment has them.
    #[doc(hidden)]
    pub fn terminal_headline(&self) -> Option<String> {
        self.table.headline().map(tables::headline)
    }

    /// What a reader should know before trusting the numbers.
    pub fn warnings(&self) -> &[String] {
        self.leaderboard.as_ref().map_or(&self.table.warnings, |board| &board.warnings)
    }

    /// The algorithms on the frontier of frontier.csv, and those that they are tuned copies of.
    pub fn leaders(&self) -> Vec<&'a str> {
        let (algorithms, rows) =
            (&self.analysis.experiment.algorithms, Frontier::of(&self.analysis).rows);
        let leaders =
            || rows.iter().filter(|row| row.is_efficient).map(|row| &algorithms[row.index]);
        let wanted = algorithms.iter().filter(|algorithm| {
            leaders().any(|leader| leader.name == algorithm.name || leader.is_tuned_from(algorithm))
        });
        wanted.map(|algorithm| algorithm.name.as_str()).collect()
    }

    /// Writes worst-case.csv for the `winners` of a search, whose fresh runs these results are, and
    /// returns the same for a terminal.
    #[doc(hidden)]
    pub fn write_worst_cases(
        &self,
        folder: &Folder,
        winners: &[Winner],
        trials: usize,
    ) -> Result<String> {
        let found = file("worst-case.csv", csv::worst_cases(&self.analysis, winners, trials))?;
        folder.publish(Group::WorstCases, Some(&self.analysis.experiment.digest()), &[found])?;
        Ok(tables::worst_cases(&self.analysis, winners))
    }
}

/// Writes audit.csv for the folder's own experiment, and returns the same for a terminal.
pub fn write_audit(folder: &Folder, findings: &[Finding]) -> Result<String> {
    write_audit_of(None, folder, findings)
}

/// [`write_audit`] for `experiment`, with which the file stays and goes.
pub fn write_audit_of(
    experiment: Option<&Description>,
    folder: &Folder,
    findings: &[Finding],
) -> Result<String> {
    let from = experiment.map(Description::digest);
    folder.publish(Group::Audit, from.as_deref(), &[file("audit.csv", csv::audit(findings))?])?;
    Ok(tables::audit(findings))
}

/// Writes tuned.toml, which holds `written`, and tuning.csv. Returns the choices for a terminal.
pub fn write_tuning(folder: &Folder, tuning: &Tuning, written: &Written) -> Result<String> {
    let heading =
        "# The parameters in the sections with `tuned = true` are from `triworld tune`.\n\n";
    let texts = written
        .tables
        .iter()
        .cloned()
        .chain([("tuned.toml".to_owned(), format!("{heading}{}", written.text()))]);
    let mut files: Vec<_> = texts.map(|(name, text)| (name, text.into_bytes())).collect();
    files.push(file("tuning.csv", csv::tuning(&tuning.choices))?);
    folder.publish(Group::Tuning, None, &files)?;
    Ok(tables::tuning(&tuning.choices))
}

/// Writes tuning.csv alone, or removes it if there are no `choices`. Returns them for a terminal.
pub fn write_trials(folder: &Folder, choices: &[Choice]) -> Result<Option<String>> {
    let has_any = !choices.is_empty();
    let files = has_any.then(|| file("tuning.csv", csv::tuning(choices))).transpose()?;
    folder.publish(Group::Tuning, None, files.as_slice())?;
    Ok(has_any.then(|| tables::tuning(choices)))
}

/// The built-in algorithms on `suite` for a terminal, if this release has their results.
pub fn stored_leaderboard(suite: &str) -> Option<String> {
    Leaderboard::stored(suite).as_ref().map(Leaderboard::terminal)
}

fn forms(name: &str, picture: &impl Picture) -> [Result<(String, Vec<u8>)>; 3] {
    let forms =
        [("svg", picture.svg(1.0).map(Vec::from)), ("png", picture.png()), ("pdf", picture.pdf())];
    forms.map(|(ending, contents)| file(&format!("figures/{name}.{ending}"), contents))
}

fn file(name: &str, contents: Rendered<Vec<u8>>) -> Result<(String, Vec<u8>)> {
    Ok((name.to_owned(), contents.map_err(|error| Error::write(name.as_ref(), error))?))
}
