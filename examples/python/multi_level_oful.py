"""Multi-level OFUL of Zhao, Zhou and Gu 2021, in a world that reveals each round's noise scale.

The world is that of uclaml/RobustOFUL. The built-in `multi-level-oful` has the same rule, but is
told only one noise scale. Usage: multi_level_oful.py OUT
"""

import sys

import numpy as np

import triworld as tw


class Flipped(tw.World):
    """The first `flips` rounds have new arms, and show minus the mean. Then one set of arms stays.

    The noise scale is `sigma`, or by default uniform on [0, 0.05] in each round.
    """

    setting, noise_bound, longest_arm = "corrupted", 0.5, 1.0

    def __init__(
        self, horizon: int, rng: np.random.Generator, flips: int = 0, sigma: float | None = None
    ) -> None:
        self.rng, self.flips, self.sigma, self.theta = rng, flips, sigma, np.full(20, 20**-0.5)
        self.lasting = self.draw()

    def draw(self) -> np.ndarray:
        return self.rng.uniform(-1, 1, (20, 20)) / 20**0.5

    def round(self, t: int) -> tuple[np.ndarray, np.ndarray]:
        self.is_flipped = t <= self.flips
        arms = self.draw() if self.is_flipped else self.lasting
        return arms, arms @ self.theta

    def feedback(self, arm: int, mean: float, rng: np.random.Generator) -> float:
        sigma = self.sigma or rng.uniform(0, 0.05)
        tw.reveal(sigma=sigma)
        return -mean if self.is_flipped else mean + sigma * rng.normal()


class MultiLevel(tw.Policy):
    kind = "multi-level"

    def __init__(self, problem: tw.Problem, rng: np.random.Generator, delta: float = 0.033) -> None:
        super().__init__(problem, rng)
        self.t, self.delta, self.levels = 0, delta, int(np.log2(2 * problem.horizon)) + 1
        # Regression 0 is the shared one.
        self.inverses = np.tile(np.eye(problem.dimension), (self.levels + 1, 1, 1))
        self.moments = np.zeros((self.levels + 1, problem.dimension))

    def choose(self, arms: np.ndarray) -> int:
        level, root = self.rng.geometric(0.5), self.problem.dimension**0.5
        level = level if level <= self.levels else 1
        self.t, self.arms, self.used = self.t + 1, arms, [0, level]
        a = np.sqrt(np.log1p(self.t / (self.problem.noise_bound + 1) ** 2))
        b = np.log(4 * self.t**2 / self.delta * np.array([1, self.levels]))
        allowances = [2**level, np.log(2 * level**2 / self.delta) + 3]
        radii = 0.5 * (root * (8 * np.sqrt(a * b) + 4 * b + allowances) + 1)
        self.solved = arms @ self.inverses[self.used]
        means = np.einsum("rkd,rd->rk", self.solved, self.moments[self.used])
        widths = np.sqrt(np.maximum((self.solved * arms).sum(axis=2), 0))
        return tw.argmax((means + radii[:, None] * widths).min(axis=0), self.rng)

    def observe(self, arm: int, value: float) -> None:
        x, variance = self.arms[arm], self.problem.revealed["sigma"] ** 2
        for regression, solved in zip(self.used, self.solved[:, arm], strict=True):
            self.inverses[regression] -= np.outer(solved, solved) / (variance + x @ solved)
            self.moments[regression] += value * x / variance


if __name__ == "__main__":
    flips = {"world.flips": [0, 30, 90, 150, 300, 450]}
    worlds = [
        {"name": "varying noise", "world": {"kind": Flipped}, "sweep": flips},
        {"name": "constant noise", "world": {"kind": Flipped, "flips": 90, "sigma": 0.02}},
    ]
    built_in = {"kind": "multi-level-oful", "noise_scale": 0.02, "environments": ["constant noise"]}
    sections = {"environment": worlds, "algorithm": [{"kind": MultiLevel}, built_in]}
    print(tw.run({"horizons": [10_000], "repetitions": 30, **sections}, sys.argv[1]))
