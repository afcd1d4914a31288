//! The parser of an `[[environment]]` section.

use std::collections::BTreeMap;

use toml::Table;
use triworld_core::catalogue::Catalogue;

use super::sweep::Variant;
use super::{Parser, corruption, name, one_line, theta};
use crate::input::{Node, Result, limits};
use crate::spec::description::{EnvironmentDescription, KindDescription, RedrawnArms, WorldKind};
use crate::world::sampler::{Redraw, Role};
use crate::world::{Environment, Facts, Measure, Objective};

const KEYS: &[&str] = &[
    "name",
    "arms",
    "theta",
    "noise",
    "corruption",
    "adversary",
    "sweep",
    "measure",
    "family",
    "contexts",
    "objective",
    "unbounded",
    "tune",
];

/// Where the arms change, papers plot regret against the round.
const CURVE_POINTS_FOR_CHANGING_ARMS: u64 = 100;

/// The keys that may hold large tables.
pub const LARGE_KEYS: [&str; 3] = ["arms", "contexts", "adversary"];

/// The settings that an environment inherits from the top of the file.
#[derive(Clone, Default)]
pub struct Inherited {
    horizons: Vec<u64>,
    repetitions: Option<u32>,
    curve_points: Option<u64>,
    curve_density: Option<u32>,
}

impl Inherited {
    pub const KEYS: [&str; 4] = ["horizons", "repetitions", "curve_points", "curve_density"];

    fn repetitions(&self) -> u32 {
        self.repetitions.unwrap_or(16)
    }

    pub fn runs(&self) -> u64 {
        self.horizons.len() as u64 * u64::from(self.repetitions())
    }

    pub fn overridden_by(mut self, table: &Node) -> Result<Self> {
        if let Some(node) = table.get("repetitions") {
            self.repetitions = Some(node.count(1..=limits::RUNS)? as u32);
        }
        if let Some(node) = table.get("curve_points") {
            self.curve_points = Some(node.count(0..=limits::CURVE_POINTS.0)?);
        }
        if let Some(node) = table.get("curve_density") {
            self.curve_density =
                Some(node.count(1..=Environment::USUAL_CURVE_DENSITY.into())? as u32);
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

impl Parser<'_> {
    /// Reads the section and its files. Whatever is generated or fitted only once is written out.
    pub fn environment(
        &mut self,
        node: &Node,
        variant: &Variant,
        inherited: &Inherited,
    ) -> Result<EnvironmentDescription> {
        node.table(&[KEYS, &Inherited::KEYS].concat())?;
        node.require("name", "name = \"stochastic\"")?;
        let own = inherited.clone().overridden_by(node)?;
        if own.curve_points.is_some_and(|points| points * own.runs() > limits::CURVE_POINTS.1) {
            return Err(node.error(format!(
                "`curve_points` times the runs passes the limit of {}; use fewer",
                limits::CURVE_POINTS.1
            )));
        }
        if own.horizons.is_empty() {
            return Err(node.error(
                "there are no horizons; add `horizons = [1e3, 1e4]` here or at the top of the file",
            ));
        }
        let (registry, objective) = (self.builder.registry, objective(node)?);
        let arms = self.arms(node, variant, objective)?;
        let adversary = node.get("adversary");
        let tables = adversary.as_ref().map(|node| {
            self.adversary_tables(node, variant.signature("adversary"), arms.features.as_deref())
        });
        let tables = tables.transpose()?.unwrap_or_default();
        let theta = self.theta(node, &arms, tables.get("thetas"), objective)?;
        let layout = theta::layout(&arms.sampler, theta.numbers.len(), node)?;
        let (adversary, adversary_tables): (_, Option<BTreeMap<_, _>>) =
            adversary.map(|node| self.adversary(&node, tables)).transpose()?.unzip();
        let (sampler, is_fixed) = (&arms.sampler, arms.sampler.redraw == Redraw::Never);
        let changes = sampler.redraw == Redraw::Round;
        Ok(EnvironmentDescription {
            name: variant.name(&name(node, "")?),
            rows: match sampler.role {
                Role::Contexts if is_fixed => sampler.arms(0, layout.blocks()),
                _ => arms.rows.clone(),
            },
            redrawn_arms: (!is_fixed).then(|| RedrawnArms::of(sampler, layout.count())),
            theta: if theta.redrawn.is_some() { Vec::new() } else { theta.numbers },
            redrawn_theta: theta.redrawn,
            noise: match node.get("noise") {
                Some(noise) => kind(&noise, &registry.noises, &[])?,
                None => KindDescription::new("none", Table::new()),
            },
            adversary,
            adversary_tables: adversary_tables.unwrap_or_default(),
            corruption: node
                .get("corruption")
                .map(|node| corruption::read(&node, &registry.attacks))
                .transpose()?,
            objective,
            unbounded: node.get("unbounded").map_or(Ok(false), |node| node.flag())?,
            repetitions: own.repetitions(),
            horizons: own.horizons,
            curve_points: own
                .curve_points
                .unwrap_or(u64::from(changes) * CURVE_POINTS_FOR_CHANGING_ARMS),
            curve_density: own.curve_density,
            sweep: variant.swept.clone(),
            measure: node.get("measure").map_or(Ok(Measure::Static), |node| {
                node.choice_of("measure", &Measure::ALL, Measure::name)
            })?,
            held_out: !node.get("tune").map_or(Ok(true), |node| node.flag())?,
            family: node.get("family").map(|node| one_line(&node)).transpose()?,
            // The other fields are known only when the environment has been built.
            fingerprint: String::new(),
            world: WorldKind::Stochastic,
            facts: Facts::default(),
            lower_bound: None,
            is_foreign: false,
            arms: Vec::new(),
        })
    }
}

/// Reads `{ kind = "…", … }`. The caller reads the `reserved` keys itself.
pub fn kind<T: ?Sized>(
    node: &Node,
    catalogue: &Catalogue<T>,
    reserved: &[&str],
) -> Result<KindDescription> {
    let (kind, parameters) = node.kind("kind", catalogue, reserved)?;
    Ok(KindDescription::new(kind, parameters))
}

/// The section's `objective`. A labelled table always gives rewards.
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
