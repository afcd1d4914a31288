"""Every algorithm meets the same rounds, however its code and the world's use global generators."""

import random

import numpy as np
import pytest
import scipy.stats

import triworld as tw

HORIZON = 160
DRAWS = [
    lambda: np.random.randn(3).sum(),
    lambda: np.random.normal(),
    lambda: np.random.rand(),
    lambda: np.random.standard_gamma(0.5),
    lambda: np.random.permutation(5)[0],
    lambda: random.gauss(0, 1),
    lambda: random.random(),
    lambda: scipy.stats.norm.rvs(),
    lambda: np.random.seed(np.random.randint(9)) or 0,
]


def random_habit(rng, start):
    """A function of the round. From the round `start` on, it draws in some of the rounds."""
    draws, period = [DRAWS[k] for k in rng.integers(len(DRAWS), size=3)], rng.integers(1, 4)
    return lambda t: 0.1 * np.tanh(sum(draw() for draw in draws if t >= start and t % period == 0))


def environments(rng, start):
    in_round, in_feedback, in_function = (random_habit(rng, start) for _ in range(3))

    class Drawing(tw.World):
        fixed_arms = True

        def round(self, t):
            self.t = t
            return np.eye(2), [in_round(t), 0.05]

        def feedback(self, arm, mean, rng):
            tw.record(noise=in_feedback(self.t))
            return mean

    def arms(rng):
        for t in range(1, HORIZON + 1):
            yield np.array([[in_function(t), 0.5], [0.2, 0.1]])

    return [{"name": "w", "world": Drawing}, {"name": "f", "arms": arms, "theta": [1, 0.2]}]


def drawing_policy(rng, start):
    habit = random_habit(rng, start)

    class Mine(tw.Policy):
        t = 0

        def choose(self, arms):
            self.t += 1
            return int(habit(self.t) > 0)

        def observe(self, arm, value):
            pass

    return Mine


# The first 100 rounds of a world are watched more closely than the rest.
@pytest.mark.parametrize("world_starts", [1, 130])
@pytest.mark.parametrize("policy_starts", [1, 120, HORIZON + 1])
def test_a_python_policy_meets_the_rounds_that_a_built_in_one_meets(world_starts, policy_starts):
    rng = np.random.default_rng([world_starts, policy_starts])
    experiment = {
        "horizons": [HORIZON],
        "repetitions": 3,
        "curve_points": HORIZON,
        "environment": environments(rng, world_starts),
        "algorithm": [{"kind": drawing_policy(rng, policy_starts)}, {"kind": "linucb"}],
    }
    studies = [tw.run(experiment, f"out{workers}", workers=workers) for workers in (0, 1, 2)]
    assert all(studies[0].curves.equals(other.curves) for other in studies[1:])
    for study in studies:
        for table, column in [(study.runs, "uniform_regret"), (study.metrics, "value")]:
            mine, theirs = (part[column].tolist() for _, part in table.groupby("algorithm"))
            assert mine == theirs and len(set(mine)) > 1
    for name in ("w", "f"):
        mine, theirs = (studies[0].trace(name, kind, 2).best_mean for kind in ("mine", "linucb"))
        assert mine.equals(theirs)


def test_what_feedback_draws_for_one_play_does_not_change_the_later_rounds():
    class Counting(tw.World):
        def round(self, t):
            return np.eye(2), 5 * np.random.rand(2)

        def feedback(self, arm, mean, rng):
            return np.random.poisson(mean)

    rivals = [{"kind": "uniform"}, {"kind": "linucb"}]
    experiment = {"horizons": [HORIZON], "environment": [{"name": "w", "world": Counting}]}
    runs = tw.run({**experiment, "algorithm": rivals}, "out", workers=0).runs
    first, second = (part.uniform_regret.tolist() for _, part in runs.groupby("algorithm"))
    assert first == second
