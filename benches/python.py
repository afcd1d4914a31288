"""What the harness adds to a Python policy or world, and what a second worker gains."""

import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

import triworld as tw

LINUCB = Path(__file__).resolve().parent.parent / "examples" / "python" / "linucb.py"


class Idle(tw.Policy):
    def choose(self, arms: np.ndarray) -> int:
        return 0

    def observe(self, arm: int, value: float) -> None:
        pass


def seconds(kind: str, redraw: str, horizon: int, repetitions: int, workers: int) -> float:
    environment = {
        "name": "bench",
        "arms": {"generate": "cube", "dimension": 5, "count": 20, "redraw": redraw},
        "theta": {"generate": "sphere"},
        "noise": {"kind": "gaussian", "scale": 0.1},
    }
    experiment = {
        "horizons": [horizon],
        "repetitions": repetitions,
        "environment": [environment],
        "algorithm": [{"kind": kind}],
    }
    return best_of_three(experiment, workers)


def best_of_three(experiment: dict[str, Any], workers: int) -> float:
    """The seconds of a whole call of `run`, with the workers' start and the report."""
    times = []
    for _ in range(3):
        with tempfile.TemporaryDirectory() as out:
            started = time.perf_counter()
            tw.run(experiment, out, plugins=[Idle, LINUCB], workers=workers)
            times.append(time.perf_counter() - started)
    return min(times)


class Timed(tw.Policy):
    """Notes when each of its runs ends."""

    def __init__(self, problem: tw.Problem, rng: np.random.Generator, log: str) -> None:
        self.log, self.left = log, problem.horizon

    def choose(self, arms: np.ndarray) -> int:
        return int(np.argmax(arms @ arms[0]))

    def observe(self, arm: int, value: float) -> None:
        self.left -= 1
        if not self.left:
            with open(self.log, "a") as log:
                print(time.time(), file=log)


def share_of_check(workers: int) -> float:
    """The share of time that playing a run again adds to a study of 32 repetitions."""
    with tempfile.TemporaryDirectory() as folder:
        world = {"name": "bench", "arms": np.eye(5), "theta": np.arange(5) / 10}
        section = {"kind": Timed, "log": f"{folder}/log"}
        experiment = {"horizons": [10**5], "environment": [world], "algorithm": [section]}
        started = time.time()
        tw.run(experiment | {"repetitions": 32}, f"{folder}/out", workers=workers)
        whole, ends = time.time() - started, np.sort(np.loadtxt(f"{folder}/log"))
    added = float(ends[-1] - ends[31])
    return added / (whole - added)


class Still(tw.World):
    """Gives the same arrays in each round. The harness reads and checks them all the same."""

    def __init__(self, horizon: int, rng: np.random.Generator) -> None:
        arms = rng.uniform(-0.4, 0.4, (20, 5))
        self.shown = arms, arms[:, 0].copy()

    def round(self, t: int) -> tuple[np.ndarray, np.ndarray]:
        return self.shown

    def feedback(self, arm: int, mean: float, rng: np.random.Generator) -> float:
        return mean


class StillAndFixed(Still):
    fixed_arms = True


def world_round(world: type[tw.World]) -> float:
    """The microseconds of a round of uniform play in `world`."""
    environment = {"name": "bench", "world": {"kind": world}}
    experiment = {"horizons": [10**6], "repetitions": 4, "environment": [environment]}
    return best_of_three(experiment | {"algorithm": [{"kind": "uniform"}]}, workers=1) / 4


def main() -> int:
    added = {redraw: seconds("idle", redraw, 10**6, 4, 1) / 4 for redraw in ("never", "round")}
    one, two = (seconds("my-linucb", "round", 25_000, 16, workers) for workers in (1, 2))
    print(f"a policy that does nothing, fixed arms:    {added['never']:.2f} µs a round")
    print(f"a policy that does nothing, changing arms: {added['round']:.2f} µs a round")
    for arms, world in (("fixed", StillAndFixed), ("changing", Still)):
        added[world.__name__] = world_round(world)
        print(f"a world that does nothing, {arms} arms: {added[world.__name__]:.2f} µs a round")
    print(f"LinUCB in NumPy: {one:.1f} s on one worker, {two:.1f} s on two: {one / two:.2f}×")
    check = share_of_check(workers=2)
    print(f"playing a run again adds {check:.1%} to 32 repetitions on two workers")
    return int(check >= 0.1 or max(added.values()) >= 2 or one / two < 1.7)


if __name__ == "__main__":
    sys.exit(main())
