//! Weka's and OpenML's ARFF, with dense or sparse rows.

use crate::error::excerpt;
use crate::{Error, Grid, Limits, Result, Value};

/// `None` if `text` is not ARFF.
pub fn decode(text: &str, limits: Limits) -> Option<Result<Grid>> {
    let lines = (1..).zip(text.lines().map(str::trim));
    let mut lines = lines.filter(|(_, line)| !line.is_empty() && !line.starts_with('%'));
    after(lines.next()?.1, "@relation")?;
    Some(read(lines, limits))
}

fn read<'a>(mut lines: impl Iterator<Item = (usize, &'a str)>, limits: Limits) -> Result<Grid> {
    // A sparse row leaves out the cells that are 0, or the first value of their attribute.
    let (mut names, mut usual) = (Vec::new(), Vec::new());
    for (number, line) in lines.by_ref().take_while(|(_, line)| after(line, "@data").is_none()) {
        let declaration = after(line, "@attribute").ok_or_else(|| {
            Error::at(number, "is neither `@attribute` nor `@data`; mend it, or start it with %")
        })?;
        let (name, kind) = field(declaration, &[' ', '\t', '{']);
        if after(kind, "relational").is_some() {
            return Err(Error::at(number, "has a table within a table; save it as CSV"));
        }
        let first = kind.strip_prefix('{').map(|values| field(values, &[',', '}']).0);
        usual.push(first.map_or(Value::Number(0.0), |first| Value::of_text(&first)));
        names.push(name);
        limits.admit(0, names.len() as u64)?;
    }
    let mut grid = Grid { width: names.len(), names: Some(names), ..Grid::default() };
    for (number, line) in lines {
        limits.admit(grid.lines.len() as u64 + 1, grid.width as u64)?;
        let row = match line.strip_prefix('{') {
            Some(pairs) => sparse(pairs, &usual).map_err(|message| Error::at(number, message))?,
            None => dense(line),
        };
        if row.len() != grid.width {
            let (found, width) = (row.len(), grid.width);
            let message = format!("has {found} values for {width} attributes; give one for each");
            return Err(Error::at(number, message));
        }
        grid.cells.extend(row);
        grid.lines.push(number);
    }
    Ok(grid)
}

fn dense(mut line: &str) -> Vec<Value> {
    let mut row = Vec::new();
    loop {
        let (cell, rest) = field(line, &[',', '\t']);
        row.push(Value::of_text(&cell));
        if rest.is_empty() || rest.starts_with('%') {
            return row;
        }
        line = rest.strip_prefix(',').unwrap_or(rest);
    }
}

fn sparse(mut pairs: &str, usual: &[Value]) -> std::result::Result<Vec<Value>, String> {
    let mut row = usual.to_vec();
    while !pairs.trim_start().starts_with('}') {
        let (index, rest) = field(pairs, &[' ', '\t']);
        let (cell, rest) = field(rest, &[',', '}']);
        let place = index.parse().ok().and_then(|index: usize| row.get_mut(index));
        *place.ok_or_else(|| {
            format!(
                "`{}` is no attribute's position; write pairs such as {{0 1.5, 3 a}}",
                excerpt(&index, 40)
            )
        })? = Value::of_text(&cell);
        pairs = rest.strip_prefix(',').unwrap_or(rest);
    }
    match pairs.trim() {
        "}" => Ok(row),
        _ => Err("has a weight after its values, and rows cannot have weights; remove it".into()),
    }
}

/// What follows `keyword`, if `line` starts with that in any letter case.
fn after<'a>(line: &'a str, keyword: &str) -> Option<&'a str> {
    let (start, rest) = line.split_at_checked(keyword.len())?;
    start.eq_ignore_ascii_case(keyword).then_some(rest)
}

/// The first field of `text`, which is in quotes or stops at one of `ends`, and the text after it.
fn field<'a>(text: &'a str, ends: &[char]) -> (String, &'a str) {
    let text = text.trim_start();
    let Some(quote) = text.chars().next().filter(|first| ['\'', '"'].contains(first)) else {
        let (field, rest) = text.split_at(text.find(ends).unwrap_or(text.len()));
        return (field.trim_end().to_owned(), rest.trim_start());
    };
    let (mut field, mut characters) = (String::new(), text[1..].chars());
    while let Some(character) = characters.next().filter(|&character| character != quote) {
        field.extend(if character == '\\' { characters.next() } else { Some(character) });
    }
    (field, characters.as_str().trim_start())
}
