"""What `@tw.compiled` gains. A time is that of a whole call of `run`, less the compiling."""

import logging
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

import triworld as tw

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "examples" / "python"))
from linucb import LinUCB  # type: ignore[attr-defined]  # noqa: E402

# For each d and K, the least speed-up that passes.
TARGETS = {(4, 12): 10, (9, 64): 4}


class Idle(tw.Policy):
    def choose(self, arms: np.ndarray) -> int:
        return 0

    def observe(self, arm: int, value: float) -> None:
        pass


class Thompson(LinUCB):  # type: ignore[misc]
    def choose(self, arms: np.ndarray) -> int:
        self.arms, mean = arms, self.inverse @ self.moment
        theta = self.rng.multivariate_normal(mean, self.alpha**2 * self.inverse)
        return tw.argmax(arms @ theta, self.rng)


class EXP2(tw.Policy):
    """It explores with the uniform distribution."""

    objective, needs_fixed_arms = "loss", True

    def __init__(self, problem: tw.Problem, rng: np.random.Generator) -> None:
        self.rng, self.arms, self.losses = rng, np.asarray(problem.arms), np.zeros(problem.count)
        self.rate = np.sqrt(np.log(problem.count) / (3 * problem.dimension * problem.horizon))
        self.share = min(0.5, self.rate * problem.dimension)

    def choose(self, arms: np.ndarray) -> int:
        weights = np.exp(-self.rate * (self.losses - self.losses.min()))
        self.chances = (1 - self.share) * weights / weights.sum() + self.share / len(arms)
        return int(self.rng.choice(len(arms), p=self.chances))

    def observe(self, arm: int, value: float) -> None:
        covariance = (self.arms.T * self.chances) @ self.arms
        self.losses += self.arms @ np.linalg.solve(covariance, self.arms[arm]) * value


# Each with its built-in rival, and with as many runs as take about a minute in NumPy.
CASES = (LinUCB, "linucb", 48), (Thompson, "lints", 8), (EXP2, "exp2", 24)


class Compiling(logging.Handler):
    """Adds up the seconds that the worker reports for compiling."""

    seconds = 0.0

    def emit(self, record: logging.LogRecord) -> None:
        self.seconds += float(record.getMessage().split()[-2])


def microseconds(kind: Any, size: tuple[int, int], horizon: int, repetitions: int) -> float:
    """The time of a round on one worker."""
    environment = {
        "name": "bench",
        "arms": {"generate": "sphere", "dimension": size[0], "count": size[1]},
        "theta": {"generate": "sphere", "scale": 0.7},
        "noise": {"kind": "gaussian", "scale": 0.3},
    }
    experiment = {"horizons": [horizon], "repetitions": repetitions, "environment": [environment]}
    logger, compiling = logging.getLogger("triworld"), Compiling()
    logger.setLevel(logging.DEBUG)
    logger.handlers = [compiling]
    with tempfile.TemporaryDirectory() as out:
        started = time.perf_counter()
        tw.run(experiment | {"algorithm": [{"kind": kind}]}, out, workers=1)
        return (time.perf_counter() - started - compiling.seconds) / horizon / repetitions * 1e6


def compiled(policy: type[tw.Policy]) -> type[tw.Policy]:
    return tw.compiled(type(policy.__name__, (policy,), {}))


def main() -> int:
    idle = microseconds(compiled(Idle), (4, 12), 10**7, 16)
    is_slow = idle >= 0.1
    print("| policy | d | K | NumPy | compiled | speed-up | built in | compiled ÷ built in |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    print(f"| one that does nothing | 4 | 12 | | {idle:.3f} | | | |")
    for size, target in TARGETS.items():
        for policy, rival, runs in CASES:
            forms = policy, compiled(policy), rival
            plain, fast, built_in = (microseconds(form, size, 10**5, runs) for form in forms)
            print(
                f"| {policy.__name__} | {size[0]} | {size[1]} | {plain:.1f} | {fast:.2f} "
                f"| {plain / fast:.1f} | {built_in:.3f} | {fast / built_in:.1f} |",
                flush=True,
            )
            is_slow |= plain / fast < target
    return int(is_slow)


if __name__ == "__main__":
    sys.exit(main())
