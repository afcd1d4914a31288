//! The one constructor of an [`Environment`]. Files, manifests, tuning and workers all go through it.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use rand::SeedableRng;
use toml::{Table, Value};
use triworld_core::catalogue::Configured;
use triworld_core::{Arms, Design, Layout, Stream};

use super::kinds::configure;
use super::{facts, sampler};
use crate::input::{Document, Files, Node, Result, Rows, limits};
use crate::spec::Registry;
use crate::spec::description::{CorruptionDescription, EnvironmentDescription, KindDescription};
use crate::world::custom::CheckedRun;
use crate::world::sampler::{Redraw, Role, Sampler};
use crate::world::{
    Adversary, ArmSupply, Attacker, Corruption, Environment, Facts, Measure, Objective, World,
};

/// Builds the environments of one experiment.
pub struct Builder<'a> {
    pub registry: &'a Registry,
    pub seed: u64,
    pub warnings: Vec<String>,
    files: Files,
    /// Environments with equal arms share one design, and those with equal samplers share one pool.
    arms: HashMap<String, Arms>,
    samplers: HashMap<String, Arc<Sampler>>,
}

impl<'a> Builder<'a> {
    pub fn new(registry: &'a Registry, seed: u64, files: Files) -> Self {
        Self {
            registry,
            seed,
            warnings: Vec::new(),
            files,
            arms: HashMap::new(),
            samplers: HashMap::new(),
        }
    }

    /// Builds and checks the environment. Errors point into `section`, which may be empty.
    pub fn environment(
        &mut self,
        described: &EnvironmentDescription,
        section: &Node,
    ) -> Result<Environment> {
        let registry = self.registry;
        let theta_sampler = described.redrawn_theta.as_ref();
        let theta_sampler = theta_sampler
            .map(|keys| self.sampler(Role::Theta, keys, &Rows::default(), section))
            .transpose()?;
        let theta =
            theta_sampler.as_ref().map_or(described.theta.clone(), |sampler| sampler.draw(0));
        let (supply, arms) = self.supply(described, theta.len(), section)?;
        let (objective, length) = match &supply {
            ArmSupply::World(world) => (world.value.objective(), 0),
            _ if supply.sampler().is_some_and(|sampler| sampler.spec.is_labelled) => {
                (described.objective, 0)
            }
            _ => (described.objective, arms.features()),
        };
        if theta.len() != length {
            return Err(section.at("theta").error("theta does not have the length of the arms"));
        }
        if let Some(offset) = &described.mean_function.offset {
            offset.check(&arms, &section.at("offset"))?;
        }
        let adversary = described.adversary.as_ref().map(|kind| {
            self.adversary(kind, &described.adversary_tables, &section.at("adversary"))
        });
        let (adversary, adversary_tables) = adversary.transpose()?.unzip();
        let corruption = described.corruption.as_ref();
        let corruption = corruption.map(|described| self.corruption(described, objective, section));
        let assumptions = described.assumptions_given(
            supply.is_foreign() || theta_sampler.as_deref().is_some_and(Sampler::is_foreign),
            adversary.as_ref().is_some_and(|adversary| !adversary.value.is_oblivious()),
        );
        if let (Some(_), Err(reason)) = (&adversary, assumptions.movable_theta) {
            return Err(section
                .at("adversary")
                .error(format!("{reason}, so no adversary can set it; remove one of the two")));
        }
        let mut environment = Environment {
            name: described.name.clone(),
            arms,
            supply,
            theta,
            theta_sampler,
            noise: configure(&described.noise, &registry.noises, &section.at("noise"))?,
            adversary,
            adversary_tables: adversary_tables.unwrap_or_default(),
            corruption: corruption.transpose()?,
            objective,
            unbounded: described.unbounded || assumptions.known_world.is_err(),
            mean_function: described.mean_function.clone(),
            metrics: described.metrics.clone(),
            assumptions,
            seed: self.seed,
            horizons: described.horizons.clone(),
            repetitions: described.repetitions,
            curve_points: described.curve_points,
            optional_curve_points: described.optional_curve_points,
            curve_density: described.curve_density.unwrap_or(Environment::USUAL_CURVE_DENSITY),
            sweep: described.sweep.clone(),
            family: described.family.clone(),
            held_out: described.held_out,
            measure: described.measure,
            measured_metric: described.measured_metric.clone(),
            facts: Facts::default(),
        };
        if environment.mean_function.bounds().is_some() && assumptions.no_corruption.is_err() {
            self.warnings.push(format!(
                "in {}, the attacker adds to the observations after the link, so they can leave [0, 1]; no attack exchanges the outcomes 0 and 1",
                described.name
            ));
        }
        environment.facts = facts::examine(&environment, section)?;
        environment.measure = measure(&environment, &section.at("measure"))?;
        Ok(environment)
    }

    /// Fixed arms, one from each row.
    pub fn arms(&mut self, rows: &Rows, node: &Node) -> Result<Arms> {
        let (count, features) = (rows.len(), rows.width());
        if count as u64 > limits::ARMS || features as u64 > limits::FEATURES {
            return Err(node.error(format!(
                "{count} arms of {features} features pass the limits of {} and {}; use a smaller table", limits::ARMS, limits::FEATURES
            )));
        }
        let key = rows.hash().clone().hex();
        if let Some(arms) = self.arms.get(&key) {
            return Ok(arms.clone());
        }
        let seconds = Design::estimate_seconds(count, features);
        if seconds > 2.0 {
            let time = if seconds < 100.0 {
                format!("{seconds:.0} s")
            } else {
                format!("{:.0} min", seconds / 60.0)
            };
            self.files.tell(&format!(
                "preparing {count} arms of {features} features; if an algorithm needs their G-optimal design, as `ftrl` does, that may take {time}"
            ));
        }
        let arms = Arms::new(&rows.to_vec()).map_err(|error| node.blame(&error))?;
        self.files.watch_design(&arms);
        Ok(self.arms.entry(key).or_insert(arms).clone())
    }

    /// Where the arms come from, and those of the first repetition. `theta` is the length of θ.
    fn supply(
        &mut self,
        described: &EnvironmentDescription,
        theta: usize,
        section: &Node,
    ) -> Result<(ArmSupply, Arms)> {
        if let Some(custom) = &described.own_world {
            let world = configure(&custom.world, &self.registry.worlds, &section.at("world"))?;
            let arms = self.arms_of_world(&world, described, section)?;
            return Ok((ArmSupply::World(world), arms));
        }
        let Some(redrawn) = &described.redrawn_arms else {
            return Ok((ArmSupply::Given, self.arms(&described.rows, &section.at("arms"))?));
        };
        let sampler = self.sampler(redrawn.role(), &redrawn.keys, &described.rows, section)?;
        let (node, layout) =
            (section.at(redrawn.role().key()), sampler::layout(&sampler, theta, section)?);
        if sampler.spec.redraw != Redraw::Round {
            let arms = self.arms(&sampler.arms(0, layout.blocks()), &node)?;
            return Ok((ArmSupply::EachRepetition(sampler), arms));
        }
        let arms = Arms::each_round(layout, sampler.typical_longest())
            .map_err(|error| node.blame(&error))?;
        Ok((ArmSupply::EachRound(sampler, layout), arms))
    }

    /// The arms of the world's first round. A world that fails there gets arms of length 1 and a warning,
    /// so that only its own runs fail.
    fn arms_of_world(
        &mut self,
        world: &Configured<dyn World>,
        described: &EnvironmentDescription,
        section: &Node,
    ) -> Result<Arms> {
        let first_round = || {
            let (horizon, range) = (described.horizons[0], (f64::MIN, f64::MAX));
            let mut run = CheckedRun::start(world, (self.seed, 0), horizon, range)?;
            Ok::<_, String>((
                run.arms(None)?,
                run.feedback(0, &mut Stream::seed_from_u64(0))?.is_some(),
            ))
        };
        let (arms, has_feedback) = match first_round() {
            Ok(found) => found,
            Err(reason) => {
                self.warnings.push(format!("in {}, {reason}", described.name));
                let arms = match world.value.has_fixed_arms() {
                    true => Arms::new(&[vec![1.0]]),
                    false => Arms::each_round(Layout::rows(1, 1), 1.0),
                };
                (arms.map_err(|error| section.blame(&error))?, false)
            }
        };
        let needless = [
            ("noise", described.noise.kind != "none"),
            ("corruption", described.corruption.is_some()),
            ("measure", described.measure == Measure::Corrupted),
        ];
        match needless.into_iter().find(|(_, is_given)| *is_given && has_feedback) {
            Some((key, _)) => Err(section.at(key).error(format!(
                "the `feedback` of {} decides what is observed, so this `{key}` cannot apply; remove one of the two",
                world.value.type_name()
            ))),
            None => Ok(arms),
        }
    }

    /// The sampler with these `keys`, which draws from `rows` or, if there are none, from a generator.
    fn sampler(
        &mut self,
        role: Role,
        keys: &Table,
        rows: &Rows,
        section: &Node,
    ) -> Result<Arc<Sampler>> {
        let key = rows.hash().clone().text(role.key()).table(keys).hex();
        if let Some(sampler) = self.samplers.get(&key) {
            return Ok(Arc::clone(sampler));
        }
        let document = Document::made("".as_ref(), keys.clone());
        let sampler = match rows.is_empty() {
            true => sampler::generated(
                &document.root(),
                role,
                (&self.registry.sources, self.seed),
                (None, None),
            ),
            false => sampler::stored(&document.root(), role, rows.clone(), None, self.seed),
        };
        let sampler = sampler.map_err(|error| section.at(role.key()).error(error.message))?;
        Ok(Arc::clone(self.samplers.entry(key).or_insert(Arc::new(sampler))))
    }

    /// The adversary, and the large tables that it shares. One that cannot share them gets copies.
    fn adversary(
        &self,
        kind: &KindDescription,
        tables: &BTreeMap<String, Rows>,
        node: &Node,
    ) -> Result<(Configured<dyn Adversary>, BTreeMap<String, Rows>)> {
        let configure_with = |value: fn(&Rows) -> Value| {
            let mut kind = kind.clone();
            kind.parameters.extend(tables.iter().map(|(key, rows)| (key.clone(), value(rows))));
            configure(&kind, &self.registry.adversaries, node)
        };
        let share = |mut adversary: Configured<dyn Adversary>| {
            for (key, rows) in tables {
                adversary.value = adversary.value.with_table(key, rows)?;
                adversary.parameters.remove(key);
                adversary.changed.remove(key);
            }
            Some(adversary)
        };
        match configure_with(|_| Value::Array(Vec::new())).ok().and_then(share) {
            Some(adversary) => Ok((adversary, tables.clone())),
            None => Ok((configure_with(|rows| rows.to_vec().into())?, BTreeMap::new())),
        }
    }

    fn corruption(
        &self,
        described: &CorruptionDescription,
        objective: Objective,
        section: &Node,
    ) -> Result<Corruption> {
        let CorruptionDescription { ref attack, budget, budget_power, rounds, start, attacker } =
            *described;
        let mut attack = configure(attack, &self.registry.attacks, &section.at("corruption"))?;
        if objective == Objective::Reward {
            attack.value = attack.value.in_rewards().unwrap_or(attack.value);
        }
        Ok(Corruption { attack, budget, budget_power, rounds, start, attacker })
    }
}

/// The measure that `environment` asks for, if that is defined in it.
fn measure(environment: &Environment, node: &Node) -> Result<Measure> {
    if let Some(reason) =
        environment.assumptions.fixed_arms.err().filter(|_| environment.identifies())
    {
        return Err(node.error(format!(
            "no best arm can be named here: {reason}; give fixed arms, or remove `measure`"
        )));
    }
    let is_strong =
        environment.corruption.as_ref().is_some_and(|attack| attack.attacker == Attacker::Strong);
    let (name, defined) = match environment.measure {
        Measure::Corrupted if is_strong => return Err(node.error(
            "corrupted regret needs an attacker that commits before the draw; add `attacker = \"weak\"` to `corruption`, or remove `measure`",
        )),
        Measure::Estimated => ("estimated regret", environment.assumptions.unbiased_estimates()),
        Measure::BestPolicy => ("regret against the best policy", environment.assumptions.best_policy()),
        // Where the arms change there is no best fixed arm.
        Measure::Static if environment.has_changing_arms() => return Ok(Measure::Dynamic),
        measure => return Ok(measure),
    };
    let refuse =
        |reason| node.error(format!("{name} is not defined here: {reason}; remove `measure`"));
    defined.map(|()| environment.measure).map_err(refuse)
}
