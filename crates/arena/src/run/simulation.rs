//! The one simulation loop.

use triworld_core::kernels::Lanes;
use triworld_core::{Lockstep, Stream};

use super::recorder::Recorder;
use crate::world::rounds::Rounds;

/// Follows runs while they are played.
pub trait Watcher<const N: usize> {
    /// The most rounds between two calls of `advance`.
    fn stride(&self) -> u64 {
        1 << 14
    }

    /// Is told that each lane has played this many more rounds.
    fn advance(&mut self, _rounds: u64) {}

    /// Whether to end the runs after round `played`, and not go on to round `next`.
    fn should_stop(&self, _played: u64, _next: u64) -> bool {
        false
    }

    /// Is shown a round that has been played, just before the policy observes it.
    #[inline(always)]
    fn see(&mut self, _: &dyn Lockstep<N>, _: &dyn Rounds<N>, _round: u64, _: Plays<N>) {}
}

/// The arm that each lane played, and the loss that it observed.
pub type Plays<const N: usize> = ([usize; N], Lanes<N>);

/// Plays one run in each of the policy's lanes. An error says which rule the policy broke.
pub fn simulate<const N: usize>(
    mut rounds: impl Rounds<N>,
    policy: &mut dyn Lockstep<N>,
    mut streams: [Stream; N],
    recorder: &mut Recorder<N>,
    watcher: &mut impl Watcher<N>,
) -> Result<(), String> {
    let (count, identifies) = (rounds.means(0).len(), recorder.identifies());
    let (mut played, mut have_stopped) = (0, false);
    for checkpoint in recorder.checkpoints() {
        if played > 0 && !have_stopped && watcher.should_stop(played, checkpoint) {
            break;
        }
        while played < checkpoint && !have_stopped {
            let mut stop = checkpoint.min(played + watcher.stride());
            for round in played + 1..stop + 1 {
                if let Some(arms) = rounds.begin(round) {
                    policy.see_each(arms);
                }
                let arms = policy.choose_each(&mut streams);
                if let Some(arm) = arms.iter().find(|&&arm| arm >= count) {
                    return Err(format!("it chose arm {arm} of {count} in round {round}"));
                }
                if round == checkpoint {
                    recorder.inspect(policy, count, round)?;
                }
                let losses = rounds.observe(round, arms);
                recorder.count_plays(&rounds, arms);
                watcher.see(policy, &rounds, round, (arms, losses));
                policy.observe_each(arms, losses);
                if identifies && recorder.note_stops(policy, &rounds, round, arms)? {
                    (stop, have_stopped) = (round, true);
                    break;
                }
            }
            watcher.advance(stop - played);
            played = stop;
        }
        recorder.add_points(policy, &rounds, checkpoint)?;
    }
    Ok(())
}
