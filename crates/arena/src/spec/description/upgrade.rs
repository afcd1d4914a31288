//! What a description of format 1 does not say, as far as built-in kinds can tell it.

use triworld_core::{Arms, algorithms};

use super::{Description, EnvironmentDescription};
use crate::world::attacks;

impl Description {
    /// Gives a description of format 1 today's account of the built-in algorithms' bounds, and of
    /// whether its attacks are linear. No run's key changes.
    #[doc(hidden)]
    pub fn upgrade_from_format_1(&mut self) {
        let registry = algorithms::registry();
        for described in &mut self.algorithms {
            let built_in = registry
                .configure(&described.algorithm.kind, described.algorithm.parameters.clone());
            // A user's kind may have had a built-in one's name, but hardly its source too.
            if let Ok(built_in) = built_in
                && built_in.value.guarantees().source == described.guarantees.source
            {
                (described.guarantees, described.provisos) =
                    (built_in.value.guarantees(), built_in.value.provisos());
            }
        }
        for environment in &mut self.environments {
            environment.facts.linear_corruption = has_linear_corruption(environment);
        }
    }
}

fn has_linear_corruption(environment: &EnvironmentDescription) -> Option<bool> {
    let described = &environment.corruption.as_ref()?.attack;
    let attack = attacks().configure(&described.kind, described.parameters.clone()).ok()?.value;
    let arms = Arms::new(&environment.rows.to_vec()).ok()?;
    attack.suits(&arms).ok()?;
    Some(attack.is_linear(&arms, &arms.means(&environment.theta).collect::<Vec<_>>()))
}
