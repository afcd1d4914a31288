//! Weka's and OpenML's ARFF, with dense or sparse rows. Only a ? without quotes is missing.

use std::borrow::Cow;
use std::collections::HashSet;

use crate::error::excerpt;
use crate::{ColumnType, Error, Grid, Limits, Result, Value, name_of};

const BLANKS: [char; 2] = [' ', '\t'];

struct Attribute {
    name: String,
    column_type: ColumnType,
    /// The values that a nominal attribute may have.
    values: HashSet<String>,
    /// What a sparse row leaves out: 0, or the first nominal value.
    usual: String,
}

/// A value as it is written. A missing one is empty.
type Cell<'a> = Cow<'a, str>;
type Parsed<T> = std::result::Result<T, String>;

/// `None` if `text` is not ARFF.
pub fn decode(text: &str, limits: Limits) -> Option<Result<Grid>> {
    let lines = (1..).zip(text.lines().map(str::trim));
    let mut lines = lines.filter(|(_, line)| !line.is_empty() && !line.starts_with('%'));
    after(lines.next()?.1, "@relation")?;
    Some(read(lines, limits))
}

fn read<'a>(mut lines: impl Iterator<Item = (usize, &'a str)>, limits: Limits) -> Result<Grid> {
    let mut attributes = Vec::new();
    for (number, line) in lines.by_ref().take_while(|(_, line)| after(line, "@data").is_none()) {
        attributes.push(Attribute::parse(line).map_err(|message| Error::at(number, message))?);
        limits.admit(0, attributes.len() as u64)?;
    }
    let names = attributes.iter().map(|attribute| attribute.name.clone()).collect();
    let types = attributes.iter().map(|attribute| attribute.column_type).collect();
    let (mut grid, mut text_bytes) = (Grid::typed(Some(names), types, Vec::new()), 0);
    for (number, line) in lines {
        limits.admit(grid.lines.len() as u64 + 1, grid.width as u64)?;
        let row = match line.strip_prefix('{') {
            Some(pairs) => sparse(pairs, &attributes),
            None => dense(line, attributes.len()),
        };
        let refuse = |message| Error::at(number, message);
        for (attribute, cell) in attributes.iter().zip(row.map_err(refuse)?) {
            attribute.push(&cell, &mut grid).map_err(refuse)?;
            // One long nominal value may stand in every sparse row.
            text_bytes += cell.len() as u64;
        }
        limits.admit_bytes(text_bytes)?;
        grid.lines.push(number);
    }
    Ok(grid)
}

impl Attribute {
    fn parse(line: &str) -> Parsed<Self> {
        let declaration = after(line, "@attribute")
            .ok_or("is neither `@attribute` nor `@data`; mend it, or start it with %")?;
        let (name, kind) = field(declaration, &[' ', '\t', '{']);
        let mut values = Vec::new();
        let column_type = if let Some(list) = kind.strip_prefix('{') {
            values = fields(list, &[',', '}']);
            if values.len() == 1 {
                values.extend(fields(list, &[' ', '\t', '}']));
                values.swap(0, 1);
            }
            ColumnType::Category
        } else if after(kind, "relational").is_some() {
            return Err("has a table within a table; save it as CSV".into());
        } else if after(kind, "string").is_some() {
            ColumnType::Text
        } else if after(kind, "date").is_some() {
            ColumnType::Time
        } else {
            ColumnType::Numbers
        };
        let usual = values.first().map_or("0", |first| first).to_owned();
        let values = values.into_iter().map(Cow::into_owned).collect();
        Ok(Self { name: name.into_owned(), column_type, values, usual })
    }

    /// Adds `cell` to `grid`, if it has the type that was declared.
    fn push(&self, cell: &str, grid: &mut Grid) -> Parsed<()> {
        let refuse = |fault: &str| {
            let (name, cell) = (excerpt(&self.name, 40), excerpt(cell, 40));
            format!(
                "the attribute `{name}` has `{cell}`, which {fault}; mend the cell or the `@attribute` line"
            )
        };
        match self.column_type {
            ColumnType::Numbers => match Value::of_text(cell) {
                value
                    if value
                        .number()
                        .is_some_and(|number| number.abs() >= crate::values::INEXACT) =>
                {
                    grid.cells.push_named(value, cell);
                }
                value if value.number().is_some() || value.is_missing() => grid.cells.push(value),
                _ => return Err(refuse("is not a number")),
            },
            ColumnType::Category if !cell.is_empty() && !self.values.contains(cell) => {
                let declared = self.values.get(&name_of(cell));
                grid.push_text(declared.ok_or_else(|| refuse("is not among its declared values"))?);
            }
            _ => grid.push_text(cell),
        }
        Ok(())
    }
}

/// Weka also separates values by blanks. Other programs write a blank in a value without quotes.
fn dense(line: &str, width: usize) -> Parsed<Vec<Cell<'_>>> {
    let mut row = fields(line, &[',', '\t']);
    if row.len() < width {
        row = fields(line, &[',', ' ', '\t']);
    }
    match row.last() {
        _ if row.len() == width => Ok(row),
        Some(last) if last.starts_with('{') => Err(HAS_WEIGHT.into()),
        _ => Err(format!("has {} values for {width} attributes; give one for each", row.len())),
    }
}

const HAS_WEIGHT: &str = "has a weight after its values, and rows cannot have weights; remove it";

fn sparse<'a>(mut pairs: &'a str, attributes: &'a [Attribute]) -> Parsed<Vec<Cell<'a>>> {
    let mut row = Vec::from_iter(attributes.iter().map(|attribute| Cell::from(&attribute.usual)));
    while !pairs.trim_start().starts_with('}') {
        let (index, rest) = field(pairs, &BLANKS);
        let (cell, rest) = field(rest, &[',', '}']);
        let place = index.parse().ok().and_then(|index: usize| row.get_mut(index));
        *place.ok_or_else(|| {
            format!(
                "`{}` is no attribute's position; write pairs such as {{0 1.5, 3 a}}",
                excerpt(&index, 40)
            )
        })? = cell;
        pairs = rest.strip_prefix(',').unwrap_or(rest);
    }
    match pairs.trim_start()[1..].trim_start().chars().next() {
        None | Some('%') => Ok(row),
        _ => Err(HAS_WEIGHT.into()),
    }
}

/// What follows `keyword`, if `line` starts with that in any letter case.
fn after<'a>(line: &'a str, keyword: &str) -> Option<&'a str> {
    let (start, rest) = line.split_at_checked(keyword.len())?;
    start.eq_ignore_ascii_case(keyword).then_some(rest)
}

/// The fields of `text` up to a comment or a closing brace among `ends`.
fn fields<'a>(mut text: &'a str, ends: &[char]) -> Vec<Cell<'a>> {
    let mut found = Vec::new();
    loop {
        let (cell, rest) = field(text, ends);
        found.push(cell);
        if rest.is_empty() || rest.starts_with('%') || ends.contains(&'}') && rest.starts_with('}')
        {
            return found;
        }
        text = rest.strip_prefix(',').unwrap_or(rest);
    }
}

/// The first field of `text`, and the text after it. A field is in quotes, or stops at one of `ends`
/// or at a comment.
fn field<'a>(text: &'a str, ends: &[char]) -> (Cell<'a>, &'a str) {
    let text = text.trim_start();
    let Some(quote) = text.chars().next().filter(|first| ['\'', '"'].contains(first)) else {
        let field = &text[..text.find(ends).unwrap_or(text.len())];
        let comment = field.match_indices('%').find(|(at, _)| field[..*at].ends_with(BLANKS));
        let (field, rest) = text.split_at(comment.map_or(field.len(), |(at, _)| at));
        let field = field.trim_end();
        return (if field == "?" { "" } else { field }.into(), rest.trim_start());
    };
    let (mut field, mut characters) = (String::new(), text[1..].chars());
    while let Some(character) = characters.next().filter(|&character| character != quote) {
        field.extend(match (character == '\\').then(|| characters.next()) {
            None => Some(character),
            Some(Some('n')) => Some('\n'),
            Some(Some('t')) => Some('\t'),
            Some(escaped) => escaped,
        });
    }
    (field.into(), characters.as_str().trim_start())
}
