use triworld_core::{Player, Problem};

use crate::input::{InputError, Sheet};

/// A log of plays, to be fed to a policy so that its distributions can be compared with another
/// implementation's.
pub struct Replay {
    rounds: Vec<(usize, f64)>,
}

impl Replay {
    /// Reads the columns `arm` and `loss`, and checks them against `problem`.
    pub fn new(log: &Sheet, problem: &Problem) -> Result<Self, InputError> {
        let (arms, losses) = (log.column("arm")?, log.column("loss")?);
        let (count, horizon) = (problem.arms().count(), problem.horizon());
        if let Some(row) =
            arms.iter().position(|&arm| arm.fract() != 0.0 || arm < 0.0 || arm >= count as f64)
        {
            let message =
                format!("there is no arm {}; arms are counted from 0 to {}", arms[row], count - 1);
            return Err(log.error(row, message));
        }
        if let Some(row) = losses.iter().position(|loss| loss.abs() > Player::LARGEST_LOSS) {
            return Err(log.error(row, "this loss is beyond ±1e12; rescale the losses"));
        }
        if arms.len() as u64 > horizon {
            let message = format!(
                "the log runs past the horizon of {horizon}; give a horizon of at least {}",
                arms.len()
            );
            return Err(log.error(horizon as usize, message));
        }
        Ok(Self { rounds: arms.into_iter().map(|arm| arm as usize).zip(losses).collect() })
    }

    /// The distribution of `player` before each round of the log.
    pub fn distributions(&self, mut player: Player) -> impl Iterator<Item = Vec<f64>> {
        self.rounds.iter().map_while(move |&(arm, loss)| {
            let distribution = player.distribution();
            player.observe(arm, loss).ok().map(|()| distribution)
        })
    }
}
