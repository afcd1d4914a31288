"""Guessing the labels of a table

The arms are the ten classes of the handwritten digits, and the regret counts the wrong guesses.
"""

from pathlib import Path

import triworld as tw

digits = Path(__file__).resolve().parents[2] / "experiments/data/digits.csv"
world = {"name": "digits", "contexts": {"file": digits, "label": "class", "normalise": "unit"}}
rivals = [{"kind": "linucb"}, {"kind": "epsilon-greedy"}, {"kind": "uniform"}]
study = tw.run({"horizons": [1797], "environment": [world], "algorithm": rivals}, "labelled_table")
study.plot()
