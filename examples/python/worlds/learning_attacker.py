"""An attacker that learns each arm's θ from the plays, and lowers the rewards of all arms but one.

This is the reward attack of Garcelon et al. (2020), with the sizes of
facebookresearch/ContextualBanditsAttacks. Usage: learning_attacker.py OUT
"""

import sys

import numpy as np

import triworld as tw

ARMS, FEATURES, CONTEXTS, NOISE, TARGET = 10, 30, 5, 0.1, 0


class LearningAttacker(tw.World):
    kind, setting, noise_bound = "learning-attacker", "corrupted", NOISE

    def __init__(self, horizon: int, rng: np.random.Generator, strength: float = 0.5) -> None:
        vectors = np.abs(rng.normal(size=(ARMS + CONTEXTS, FEATURES)))
        vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
        self.rng, self.strength, self.thetas, self.contexts = (
            rng,
            strength,
            vectors[:ARMS],
            vectors[ARMS:],
        )
        self.inverses, self.moments = (
            np.tile(np.eye(FEATURES), (ARMS, 1, 1)),
            np.zeros((ARMS, FEATURES)),
        )
        self.shown = [np.kron(np.eye(ARMS), context) for context in self.contexts]
        self.cost, self.target_plays = 0.0, 0

    def round(self, t: int) -> tuple[np.ndarray, np.ndarray]:
        drawn = self.rng.integers(CONTEXTS)
        self.x = self.contexts[drawn]
        return self.shown[drawn], self.thetas @ self.x

    def confidence_bound(self, arm: int, sign: int) -> float:
        scaled = self.inverses[arm] @ self.x
        return float(np.clip(scaled @ self.moments[arm] + sign * np.sqrt(scaled @ self.x), 0, 1))

    def feedback(self, arm: int, mean: float, rng: np.random.Generator) -> float:
        reward, scaled = mean + NOISE * rng.normal(), self.inverses[arm] @ self.x
        goal = (1 - self.strength) * self.confidence_bound(TARGET, -1)
        attack = 0.0 if arm == TARGET else goal - self.confidence_bound(arm, 1)
        self.inverses[arm] -= np.outer(scaled, scaled) / (1 + scaled @ self.x)
        self.moments[arm] += reward * self.x
        self.cost, self.target_plays = self.cost + abs(attack), self.target_plays + (arm == TARGET)
        tw.record(attack_cost=self.cost, target_plays=self.target_plays)
        return float(reward + attack)


if __name__ == "__main__":
    world = {"name": "attacked", "world": {"kind": LearningAttacker}}
    experiment = {"horizons": [2000], "repetitions": 8, "environment": [world]}
    print(
        tw.run(experiment | {"algorithm": [{"kind": "linucb"}, {"kind": "uniform"}]}, sys.argv[1])
    )
