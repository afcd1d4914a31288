//! An algorithm's `tune`.

use toml::{Table, Value};
use triworld_core::Algorithm;
use triworld_core::catalogue::{Catalogue, Configured};

use crate::input::{Node, Result};
use crate::spec::{Range, Values, is_real_range};

const EXAMPLE: &str = "a range such as [0.01, 10], or a list of words to choose from";

/// The ranges that `tune` gives. Without `tune`, the kind's own ranges are used, except those of
/// `swept` keys and those that conflict with its other parameters.
pub fn read(
    tune: Option<&Node>,
    algorithm: &Configured<dyn Algorithm>,
    swept: &Table,
    catalogue: &Catalogue<dyn Algorithm>,
) -> Result<Vec<Range>> {
    let Ok(entry) = catalogue.find(algorithm.kind) else { return Ok(Vec::new()) };
    let with = |key: &str, value: Value| {
        let mut parameters = algorithm.parameters.clone();
        parameters.insert(key.to_owned(), value);
        catalogue.configure(algorithm.kind, parameters).map(drop)
    };
    let between = |key: &str, low: f64, high: f64| {
        let wants_whole = algorithm.parameters.get(key).is_some_and(Value::is_integer)
            || with(key, high.into()).is_err() && with(key, (high as i64).into()).is_ok();
        let whole = wants_whole && low.fract() == 0.0 && high.fract() == 0.0;
        Range { key: key.to_owned(), values: Values::Between { low, high, whole } }
    };
    let accepted =
        |range: &Range| range.extremes().into_iter().try_for_each(|value| with(&range.key, value));
    let Some(tune) = tune else {
        let declared =
            entry.parameters.iter().filter(|parameter| !swept.contains_key(parameter.name));
        let ranges = declared.filter_map(|parameter| {
            parameter.range.map(|(low, high)| between(parameter.name, low, high))
        });
        return Ok(ranges.filter(|range| accepted(range).is_ok()).collect());
    };
    let keys: Vec<_> = entry.parameters.iter().map(|parameter| parameter.name).collect();
    let range = |key: &String| {
        let node = tune.at(key);
        if swept.contains_key(key) {
            return Err(node.error(format!(
                "`{key}` is swept and tuned; remove it from `sweep` or from `tune`"
            )));
        }
        let items = node.items(EXAMPLE)?;
        let range = if items.iter().all(|item| item.value.is_str() || item.value.is_bool()) {
            Range {
                key: key.clone(),
                values: Values::Among(items.iter().map(|item| item.value.clone()).collect()),
            }
        } else {
            match node.numbers()?[..] {
                [low, high] if low < high && (high - low).is_finite() => {
                    let are_floats = items.iter().all(|item| item.value.is_float());
                    match algorithm.code.is_some() && is_real_range(low, high, are_floats) {
                        true => Range {
                            key: key.clone(),
                            values: Values::Between { low, high, whole: false },
                        },
                        false => between(key, low, high),
                    }
                }
                _ => return Err(node.error(format!(
                    "the range of `{key}` must be two numbers, the lower first, such as [0.01, 10]"
                ))),
            }
        };
        accepted(&range).map_err(|error| node.error(format!("in `tune`, {error}")))?;
        Ok(range)
    };
    tune.table(&keys)?.keys().map(range).collect()
}
