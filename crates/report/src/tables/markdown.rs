use super::{Block, Claim, Entry, Heading, Table};

/// The headline comes first in short, and then in full. The legend follows it, or else all the blocks.
pub fn markdown(table: &Table) -> String {
    let headline = table.headline();
    let blocks =
        table.blocks.iter().map(|block| grid(block, |column| column.lines().collect(), cell));
    let short = headline.map(|block| grid(block, |column| vec![column.summary()], short_cell));
    let mut parts: Vec<String> = short.into_iter().chain(blocks).collect();
    parts.insert(
        if headline.is_some() { 2 } else { parts.len() },
        format!("{}\n", escape(&table.legend())),
    );
    parts.extend((!table.sources.is_empty()).then(|| format!("{}\n", escape(&table.sources))));
    if !table.warnings.is_empty() {
        parts.push(
            table.warnings.iter().map(|warning| format!("- {}\n", escape(warning))).collect(),
        );
    }
    parts.push(format!("<!-- {} -->\n", triworld_store::MARK));
    parts.join("\n")
}

fn grid(
    block: &Block,
    details: fn(&Heading) -> Vec<String>,
    cell: fn(&(Claim, Option<Entry>)) -> String,
) -> String {
    let line = |first: String, rest: Vec<String>| format!("| {first} | {} |\n", rest.join(" | "));
    let headings = block.columns.iter().map(|column| {
        let lines = [column.name.clone()].into_iter().chain(details(column));
        lines.map(|line| escape(&line)).collect::<Vec<_>>().join("<br>")
    });
    let mut text = line(escape(&block.title), headings.collect());
    text += &line("---".into(), vec!["---".into(); block.columns.len()]);
    text.extend(
        block
            .rows
            .iter()
            .map(|row| line(escape(&row.algorithm), row.cells.iter().map(cell).collect())),
    );
    text
}

/// The growth with the regret, and under that the bound.
fn short_cell((claim, entry): &(Claim, Option<Entry>)) -> String {
    let measured =
        entry.as_ref().map_or(claim.absence().into(), |entry| entry.summary(&regret(entry)));
    format!("{measured}<br><sub>{}</sub>", escape(&claim.text()))
}

fn regret(Entry { regret, wins, .. }: &Entry) -> String {
    if *wins { format!("**{regret}**") } else { regret.clone() }
}

fn cell((claim, entry): &(Claim, Option<Entry>)) -> String {
    let (absence, claim) = (claim.absence(), escape(&claim.text()));
    let Some(entry @ Entry { remarks, .. }) = entry else {
        return if claim.is_empty() { absence.into() } else { format!("{claim}<br>{absence}") };
    };
    let remarks: String = remarks.iter().map(|remark| format!("<br>{}", escape(remark))).collect();
    let claim = if claim.is_empty() { claim } else { claim + "<br>" };
    format!("{claim}{}{}{remarks}", regret(entry), entry.interval_and_growth())
}

pub fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        match character {
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '&' => escaped += "&amp;",
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '$' => {
                escaped.extend(['\\', character])
            }
            _ => escaped.push(character),
        }
    }
    escaped
}
