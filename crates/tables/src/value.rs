/// What programs write for a value that is missing.
const MISSING: [&str; 9] = ["", "?", "-", ".", "na", "n/a", "null", "none", "missing"];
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
            cell.replace('−', "-").replace(',', if decimal_comma { "." } else { "," }).parse().ok()
        };
        cell.parse()
            .ok()
            .or_else(truth)
            .or_else(respelled)
            .map_or_else(|| Self::Text(cell.into()), Self::Number)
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

    /// Whether it is text that could be a name or a date, rather than a missing or misspelt number.
    pub(crate) fn is_word(&self) -> bool {
        let Self::Text(text) = self else { return false };
        let first = text.chars().find(|character| character.is_alphanumeric());
        let named = first.is_some_and(|first| !first.is_ascii_digit())
            || text.chars().filter(|character| character.is_alphabetic()).count() > 3;
        let dated = first.is_some()
            && (text.contains(':')
                || ['-', '/']
                    .iter()
                    .any(|&mark| text.split(mark).filter(|part| !part.is_empty()).count() > 2));
        (named || dated) && !self.is_missing()
    }
}

/// As a label: a number in its shortest form.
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
