/// What the cells of a column are. A format may declare it, and otherwise the cells show it.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ColumnType {
    /// Nothing is declared, and no text has been found.
    #[default]
    Numbers,
    /// Nothing is declared, and some cell is neither a number nor missing.
    Words,
    /// Declared as strings.
    Text,
    /// Declared as one of a list of values.
    Category,
    /// Dates, times, periods or durations.
    Time,
}

impl ColumnType {
    /// Whether its cells are names, although they may look like numbers or like missing values.
    pub(crate) fn is_declared(self) -> bool {
        matches!(self, Self::Text | Self::Category)
    }
}
