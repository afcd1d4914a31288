"""Uses the attributes, columns and shorthands of the release b7b63a7. Never edit it."""

import numpy as np

import triworld as tw


class Fixed(tw.Policy):
    kind = "fixed"
    objective = "loss"
    tune = {"arm": (0, 1)}

    def __init__(self, problem, rng, arm=1):
        super().__init__(problem, rng)
        assert (problem.dimension, problem.count, problem.horizon) == (2, 2, 100)
        assert problem.noise_bound == 0 and (problem.arms is None or problem.arms.shape == (2, 2))
        self.arm = arm

    def choose(self, arms):
        return tw.argmax(np.arange(self.problem.count) == self.arm, self.rng)

    def observe(self, arm, value):
        assert arm == self.arm and value == 0.5 * arm


def stream(rng):
    while True:
        yield np.eye(2)


worlds = [
    {"name": "array", "arms": np.eye(2), "theta": np.array([0, 0.5])},
    {"name": "beside keys", "arms": {"file": np.eye(2)}, "theta": {"file": np.array([0, 0.5])}},
    {"name": "functions", "arms": lambda rng: np.eye(2), "theta": lambda rng: np.array([0, 0.5])},
    {"name": "stream", "arms": stream, "theta": [0, 0.5]},
    {"name": "rounds", "arms": {"generate": stream, "redraw": "round"}, "theta": [0, 0.5]},
]
algorithms = [{"kind": Fixed}, {"kind": "oful", "delta": None}]
experiment = {"horizons": [100], "repetitions": 6, "environment": worlds, "algorithm": algorithms}

study = tw.run(experiment, "study", [Fixed], 1)
assert study.failures == [] and study.folder.name == "study"
assert (study.runs.query("algorithm == 'fixed'").regret == 50).all()
assert study.runs.equals(tw.open("study").runs)
assert {"round", "regret", "dynamic_regret"} <= set(study.curves)
assert {"mean", "low", "high"} <= set(study.summary)
assert "verdict" in study.growth and "difference" in study.comparisons

tuned = tw.tune(experiment, "tuned", workers=1, trials=4, runs=2)
assert tuned["algorithm"][0]["arm"] == 0

player = tw.Player("ftrl", np.eye(2), 10, seed=1, c_multiplier=0.5)
assert np.allclose(player.distribution(), 0.5)
player.observe(player.choose(), 1.0)
