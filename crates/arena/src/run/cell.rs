//! Setting up the runs of a cell: their random streams and their rounds.

use rand::RngExt;
use triworld_core::Lockstep;

use super::Record;
use super::recorder::Recorder;
use super::simulation::{Watcher, simulate};
use crate::input::StableHash;
use crate::spec::{Cell, Purpose};
use crate::world::rounds::{ChangingArms, CustomRounds, FixedArms, RunSetup};
use crate::world::{ArmSupply, Environment, Instance};

impl Environment {
    /// The hash from which every stream of this environment's runs is derived.
    pub(crate) fn stream_root(&self, seed: u64) -> StableHash {
        self.hash(Purpose::Streams).count(seed)
    }
}

impl Cell<'_> {
    /// Plays `instances`, one in each of the policy's lanes. `root` is [`Environment::stream_root`].
    pub fn play<const N: usize>(
        self,
        root: &StableHash,
        instances: [&Instance; N],
        policy: &mut dyn Lockstep<N>,
        watcher: &mut impl Watcher<N>,
    ) -> Result<[Record; N], String> {
        let Self { environment, contender, horizon } = self;
        let run =
            |instance: &Instance| root.clone().count(horizon).count(instance.repetition.into());
        // Only the policy's stream depends on the algorithm, so all algorithms meet the same world.
        let algorithm = contender.hash(Purpose::Streams);
        let streams = instances.map(|instance| run(instance).and(&algorithm).stream());
        let setups = instances.map(|instance| RunSetup {
            instance,
            horizon,
            noise_stream: run(instance).text("noise").stream(),
            adversary_stream: run(instance).text("adversary").stream(),
        });
        let mut recorder = Recorder::new(self, instances, |instance| {
            run(instance).and(&algorithm).text("naming").stream().random()
        });
        match &environment.supply {
            ArmSupply::Given | ArmSupply::EachRepetition(_) => {
                simulate(
                    FixedArms::new(environment, setups),
                    policy,
                    streams,
                    &mut recorder,
                    watcher,
                )?;
            }
            ArmSupply::EachRound(sampler, layout) => {
                let rounds = ChangingArms::new(environment, (sampler, *layout), setups);
                simulate(rounds, policy, streams, &mut recorder, watcher)?;
            }
            ArmSupply::World(_) => {
                let worlds =
                    instances.map(|run| run.world.take().expect("a world is played alone"));
                let rounds = CustomRounds::new(environment, worlds, &setups);
                simulate(rounds, policy, streams, &mut recorder, watcher)?;
            }
        }
        recorder.finish(policy)
    }
}
