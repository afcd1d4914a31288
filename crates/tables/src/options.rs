/// What settles how a file is read. Whatever is `None` is guessed.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Options {
    /// Whether the first row holds names.
    pub header: Option<bool>,
    /// The columns that are features, in this order.
    pub columns: Option<Vec<Column>>,
    /// Columns that are not features. Even an empty list says that the doubtful ones are.
    pub drop: Option<Vec<Column>>,
    /// The array or the sheet, in a file of several.
    pub key: Option<String>,
    /// Whether rows and columns change places, once the columns have been chosen.
    pub transpose: Option<bool>,
    /// The one row to keep, counted from 0; −1 is the last.
    pub row: Option<i64>,
    /// A column that is kept apart from the features.
    pub target: Option<Column>,
    /// Whether each value of each column of text becomes a feature that is 0 or 1.
    pub one_hot: bool,
    /// Whether a row with a missing feature or target is left out, and not refused.
    pub drop_missing: bool,
    /// If this is given, the rows are the edges of a graph that has these nodes among others. The
    /// features are then the two columns that name the nodes of each edge.
    #[doc(hidden)]
    pub nodes: Option<Vec<String>>,
}

/// A column of the file.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Column {
    /// Letter case matters only between names that differ in nothing else.
    Name(String),
    /// Counted from 0, with any index or labels; −1 is the last.
    Position(i64),
}

/// A whole number is a position, and anything else a name.
impl From<&str> for Column {
    fn from(text: &str) -> Self {
        text.parse().map_or_else(|_| Self::Name(text.to_owned()), Self::Position)
    }
}

/// Which of `count` things is at `position`, which counts from the end if it is negative.
pub(crate) fn resolve(position: i64, count: usize) -> Option<usize> {
    let index = if position < 0 { position.checked_add_unsigned(count as u64)? } else { position };
    usize::try_from(index).ok().filter(|&index| index < count)
}
