use crate::ColumnType;

/// What programs write for a value that is missing.
const MISSING: [&str; 10] = ["", "?", "-", ".", "na", "nan", "n/a", "null", "none", "missing"];
/// The words for a missing value that are ordinary values in a column of text, such as the class "None".
const ALSO_CATEGORIES: [&str; 4] = ["-", ".", "none", "missing"];
pub(crate) const SPREADSHEET_ERRORS: [&str; 7] =
    ["#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"];

/// A cell.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// It may be NaN or infinite.
    Number(f64),
    /// Empty if the cell is.
    Text(Box<str>),
}

impl Value {
    /// True is 1 and false is 0.
    pub(crate) fn of(cell: &str, decimal_comma: bool) -> Self {
        let truth = || {
            ["false", "true"]
                .iter()
                .position(|word| cell.eq_ignore_ascii_case(word))
                .map(|truth| truth as f64)
        };
        let respelled = || {
            let comma = match (has_thousands(cell), decimal_comma) {
                (true, _) => "",
                (false, true) => ".",
                (false, false) => ",",
            };
            cell.replace('−', "-").replace(',', comma).parse().ok()
        };
        cell.parse()
            .ok()
            .or_else(truth)
            .or_else(respelled)
            .map_or_else(|| Self::Text(cell.into()), Self::Number)
    }

    /// [`Value::of`], for a cell that may be a name. So `nan` stays text.
    pub(crate) fn of_name(cell: &str, decimal_comma: bool) -> Self {
        match Self::of(cell, decimal_comma) {
            Self::Number(number) if number.is_nan() => Self::Text(cell.into()),
            value => value,
        }
    }

    /// What `cell` would be in a CSV file.
    #[doc(hidden)]
    pub fn of_text(cell: &str) -> Self {
        Self::of(cell.trim(), false)
    }

    /// Its number, if it is one.
    pub fn number(&self) -> Option<f64> {
        if let Self::Number(number) = self { Some(*number) } else { None }
    }

    /// Whether it is a whole number that could number a row.
    pub(crate) fn is_count(&self) -> bool {
        self.number().is_some_and(|number| number >= 0.0 && number.fract() == 0.0)
    }

    pub(crate) fn is_missing(&self) -> bool {
        match self {
            Self::Number(number) => number.is_nan(),
            Self::Text(text) => MISSING
                .iter()
                .chain(&SPREADSHEET_ERRORS)
                .any(|token| text.eq_ignore_ascii_case(token)),
        }
    }

    /// [`Value::is_missing`], for a cell of a column of that type.
    pub(crate) fn is_missing_in(&self, column_type: ColumnType) -> bool {
        match self {
            Self::Text(text) if column_type.is_declared() => text.is_empty(),
            Self::Text(text) if column_type == ColumnType::Words => {
                self.is_missing()
                    && !ALSO_CATEGORIES.iter().any(|word| text.eq_ignore_ascii_case(word))
            }
            _ => self.is_missing(),
        }
    }

    /// Whether it starts as a date or a time of day does: 2020-01-31, 31.1.2020, 1/31/20 or 23:59.
    pub(crate) fn is_date(&self) -> bool {
        let Self::Text(text) = self else { return false };
        let start = text.split([' ', 'T']).next().unwrap_or_default();
        let lengths = |mark: char| {
            let digits =
                |part: &str| part.bytes().all(|byte| byte.is_ascii_digit()).then_some(part.len());
            start.splitn(4, mark).map(digits).collect::<Option<Vec<_>>>().unwrap_or_default()
        };
        let is_day = |mark| match lengths(mark)[..] {
            [4, 1..=2, 1..=2] | [1..=2, 1..=2, 4] => true,
            [1..=2, 1..=2, 2] => mark == '/',
            _ => false,
        };
        text.starts_with(|first: char| first.is_ascii_digit())
            && (['-', '/', '.'].into_iter().any(is_day)
                || matches!(lengths(':')[..], [1..=2, 2] | [1..=2, 2, 2]))
    }

    /// Whether it is text that could be a name or a date, rather than a missing or misspelt number.
    pub(crate) fn is_word(&self) -> bool {
        let Self::Text(text) = self else { return false };
        let first = text.chars().find(|character| character.is_alphanumeric());
        let named = first.is_some_and(|first| !first.is_ascii_digit())
            || text.chars().filter(|character| character.is_alphabetic()).count() > 3;
        // These are dates, ranges such as 10-19, and edges such as 1->2.
        let has_parts = |mark: char, least: usize| {
            text.split(mark).filter(|part| part.contains(char::is_alphanumeric)).count() >= least
        };
        let joined =
            first.is_some() && text.contains(':') || has_parts('-', 2) || has_parts('/', 3);
        (named || joined) && !self.is_missing()
    }
}

/// Whether the commas of `cell` can only separate thousands, as in 2,335.4 and 1,000,000.
pub(crate) fn has_thousands(cell: &str) -> bool {
    let unsigned = cell.trim_start_matches(['-', '+', '−']);
    let (whole, fraction) =
        unsigned.split_once('.').map_or((unsigned, None), |(a, b)| (a, Some(b)));
    let Some((first, rest)) = whole.split_once(',') else { return false };
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    (is_digits(first) && first.len() <= 3 && !first.starts_with('0'))
        && rest.split(',').all(|group| group.len() == 3 && is_digits(group))
        && fraction.map_or(rest.len() > 3, is_digits)
}

/// Writes the cell as a label. A number gets its shortest form.
impl std::fmt::Display for Value {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Number(number) if *number != 0.0 && !(1e-5..1e16).contains(&number.abs()) => {
                write!(formatter, "{number:e}")
            }
            Self::Number(number) => write!(formatter, "{number}"),
            Self::Text(text) => formatter.write_str(text),
        }
    }
}
