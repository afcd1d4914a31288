//! The parser of an `[[environment]]` section.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use toml::Table;

use super::arms::ParsedArms;
use super::kinds::{configure, kind};
use super::reader::Reader;
use super::sweep::Variant;
use super::{corruption, sampler};
use crate::input::{Node, Result, Rows, limits};
use crate::spec::Registry;
use crate::spec::description::{
    EnvironmentDescription, KindDescription, RedrawnArms, WorldDescription, WorldKind,
};
use crate::world::sampler::{Redraw, Role};
use crate::world::{Environment, Facts, MeanFunction, MeasuredMetric, Metric, Objective};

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
    "world",
];

/// Where the arms change, and in a user's world, papers plot regret against the round.
const USUAL_CURVE_POINTS: u64 = 100;
/// On fixed arms, this many make a curve smooth on a linear axis. Large studies save the room.
const OPTIONAL_CURVE_POINTS: u64 = 50;
const MOST_RUNS_WITH_OPTIONAL_POINTS: u64 = 2000;

/// The keys that may hold large tables.
pub const LARGE_KEYS: [&str; 3] = ["arms", "contexts", "adversary"];

/// The settings that an environment inherits from the top of the file.
#[derive(Clone, Default)]
pub struct Inherited {
    horizons: Vec<u64>,
    repetitions: Option<u32>,
    curve_points: Option<u64>,
    curve_density: Option<u32>,
    metrics: Vec<Metric>,
}

impl Inherited {
    pub const KEYS: [&str; 5] =
        ["horizons", "repetitions", "curve_points", "curve_density", "metrics"];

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
        let metrics = table.optional("metrics", |node| Metric::read_list(&node))?;
        Ok(Self { metrics: metrics.unwrap_or(self.metrics), ..self })
    }
}

/// Turns each `[[environment]]` into a description.
pub struct Parser<'a> {
    pub reader: Reader<'a>,
    /// What has been read from each `arms` and each `adversary`, so that the copies of a sweep share it.
    arms: HashMap<String, Rc<ParsedArms>>,
    adversary_tables: HashMap<String, BTreeMap<String, Rows>>,
}

impl<'a> Parser<'a> {
    pub fn new(reader: Reader<'a>) -> Self {
        Self { reader, arms: HashMap::new(), adversary_tables: HashMap::new() }
    }

    /// Reads the section and its files. Whatever is generated or fitted only once is written out.
    pub fn environment(
        &mut self,
        node: &Node,
        variant: &Variant,
        inherited: &Inherited,
    ) -> Result<EnvironmentDescription> {
        node.table(&[KEYS, &Inherited::KEYS, &MeanFunction::KEYS].concat())?;
        node.require("name", "name = \"stochastic\"")?;
        let own = inherited.clone().overridden_by(node)?;
        let (runs, repetitions) = (own.runs(), own.repetitions());
        if own.curve_points.is_some_and(|points| points * runs > limits::CURVE_POINTS.1) {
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
        let registry = self.reader.builder.registry;
        let (measure, measured_metric) =
            node.optional("measure", |node| MeasuredMetric::read(&node))?.unwrap_or_default();
        let mut described = EnvironmentDescription {
            name: variant.name(&node.name_or("")?),
            noise: match node.get("noise") {
                Some(noise) => kind(&noise, &registry.noises, &[])?,
                None => KindDescription::new("none", Table::new()),
            },
            corruption: node
                .optional("corruption", |node| corruption::read(&node, &registry.attacks))?,
            objective: objective(node)?,
            unbounded: node.get("unbounded").map_or(Ok(false), |node| node.flag())?,
            repetitions,
            horizons: own.horizons,
            curve_density: own.curve_density,
            metrics: own.metrics,
            mean_function: MeanFunction::read(node)?,
            sweep: variant.swept.clone(),
            measure,
            measured_metric,
            held_out: !node.get("tune").map_or(Ok(true), |node| node.flag())?,
            family: node.optional("family", |node| node.one_line())?,
            own_world: node.optional("world", |_| own_world(node, registry))?,
            // These are read below.
            rows: Rows::default(),
            redrawn_arms: None,
            theta: Vec::new(),
            redrawn_theta: None,
            adversary: None,
            adversary_tables: BTreeMap::new(),
            curve_points: 0,
            optional_curve_points: 0,
            // The other fields are known only when the environment has been built.
            fingerprint: String::new(),
            world: WorldKind::Stochastic,
            facts: Facts::default(),
            lower_bound: None,
            is_foreign: false,
            arms: Vec::new(),
        };
        if described.own_world.is_none() {
            self.linear_parts(node, variant, &mut described)?;
        }
        if let Some(measured) = &described.measured_metric {
            let needed = measured.needs(described.assumptions().fixed_theta.is_err());
            described.metrics.extend(needed);
            described.metrics.sort_unstable();
            described.metrics.dedup();
        }
        let follows_rounds = described.has_changing_arms() || described.own_world.is_some();
        // Identification needs many runs, and usually only their ends.
        let follows_rounds = follows_rounds && !described.identifies();
        described.curve_points =
            own.curve_points.unwrap_or(u64::from(follows_rounds) * USUAL_CURVE_POINTS);
        let is_silent =
            own.curve_points.is_none() && own.curve_density.is_none() && !described.identifies();
        if is_silent && !follows_rounds && runs <= MOST_RUNS_WITH_OPTIONAL_POINTS {
            described.optional_curve_points = OPTIONAL_CURVE_POINTS;
        }
        Ok(described)
    }

    /// Reads the arms, θ and the adversary into `described`.
    fn linear_parts(
        &mut self,
        node: &Node,
        variant: &Variant,
        described: &mut EnvironmentDescription,
    ) -> Result<()> {
        let (objective, adversary) = (described.objective, node.get("adversary"));
        let fit = node.get("theta").and_then(|theta| Some((theta.get("fit")?.value, objective)));
        let signature =
            format!("{} {} {fit:?}", variant.signature("arms"), variant.signature("contexts"));
        let arms =
            cached(&mut self.arms, signature, || Ok(self.reader.arms(node, objective)?.into()))?;
        let signature = format!("{} {:?}", variant.signature("adversary"), arms.features);
        let tables = cached(&mut self.adversary_tables, signature, || match &adversary {
            Some(node) => self.reader.adversary_tables(node, arms.features.as_ref()),
            None => Ok(BTreeMap::new()),
        })?;
        let theta = self.reader.theta(node, &arms, tables.get("thetas"), described.objective)?;
        let (sampler, is_fixed) = (&arms.sampler, arms.sampler.spec.redraw == Redraw::Never);
        let layout = sampler::layout(sampler, theta.numbers.len(), node)?;
        described.rows = match sampler.spec.role {
            Role::Contexts if is_fixed => sampler.arms(0, layout.blocks()),
            _ => arms.rows.clone(),
        };
        described.redrawn_arms = (!is_fixed).then(|| RedrawnArms::of(sampler, layout.count()));
        match theta.redrawn {
            Some(keys) => described.redrawn_theta = Some(keys),
            None => described.theta = theta.numbers,
        }
        if let Some(node) = adversary {
            let (adversary, tables) = self.reader.adversary(&node, tables)?;
            (described.adversary, described.adversary_tables) = (Some(adversary), tables);
        }
        Ok(())
    }
}

fn cached<T: Clone>(
    cache: &mut HashMap<String, T>,
    key: String,
    read: impl FnOnce() -> Result<T>,
) -> Result<T> {
    let value = cache.get(&key).cloned().map_or_else(read, Ok)?;
    Ok(cache.entry(key).or_insert(value).clone())
}

/// The `world` of `section`. Its sizes are known only when it has been started.
fn own_world(section: &Node, registry: &Registry) -> Result<WorldDescription> {
    let replaced = ["arms", "contexts", "theta", "adversary", "objective", "unbounded"];
    let mut replaced = replaced.into_iter().chain(MeanFunction::KEYS);
    if let Some((key, node)) = replaced.find_map(|key| Some((key, section.get(key)?))) {
        return Err(node.error(format!(
            "the `world` decides the arms, the means and the objective; remove `{key}`"
        )));
    }
    let node = section.at("world");
    if registry.worlds.entries().is_empty() {
        return Err(node.error("no world is known; name the file that defines it with --plugin, or in Rust add it with `Registry::with_world`"));
    }
    let world = kind(&node, &registry.worlds, &[])?;
    let fixed_arms = configure(&world, &registry.worlds, &node)?.value.has_fixed_arms();
    Ok(WorldDescription { world, fixed_arms, count: 0, reveals: false })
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
