//! The assumptions that follow from an environment's description.

use super::EnvironmentDescription;
use crate::world::sampler::{Redraw, Role, SamplerSpec};
use crate::world::{Assumption, Assumptions, Attacker};

impl EnvironmentDescription {
    /// What holds in it. A description has no code, so any adversary is taken to react to the plays.
    #[doc(hidden)]
    pub fn assumptions(&self) -> Assumptions {
        self.assumptions_given(self.is_foreign, self.adversary.is_some())
    }

    /// The description is taken apart without `..`, so a new key does not compile until it is listed here.
    pub(crate) fn assumptions_given(
        &self,
        is_foreign: bool,
        adversary_reacts: bool,
    ) -> Assumptions {
        #[rustfmt::skip]
        let Self {
            redrawn_arms, redrawn_theta, own_world, adversary, corruption, mean_function,
            // What these decide is among the facts.
            rows: _, arms: _, theta: _, adversary_tables: _, noise: _, objective: _, unbounded: _,
            // These follow from the rest, or only say what is played and shown.
            fingerprint: _, world: _, facts: _, lower_bound: _, is_foreign: _, name: _, horizons: _,
            repetitions: _, sweep: _, measure: _, measured_metric: _, metrics: _, family: _, held_out: _,
            curve_points: _, optional_curve_points: _, curve_density: _,
        } = self;
        let unless = |is_broken: bool, reason| -> Assumption {
            if is_broken { Err(reason) } else { Ok(()) }
        };
        let arms = redrawn_arms.as_ref().and_then(|arms| arms.spec());
        let theta = redrawn_theta.as_ref().and_then(|keys| SamplerSpec::of_keys(keys, Role::Theta));
        let attacker =
            corruption.as_ref().filter(|attack| attack.can_act()).map(|attack| attack.attacker);
        let is_labelled = arms.as_ref().is_some_and(|arms| arms.is_labelled);
        let known_world =
            unless(own_world.is_some(), "the assumptions that the world keeps are not known");
        let one_theta = unless(
            theta.is_some_and(|theta| theta.redraw == Redraw::Round),
            "theta is drawn in each round",
        );
        let independent_arms = known_world
            .and(unless(!self.has_changing_arms(), "the arms are fixed"))
            .and(unless(is_foreign, "the draws of your own function may depend on each other"))
            .and(unless(
                !arms.as_ref().is_some_and(SamplerSpec::is_independent),
                "the arm sets are not drawn independently, which they would be with `order = \"random\"`",
            ));
        Assumptions {
            known_world,
            linear_means: known_world
                .and(unless(is_labelled, "the rewards are not linear in the context"))
                .and(mean_function.linearity()),
            fixed_arms: unless(self.has_changing_arms(), "the arms change each round"),
            independent_arms,
            independent_contexts: unless(
                independent_arms.is_err() || arms.is_none_or(|arms| arms.role != Role::Contexts),
                "the arms are not contexts that are drawn independently in each round",
            ),
            one_instance: known_world.and(unless(self.is_redrawn(), "the arms or their means are redrawn")),
            fixed_theta: known_world.and(one_theta).and(unless(adversary.is_some(), "an adversary sets θ_t")),
            oblivious_adversary: unless(own_world.is_some(), "a world of your own may react to the plays")
                .and(unless(adversary_reacts, "this adversary may react to the plays, so the best arm is not known before the run")),
            movable_theta: unless(own_world.is_some(), "a world of your own decides the means")
                .and(unless(is_labelled, "a labelled table has no θ"))
                .and(one_theta),
            no_corruption: unless(attacker.is_some(), "corruption changes the observed losses"),
            weak_attacker: unless(attacker == Some(Attacker::Strong), "the attacker sees the arm before it acts"),
        }
    }
}
