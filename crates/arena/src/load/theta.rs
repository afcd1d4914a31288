//! The `theta` of an environment.

use toml::Table;

use super::arms::ParsedArms;
use super::reader::Reader;
use super::tables::inline_rows;
use super::{generate, sampler, tables};
use crate::input::{Node, Result, Rows, Shape, StableHash};
use crate::world::Objective;
use crate::world::sampler::{Redraw, Role};

#[derive(Default)]
pub struct Theta {
    /// θ in the first repetition. With contexts, the θ of each arm, end to end.
    pub numbers: Vec<f64>,
    /// The keys of its sampler, if it is redrawn.
    pub redrawn: Option<Table>,
    /// The warnings about its file.
    doubts: String,
}

impl From<Vec<f64>> for Theta {
    fn from(numbers: Vec<f64>) -> Self {
        Self { numbers, ..Self::default() }
    }
}

impl Reader<'_> {
    /// Reads `theta`. If it is missing, the average of the rows that an adversary has `replayed` is used.
    pub fn theta(
        &mut self,
        environment: &Node,
        set: &ParsedArms,
        replayed: Option<&Rows>,
        objective: Objective,
    ) -> Result<Theta> {
        if set.sampler.classes().is_some() {
            return match ["theta", "adversary"]
                .into_iter()
                .find_map(|key| Some((key, environment.get(key)?)))
            {
                Some((key, node)) => Err(node.error(format!(
                    "the labels decide the rewards, so there is no θ; remove `{key}`"
                ))),
                None => Ok(Theta::default()),
            };
        }
        let (node, theta) = match (environment.get("theta"), replayed) {
            (None, Some(rows)) if !rows.is_empty() => {
                let mean = |i| rows.iter().map(|row| row[i]).sum::<f64>() / rows.len() as f64;
                (environment.clone(), (0..rows.width()).map(mean).collect::<Vec<_>>().into())
            }
            _ => {
                let node = environment.require("theta", "theta = [0.1, -0.4]")?;
                (node.clone(), self.given_theta(&node, set, objective)?)
            }
        };
        let (given, needed) = (theta.numbers.len(), set.sampler.vectors.width());
        let message = match set.sampler.spec.role {
            Role::Contexts if given % needed != 0 || given < 2 * needed => {
                format!(
                    "theta has {given} numbers, but needs a row of {needed} for each of two or more arms"
                )
            }
            Role::Arms if given != needed => {
                format!(
                    "theta has {given} numbers but the arms have {needed} features; give one for each"
                )
            }
            _ => return Ok(theta),
        };
        Err(node.error(message + &set.doubts + &theta.doubts))
    }

    fn given_theta(
        &mut self,
        node: &Node,
        set: &ParsedArms,
        objective: Objective,
    ) -> Result<Theta> {
        let (is_matrix, width) =
            (set.sampler.spec.role == Role::Contexts, set.sampler.vectors.width());
        let of_each_arm = |rows: &Rows| match rows.width() == width {
            true => Ok(Theta::from(rows.numbers().to_vec())),
            false => Err(node.error(format!(
                "theta has rows of {} but the contexts have {width} features; give one for each",
                rows.width()
            ))),
        };
        if !node.value.is_table() {
            let is_nested = is_matrix && node.value.get(0).is_some_and(toml::Value::is_array);
            return if is_nested {
                of_each_arm(&inline_rows(node)?.0)
            } else {
                Ok(node.numbers()?.into())
            };
        }
        if let Some(theta) = &set.fitted {
            return node.table(&["fit"]).map(|_| theta.clone().into());
        }
        if node.get("generate").is_some() {
            return self.generated_theta(node, set);
        }
        if let Some(gap_node) = node.get("gap") {
            node.table(&["gap", "seed"])?;
            let gap = gap_node.number_where(|gap| gap > 0.0, "a positive number")?;
            if is_matrix || set.sampler.spec.redraw != Redraw::Never {
                return Err(gap_node.error("a gap needs arms that are never redrawn; use for example `theta = { generate = \"sphere\" }`"));
            }
            let arms = &self.builder.arms(&set.rows, node)?;
            let mut stream =
                StableHash::new("gap").count(node.seed()?.unwrap_or(self.builder.seed)).stream();
            let theta = generate::theta_with_gap(arms, gap, &mut stream)
                .map_err(|message| gap_node.error(message))?;
            return Ok(objective.signed(&theta).into());
        }
        node.table(&[&tables::KEYS[..], &["gap", "fit", "generate"]].concat())?;
        let source = self.tables.read(node, Shape::ARMS, None)?;
        let (rows, names) = match (source.rows.len(), source.rows.width()) {
            (count, _) if count == 1 || is_matrix => (source.rows.clone(), source.feature_names()),
            (count, 1) => (
                Rows::new(source.rows.numbers().to_vec(), count),
                source.row_names(set.features.as_ref()),
            ),
            (count, width) => {
                let message = format!(
                    "{} has {count} rows of {width}, but theta is one row or one column; choose with `row` or `columns`",
                    source.name
                );
                return Err(node.error(message + &source.doubts()));
            }
        };
        let rows = source.in_order(rows, names, set.features.as_ref(), node, &mut self.tables)?;
        let theta = if is_matrix { of_each_arm(&rows)? } else { rows.numbers().to_vec().into() };
        Ok(Theta { doubts: source.doubts(), ..theta })
    }

    fn generated_theta(&self, node: &Node, set: &ParsedArms) -> Result<Theta> {
        let width = set.sampler.vectors.width();
        let dimension = width - usize::from(node.get("intercept").is_some());
        let count = (set.sampler.spec.role == Role::Arms).then_some(1);
        let sources = (&self.builder.registry.sources, self.builder.seed);
        let sampler = sampler::generated(node, Role::Theta, sources, (Some(dimension), count))?;
        if sampler.vectors.width() != width {
            return Err(node.error(format!(
                "theta has {} features but the arms have {width}; remove `dimension`",
                sampler.vectors.width()
            )));
        }
        let redrawn = (sampler.spec.redraw != Redraw::Never).then(|| sampler.spec.keys.clone());
        Ok(Theta { redrawn, ..sampler.draw(0).into() })
    }
}
