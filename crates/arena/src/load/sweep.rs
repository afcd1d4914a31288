//! `sweep = { "a.b" = [1, 2] }`: one copy of a section for each combination of values.

use toml::{Table, Value};

use crate::input::{InputError, Node, Result, limits};
use crate::spec::description::swept_name;

/// One choice of a section's swept values.
#[derive(Clone, Default)]
pub struct Variant {
    /// Tells its section from the others of its kind.
    pub section: usize,
    pub swept: Table,
}

impl Variant {
    pub fn name(&self, base: &str) -> String {
        swept_name(base, &self.swept)
    }

    /// `section` with the swept values put in, for [`Node::holding`]. Of the keys that may be
    /// `large`, it has only those that the sweep changes.
    pub fn value(&self, section: &Node, large: &[&str]) -> Result<Value> {
        let Some(table) = section.value.as_table() else { return Ok(section.value.clone()) };
        let is_needed = |key: &str| {
            key != "sweep" && (!large.contains(&key) || self.touching(key).next().is_some())
        };
        let needed = table
            .iter()
            .filter(|(key, _)| is_needed(key))
            .map(|(key, value)| (key.clone(), value.clone()));
        let mut value = Value::Table(needed.collect());
        for (key, choice) in &self.swept {
            put(&mut value, key, choice).ok_or_else(|| {
                let message = format!("cannot sweep `{key}`; name a key of this section or of a table in it, such as \"noise.scale\", or a position that a list of this section has, counted from 0, such as \"theta.0\"");
                section.at("sweep").error(message)
            })?;
        }
        Ok(value)
    }

    /// Equal for the variants whose `key` has one value.
    pub fn signature(&self, key: &str) -> String {
        format!("{} {key} {:?}", self.section, Vec::from_iter(self.touching(key)))
    }

    fn touching(&self, key: &str) -> impl Iterator<Item = (&String, &Value)> {
        self.swept.iter().filter(move |(swept, _)| swept.split('.').next() == Some(key))
    }

    /// Adds which variant `error` arose in.
    pub fn explain(&self, mut error: InputError) -> InputError {
        if !self.swept.is_empty() {
            error.message += &format!(" (in the sweep, at {})", self.name(""));
        }
        error
    }
}

/// The variants of `section`, of which there may be at most `room`.
pub fn variants(section: &Node, index: usize, room: usize) -> Result<Vec<Variant>> {
    let mut axes = Vec::new();
    if let Some(sweep) = section.get("sweep") {
        collect_axes(&sweep, "", &mut axes)?;
    }
    if axes.iter().fold(1usize, |count, (_, choices)| count.saturating_mul(choices.len())) > room {
        let message = format!(
            "with this section's sweep there are more than the limit of {}; use fewer values",
            limits::VARIANTS
        );
        return Err(section.at("sweep").error(message));
    }
    let mut variants = vec![Variant { section: index, swept: Table::new() }];
    for (key, choices) in axes {
        let with = |variant: &Variant, choice: &Node| {
            let mut variant = variant.clone();
            variant.swept.insert(key.clone(), choice.value.clone());
            variant
        };
        variants = variants
            .iter()
            .flat_map(|variant| choices.iter().map(|choice| with(variant, choice)))
            .collect();
    }
    Ok(variants)
}

/// Dotted keys mean the same with or without quotes.
fn collect_axes<'a>(
    node: &Node<'a>,
    prefix: &str,
    axes: &mut Vec<(String, Vec<Node<'a>>)>,
) -> Result<()> {
    let table = node
        .value
        .as_table()
        .ok_or_else(|| node.expected("a table such as { \"noise.scale\" = [0.1, 0.3] }"))?;
    for (key, child) in
        table.keys().filter_map(|key| Some((format!("{prefix}{key}"), node.get(key)?)))
    {
        if child.value.is_table() {
            collect_axes(&child, &format!("{key}."), axes)?;
        } else {
            axes.push((key, child.items("a list of the values to try")?));
        }
    }
    Ok(())
}

/// A step into a list is a position, counted from 0.
fn child<'a>(parent: &'a mut Value, step: &str) -> Option<&'a mut Value> {
    if parent.is_array() {
        parent.get_mut(step.parse::<usize>().ok().filter(|place| place.to_string() == step)?)
    } else {
        parent.get_mut(step)
    }
}

fn put(section: &mut Value, key: &str, value: &Value) -> Option<()> {
    let mut steps: Vec<&str> = key.split('.').collect();
    if ["name", "sweep", "family"].contains(&steps[0]) {
        return None;
    }
    let last = steps.pop()?;
    match steps.into_iter().try_fold(section, child)? {
        Value::Table(table) => drop(table.insert(last.to_owned(), value.clone())),
        list => *child(list, last)? = value.clone(),
    }
    Some(())
}
