"""What batches gain and cost, and `contextual-ftrl` beside a program in C, as Markdown tables.

Usage: batches.py PATH_TO_TRIWORLD [sizes|grid|contexts]
"""

import array
import csv
import json
import random
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

HERE = Path(__file__).resolve().parent
DATA = HERE.parent / "experiments" / "data"
NOISE = 'noise = { kind = "rademacher", scale = 0.3 }'
# The mean regret, its standard error, and the nanoseconds of a round.
Result = tuple[float, float, float]


def run(program: str, experiment: str) -> dict[tuple[str, str], Result]:
    """The results on one thread, for each environment and algorithm."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "study.toml").write_text(experiment)
        command = [program, "run", "study.toml", "--out", "out", "--threads", "1"]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        timings = json.loads(Path(folder, "out/manifest.json").read_text())["timings"]
        rows = csv.DictReader(Path(folder, "out/summary.csv").read_text().splitlines())
    times = {(t["environment"], t["algorithm"]): 1e9 * t["seconds"] / t["rounds"] for t in timings}
    results = {}
    for row in rows:
        cell, error = (
            (row["environment"], row["algorithm"]),
            float(row["sd"]) / int(row["repetitions"]) ** 0.5,
        )
        results[cell] = float(row["mean"]), error, times[cell]
    return results


def in_batches(lengths: list[int]) -> str:
    entries = (f'{{ kind = "ftrl", name = "{length}", batch = {length} }}' for length in lengths)
    return f"algorithm = [{', '.join(entries)}]\n"


def sizes(program: str) -> None:
    lengths = [1, 16, 64, 256, 1024, 4096, 16384]
    worlds = {
        "stochastic": "",
        "corrupted": 'corruption = { kind = "flip", budget = 1000, attacker = "weak" }',
        "adversarial": 'adversary = { kind = "switch" }\nmeasure = "estimated"',
    }
    text = "horizons = [1e5]\nrepetitions = 64\n" + in_batches(lengths)
    for name, keys in worlds.items():
        files = "\n".join(f"{key}.file = '{DATA}/d16-k256/{key}.csv'" for key in ("arms", "theta"))
        text += f'[[environment]]\nname = "{name}"\n{files}\n{NOISE}\n{keys}\n'
    results = run(program, text)
    print(f"| `batch` | ns a round | speed | {' | '.join(worlds)} |\n|--:|--:|--:|--:|--:|--:|")
    for length in lengths:
        exact, own = ([results[name, str(size)] for name in worlds] for size in (1, length))
        before, after = (statistics.mean(result[2] for result in row) for row in (exact, own))
        cells = " | ".join(f"{mean:,.0f} ± {error:,.0f}" for mean, error, _ in own)
        print(f"| {length:,} | {after:,.0f} | {before / after:.1f} | {cells} |")


def grid(program: str, side: int = 8, length: int = 256) -> None:
    """The staircase right, down, right, … has the loss −0.7, and a route that avoids it has 0.7."""
    theta = []
    for row, column in (divmod(node, side) for node in range(side * side)):
        theta += [-1 if column == row else 1] * (column + 1 < side)
        theta += [-1 if column == row + 1 else 1] * (row + 1 < side)
    losses = [0.7 * sign / (2 * side - 2) for sign in theta]
    arms = f'{{ generate = "paths", grid = [{side}, {side}] }}'
    world = f'[[environment]]\nname = "grid"\narms = {arms}\ntheta = {losses}\n{NOISE}'
    print("| `batch` | T | seconds for eight runs | regret |\n|--:|--:|--:|--:|")
    for size, horizon in [(length, 10**6), (length, 10**5), (1, 10**5)]:
        started = time.perf_counter()
        results = run(
            program, f"horizons = [{horizon}]\nrepetitions = 8\n{in_batches([size])}{world}"
        )
        seconds, (mean, error, _) = time.perf_counter() - started, results["grid", str(size)]
        print(f"| {size} | {horizon:,} | {seconds:.1f} | {mean:,.0f} ± {error:,.0f} |", flush=True)


def contexts(program: str, horizon: int = 500_000) -> None:
    """The stochastic environments of contexts.toml. C draws the cube from a pool."""
    circle = [
        [float(cell) for cell in line.split(",")]
        for line in (DATA / "circle.csv").read_text().split()[1:]
    ]
    blocks = [x[i % 3] * (i // 3 == arm) for x in circle for arm in range(3) for i in range(9)]
    side, draw = 5**-0.5, random.Random(1).uniform
    pool = [side if i % 5 == 4 else draw(-side, side) for i in range(20_000 * 50)]
    cube = f'generate = "cube", dimension = 4, count = 10, scale = {side}, intercept = {side}'
    print("| environment | Triworld | C | ratio |\n|---|--:|--:|--:|")
    for name, count, keys, theta, sets in [
        (
            "circle",
            3,
            f"contexts = {{ file = '{DATA}/circle.csv', order = 'random' }}",
            [0.5, 0, 0, -0.25, 0.433, 0, -0.25, -0.433, 0],
            blocks,
        ),
        ("cube", 10, f"arms = {{ {cube}, redraw = 'round' }}", [0.2, -0.2, 0.2, -0.2, 0], pool),
    ]:
        text = f'horizons = [{horizon}]\nalgorithm = [{{ kind = "contextual-ftrl" }}]\n'
        text += f'[[environment]]\nname = "w"\n{keys}\ntheta = {theta}\n{NOISE}'
        ours = min(run(program, text)["w", "contextual-ftrl"][2] for _ in range(3))
        theirs = time_c(count, theta, sets, horizon)
        print(f"| {name} | {ours:.0f} | {theirs:.0f} | {theirs / ours:.1f} |")


def time_c(count: int, theta: list[float], sets: list[float], horizon: int) -> float:
    """The nanoseconds of a round, in the fastest of three runs."""
    with tempfile.TemporaryDirectory() as folder:
        numbers = [len(sets) / count / len(theta), *theta, *[0] * len(theta), *sets]
        Path(folder, "sets.bin").write_bytes(array.array("d", numbers).tobytes())
        flags = ["-O3", "-march=native", "-ffast-math", f"-DK={count}", f"-DD={len(theta)}"]
        subprocess.run(["cc", *flags, HERE / "peers/contextual.c", "-lm"], cwd=folder, check=True)
        times = []
        for _ in range(3):
            command = ["./a.out", "sets.bin", "stochastic", "ftrl", str(horizon), "8", "64", "128"]
            started = time.perf_counter()
            subprocess.run(command, cwd=folder, check=True, capture_output=True)
            times.append(time.perf_counter() - started)
    return 1e9 * min(times) / horizon / 8


if __name__ == "__main__":
    for part in (sizes, contexts, grid):
        if part.__name__ in sys.argv[2:] or not sys.argv[2:]:
            part(str(Path(sys.argv[1]).resolve()))
            print(flush=True)
