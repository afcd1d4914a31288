//! The page's leaderboard.

use super::{Html, paragraph, static_chart};
use crate::Rendered;
use crate::figures::leaderboard_charts;
use crate::leaderboard::{Block, Leaderboard, Line, Mark, Number};
use crate::statistics::Analysis;

pub fn section(analysis: &Analysis, board: &Leaderboard) -> Rendered<Html> {
    let sentences = board.warnings.iter().cloned().chain(board.citations());
    let charts = leaderboard_charts(analysis, board);
    let charts: Html =
        charts.iter().map(|(_, chart)| static_chart(chart)).collect::<Rendered<_>>()?;
    let legend = format!("{} The second line of a cell is its 95% interval.", board.legend());
    Ok(sentences.map(|text| paragraph(&text)).collect::<Html>()
        + charts
        + paragraph(&legend)
        + board.blocks(true).iter().map(table).collect())
}

fn table(block: &Block) -> Html {
    let cell = |cell: &Option<Number>| {
        let Some(number) = cell else { return Html::text("–").within("td") };
        let mean =
            Html::text(&number.mean).within(if number.mark == Mark::Close { "u" } else { "span" });
        (mean + Html::text(number.with_rank("")) + Html::text(&number.interval).within("small"))
            .within("td")
    };
    let row = |line: &Line| {
        let label = Html::text(&line.label).within(if line.entered { "mark" } else { "span" });
        let start = label.within("th scope=row") + Html::text(&line.score).within("td");
        (start + line.cells.iter().map(cell).collect()).within("tr")
    };
    paragraph(&block.caption("underlined"))
        + Html::table(block.heading().map(Html::text), block.lines.iter().map(row))
}
