//! A cursor over a TOML document whose errors know their line.

use std::ops::RangeInclusive;

use toml::de::{DeTable, DeValue};
use toml::{Table, Value};
use triworld_core::catalogue::{Catalogue, unknown};

use super::{InputError, Result, Text, limits};

pub struct Document {
    text: Text,
    root: Value,
}

impl Document {
    pub fn parse(text: Text) -> Result<Self> {
        match text.content.parse::<Table>() {
            Ok(table) => Ok(Self { text, root: Value::Table(table) }),
            Err(error) => {
                let line = line_at(&text, error.span().map_or(0, |span| span.start));
                let quoted: String = text
                    .content
                    .lines()
                    .nth(line - 1)
                    .unwrap_or_default()
                    .chars()
                    .take(80)
                    .collect();
                let message =
                    format!("not valid TOML: {}; mend `{}`", error.message().trim(), quoted.trim());
                Err(InputError::new(&text.path, message).at_line(line))
            }
        }
    }

    /// A document that was made rather than read, so that its errors have no line.
    pub fn made(path: &std::path::Path, root: Table) -> Self {
        Self {
            text: Text { path: path.to_owned(), content: String::new(), sha256: String::new() },
            root: Value::Table(root),
        }
    }

    pub fn root(&self) -> Node<'_> {
        Node { text: &self.text, path: Vec::new(), value: &self.root, fallback: None }
    }
}

fn line_at(text: &Text, offset: usize) -> usize {
    1 + text.content.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

#[derive(Clone)]
enum Step {
    Key(String),
    Index(usize),
}

/// A value, and its path from the root of the document.
#[derive(Clone)]
pub struct Node<'a> {
    text: &'a Text,
    path: Vec<Step>,
    pub value: &'a Value,
    /// The table in which a key is looked up if `value` lacks it.
    fallback: Option<&'a Value>,
}

impl<'a> Node<'a> {
    /// A node at the same place that holds `value`, as a sweep needs. A key that `value` lacks keeps its old value.
    pub fn holding(&self, value: &'a Value) -> Self {
        Self { value, fallback: Some(self.value), ..self.clone() }
    }

    /// An error at this value's line, or at that of the nearest thing around it in the file.
    pub fn error(&self, message: impl Into<String>) -> InputError {
        if self.text.content.is_empty() {
            return InputError::new(&self.text.path, message);
        }
        let mut offset = 0;
        if let Ok(root) = DeTable::parse(&self.text.content) {
            let root = DeValue::Table(root.into_inner());
            let mut value = &root;
            for step in &self.path {
                let found = match step {
                    Step::Key(key) => value.get(key.as_str()),
                    Step::Index(index) => value.get(*index),
                };
                let Some(found) = found else { break };
                (offset, value) = (found.span().start, found.get_ref());
            }
        }
        InputError::new(&self.text.path, message).at_line(line_at(self.text, offset))
    }

    /// Gives a line to an error of the core crate: that of the parameter it names, if this table has it.
    pub fn blame(&self, error: &triworld_core::Error) -> InputError {
        match error {
            triworld_core::Error::Parameter { name, message } => {
                self.get(name).unwrap_or(self.clone()).error(message)
            }
            other => self.error(other.to_string()),
        }
    }

    /// Says that this value should have been `expected`.
    pub fn expected(&self, expected: &str) -> InputError {
        let key = self.path.iter().rev().find_map(|step| match step {
            Step::Key(key) => Some(key.as_str()),
            Step::Index(_) => None,
        });
        let found = match self.value {
            Value::Array(items) if items.is_empty() => "an empty list".to_owned(),
            Value::Array(_) => "a list".to_owned(),
            Value::Table(_) => "a table".to_owned(),
            Value::Float(number) => format!("{number:?}"),
            scalar => scalar.to_string(),
        };
        self.error(format!("`{}` has {found} where it needs {expected}", key.unwrap_or_default()))
    }

    pub fn get(&self, key: &str) -> Option<Self> {
        Some(self.child(
            Step::Key(key.to_owned()),
            self.value.get(key).or_else(|| self.fallback?.get(key))?,
        ))
    }

    /// What `read` makes of the value of `key`, if there is one.
    pub fn optional<T>(
        &self,
        key: &str,
        read: impl FnOnce(Self) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    /// The `seed` of this table.
    pub fn seed(&self) -> Result<Option<u64>> {
        self.optional("seed", |node| node.count(0..=i64::MAX.cast_unsigned()))
    }

    /// The `name` of this table.
    pub fn name_or(&self, default: &str) -> Result<String> {
        self.get("name").map_or(Ok(default.replace(char::is_control, " ")), |node| node.one_line())
    }

    pub fn one_line(&self) -> Result<String> {
        let name = self.text()?;
        let is_unprintable =
            |letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}');
        if name.trim().is_empty()
            || name.contains(is_unprintable)
            || name.chars().count() > limits::NAME
        {
            return Err(self.expected(&format!("one line of 1 to {} characters", limits::NAME)));
        }
        Ok(name.to_owned())
    }

    /// The value of `key`, or an error that shows `example`.
    pub fn require(&self, key: &str, example: &str) -> Result<Self> {
        self.get(key)
            .ok_or_else(|| self.error(format!("`{key}` is missing; add for example `{example}`")))
    }

    /// This value as a table with no keys but `valid`.
    pub fn table(&self, valid: &[&str]) -> Result<&'a Table> {
        let table = self.value.as_table().ok_or_else(|| {
            self.expected(&format!("a table with keys from: {}", valid.join(", ")))
        })?;
        match table.iter().find(|(key, _)| !valid.contains(&key.as_str())) {
            Some((key, value)) => {
                Err(self.child(Step::Key(key.clone()), value).error(unknown("key", key, valid)))
            }
            None => Ok(table),
        }
    }

    /// The items of a list that is not empty; `expected` describes it.
    pub fn items(&self, expected: &str) -> Result<Vec<Self>> {
        let items = self
            .value
            .as_array()
            .filter(|items| !items.is_empty())
            .ok_or_else(|| self.expected(expected))?;
        Ok(items
            .iter()
            .enumerate()
            .map(|(index, item)| self.child(Step::Index(index), item))
            .collect())
    }

    pub fn text(&self) -> Result<&'a str> {
        self.value.as_str().ok_or_else(|| self.expected("text in quotes"))
    }

    /// Which of `choices` this text is, in any letter case.
    pub fn choice(&self, what: &str, choices: &[&'static str]) -> Result<&'static str> {
        self.choice_of(what, choices, |name| name)
    }

    /// The one of `choices` whose `name` this text is, in any letter case.
    pub fn choice_of<T: Copy>(
        &self,
        what: &str,
        choices: &[T],
        name: fn(T) -> &'static str,
    ) -> Result<T> {
        let (text, names) = (self.text()?, Vec::from_iter(choices.iter().copied().map(name)));
        let found = names.iter().position(|name| name.eq_ignore_ascii_case(text));
        found.map(|index| choices[index]).ok_or_else(|| self.error(unknown(what, text, &names)))
    }

    pub fn flag(&self) -> Result<bool> {
        self.value.as_bool().ok_or_else(|| self.expected("true or false"))
    }

    pub fn number(&self) -> Result<f64> {
        match *self.value {
            Value::Integer(number) => Ok(number as f64),
            Value::Float(number) if number.is_finite() => Ok(number),
            _ => Err(self.expected("a finite number")),
        }
    }

    /// A number for which `holds`; `rule` describes such a number.
    pub fn number_where(&self, holds: impl Fn(f64) -> bool, rule: &str) -> Result<f64> {
        self.number().ok().filter(|&number| holds(number)).ok_or_else(|| self.expected(rule))
    }

    pub fn numbers(&self) -> Result<Vec<f64>> {
        self.items("a list of numbers, such as [0.1, -0.4]")?.iter().map(Self::number).collect()
    }

    /// The place of `key`, or of this table if it lacks that: where an error about it points.
    pub(crate) fn at(&self, key: &str) -> Self {
        self.get(key).unwrap_or_else(|| self.clone())
    }

    /// A whole number of either sign.
    pub fn position(&self) -> Result<i64> {
        self.value
            .as_integer()
            .ok_or_else(|| self.expected("a whole number, counted from 0; -1 is the last"))
    }

    /// A whole number, which may be written like 1e6.
    pub fn count(&self, range: RangeInclusive<u64>) -> Result<u64> {
        let count = match *self.value {
            Value::Integer(number) => u64::try_from(number).ok(),
            Value::Float(number) if number >= 0.0 && number.fract() == 0.0 => Some(number as u64),
            _ => None,
        };
        let rule =
            || self.expected(&format!("a whole number from {} to {}", range.start(), range.end()));
        count.filter(|count| range.contains(count)).ok_or_else(rule)
    }

    /// The name and the given parameters of the kind that the key `selector` names.
    /// The caller reads the `reserved` keys itself.
    pub fn kind<T: ?Sized>(
        &self,
        selector: &str,
        catalogue: &Catalogue<T>,
        reserved: &[&str],
    ) -> Result<(&'static str, Table)> {
        let example = format!(
            "{selector} = \"{}\"",
            catalogue.entries().first().map_or("…", |entry| entry.name)
        );
        let mut given = self
            .value
            .as_table()
            .ok_or_else(|| self.expected(&format!("a table such as {{ {example} }}")))?
            .clone();
        let kind = self.require(selector, &example)?.text()?;
        let entry = catalogue.find(kind).map_err(|error| self.blame(&error))?;
        let own = entry.parameters.iter().map(|parameter| parameter.name);
        self.table(&own.chain([selector]).chain(reserved.iter().copied()).collect::<Vec<_>>())?;
        given.retain(|key, _| key != selector && !reserved.contains(&key));
        Ok((entry.name, given))
    }

    /// `key`, unless this table's kind has a parameter of that name. So a new key of the file format
    /// never takes the place of a parameter of a user's kind.
    pub fn unclaimed<'k, T: ?Sized>(
        &self,
        catalogue: &Catalogue<T>,
        key: &'k str,
    ) -> Option<&'k str> {
        let entry = self.value.get("kind").and_then(|kind| catalogue.find(kind.as_str()?).ok());
        let claimed = entry
            .is_some_and(|entry| entry.parameters.iter().any(|parameter| parameter.name == key));
        (!claimed).then_some(key)
    }

    fn child(&self, step: Step, value: &'a Value) -> Self {
        let path = self.path.iter().cloned().chain([step]).collect();
        Self { text: self.text, path, value, fallback: None }
    }
}
