"""Features that are shown with noise, and of which some are missing.

An arm has the true features z ~ N(ν, I). Each is shown as z + N(0, 1) with the chance `seen`, and
otherwise as 0. The reward is ⟨z, θ⟩ plus noise. The mean is its expectation given what is shown.
This follows junghunkim7786/contextual_linear_bandits_under_noisy_features, with identity
covariances. Usage: noisy_features.py OUT
"""

import sys

import numpy as np

import triworld as tw


class NoisyFeatures(tw.World):
    kind = "noisy-features"

    def __init__(self, horizon: int, rng: np.random.Generator, seen: float = 0.7) -> None:
        self.rng, self.seen, self.centre, self.theta = rng, seen, rng.random(2), rng.random(2)

    def round(self, t: int) -> tuple[np.ndarray, np.ndarray]:
        self.true = self.centre + self.rng.normal(size=(30, 2))
        noisy, is_seen = (
            self.true + self.rng.normal(size=(30, 2)),
            self.rng.random((30, 2)) < self.seen,
        )
        return noisy * is_seen, (self.centre + is_seen * (noisy - self.centre) / 2) @ self.theta

    def feedback(self, arm: int, mean: float, rng: np.random.Generator) -> float:
        return float(self.true[arm] @ self.theta + rng.normal())


if __name__ == "__main__":
    world = {"name": "noisy features", "world": {"kind": NoisyFeatures}}
    rivals = [{"kind": "linucb"}, {"kind": "uniform"}]
    print(tw.run({"horizons": [2000], "environment": [world], "algorithm": rivals}, sys.argv[1]))
