"""LinUCB with radius 1 on the digits table, in NumPy, with one model for each class.

It shares no code with Triworld, whose tests hold their result to the figure that this prints.
Usage: labelled.py RUNS
"""

import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

DIGITS = Path(__file__).resolve().parents[2] / "experiments" / "data" / "digits.csv"


def wrong_guesses(table: NDArray[np.float64], rng: np.random.Generator) -> int:
    classes, width = int(table[:, -1].max()) + 1, table.shape[1] - 1
    inverses, sums = np.tile(np.eye(width), (classes, 1, 1)), np.zeros((classes, width))
    wrong = 0
    for row in rng.permutation(table):
        context = row[:-1] / np.linalg.norm(row[:-1])
        directions = inverses @ context
        variances = directions @ context
        scores = (directions * sums).sum(axis=1) + np.sqrt(variances)
        guess = rng.choice(np.flatnonzero(scores >= scores.max() - 1e-12))
        wrong += int(guess != row[-1])
        inverses[guess] -= np.outer(directions[guess], directions[guess]) / (1 + variances[guess])
        sums[guess] += context * (guess == row[-1])
    return wrong


if __name__ == "__main__":
    digits, generator = np.loadtxt(DIGITS, delimiter=",", skiprows=1), np.random.default_rng(1)
    counts = np.array([wrong_guesses(digits, generator) for _ in range(int(sys.argv[1]))])
    print(f"{counts.mean():.1f} ± {counts.std(ddof=1) / np.sqrt(len(counts)):.1f} (standard error)")
