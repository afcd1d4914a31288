use triworld_arena::audit::Finding;
use triworld_arena::worst_case::Winner;

use crate::error::Rendered;
use crate::statistics::Analysis;
use crate::tables::{self, Table};
use crate::{Folder, Result, Results, figures, page, sheets};

type Render = fn(&Report) -> Rendered<Vec<u8>>;

const FILES: [(&str, Render); 9] = [
    ("summary.csv", |report| sheets::summary(&report.analysis)),
    ("growth.csv", |report| sheets::growth(&report.analysis)),
    ("comparisons.csv", |report| sheets::comparisons(&report.analysis)),
    ("crossings.csv", |report| sheets::crossings(&report.analysis)),
    ("standings.csv", |report| sheets::standings(&report.analysis)),
    ("sweeps.csv", |report| sheets::sweeps(&report.analysis)),
    ("table.md", |report| Ok(tables::markdown(&report.table).into())),
    ("table.tex", |report| Ok(tables::latex(&report.table).into())),
    ("index.html", |report| Ok(page::render(&report.analysis, &report.table)?.into())),
];
const WORST_CASES: &str = "worst-case.csv";

/// The files that are derived from a folder's records, figures aside.
pub fn files() -> impl Iterator<Item = &'static str> {
    FILES.iter().map(|(name, _)| *name).chain([WORST_CASES])
}

/// Everything that is derived from [`Results`].
pub struct Report<'a> {
    analysis: Analysis<'a>,
    table: Table,
}

impl<'a> Report<'a> {
    /// Summarises `results`.
    pub fn new(results: &'a Results) -> Self {
        let analysis = Analysis::of(results);
        Self { table: Table::of(&analysis), analysis }
    }

    /// Writes the statistics, the tables, the figures and the page.
    pub fn write(&self, folder: &Folder) -> Result<()> {
        FILES.iter().try_for_each(|(name, render)| folder.replace(name, render(self)))?;
        let figures = figures::all(&self.analysis);
        for figure in &figures {
            folder.replace(&format!("figures/{}.svg", figure.name), figure.svg())?;
            folder.replace(&format!("figures/{}.png", figure.name), figure.png())?;
            folder.replace(&format!("figures/{}.pdf", figure.name), figure.pdf())?;
        }
        folder
            .remove_figures(&figures.iter().map(|figure| figure.name.as_str()).collect::<Vec<_>>())
    }

    /// The table, compact, for a terminal.
    pub fn terminal_table(&self) -> String {
        tables::terminal(&self.table)
    }

    /// What a reader should know before trusting the numbers.
    pub fn warnings(&self) -> &[String] {
        &self.table.warnings
    }

    /// Writes worst-case.csv for the `winners` of a search, whose fresh runs these results are, and
    /// returns the same for a terminal.
    pub fn write_worst_cases(
        &self,
        folder: &Folder,
        winners: &[Winner],
        trials: usize,
    ) -> Result<String> {
        folder.replace(WORST_CASES, sheets::worst_cases(&self.analysis, winners, trials))?;
        Ok(tables::worst_cases(&self.analysis, winners))
    }
}

/// Writes audit.csv, and returns the same for a terminal.
pub fn write_audit(folder: &Folder, findings: &[Finding]) -> Result<String> {
    folder.replace("audit.csv", sheets::audit(findings))?;
    Ok(tables::audit(findings))
}
