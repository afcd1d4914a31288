//! An `[[environment]]` section.

use toml::Table;

use super::sweep::Variant;
use super::{Loader, corruption, facts, name, one_line};
use crate::description::Facts;
use crate::input::{Node, Result, limits};
use crate::world::Attacker;
use crate::{Environment, Measure};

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
];

/// The keys that may hold large tables.
pub const LARGE_KEYS: [&str; 2] = ["arms", "adversary"];

/// The settings that an environment inherits from the top of the file.
#[derive(Clone)]
pub struct Schedule {
    horizons: Vec<u64>,
    repetitions: u32,
}

impl Default for Schedule {
    fn default() -> Self {
        Self { horizons: Vec::new(), repetitions: 16 }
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
        let Schedule { horizons, repetitions } = inherited.clone().overridden_by(node)?;
        if horizons.is_empty() {
            return Err(node.error(
                "there are no horizons; add `horizons = [1e3, 1e4]` here or at the top of the file",
            ));
        }
        let arm_set = self.arm_set(node, variant)?;
        let adversary = node.get("adversary");
        let tables = adversary.as_ref().map(|node| {
            self.adversary_tables(node, variant.signature("adversary"), arm_set.features.as_deref())
        });
        let tables = tables.transpose()?.unwrap_or_default();
        let theta = self.theta(node, &arm_set, tables.get("thetas"))?;
        let (adversary, adversary_tables) =
            adversary.map(|node| self.adversary(&node, &tables)).transpose()?.unzip();
        let registry = self.registry;
        let mut environment = Environment {
            name: variant.name(&name(node, "")?),
            arms: arm_set.arms.clone(),
            theta,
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
                .map(|node| corruption::read(&node, &registry.attacks))
                .transpose()?,
            horizons,
            repetitions,
            facts: Facts::default(),
            sweep: variant.swept.clone(),
            measure: Measure::Static,
            family: node.get("family").map(|node| one_line(&node)).transpose()?,
        };
        environment.facts = facts::examine(&environment, node)?;
        environment.measure = measure(node, &environment)?;
        Ok(environment)
    }
}

/// The section's `measure`, if that is defined in `environment`.
fn measure(node: &Node, environment: &Environment) -> Result<Measure> {
    let Some(node) = node.get("measure") else { return Ok(Measure::Static) };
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
        _ => Ok(measure),
    }
}
