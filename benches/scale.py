"""Measures how `triworld run` scales, and prints a Markdown table. Run nothing else meanwhile.

Usage: scale.py PATH_TO_TRIWORLD [tables]

With `tables`, it measures only the large tables.
"""

import csv
import os
import random
import struct
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

D4_K12 = Path(__file__).resolve().parent.parent / "experiments" / "data" / "d4-k12"


@dataclass
class Usage:
    seconds: float
    megabytes: float
    folder: Path


@dataclass
class Bench:
    program: str
    scratch: Path

    def measure(self, folder: Path, *words: str) -> Usage:
        start = time.monotonic()
        quiet = subprocess.DEVNULL
        child = subprocess.Popen([self.program, *words], stdout=quiet, stderr=quiet)
        _, status, usage = os.wait4(child.pid, 0)
        if status != 0:
            sys.exit(f"triworld {' '.join(words)} failed")
        return Usage(time.monotonic() - start, usage.ru_maxrss / 1024, folder)

    def run(self, horizon: float, repetitions: int, count: int = 0, threads: int = 1) -> Usage:
        """FTRL on `count` arms in 5 dimensions, or on d4-k12."""
        folder = Path(tempfile.mkdtemp(dir=self.scratch))
        instance = f"arms.file = '{D4_K12}/arms.csv'\ntheta.file = '{D4_K12}/theta.csv'"
        if count:
            instance = (
                f"arms = {{ generate = 'sphere', dimension = 5, count = {count} }}\n"
                "theta = [0.7, 0, 0, 0, 0]"
            )
        file = folder.with_suffix(".toml")
        file.write_text(
            f"horizons = [{horizon}]\nrepetitions = {repetitions}\n"
            f"algorithm = [{{ kind = 'ftrl' }}]\n[[environment]]\nname = 'w'\n{instance}\n"
            "noise = { kind = 'rademacher', scale = 0.3 }"
        )
        words = ["run", str(file), "--out", str(folder), "--threads", str(threads)]
        return self.measure(folder, *words)

    def best_of_three(
        self, horizon: float, repetitions: int, count: int, threads: int = 1
    ) -> Usage:
        trials = [self.run(horizon, repetitions, count, threads) for _ in range(3)]
        return min(trials, key=lambda usage: usage.seconds)


def show(what: str, usage: Usage, note: str = "") -> Usage:
    print(f"| {what} | {usage.seconds:.1f} | {usage.megabytes:.0f} | {note} |", flush=True)
    return usage


def write_table(stem: Path, rows: int, columns: int, classes: int) -> None:
    """Writes a made-up labelled table as CSV and as .npy. Its features have four decimals."""
    rng = random.Random(1)
    keys = f"{{'descr': '<f8', 'fortran_order': False, 'shape': ({rows}, {columns})}}"
    values = [number / 10_000 for number in range(10_000)]
    texts = {value: f"{value:.4f}" for value in values}
    with stem.with_suffix(".csv").open("w") as text, stem.with_suffix(".npy").open("wb") as array:
        array.write(b"\x93NUMPY\x01\x00\x76\x00" + keys.ljust(117).encode() + b"\n")
        for _ in range(rows):
            features, label = rng.choices(values, k=columns - 1), rng.randrange(classes)
            text.write(",".join(map(texts.__getitem__, features)) + f",{label}\n")
            array.write(struct.pack(f"<{columns}d", *features, label))


def large_tables(bench: Bench) -> None:
    print("| linucb, 2 runs of T = 1,000 | seconds | peak MB | |\n|---|--:|--:|---|")
    for rows, columns, classes in [(70_000, 785, 10), (581_012, 55, 7)]:
        write_table(bench.scratch / "table", rows, columns, classes)
        for ending in ("csv", "npy"):
            file, folder = bench.scratch / "study.toml", bench.scratch / f"{rows}-{ending}"
            file.write_text(
                "horizons = [1000]\nrepetitions = 2\nalgorithm = [{ kind = 'linucb' }]\n"
                "[[environment]]\nname = 'w'\n"
                f"contexts = {{ file = 'table.{ending}', label = -1, normalise = 'unit' }}"
            )
            what = f"{rows:,} × {columns} as .{ending}"
            show(f"{what}, `check`", bench.measure(folder, "check", str(file)))
            usage = bench.measure(folder, "run", str(file), "--out", str(folder))
            size = (folder / "manifest.json").stat().st_size
            show(f"{what}, `run`", usage, f"a manifest of {size / 1000:.1f} kB")


def growth(bench: Bench) -> None:
    print("| FTRL | seconds | peak MB | |\n|---|--:|--:|---|")
    usual = show("d = 5, K = 20, T = 10⁶, 16 runs", bench.best_of_three(1e6, 16, 20))
    tenfold = [
        ("ten times T", 1e7, 16, 20),
        ("ten times K", 1e6, 16, 200),
        ("ten times the runs", 1e6, 160, 20),
    ]
    for what, horizon, repetitions, count in tenfold:
        larger = bench.best_of_three(horizon, repetitions, count)
        show(what, larger, f"{larger.seconds / usual.seconds:.1f}× the time")
    both = bench.best_of_three(1e6, 160, 20, threads=2)
    show("the last on two threads", both, f"{larger.seconds / both.seconds:.2f}× the speed")

    for horizon, label in [(1e6, "10⁶"), (1e8, "10⁸"), (1e9, "10⁹")]:
        single = bench.run(horizon, 1)
        row = next(csv.DictReader((single.folder / "runs.csv").open()))
        show(f"d4-k12, T = {label}, one run", single, f"regret {float(row['regret']):,.0f}")

    for runs in [10_000, 100_000]:
        folder = show(f"{runs:,} runs of T = 1,000", bench.run(1e3, runs, threads=2)).folder
        again = ["run", str(folder.with_suffix(".toml")), "--out", str(folder)]
        show("the same, resumed", bench.measure(folder, *again))
        show("the same, reported", bench.measure(folder, "report", str(folder)))


if __name__ == "__main__":
    if len(sys.argv) < 2 or sys.argv[2:] not in ([], ["tables"]):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        for part in [large_tables] if sys.argv[2:] else [growth, large_tables]:
            part(Bench(sys.argv[1], Path(scratch)))
            print()
