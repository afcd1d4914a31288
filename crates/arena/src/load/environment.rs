//! An `[[environment]]` section.

use toml::Table;

use super::sweep::Variant;
use super::{Loader, corruption, facts, name, one_line};
use crate::description::Facts;
use crate::draw::Redraw;
use crate::input::{Node, Result, limits};
use crate::world::Attacker;
use crate::{Environment, Measure, Objective};

const KEYS: &[&str] = &[
    "name",
    "arms",
    "theta",
    "noise",
    "corruption",
    "adversary",
    "horizons",
    "repetitions",
    "sweep",
    "measure",
    "family",
    "contexts",
    "objective",
    "unbounded",
    "curve_points",
    "curve_density",
    "tune",
];

/// Where the arms change, papers print regret against the round.
const CURVE_POINTS_FOR_CHANGING_ARMS: u64 = 100;

/// The keys that may hold large tables.
pub const LARGE_KEYS: [&str; 3] = ["arms", "contexts", "adversary"];

/// The settings that an environment inherits from the top of the file.
#[derive(Clone)]
pub struct Schedule {
    horizons: Vec<u64>,
    repetitions: u32,
    curve_points: Option<u64>,
    curve_density: u32,
}

impl Default for Schedule {
    fn default() -> Self {
        Self {
            horizons: Vec::new(),
            repetitions: 16,
            curve_points: None,
            curve_density: Environment::USUAL_CURVE_DENSITY,
        }
    }
}

impl Schedule {
    pub fn runs(&self) -> u64 {
        self.horizons.len() as u64 * u64::from(self.repetitions)
    }

    pub fn overridden_by(mut self, table: &Node) -> Result<Self> {
        if let Some(node) = table.get("repetitions") {
            self.repetitions = node.count(1..=limits::RUNS)? as u32;
        }
        if let Some(node) = table.get("curve_points") {
            self.curve_points = Some(node.count(0..=limits::CURVE_POINTS.0)?);
        }
        if let Some(node) = table.get("curve_density") {
            self.curve_density = node.count(1..=Environment::USUAL_CURVE_DENSITY.into())? as u32;
        }
        if let Some(node) = table.get("horizons") {
            let items = node.items("a list such as [1e3, 1e4]")?;
            self.horizons =
                items.iter().map(|item| item.count(1..=limits::HORIZON)).collect::<Result<_>>()?;
            self.horizons.sort_unstable();
            if let Some(pair) = self.horizons.windows(2).find(|pair| pair[0] == pair[1]) {
                return Err(
                    node.error(format!("the horizon {} is listed twice; remove one", pair[0]))
                );
            }
        }
        Ok(self)
    }
}

impl Loader<'_> {
    pub fn environment(
        &mut self,
        node: &Node,
        variant: &Variant,
        inherited: &Schedule,
    ) -> Result<Environment> {
        node.table(KEYS)?;
        node.require("name", "name = \"stochastic\"")?;
        let schedule = inherited.clone().overridden_by(node)?;
        if schedule
            .curve_points
            .is_some_and(|points| points * schedule.runs() > limits::CURVE_POINTS.1)
        {
            return Err(node.error(format!(
                "`curve_points` times the runs passes the limit of {}; use fewer",
                limits::CURVE_POINTS.1
            )));
        }
        let Schedule { horizons, repetitions, curve_points, curve_density } = schedule;
        if horizons.is_empty() {
            return Err(node.error(
                "there are no horizons; add `horizons = [1e3, 1e4]` here or at the top of the file",
            ));
        }
        let objective = objective(node)?;
        let arm_set = self.arm_set(node, variant, objective)?;
        let adversary = node.get("adversary");
        let tables = adversary.as_ref().map(|node| {
            self.adversary_tables(
                node,
                variant.signature("adversary"),
                arm_set.account.features.as_deref(),
            )
        });
        let tables = tables.transpose()?.unwrap_or_default();
        let theta = self.theta(node, &arm_set, tables.get("thetas"), objective)?;
        let arms = self.arms(node, &arm_set, &theta)?;
        let usual_points = arms.changing().map_or(0, |_| CURVE_POINTS_FOR_CHANGING_ARMS);
        let (adversary, adversary_tables) =
            adversary.map(|node| self.adversary(&node, &tables)).transpose()?.unzip();
        let registry = self.registry;
        let mut environment = Environment {
            name: variant.name(&name(node, "")?),
            arms,
            theta: theta.numbers,
            objective,
            unbounded: node.get("unbounded").map_or(Ok(false), |node| node.flag())?,
            curve_points: curve_points.unwrap_or(usual_points),
            curve_density,
            arms_recipe: Some(arm_set.recipe.clone())
                .filter(|recipe| recipe.redraw != Redraw::Never),
            theta_recipe: theta.recipe,
            noise: match node.get("noise") {
                Some(noise) => noise.configure(&registry.noises, &[])?,
                None => registry
                    .noises
                    .configure("none", Table::new())
                    .map_err(|error| node.blame(&error))?,
            },
            adversary,
            adversary_tables: adversary_tables.unwrap_or_default(),
            corruption: node
                .get("corruption")
                .map(|node| corruption::read(&node, &registry.attacks, objective))
                .transpose()?,
            horizons,
            repetitions,
            facts: Facts::default(),
            sweep: variant.swept.clone(),
            measure: Measure::Static,
            held_out: !node.get("tune").map_or(Ok(true), |node| node.flag())?,
            family: node.get("family").map(|node| one_line(&node)).transpose()?,
        };
        environment.facts = facts::examine(&environment, node)?;
        environment.measure = measure(node, &environment)?;
        Ok(environment)
    }
}

/// The section's `measure`, if that is defined in `environment`.
fn measure(node: &Node, environment: &Environment) -> Result<Measure> {
    // Where the arms change there is no best fixed arm.
    let usual = environment.arms.changing().map_or(Measure::Static, |_| Measure::Dynamic);
    let Some(node) = node.get("measure") else { return Ok(usual) };
    let name = node.choice("measure", &Measure::ALL.map(Measure::name))?;
    let measure =
        Measure::ALL.into_iter().find(|measure| measure.name() == name).unwrap_or_default();
    let strong = environment
        .corruption
        .as_ref()
        .is_some_and(|corruption| corruption.attacker == Attacker::Strong);
    match (measure, environment.obstacle_to_estimates()) {
        (Measure::Corrupted, _) if strong => Err(node.error(
            "corrupted regret needs an attacker that commits before the draw; add `attacker = \"weak\"` to `corruption`, or remove `measure`",
        )),
        (Measure::Estimated, Some(obstacle)) => {
            Err(node.error(format!("estimated regret is not defined here: {obstacle}; remove `measure`")))
        }
        (Measure::Static, _) => Ok(usual),
_ => Ok(measure),
    }
}

/// A right guess at a label is a reward.
fn objective(node: &Node) -> Result<Objective> {
    let is_labelled = node.get("contexts").is_some_and(|contexts| contexts.get("label").is_some());
    match node.get("objective") {
        Some(node) if node.choice("objective", &["loss", "reward"])? == "reward" => {
            Ok(Objective::Reward)
        }
        Some(node) if is_labelled => {
            Err(node.error("a right guess has the reward 1; remove `objective`"))
        }
        _ => Ok(if is_labelled { Objective::Reward } else { Objective::Loss }),
    }
}
