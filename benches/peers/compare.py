"""Times Triworld beside C baselines, NumPy and coba, and prints Markdown tables.

Usage: compare.py PATH_TO_TRIWORLD
"""

import json
import resource
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import linucb
import numpy as np

HERE = Path(__file__).resolve().parent
DATA = HERE.parent.parent / "experiments" / "data"
SIZES = [(5, 20), (16, 256), (6, 17), (14, 230)]
CHANGING_SIZES = [(5, 20), (20, 100)]
ALGORITHMS = ["ftrl", "exp2", "oful"]
REPETITIONS, TRIALS = 16, 3
FLAGS = ["-O3", "-march=native", "-mprefer-vector-width=512", "-ffast-math"]


def instance(dimension: int, count: int, scratch: Path) -> Path:
    """The folder of the stored instance of this size, or of a seeded one made like it."""
    name = f"d{dimension}-k{count}"
    if (DATA / name).exists():
        return DATA / name
    random = np.random.default_rng(count)
    directions = random.normal(size=(count + 1, dimension - 1))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    arms = np.column_stack([np.full(count, 0.6), 0.8 * directions[1:]])
    theta = np.concatenate([[0], 0.6 * directions[0]])
    header = ",".join(f"x{i}" for i in range(dimension))
    (scratch / name).mkdir()
    for file, table in [("arms.csv", arms), ("theta.csv", theta[None])]:
        np.savetxt(scratch / name / file, table, delimiter=",", header=header, comments="")
    return scratch / name


def child_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def time_triworld(program: str, keys: str, algorithm: str, horizon: int) -> float:
    """The whole process, with its set-up and its report, in nanoseconds a round."""
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch) / "timing.toml"
        file.write_text(f"""
            repetitions = {REPETITIONS}
            horizons = [{horizon}]
            algorithm = [{{ kind = "{algorithm}" }}]
            [[environment]]
            name = "stochastic"
            {keys}
        """)
        command = [program, "run", str(file), "--out", f"{scratch}/out", "--threads", "1"]
        start = child_seconds()
        subprocess.run(command, check=True, capture_output=True)
        return 1e9 * (child_seconds() - start) / REPETITIONS / horizon


def compiled(source: str, dimension: int, count: int, scratch: Path) -> str:
    sizes, program = [f"-DD={dimension}", f"-DK={count}"], str(scratch / "baseline")
    subprocess.run(["cc", *FLAGS, *sizes, HERE / source, "-o", program, "-lm"], check=True)
    return program


def time_baseline(*command: object) -> float:
    """Its rounds alone, as it reports them. Its repetitions run in turn, so one is enough."""
    return float(subprocess.check_output([*map(str, command), "1"], text=True).split(",")[2])


def race(triworld: Callable[[], float], baseline: Callable[[], float]) -> tuple[float, str]:
    """The best time of ours, and the table's cells."""
    trials = [(triworld(), baseline()) for _ in range(TRIALS)]
    ours, theirs = (min(times) for times in zip(*trials, strict=True))
    median = statistics.median(other / own for own, other in trials)
    return ours, f"{ours:,.0f} | {theirs:,.0f} | {theirs / ours:.1f} | {median:.1f}"


def fixed_rows(program: str, dimension: int, count: int, scratch: Path) -> None:
    folder = instance(dimension, count, scratch)
    baseline = compiled("baseline.c", dimension, count, scratch)
    paths = [folder / "arms.csv", folder / "theta.csv"]
    keys = "".join(f"{path.stem}.file = {json.dumps(str(path))}\n" for path in paths)
    keys += 'noise = { kind = "rademacher", scale = 0.3 }'
    for algorithm in ALGORITHMS:
        horizon = 40_000_000 // count // (1 if algorithm == "oful" or count < 100 else 3)
        _, cells = race(
            partial(time_triworld, program, keys, algorithm, horizon),
            partial(time_baseline, baseline, folder, algorithm, "stochastic", horizon),
        )
        python = " | "
        if algorithm == "oful":
            arms, theta = (np.loadtxt(path, delimiter=",", skiprows=1) for path in paths)
            peers = [linucb.numpy_round(arms, theta), linucb.coba_round(arms, theta)]
            python = " | ".join(f"{linucb.nanoseconds(play):,.0f}" for play in peers)
        print(f"| {dimension} | {count} | {algorithm} | {cells} | {python} |", flush=True)


def changing_row(program: str, dimension: int, count: int, scratch: Path) -> None:
    keys = f"""
        objective = "reward"
        arms = {{ generate = "cube", dimension = {dimension}, count = {count}, redraw = "round" }}
        theta = {[dimension**-0.5] * dimension}
        noise = {{ kind = "gaussian", scale = 0.1 }}
    """
    horizon = 100_000_000 // (dimension * count)
    ours, cells = race(
        partial(time_triworld, program, keys, "linucb", horizon),
        partial(time_baseline, compiled("changing.c", dimension, count, scratch), horizon),
    )
    numpy = linucb.nanoseconds(linucb.numpy_rounds_at_once(dimension, count)) / linucb.RUNS_AT_ONCE
    print(f"| {dimension} | {count} | linucb | {cells} | {numpy:,.0f} | {numpy / ours:.0f} |")


def main(program: str) -> None:
    heading = "| d | K | algorithm | Triworld | C | ratio | median ratio | NumPy | {} |"
    rule = "|--:|--:|---|--:|--:|--:|--:|--:|--:|"
    with tempfile.TemporaryDirectory() as scratch:
        print(heading.format("coba"), rule, sep="\n")
        for dimension, count in SIZES:
            fixed_rows(program, dimension, count, Path(scratch))
        print("", heading.format("ratio"), rule, sep="\n")
        for dimension, count in CHANGING_SIZES:
            changing_row(program, dimension, count, Path(scratch))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
