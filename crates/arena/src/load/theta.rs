//! The `theta` of an environment, and the arms as they follow from both.

use std::sync::Arc;

use triworld_core::{Arms, Layout};

use super::arms::{ArmSet, inline_rows};
use super::terms::Terms;
use super::{Loader, generate, seed, tables};
use crate::draw::{Recipe, Redraw, Role};
use crate::identity::Identity;
use crate::input::{Node, Result, Shape, limits};
use crate::{Objective, Rows};

#[derive(Default)]
pub struct Theta {
    /// That of the first repetition. With contexts, the arms' own end to end.
    pub numbers: Vec<f64>,
    pub recipe: Option<Arc<Recipe>>,
    /// What was in doubt about its file.
    doubts: String,
}

impl From<Vec<f64>> for Theta {
    fn from(numbers: Vec<f64>) -> Self {
        Self { numbers, ..Self::default() }
    }
}

impl Loader<'_> {
    /// The average of the `replayed` rows stands in for a missing `theta`.
    pub fn theta(
        &mut self,
        environment: &Node,
        set: &ArmSet,
        replayed: Option<&Rows>,
        objective: Objective,
    ) -> Result<Theta> {
        if set.recipe.classes().is_some() {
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
        let (given, needed) = (theta.numbers.len(), set.recipe.width());
        let message = match set.recipe.role {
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
        Err(node.error(message + &set.account.doubts + &theta.doubts))
    }

    fn given_theta(&mut self, node: &Node, set: &ArmSet, objective: Objective) -> Result<Theta> {
        let (is_matrix, width) = (set.recipe.role == Role::Contexts, set.recipe.width());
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
        if let Some(theta) = &set.account.fitted {
            return node.table(&["fit"]).map(|_| theta.clone().into());
        }
        if node.get("generate").is_some() {
            return self.generated_theta(node, set);
        }
        if let Some(gap_node) = node.get("gap") {
            node.table(&["gap", "seed"])?;
            let gap = gap_node.number_where(|gap| gap > 0.0, "a positive number")?;
            let arms = set.arms.as_ref().filter(|_| set.recipe.redraw == Redraw::Never);
            let arms = arms.ok_or_else(|| gap_node.error("a gap needs arms that are never redrawn; use for example `theta = { generate = \"sphere\" }`"))?;
            let mut stream = Identity::new("gap").count(seed(node)?.unwrap_or(self.seed)).stream();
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
                source.sheet.as_ref().and_then(|sheet| sheet.table.row_names()),
            ),
            (count, width) => {
                let message = format!(
                    "{} has {count} rows of {width}, but theta is one row or one column; choose with `row` or `columns`",
                    source.name
                );
                return Err(node.error(message + &source.doubts()));
            }
        };
        let order = self.tables.order(&source, names, set.account.features.as_deref(), node)?;
        let rows = order.map_or(rows.clone(), |order| rows.select(&order));
        let theta = if is_matrix { of_each_arm(&rows)? } else { rows.numbers().to_vec().into() };
        Ok(Theta { doubts: source.doubts(), ..theta })
    }

    fn generated_theta(&mut self, node: &Node, set: &ArmSet) -> Result<Theta> {
        let (terms, is_matrix) =
            (Terms::read(node, Role::Theta)?, set.recipe.role == Role::Contexts);
        let dimension = set.recipe.width() - terms.finish.width(0);
        let material =
            self.generated(node, Role::Theta, &terms, Some(dimension), (!is_matrix).then_some(1))?;
        let recipe = self.recipe(node, Role::Theta, material, terms)?;
        if recipe.width() != set.recipe.width() {
            return Err(node.error(format!(
                "theta has {} features but the arms have {}; remove `dimension`",
                recipe.width(),
                set.recipe.width()
            )));
        }
        let numbers = recipe.draw(0);
        Ok(Theta {
            recipe: (recipe.redraw != Redraw::Never).then(|| Arc::new(recipe)),
            ..numbers.into()
        })
    }

    /// The arms of the first repetition, or what stands for those that change each round.
    pub fn arms(&mut self, environment: &Node, set: &ArmSet, theta: &Theta) -> Result<Arms> {
        let (recipe, width) = (&set.recipe, set.recipe.width());
        if let Some(arms) = &set.arms {
            return Ok(arms.clone());
        }
        let node = environment.at(recipe.role.key());
        let layout = match recipe.role {
            Role::Contexts => {
                Layout::context(recipe.classes().unwrap_or(theta.numbers.len() / width), width)
            }
            _ => Layout::rows(recipe.count, width),
        };
        let (cells, most) = match recipe.redraw {
            Redraw::Round => (layout.dimension() as u64 * width as u64, limits::BLOCK_CELLS),
            _ => (layout.dimension() as u64, limits::FEATURES),
        };
        if cells > most || layout.count() as u64 > limits::ARMS {
            return Err(node.error(format!(
                "{} arms with {width} features each pass the limits; use fewer of either",
                layout.count()
            )));
        }
        match recipe.redraw {
            Redraw::Round => {
                Arms::each_round(layout, recipe.usual_longest()).map_err(|error| node.blame(&error))
            }
            _ => self.shared_arms(&recipe.arms(0, layout.blocks()), &node),
        }
    }
}
