use super::{Block, Claim, Entry, LEGEND, Part, Table};

/// The legend follows the headline, or else all the blocks.
pub fn markdown(table: &Table) -> String {
    let mut parts: Vec<String> = table.blocks.iter().map(block).collect();
    let has_headline = table.blocks.first().is_some_and(|block| block.part == Part::Headline);
    parts.insert(if has_headline { 1 } else { parts.len() }, format!("{}\n", escape(LEGEND)));
    parts.extend((!table.sources.is_empty()).then(|| format!("{}\n", escape(&table.sources))));
    if !table.warnings.is_empty() {
        parts.push(
            table.warnings.iter().map(|warning| format!("- {}\n", escape(warning))).collect(),
        );
    }
    parts.join("\n")
}

fn block(block: &Block) -> String {
    let line = |first: String, rest: Vec<String>| format!("| {first} | {} |\n", rest.join(" | "));
    let headings = block.columns.iter().map(|column| {
        [&column.name]
            .into_iter()
            .chain(column.lines())
            .map(|line| escape(line))
            .collect::<Vec<_>>()
            .join("<br>")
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

fn cell((claim, entry): &(Claim, Option<Entry>)) -> String {
    let (absence, claim) = (claim.absence(), escape(&claim.text()));
    let Some(entry @ Entry { regret, remarks, wins, .. }) = entry else {
        return if claim.is_empty() { absence.into() } else { format!("{claim}<br>{absence}") };
    };
    let bold = if *wins { "**" } else { "" };
    let remarks: String = remarks.iter().map(|remark| format!("<br>{}", escape(remark))).collect();
    format!("{claim}<br>{bold}{regret}{bold}{}{remarks}", entry.interval_and_growth())
}

fn escape(text: &str) -> String {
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
