//! The leaderboard as Markdown, as LaTeX and for a terminal.

use super::{Block, Leaderboard, Line, Mark, Number};
use crate::tables::{latex, markdown, terminal};

impl Block {
    pub fn heading(&self) -> impl Iterator<Item = String> {
        ["algorithm", "score"].map(String::from).into_iter().chain(self.headings.clone())
    }

    /// The cells of each line. An entered row has a second line with its intervals.
    fn grid(
        &self,
        label: impl Fn(&Line) -> String,
        mean: impl Fn(&Number) -> String,
        escape: fn(&str) -> String,
    ) -> Vec<Vec<String>> {
        let mut grid = Vec::new();
        for line in &self.lines {
            let cells = line.cells.iter().map(|cell| {
                cell.as_ref().map_or("–".into(), |number| number.with_rank(&mean(number)))
            });
            grid.push([label(line), line.score.clone()].into_iter().chain(cells).collect());
            if line.entered {
                let intervals = line
                    .cells
                    .iter()
                    .map(|cell| escape(cell.as_ref().map_or("", |number| number.interval.trim())));
                grid.push(
                    [escape("  95% interval"), String::new()]
                        .into_iter()
                        .chain(intervals)
                        .collect(),
                );
            }
        }
        grid
    }
}

impl Leaderboard {
    pub fn markdown(&self) -> String {
        use markdown::escape;
        let row = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
        let cell = |cell: &Option<Number>| {
            let Some(number) = cell else { return "–".into() };
            let mark = if number.mark == Mark::Close { "*" } else { "" };
            let mean = number.with_rank(&format!("{mark}{}{mark}", number.mean));
            format!("{mean}<br><sub>{}</sub>", escape(number.interval.trim()))
        };
        let table = |block: &Block| {
            let mut text = row(block.heading().map(|heading| escape(&heading)).collect());
            text += &format!("| --- |{}\n", " --: |".repeat(1 + block.headings.len()));
            for line in &block.lines {
                let mark = if line.entered { "**" } else { "" };
                let start = [format!("{mark}{}{mark}", escape(&line.label)), line.score.clone()];
                text += &row(start.into_iter().chain(line.cells.iter().map(cell)).collect());
            }
            format!("{}\n\n{text}", escape(&block.caption("in italics")))
        };
        let legend = format!("{} The second line of a cell is its 95% interval.", self.legend());
        let paragraphs = self.warnings.iter().cloned().chain(self.citations()).chain([legend]);
        let parts = paragraphs.map(|text| escape(&text) + "\n");
        let parts = Vec::from_iter(parts.chain(self.blocks(false).iter().map(table)));
        format!("{}\n<!-- {} -->\n", parts.join("\n"), triworld_store::MARK)
    }

    /// A float for each block. Each has the whole legend, so that a paper can take one alone.
    pub fn latex(&self) -> String {
        use latex::escape;
        let float = |block: &Block| {
            let label = |line: &Line| match line.entered {
                true => format!("\\textbf{{{}}}", escape(&line.label)),
                false => escape(&line.label),
            };
            let mean = |number: &Number| match number.mark {
                // A comma would push the line down to the next row.
                Mark::Close => format!("\\underline{{\\smash{{{}}}}}", escape(&number.mean)),
                Mark::Plain => escape(&number.mean),
            };
            let row = |cells: Vec<String>| format!("{{}}{} \\\\\n", cells.join(" & "));
            let heading = row(block.heading().map(|heading| escape(&heading)).collect());
            let body: String = block.grid(label, mean, escape).into_iter().map(row).collect();
            let columns = format!("l{}", "r".repeat(1 + block.headings.len()));
            let caption =
                self.warnings.iter().cloned().chain([block.caption("underlined"), self.legend()]);
            format!(
                "\\begin{{table*}}[tp]\n\\centering\n\\caption{{{}}}\n\\smallskip\n{}\\end{{table*}}\n",
                escape(&Vec::from_iter(caption).join(" ")),
                latex::fitted("\\footnotesize", &columns, &format!("{heading}\\midrule\n{body}"))
            )
        };
        let citations = self
            .citations()
            .into_iter()
            .map(|text| format!("% {}\n", escape(&text.replace(char::is_control, " "))));
        latex::preamble()
            + &citations.chain(self.blocks(true).iter().map(float)).collect::<String>()
    }

    pub fn terminal(&self) -> String {
        let table = |block: &Block| {
            let label =
                |line: &Line| format!("{}{}", if line.entered { "> " } else { "" }, line.label);
            let mean = |number: &Number| {
                format!("{}{}", if number.mark == Mark::Close { "~" } else { "" }, number.mean)
            };
            let lines = [block.heading().collect()].into_iter().chain(block.grid(
                label,
                mean,
                str::to_owned,
            ));
            let table = terminal::in_columns(&Vec::from_iter(lines), |column| column > 0);
            format!("{}\n{table}", block.caption("marked with ~"))
        };
        let paragraphs =
            [self.legend()].into_iter().chain(self.citations()).map(|text| text + "\n");
        Vec::from_iter(self.blocks(true).iter().map(table).chain(paragraphs)).join("\n")
    }
}
